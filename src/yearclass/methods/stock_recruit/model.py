"""The method `stock-recruit`: the curves compared, and a bootstrap of the pairs."""

from collections.abc import Collection
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, Block, Cost, Fit, Model, Rows
from yearclass.methods.stock import Stock
from yearclass.methods.stock_recruit.candidates import Candidates, check_breakpoint
from yearclass.methods.stock_recruit.curves import TITLES
from yearclass.methods.stock_recruit.fitting import HIGHEST_RHO
from yearclass.methods.stock_recruit.pairs import FEWEST_PAIRS, PAIR_ROLES, Series
from yearclass.methods.stock_recruit.settings import Settings
from yearclass.resampling.quantities import Draws, Quantity, single


class StockRecruit(Model):
    settings_class = Settings
    roles = PAIR_ROLES
    needs = (("ssb",), ("recruits",))
    tables = ("curves", "pairs", "recruitment_residuals")
    takes_stock = True
    own_draws = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        check_breakpoint(settings)
        self.settings, self.series = settings, Series(settings, data, stock, self)
        self.pairs = self.series.pairs
        if self.series.problem:
            raise InputError(f"{self.series.problem}.")
        if settings.errors != "none" and self.pairs.follows.sum() < FEWEST_PAIRS:
            raise InputError(
                f"'autocorrelation' needs at least {FEWEST_PAIRS} pairs that follow on from the year before, and "
                f"there are {self.pairs.follows.sum()}."
            )

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return max(inherited or 0, DEFAULT_REPLICATES)

    def _quantities(self, candidates: Candidates) -> list[Quantity]:
        last = [int(self.pairs.years[-1])]
        return candidates.quantities() + [
            Quantity("last_residual", self.pairs.residuals(fit.curves)[:, -1:], years=last, group=name)
            for name, fit in candidates.fits.items()
        ]

    def fit(self) -> Fit:
        settings = self.settings
        candidates = Candidates(settings, self.series, errors=settings.errors)
        candidates.review(self)
        self._review_errors(candidates)
        facts = {"lag": self.series.lag, "observations": len(self.pairs), "bias_correction": settings.bias_correction}
        return Fit(
            self._quantities(candidates),
            [*candidates.statistics(), *(single(name, value) for name, value in facts.items())],
            {
                "curves": candidates.rows(),
                "pairs": self.series.rows(),
                "recruitment_residuals": self._residuals(candidates),
            },
            relative=self.series.relative,
            cost=Cost(20, 1.0 if settings.errors == "joint" else 0.1),
        )

    def replicate(self, state: Array, block: Block) -> Draws:
        counts = self.pairs.resampled(block.rng, block.size)
        return Draws(self._quantities(Candidates(self.settings, self.series, counts, self.settings.errors)))

    def _residuals(self, candidates: Candidates) -> Rows:
        pairs = self.pairs
        return [
            {"curve": name, "year": int(year), "ssb": ssb, "observed": observed}
            | {"fitted": observed / np.exp(residual), "residual": residual}
            for name, fit in candidates.fits.items()
            for year, ssb, observed, residual in zip(
                pairs.years, pairs.ssb, pairs.recruits, pairs.residuals(fit.curves)[0], strict=True
            )
        ]

    def _review_errors(self, candidates: Candidates) -> None:
        if self.stock:
            self.notes.append("The bootstrap resamples the pairs, and takes the fit's SSB and recruits as exact.")
        if self.settings.errors == "none":
            correlation = float(self.pairs.correlation(candidates.curves)[0])
            if abs(correlation) * np.sqrt(len(self.pairs)) > 1.96:
                self.warnings.append(
                    f"Residuals of consecutive years are correlated ({correlation:.2f}), so the intervals, and the "
                    "risks of a forecast, are off. Set 'autocorrelation: true'."
                )
            return
        self.notes.append(
            "Residuals are AR(1), and sigma is the s.d. of their innovations."
            + " The curves, nll and AICc are those of independent errors." * (self.settings.errors == "two-step")
        )
        self.warnings += [
            f"The autocorrelation about the {TITLES[name]} curve runs to its limit: recruitment drifts, and does not "
            "return to the curve. Fit a period without a trend, with 'years'."
            for name, fit in candidates.fits.items()
            if abs(fit.rho[0]) >= HIGHEST_RHO
        ]
