"""Each year's recruits with the SSB that spawned them, from a fit or from tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.base import RELATIVE, Rows
from yearclass.methods.messages import Messages
from yearclass.methods.stock import Stock
from yearclass.methods.stock_recruit.curves import Curves
from yearclass.methods.stock_recruit.settings import CurveSettings

PAIR_ROLES = ("ssb", "recruits")
FEWEST_PAIRS = 5  # with fewer, AICc is undefined
FEWEST_DISTINCT = 3  # a curve goes exactly through two


@dataclass(frozen=True)
class Pairs:
    """In the order of their years of recruitment, which may have gaps."""

    years: NDArray[np.int64]
    ssb: Array
    recruits: Array

    def __len__(self) -> int:
        return len(self.years)

    def where(self, kept: NDArray[np.bool_]) -> "Pairs":
        return Pairs(self.years[kept], self.ssb[kept], self.recruits[kept])

    @cached_property
    def follows(self) -> NDArray[np.bool_]:
        """Is the pair before this one that of the year before?"""
        return np.append(False, np.diff(self.years) == 1)

    def residuals(self, curves: Curves) -> Array:
        """On the log scale, (replicates, pairs)."""
        return np.log(self.recruits[:, None] / np.maximum(curves.recruits(self.ssb[:, None]), 1e-250)).T

    def correlation(self, curves: Curves) -> Array:
        """Pearson's, between the residuals of consecutive years; NaN if too few years have a neighbour."""
        later = np.flatnonzero(self.follows)
        if len(later) < FEWEST_DISTINCT:
            return np.full(len(curves), np.nan)
        residuals = self.residuals(curves)
        x, y = (part - part.mean(axis=1, keepdims=True) for part in (residuals[:, later - 1], residuals[:, later]))
        spread = np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
        return np.asarray((x * y).sum(axis=1) / np.where(spread > 1e-12, spread, np.nan))

    def resampled(self, rng: np.random.Generator, size: int) -> Array:
        """How often each pair is drawn in each resample, (size, pairs)."""
        counts, again = np.zeros((size, len(self))), np.ones(size, bool)
        while again.any():
            counts[again] = rng.multinomial(len(self), np.full(len(self), 1 / len(self)), int(again.sum()))
            again = (counts > 0).sum(axis=1) < FEWEST_DISTINCT
        return counts


class Series:
    """All the pairs that are known, and those of them to fit. `problem` says why no curve can be fitted, if so."""

    def __init__(
        self, settings: CurveSettings, data: Dataset, stock: Stock | None, say: Messages, first_age: int | None = None
    ) -> None:
        ssb, recruits = (_by_year(role, data, stock, say) for role in PAIR_ROLES)
        self.relative = bool(stock and stock.facts.relative)
        self.ssb_unit, self.recruits_unit = (
            (RELATIVE, RELATIVE) if self.relative else (data.units.biomass, data.units.numbers)
        )
        if stock:
            first_age = stock.facts.ages[0]
        elif first_age is None and (ages := data["recruits"].ages):
            first_age = ages[0]
        self.lag = lag = chosen_lag(settings, first_age, say)
        years = np.array([year for year in recruits if year - lag in ssb], np.int64)
        every = Pairs(years, np.array([ssb[year - lag] for year in years]), np.array([recruits[y] for y in years]))
        wanted = ~np.isin(years, settings.exclude_years)
        if settings.years:
            wanted &= np.isin(years, choose("years", settings.years, list(recruits), "the series of recruits"))
        if strays := set(settings.exclude_years) - set(recruits):
            raise InputError(
                f"'exclude_years' has {describe(strays)}, but there are recruits only for {describe(recruits)}."
            )
        known = (every.ssb > 0) & (every.recruits > 0)
        for name, values, shift in (("Recruitment", every.recruits, 0), ("SSB", every.ssb, lag)):
            if (lost := wanted & ~(values > 0)).any():
                say.warnings.append(
                    f"{name} is 0 or empty in {describe(years[lost] - shift)}. That is taken as not known, and left "
                    "out of the stock-recruit pairs."
                )
        self.known, self.pairs = every.where(known), every.where(known & wanted)
        self.observed_ssb = np.array([value for value in ssb.values() if value > 0])
        self.problem = self._problem()
        if not self.problem:
            when = f"{lag} year{'s' * (lag > 1)} before" if lag else "the same year"
            say.notes.append(
                f"The {len(self.pairs)} stock-recruit pairs are the recruits of {describe(self.pairs.years)}, each "
                f"with the SSB of {when}."
            )

    def _problem(self) -> str:
        if len(self.pairs) < FEWEST_PAIRS:
            return (
                f"a stock-recruit curve needs at least {FEWEST_PAIRS} years with both recruits and the SSB that "
                f"spawned them, and at a lag of {self.lag} there are {len(self.pairs)}"
            )
        if np.ptp(self.pairs.ssb) <= 1e-9 * self.pairs.ssb.max():
            return "SSB is the same in every year, so it cannot show a stock-recruit curve"
        return ""

    def rows(self) -> Rows:
        known = self.known
        return [
            {"year": int(year), "spawning_year": int(year) - self.lag, "ssb": ssb, "recruits": recruits}
            | {"used": int(year in self.pairs.years), "ssb_unit": self.ssb_unit, "recruits_unit": self.recruits_unit}
            for year, ssb, recruits in zip(known.years, known.ssb, known.recruits, strict=True)
        ]


def lag_suits(lag: int, first_age: int) -> bool:
    """Autumn spawners that are aged by winter rings take the extra year."""
    return lag in (first_age, first_age + 1)


def chosen_lag(settings: CurveSettings, first_age: int | None, say: Messages) -> int:
    if settings.lag is None:
        if first_age is None:
            raise InputError("give 'lag', the years from spawning to recruitment. It is usually the recruits' age.")
        return first_age
    if first_age is not None and not lag_suits(settings.lag, first_age):
        say.warnings.append(
            f"'lag' is {settings.lag}, but the recruits are of age {first_age}. They must be listed by the year in "
            "which they reach that age, and not by year class."
        )
    return settings.lag


def _by_year(role: str, data: Dataset, stock: Stock | None, say: Messages) -> dict[int, float]:
    """The fit's series, unless the analysis names its own."""
    if stock and role not in data.own:
        quantity = "recruitment" if role == "recruits" else role
        # Past the last year of data, a fit's recruits rest on one survey at most.
        years = [year for year in stock.sample.years(quantity) if year <= stock.facts.last_year]
        if not years:
            raise InputError("the fit under 'from' gives no SSB. Give it 'maturity' and 'stock_weights'.")
        if role in data:
            say.notes.append(f"The study's '{role}' is not used here, as the fit gives that.")
        return dict(zip(years, stock.sample.by_year(quantity, years)[0], strict=True))
    if not (table := data[role]).years:
        raise InputError(f"{table.source}: '{role}' needs a value for each year, to fit a stock-recruit curve.")
    return dict(zip(table.years, data.by_year(role, table.years), strict=True))
