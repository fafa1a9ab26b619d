"""The study keys of `effort-mortality`."""

from typing import Literal

from pydantic import Field

from yearclass.options import NotNegative, Range, Share, Strict


class Errors(Strict):
    """Standard deviations of the risk analysis."""

    year_effect: NotNegative = 0.2
    age_effect: NotNegative = 0.2
    weights: NotNegative = 0.4
    maturity: NotNegative = 0.4
    selectivity: NotNegative = 0.2


class Settings(Strict):
    series: str | None = Field(None, description="The survey to use, if the data have several.")
    ages: Range | None = Field(None, description="Ages that get a regression. Default: all but the oldest.")
    years: Range | None = Field(None, description="Default: those of the survey.")
    plus_group: bool = Field(True, description="Pool all older ages into the oldest regression.")
    pooled_ages: Range | None = Field(
        None, description="Ages of the pooled regression and mean residuals. Default: all."
    )
    autocorrelation_ages: Range | None = Field(
        None, description="Of the residuals' autocorrelation. Default: the pooled."
    )
    timing: Share | None = Field(None, description="Of the survey, as a share of the year. Default: as its file says.")
    pairing: Literal["aligned", "paper"] = Field(
        "aligned", description="Effort over the same months as Z, or the paper's: that of the calendar year before."
    )
    effort_levels: list[NotNegative] = Field(
        [], max_length=50, description="C/B levels to project at, beside status quo and the reference points."
    )
    projection_years: int = Field(2, ge=1, le=20, description="Years of short-term projection.")
    average_years: int = Field(3, ge=1, description="Recent years of status quo effort and of biology.")
    errors: Errors = Field(
        Errors(),
        description="S.d. of `year_effect`, `age_effect` (0.2), `weights`, `maturity` (0.4) and `selectivity` (0.2).",
    )
