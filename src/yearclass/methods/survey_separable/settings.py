"""The study keys of `survey-separable`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from yearclass.options import NotNegative, Positive, Range, Share, Strict, Whole


class Survey(Strict):
    """How one survey enters the fit."""

    ages: Range | None = None
    years: Range | None = None
    timing: Share | None = None
    weight: Positive = 1.0
    plus_group: bool | None = None
    catchability: dict[Whole, Positive] = Field({})  # SURBA's form only; ages left out have 1


class Settings(Strict):
    form: Literal["separable", "surba"] = Field(
        "separable", description="Separable F with M given and catchability estimated, or SURBA's separable Z."
    )
    surveys: dict[str, Survey | None] | None = Field(
        None,
        description="The surveys to use, by name, each with optional `ages`, `years`, `timing`, `weight`, "
        "`plus_group` and (SURBA) `catchability`. Default: all that have ages.",
    )
    ages: Range | None = Field(None, description="Default: those of the surveys.")
    years: Range | None = Field(None, description="Default: those of the surveys.")
    plus_group: bool | None = Field(
        None, description="Model the oldest age as a plus group. Default: if a survey has one."
    )
    full_recruitment_age: Whole | None = Field(
        None,
        description="Partial recruitment is 1 from this age on. Default: the age at which the index peaks, plus 1.",
    )
    full_catchability_age: Whole | None = Field(
        None, description="Catchability is constant from this age on. Default: as `full_recruitment_age`."
    )
    max_partial_recruitment: float = Field(
        2.0, ge=1, description="Without a bound, noise can drive partial recruitment up and F toward 0 without end."
    )
    reference_age: Whole | None = Field(None, description="SURBA: the age whose effect is 1. Default: as above.")
    fbar_ages: Range | None = Field(None, description="Ages of mean F and mean Z. Default: the fully recruited.")
    smoothing: NotNegative | None = Field(
        None, description="Lambda of the penalty on steps in the year effect. Default: 1 for SURBA, else 0."
    )
    zeros: Literal["missing", "fraction", "log1p"] | None = Field(
        None, description="What becomes of a zero index. Default: `fraction` for SURBA, else `missing`."
    )
    zero_fraction: Positive | None = Field(
        None, description="Of the survey's smallest positive value. Default: 1 for SURBA, else 0.5."
    )
    single_cell_cohorts: Literal["keep", "drop"] = Field(
        "keep", description="Cohorts seen once fit exactly. Keeping them gives the last year's recruits."
    )
    year_start: Literal["calendar", "survey"] | None = Field(
        None, description="Years run from 1 January, or from the earliest survey. Default: `survey` from mid-year on."
    )
    last_year_f: Literal["mean", "estimate"] | None = Field(
        None,
        description="The mean of the three years before, or estimated if two surveys lie a quarter apart (default).",
    )
    noise: Literal["residuals", "cv", "covariance"] | None = Field(
        None,
        description="What the bootstrap draws. Default: `survey_covariance` or `survey_cv` if given, else residuals.",
    )
    noise_around: Literal["fitted", "observed"] = Field("fitted", description="What the drawn errors are added to.")
    calibrate: bool = Field(True, description="Widen resampled residuals so that intervals of F reach their level.")
    peels: int = Field(5, ge=0, le=20, description="Years of retrospective analysis.")

    @model_validator(mode="after")
    def _keys_fit_the_form(self) -> Self:
        foreign = ("full_recruitment_age", "full_catchability_age") if self.surba else ("reference_age",)
        for key in foreign:
            if getattr(self, key) is not None:
                raise ValueError(f"'{key}' does not apply to form '{self.form}'")
        if not self.surba and any(survey and survey.catchability for survey in (self.surveys or {}).values()):
            raise ValueError("'catchability' applies to form 'surba'; the separable form estimates it")
        return self

    @property
    def surba(self) -> bool:
        return self.form == "surba"

    @property
    def zero_policy(self) -> str:
        return self.zeros or ("fraction" if self.surba else "missing")
