"""The study keys of `projection`."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from yearclass.limits import MAX_YEARS
from yearclass.methods.projection.option import AS_NOW, INTERIM, STATUS_QUO, FPoint, Option, SsbPoint
from yearclass.methods.recent import RecentSettings
from yearclass.methods.stock_recruit.curves import CurveName
from yearclass.options import NotNegative, Positive, Range, Share, Strict, Whole

__all__ = ["STATUS_QUO", "Recruitment", "Settings"]

Points = Annotated[
    Annotated[str, Tag("name")] | Annotated[dict[FPoint | SsbPoint, Positive], Tag("map")],
    Discriminator(lambda given: "map" if isinstance(given, dict) else "name"),
]


class Recruitment(Strict):
    model: Literal["constant", "lognormal", "resample", "curve"] | None = None
    value: Positive | None = None
    cv: NotNegative | None = None
    years: Range | None = None
    source: str | None = Field(None, alias="from")  # a stock-recruit analysis
    curve: CurveName | None = None
    bias_correction: bool | None = None  # by default as in that analysis
    keep_estimate: bool = True  # of the first year's recruits, where there is one

    model_config = Strict.model_config | {"serialize_by_alias": True}

    @property
    def from_curve(self) -> bool:
        return self.model == "curve" or self.source is not None

    @model_validator(mode="after")
    def _keys_fit_the_model(self) -> Self:
        if self.from_curve and (self.model not in (None, "curve") or self.value or self.years or self.cv is not None):
            raise ValueError("recruitment from a curve takes no other 'model', and no 'value', 'cv' or 'years'")
        if not self.from_curve and (self.curve or self.bias_correction):
            raise ValueError("'curve' and 'bias_correction' go with 'from', which names a stock-recruit analysis")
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
    years: int | None = Field(
        None,
        ge=1,
        le=MAX_YEARS,
        strict=True,
        description="Years of catch to project. Default: 3, or as many as an option needs.",
    )
    first_year: Whole | None = Field(None, description="The year of `numbers`. Default: their last, or the fit's.")
    recruitment: Recruitment = Field(
        Recruitment(),
        description="`model` (`constant`, `lognormal`, `resample`), `value`, `cv`, `years` of history; or `from` a "
        "`stock-recruit` analysis, with `curve` and `bias_correction`. `keep_estimate`: the first year's stay.",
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
        description="Beside status quo, each by `f_multiplier`, `f`, `catch`, `reference`, `tac_change`, "
        "`ssb` or `rule`; see [options](methods/projection.md#options). Default: ICES's with `reference_points`; "
        "else 0, 0.5, 0.75 and 1.25 x status quo, and `f01`.",
    )
    reference_points: Points | None = Field(
        None, description="An `msy` analysis, or values such as `{fmsy: 0.2, blim: 30000, msy_btrigger: 42000}`."
    )
    previous_tac: Positive | None = Field(None, description="Of the year before the advice.")
    previous_advice: Positive | None = Field(None, description="The catch advised for that year.")
    landings_fbar_ages: Range | None = Field(None, description="Ages of the landings' mean F. Default: `fbar_ages`.")
    discards_fbar_ages: Range | None = Field(None, description="Ages of the discards' mean F. Default: `fbar_ages`.")
    process_errors: bool = Field(True, description="From `state-space`, draw its errors in survival for each year.")
    ssb_limit: Positive | None = Field(None, description="The probability of SSB under it is reported. Default: Blim.")
    max_f: Positive = Field(5.0, description="A catch that needs more F than this at any age is unreachable.")
    biomass_above: list[Whole] = Field([], description="Ages from which on biomass is also summed.")
    numbers_are: Literal["median", "mean"] = Field(
        "median", description="Of the lognormal that `numbers_cv` describes."
    )

    @model_validator(mode="after")
    def _options_have_room(self) -> Self:
        if self.options and self.years and self.years <= self.interim_years:
            raise ValueError("the options start after the interim years: raise 'years', or lower 'interim_years'")
        options = [AS_NOW, *(option for option in self.options or () if option != AS_NOW)]
        labels = [option.label for option in options]
        if repeated := [label for label in labels if labels.count(label) > 1]:
            raise ValueError(f"two options are called '{repeated[0]}': give one a 'name'")
        interim = self.interim
        if (
            interim.rule
            or interim.ssb
            or interim.risk
            or interim.tac_change is not None
            or interim.reference == INTERIM
        ):
            raise ValueError("'interim' takes 'f_multiplier', 'f', 'reference' or 'catch'")
        for option in options:
            if not self.previous_tac and (option.tac_change is not None or (option.rule and option.rule.capped)):
                raise ValueError(f"option '{option.label}' needs 'previous_tac'")
            if option.reference == INTERIM and not self.interim_years:
                raise ValueError(f"option '{option.label}' needs an interim year")
        return self
