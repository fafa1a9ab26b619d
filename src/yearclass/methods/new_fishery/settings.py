"""The study keys of `new-fishery`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from yearclass.options import NotNegative, Positive, Range, Share, Strict, Whole


class Penalties(Strict):
    """Lambda of each penalty."""

    m: NotNegative = 20
    half_selection: NotNegative = 20
    b: NotNegative = 20


class Settings(Strict):
    ages: Range | None = Field(None, description="Default: those of the catch, less a plus group.")
    year: Whole | None = Field(None, description="The season to use, if the catch has several. Default: the first.")
    duration: float = Field(1.0, gt=0, le=1, description="Tau: the length of the season, in years.")
    delay: Share = Field(0.0, description="Delta: from the start of the year to the start of the season.")
    half_selection_age: Positive | None = Field(None, description="t_c: selectivity is held to 0.5 at this age.")
    b0: Positive | None = Field(None, description="The dome's parameter b is held to this value.")
    b0_scan: list[Positive] = Field([], max_length=200, description="Other values of `b0` to fit, for a table.")
    penalties: Penalties = Field(Penalties(), description="Lambda for `m`, `half_selection` and `b`; 20 each.")
    weighting: Literal["equal", "variance"] = Field(
        "equal", description="Of the main fit's residuals. The other weighting is fitted beside it."
    )
    simplex_tolerance: Positive = Field(
        0.01, description="Where the Nelder-Mead fit, shown beside the main one, stops."
    )
    f_bounds: tuple[Positive, Positive] = Field((0.01, 5.0), description="The range in which F is sought.")
    effective_sample_size: int | None = Field(
        None, ge=2, description="Fish in each bootstrap sample. Default: estimated from the residuals."
    )
    growth_exponent: Positive = Field(3.0, description="Of the von Bertalanffy weight curve.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.f_bounds[0] >= self.f_bounds[1]:
            raise ValueError("'f_bounds' is written [lowest, highest]")
        if self.duration + self.delay > 1 + 1e-9:
            raise ValueError("the season must end within the year: 'delay' + 'duration' is over 1")
        return self
