"""The long stochastic run of a stock under each target F, as ICES's EqSim makes it."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.dynamics import Spawning
from yearclass.methods.msy.conditions import Years
from yearclass.methods.msy.settings import Settings
from yearclass.methods.stock_recruit.curves import Curves

# A dying stock is held here, as arithmetic on numbers near underflow is very slow.
_FEWEST_RECRUITS = 1e-100


@dataclass(frozen=True)
class Recruitment:
    """Of each draw. `sigma` is the marginal s.d. of the log deviations."""

    curves: Curves
    sigma: Array
    rho: Array


class Outcomes(NamedTuple):
    """Each is (kept years, targets, draws)."""

    landings: Array
    ssb: Array
    recruits: Array
    realised_f: Array


def _autocorrelated(normal: Array, rho: Array | float) -> Array:
    """Stationary from the first row on, with a variance of one."""
    series = normal.copy()
    for year in range(1, len(series)):
        series[year] = rho * series[year - 1] + np.sqrt(1 - rho**2) * normal[year]
    return series


class Simulation:
    """All its runs and targets share one set of random numbers, so that their differences are not noise."""

    def __init__(
        self,
        settings: Settings,
        years: Years,
        lag: int,
        targets: Array,
        first_recruits: float,
        rng: np.random.Generator,
        size: int,
    ) -> None:
        self.settings, self.years, self.lag = settings, years, lag
        self.targets, self.first_recruits = targets[:, None], first_recruits
        shape = settings.simulation_years, size
        self.living, self.fishing = (
            rng.integers(len(years.m), size=shape),
            rng.integers(len(years.selection), size=shape),
        )
        self.recruit_noise = rng.standard_normal(shape)
        marginal_sd = settings.fcv / np.sqrt(1 - settings.fphi**2)
        self.f_errors = np.exp(marginal_sd * _autocorrelated(rng.standard_normal(shape), settings.fphi))

    def _deviations(self, recruitment: Recruitment) -> Array:
        clip, sigma = self.settings.clip, recruitment.sigma
        standard = np.clip(_autocorrelated(self.recruit_noise, recruitment.rho), -clip, clip)
        return np.asarray(np.exp(sigma * standard - self.settings.bias_correction * sigma**2 / 2))

    def _start(self) -> tuple[Array, Array]:
        """Numbers (targets, draws, ages) and SSB, at equilibrium with mean recruitment."""
        years, shape = self.years, (len(self.targets), self.living.shape[1])
        f, m = self.targets * years.selection.mean(axis=0), years.m.mean(axis=0)
        settled = self.first_recruits * dynamics.survivorship(f + m, years.plus_group)
        spawning = Spawning(*(each.mean(axis=0) for each in (years.mature_weight, years.f_share, years.m_share)))
        # In memory age varies slowest. Numpy's inner loops are then long, which makes a run several times faster.
        numbers = np.moveaxis(np.empty((len(m), *shape)), 0, -1)
        numbers[:] = settled[:, None]
        return numbers, np.broadcast_to(spawning.biomass(settled, f, m)[:, None], shape)

    def run(self, recruitment: Recruitment, f_error: bool = True, trigger: float | None = None) -> Outcomes:
        years, settings, lag = self.years, self.settings, self.lag
        numbers, ssb = self._start()
        history, f = deque([ssb] * lag, maxlen=lag), np.empty_like(numbers)
        kept = Outcomes(*np.empty((len(Outcomes._fields), settings.kept_years, *ssb.shape)))
        # Spawning counts only a fish that is left by then. M's part of that is the same under every target.
        mature_weight = dynamics.survivors(years.mature_weight, years.m_share * years.m)
        fished_first = bool((years.f_share * mature_weight).any())
        for year, deviations in enumerate(self._deviations(recruitment)):
            living, fishing = self.living[year], self.fishing[year]
            m, weight, selection = _of(years.m, living), _of(mature_weight, living), _of(years.selection, fishing)
            if lag:
                numbers[..., 0] = np.maximum(recruitment.curves.recruits(history[0]) * deviations, _FEWEST_RECRUITS)
            else:
                numbers[..., 0] = 0
            spawners = _Spawners(numbers, weight, selection * _of(years.f_share, living) if fished_first else None)
            level = spawners.ruled(self.targets, trigger) if trigger else self.targets
            level = np.broadcast_to(level * self.f_errors[year] if f_error else level, ssb.shape)
            history.append(ssb := spawners.biomass(level))
            if not lag:
                numbers[..., 0] = np.maximum(recruitment.curves.recruits(ssb) * deviations, _FEWEST_RECRUITS)
                ssb = spawners.biomass(level) if weight[:, 0].any() else ssb
            np.multiply(level[..., None], selection, out=f)
            if (row := year - settings.simulation_years + settings.kept_years) >= 0:
                landed = _of(years.landed_fraction, fishing) * _of(years.landed_weight, living)
                kept.landings[row] = _total(numbers * dynamics.exploitation_rate(f, m), landed)
                kept.ssb[row], kept.recruits[row], kept.realised_f[row] = ssb, numbers[..., 0], level
            numbers = dynamics.age_one_year(dynamics.survivors(numbers, np.add(f, m, out=f)), 0.0, years.plus_group)
        return kept


def _of(table: Array, drawn: NDArray[np.int64]) -> Array:
    """Each draw's row of a table by year, (draws, ages), with age slowest in memory."""
    return np.take(table.T, drawn, axis=1).T


def _total(numbers: Array, weights: Array) -> Array:
    """All numbers are known here, so `dynamics.biomass` need not look for gaps."""
    return np.asarray(np.einsum("tda,da->td", numbers, weights))


@dataclass(frozen=True)
class _Spawners:
    """One year's SSB, as it depends on that year's level of F. `exposure` is F before spawning at a level of one."""

    numbers: Array
    weight: Array
    exposure: Array | None

    def _left(self, level: Array) -> Array:
        if self.exposure is None:
            return self.numbers
        before = np.multiply(level[..., None], self.exposure, out=np.empty_like(self.numbers))
        return dynamics.survivors(self.numbers, before)

    def biomass(self, level: Array) -> Array:
        return _total(self._left(level), self.weight)

    def ruled(self, targets: Array, trigger: float) -> Array:
        """The F that is target x min(1, SSB / trigger), at the SSB which this same F leaves."""
        slope = targets / trigger
        if self.exposure is None:
            return np.minimum(targets, slope * _total(self.numbers, self.weight))
        # SSB is convex in F, so Newton's steps rise to the solution. Three do, unless F is extreme.
        level = np.zeros(self.numbers.shape[:2])
        for step in range(3):
            left = self._left(level) if step else self.numbers
            ssb, fall = _total(left, self.weight), _total(left, self.weight * self.exposure)
            level = np.minimum(targets, slope * (ssb + fall * level) / (1 + slope * fall))
        return level
