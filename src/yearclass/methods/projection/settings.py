"""The study keys of `projection`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from yearclass.limits import MAX_YEARS
from yearclass.methods.recent import RecentSettings
from yearclass.options import NotNegative, Positive, Range, Share, Strict, Whole, exactly_one

STATUS_QUO = "status quo"


class Option(Strict):
    """One way to set a year's fishing."""

    name: str | None = Field(None, min_length=1)
    f_multiplier: NotNegative | None = None
    f: NotNegative | None = None
    reference: str | None = Field(None, pattern=r"^(f01|fmax|fspr[1-9][0-9]?(\.[0-9]+)?)$")
    catch: NotNegative | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        exactly_one(self, "f_multiplier", "f", "reference", "catch")
        return self

    @property
    def label(self) -> str:
        if named := self.name or self.reference:
            return named
        if self.f_multiplier is not None:
            return STATUS_QUO if self.f_multiplier == 1 else f"{self.f_multiplier:g} x {STATUS_QUO}"
        return f"F = {self.f:g}" if self.catch is None else f"catch = {self.catch:.10g}"


AS_NOW = Option(f_multiplier=1)
DEFAULT_OPTIONS = [*(Option(f_multiplier=factor) for factor in (0, 0.5, 0.75, 1.25)), Option(reference="f01")]


class Recruitment(Strict):
    model: Literal["constant", "lognormal", "resample"] | None = None
    value: Positive | None = None
    cv: NotNegative | None = None
    years: Range | None = None

    @model_validator(mode="after")
    def _keys_fit_the_model(self) -> Self:
        if self.model == "resample" and (self.value is not None or self.cv is not None):
            raise ValueError("resampled recruitment takes 'years', not 'value' or 'cv'")
        if self.model == "constant" and self.cv is not None:
            raise ValueError("constant recruitment takes no 'cv'")
        return self


class Shrinkage(Strict):
    year_classes: list[Whole] = Field(min_length=1)
    weight: Share = 0.5  # of the geometric mean
    years: Range | None = None
    toward: dict[Whole, Positive] | None = None  # by age, where there is no history to take the mean from


class Settings(RecentSettings):
    years: int = Field(3, ge=1, le=MAX_YEARS, strict=True, description="Years of catch to project.")
    first_year: Whole | None = Field(None, description="The year of `numbers`. Default: their last, or the fit's.")
    recruitment: Recruitment = Field(
        Recruitment(), description="`model` (`constant`, `lognormal`, `resample`), `value`, `cv`, `years` of history."
    )
    shrink: Shrinkage | None = Field(
        None, description="`year_classes` (of birth), `weight` of the mean (0.5), and its `years` or values `toward`."
    )
    scale_f_to_last_year: bool = Field(False, description="Scale the averaged F to the last year's mean F.")
    interim: Option = Field(AS_NOW, description="Fishing before the options start: `f_multiplier`, `f` or `catch`.")
    interim_years: int = Field(1, ge=0, description="Years before the options start.")
    options: list[Option] | None = Field(
        None,
        max_length=100,
        description="Beside status quo, each by `f_multiplier`, `f`, `reference` (`f01`, `fmax`, `fspr40`) or `catch`, "
        "and may have a `name`. Default: 0, 0.5, 0.75 and 1.25 x status quo, and `f01`.",
    )
    ssb_limit: Positive | None = Field(None, description="The probability of SSB under it is reported.")
    max_f: Positive = Field(5.0, description="A catch that needs more F than this at any age is unreachable.")
    biomass_above: list[Whole] = Field([], description="Ages from which on biomass is also summed.")
    numbers_are: Literal["median", "mean"] = Field(
        "median", description="Of the lognormal that `numbers_cv` describes."
    )

    @model_validator(mode="after")
    def _options_have_room(self) -> Self:
        if self.options and self.years <= self.interim_years:
            raise ValueError("the options start after the interim years: raise 'years', or lower 'interim_years'")
        labels = [option.label for option in self.scenarios()]
        if repeated := [label for label in labels if labels.count(label) > 1]:
            raise ValueError(f"two options are called '{repeated[0]}'")
        return self

    def scenarios(self) -> list[Option]:
        """Status quo, then the options."""
        defaults = DEFAULT_OPTIONS if self.years > self.interim_years else []
        return [
            AS_NOW,
            *(option for option in (defaults if self.options is None else self.options) if option != AS_NOW),
        ]
