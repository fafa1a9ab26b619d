"""The keys of `msy`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from yearclass.methods.recent import RecentSettings
from yearclass.methods.stock_recruit.curves import CURVES, CurveName
from yearclass.methods.stock_recruit.settings import CurveSettings
from yearclass.options import NotNegative, Positive, Range, Strict

Correlation = Annotated[float, Field(gt=-1, lt=1)]


class GivenCurve(Strict):
    curve: CurveName
    a: Positive
    b: Positive
    sigma: Annotated[float, Field(ge=0, le=5)] | None = None


class Settings(CurveSettings, RecentSettings):
    average_years: int = Field(10, ge=1, description="Recent years from which biology and selection are taken.")
    biology_years: Range | None = Field(None, description="Years of weights, maturity and M, in place of those.")
    selection_years: Range | None = Field(None, description="Years of selection and landed share, in place of those.")
    parameters: GivenCurve | None = Field(
        None,
        description="A curve to take as known, such as `{curve: ricker, a: 5.2, b: 1.7e-6}`. A simulation also needs "
        "`sigma`, the s.d. of its log residuals.",
    )
    autocorrelation: bool | Correlation = Field(
        True, description="Of simulated recruitment: `true` takes it from the residuals, and a number sets it."
    )
    clip: Positive = Field(3, description="Log deviations of recruitment are cut off at this many s.d.")
    fcv: float = Field(0.212, ge=0, le=2, description="The s.d. of the innovations of the log error in realised F.")
    fphi: Correlation = Field(0.423, description="The autocorrelation of that error.")
    blim: Positive | Literal["suggested"] | None = Field(
        None, description="The limit of SSB, a number. Without it there are no precautionary points."
    )
    bpa: Positive | None = Field(None, description="Default: Blim x exp(1.645 `ssb_sd`).")
    ssb_sd: float | None = Field(
        None,
        ge=0,
        le=2,
        description="The s.d. of the last log SSB. Default: from the fit, with Bpa at least 1.4 Blim.",
    )
    btrigger: Positive | Literal["bpa", "percentile"] = Field(
        "bpa", description="MSY Btrigger: a number, Bpa, or the larger of Bpa and the 5th percentile of SSB at Fmsy."
    )
    flim_curve: Literal["fitted", "hockey-stick"] = Field(
        "fitted", description="Recruitment for Flim: as in the other runs, or a hockey stick that breaks at Blim."
    )
    targets: list[Annotated[NotNegative, Field(le=20)]] | None = Field(
        None, min_length=5, max_length=200, description="The target Fs. Default: 44, from 0 to past the collapse."
    )
    simulation_years: int = Field(200, ge=20, le=2000, description="Length of each simulation.")
    kept_years: int = Field(50, ge=1, le=200, description="Its last years, from which the results are taken.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.kept_years >= self.simulation_years:
            raise ValueError("'kept_years' must be fewer than 'simulation_years', to let the stock settle first")
        if self.blim is None and self.ssb_sd is not None:
            raise ValueError("'ssb_sd' turns Blim into Bpa, so it needs 'blim'")
        if self.bpa and self.ssb_sd is not None:
            raise ValueError("give 'bpa' or 'ssb_sd', not both")
        if self.blim is None and (self.btrigger == "percentile" or self.flim_curve != "fitted"):
            raise ValueError("'btrigger: percentile' and 'flim_curve: hockey-stick' need 'blim'")
        if self.parameters and (self.breakpoint or self.curves != list(CURVES) or self.flim_curve != "fitted"):
            raise ValueError("with 'parameters' no curve is fitted: leave out 'curves', 'breakpoint' and 'flim_curve'")
        if self.targets and len(set(self.targets)) < len(self.targets):
            raise ValueError("'targets' has a value twice")
        return self
