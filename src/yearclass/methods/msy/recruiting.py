"""The stock-recruit curves behind `msy`: fitted to the pairs and to resamples of them, or given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.methods.base import Rows
from yearclass.methods.messages import Messages
from yearclass.methods.msy.settings import Settings
from yearclass.methods.msy.simulation import Recruitment
from yearclass.methods.stock import Stock
from yearclass.methods.stock_recruit.candidates import Candidates, check_breakpoint
from yearclass.methods.stock_recruit.curves import HOCKEY_STICK, Curves
from yearclass.methods.stock_recruit.fitting import HIGHEST_RHO, CurveFit, fit_curve
from yearclass.methods.stock_recruit.pairs import PAIR_ROLES, Series, chosen_lag
from yearclass.resampling.quantities import Quantity


@dataclass(frozen=True)
class Drawn:
    """The likeliest curve of each resample, or the point estimate."""

    recruitment: Recruitment
    unbounded: Array  # 1 where the curve is a straight line without end
    constant: Array  # 1 where it gives full recruitment from no spawners
    quantities: list[Quantity]
    counts: Array | None = None


class Recruiting:
    """`series` is None where there is a given curve, and no pairs to show with it."""

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None, first_age: int, say: Messages) -> None:
        check_breakpoint(settings)
        self.settings, self.given = settings, settings.parameters
        wanted = not self.given or stock or all(role in data for role in PAIR_ROLES)
        series = Series(settings, data, stock, say, first_age) if wanted else None
        self.lag = series.lag if series else chosen_lag(settings, first_age, say)
        self.problem = series.problem if series and not self.given else ""
        self.series = None if series is None or series.problem else series

    @cached_property
    def candidates(self) -> Candidates | None:
        return Candidates(self.settings, self.series) if self.series and not self.given else None

    @cached_property
    def hockey_stick(self) -> CurveFit | None:
        """With a free break, whichever curves are simulated."""
        return fit_curve(HOCKEY_STICK, self.series.pairs) if self.series else None

    @cached_property
    def best(self) -> Drawn:
        return self._likeliest(self.candidates) if self.candidates else self._given(1)

    def each_curve(self) -> dict[str, Curves]:
        if self.given:
            return {self.given.curve: self.best.recruitment.curves}
        assert self.candidates
        return {name: fit.curves for name, fit in self.candidates.fits.items()}

    def is_unbounded(self, name: str) -> bool:
        fits = self.candidates.fits if self.candidates else {}
        return any(fit.straight[0] for each, fit in fits.items() if each == name != HOCKEY_STICK)

    def rows(self) -> Rows:
        if self.given:
            return [self.given.model_dump()]
        assert self.candidates
        return self.candidates.rows()

    def draw(self, rng: np.random.Generator, size: int) -> Drawn:
        if self.given:
            return self._given(size)
        assert self.series
        counts = self.series.pairs.resampled(rng, size)
        return self._likeliest(Candidates(self.settings, self.series, counts), counts)

    def breaking_at(self, ssb: float, drawn: Drawn) -> Recruitment:
        """A hockey stick for each of the same resamples."""
        assert self.series
        fit = fit_curve(HOCKEY_STICK, self.series.pairs, drawn.counts, breakpoint=ssb)
        return self._with_rho(fit.curves, fit.sigma)

    def correlation(self, curves: Curves) -> Array:
        return self.series.pairs.correlation(curves) if self.series else np.full(len(curves), np.nan)

    def _with_rho(self, curves: Curves, sigma: Array) -> Recruitment:
        if self.settings.autocorrelation is True:
            rho = np.clip(np.nan_to_num(self.correlation(curves)), -HIGHEST_RHO, HIGHEST_RHO)
        else:
            rho = np.full(len(curves), float(self.settings.autocorrelation))
        return Recruitment(curves, sigma, rho)

    def _given(self, size: int) -> Drawn:
        assert self.given
        curves = Curves.named(self.given.curve, np.full(size, self.given.a), self.given.b)
        recruitment = self._with_rho(curves, np.full(size, self.given.sigma or 0.0))
        return Drawn(recruitment, np.zeros(size), np.zeros(size), [])

    def _likeliest(self, candidates: Candidates, counts: Array | None = None) -> Drawn:
        curves = candidates.curves
        # A hockey stick at either limit still bends, at the end of the data.
        unbounded, constant = (
            candidates.of_likeliest(limit) * (1.0 - curves.are(HOCKEY_STICK)) for limit in ("straight", "level")
        )
        recruitment = self._with_rho(curves, candidates.of_likeliest("sigma"))
        return Drawn(recruitment, unbounded, constant, candidates.quantities(), counts)

    def suggested_blim(self) -> tuple[float, str]:
        """With its basis; NaN if nothing suggests one."""
        if self.given and self.given.curve == HOCKEY_STICK:
            return self.given.b, "the break of the given hockey stick"
        if self.settings.breakpoint:
            return self.settings.breakpoint, "the given break of the hockey stick"
        if not (self.series and (fit := self.hockey_stick)):
            return np.nan, ""
        if fit.level[0]:
            return float(fit.curves.b[0]), "the lowest SSB of the pairs, as recruitment shows no fall above it"
        if fit.straight[0]:
            return float(fit.curves.b[0]), "the highest SSB of the pairs, as recruitment rises up to it; a weak basis"
        return float(fit.curves.b[0]), "the break of the fitted hockey stick"
