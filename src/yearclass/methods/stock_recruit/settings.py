"""The keys of `stock-recruit`, most of which `msy` shares."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from yearclass.methods.stock_recruit.curves import CURVES, CurveName
from yearclass.options import Positive, Range, Strict, Whole

Errors = Literal["none", "joint", "two-step"]


def _listed(given: object) -> object:
    return [given] if isinstance(given, str | int) else given


def _distinct(names: list[CurveName]) -> list[CurveName]:
    return list(dict.fromkeys(names))


class CurveSettings(Strict):
    curves: Annotated[list[CurveName], BeforeValidator(_listed), AfterValidator(_distinct)] = Field(
        list(CURVES), min_length=1, description="The curves to fit."
    )
    lag: int | None = Field(
        None,
        ge=0,
        le=50,
        description="Years from spawning to recruitment. Default: the first age. Add 1 for autumn spawners aged by "
        "winter rings.",
    )
    years: Range | None = Field(None, description="Years of recruitment (not of spawning) to fit. Default: all.")
    exclude_years: Annotated[list[Whole], BeforeValidator(_listed)] = Field(
        [], description="Years of recruitment to leave out of the fit."
    )
    breakpoint: Positive | None = Field(None, description="Hold the hockey stick's break at this SSB.")
    bias_correction: bool = Field(
        False, description="Lower simulated recruits so that the curve is their mean, and not their median."
    )


class Settings(CurveSettings):
    autocorrelation: bool | Errors = Field(
        False,
        description="AR(1) residuals, estimated with the curve (`true` is `joint`), or afterwards from its residuals.",
    )

    @property
    def errors(self) -> Errors:
        if isinstance(self.autocorrelation, bool):
            return "joint" if self.autocorrelation else "none"
        return self.autocorrelation
