"""The study keys of `xsa`."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from yearclass.options import Positive, Range, Share, Strict, TrueZeros, Whole


class Survey(Strict):
    """How one survey enters the fit."""

    ages: Range | None = Field(None, description="Default: all that are true ages of the catch.")
    years: Range | None = Field(None, description="Default: all that are years of the catch.")
    timing: tuple[Share, Share] | None = Field(
        None, description="[start, end] as shares of the year, or one share. Default: as the data say."
    )
    plus_group: bool | None = Field(
        None, description="Is its oldest age a plus group? That age is then left out. Default: as the data say."
    )

    @field_validator("timing", mode="before", json_schema_input_type=tuple[Share, Share] | Share | None)
    @classmethod
    def _an_instant(cls, given: Any) -> Any:
        return (given, given) if isinstance(given, int | float) else given

    @model_validator(mode="after")
    def _starts_before_it_ends(self) -> Self:
        if self.timing and self.timing[0] > self.timing[1]:
            raise ValueError("'timing' is written [start, end], earliest first")
        return self


class Taper(Strict):
    power: Positive = Field(3.0, description="3 is tricubic, 2 bisquare and 1 linear.")
    years: int = Field(20, ge=2, le=9999, description="Data this many years before the last have no weight.")


class Shrinkage(Strict):
    years: int = Field(5, ge=1, le=9999, description="The last year's F is drawn to the mean of so many years before.")
    ages: int | None = Field(
        None,
        ge=1,
        le=9999,
        description="The oldest age's F is drawn to the mean of so many ages below. Default: 5, or fewer where the "
        "youngest of those are clearly fished less.",
    )
    se: Positive = Field(0.5, description="The log standard error of those means. The larger, the less they weigh.")

    @property
    def age_count(self) -> int:
        return self.ages or 5


def _switch(given: Any) -> Any:
    """True stands for the usual values, and false for none."""
    if given is None or isinstance(given, bool):
        return {} if given else None
    if not isinstance(given, dict | Strict):
        raise ValueError("give true, false, or keys and values")
    return given


class Settings(Strict):
    surveys: dict[str, Survey | None] | None = Field(
        None,
        description="The surveys to use, by name, each with optional `ages`, `years`, `timing` and `plus_group`. "
        "Default: all that have ages.",
    )
    ages: Range | None = Field(None, description="Default: those of the catch.")
    years: Range | None = Field(None, description="Default: those of the catch.")
    plus_group: bool | None = Field(
        None, description="Is the oldest age a plus group? Default: as the file says, or else true."
    )
    true_zeros: TrueZeros = False
    fbar_ages: Range | None = Field(None, description="Ages of mean F. Default: all true ages.")
    taper: Annotated[Taper | None, BeforeValidator(_switch, Taper | bool | None)] = Field(
        Taper(), description="Give old years less weight: true, false, or `power` and `years`."
    )
    power_model_ages: Range | None = Field(
        None, description="Ages at which catchability depends on the size of the year class. Default: none."
    )
    p_shrinkage: bool = Field(True, description="Draw the survivors of `power_model_ages` to the mean of the years.")
    min_regression_points: int = Field(
        5, ge=3, description="With fewer years, a survey has constant catchability at a power-model age."
    )
    plateau_age: Whole | None = Field(
        None, description="Catchability is the same from this age on. Default: the oldest true age."
    )
    f_shrinkage: Annotated[Shrinkage | None, BeforeValidator(_switch, Shrinkage | bool | None)] = Field(
        Shrinkage(), description="Draw each cohort's last F to a mean F: true, false, or `years`, `ages` and `se`."
    )
    min_se: float = Field(0.3, ge=0, description="No index is trusted more than this log standard error allows.")
    start_f: float = Field(0.65, ge=0.001, le=3, description="Each cohort's last F in the first pass.")
    tolerance: float = Field(
        1e-4, ge=1e-12, le=0.01, description="Stop when the last year's F, summed over ages, changes by less."
    )
    max_passes: int = Field(1000, ge=2, le=100_000, description="A fit that needs more has not converged.")
    resample_whole_years: bool = Field(
        True, description="The bootstrap keeps the residuals of a survey's year together. If false, it draws cells."
    )
    peels: int = Field(5, ge=0, le=20, description="Years of retrospective analysis.")
