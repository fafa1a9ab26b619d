"""A stock carried forward year by year, for many replicates at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass import dynamics, reference_points
from yearclass.data.table import Array
from yearclass.methods.conditions import Conditions

# With recruits of age 0 and fishing before spawning, a catch and its year's recruits depend a little on each other.
ROUNDS_AT_LAG_0 = 6


class By(IntEnum):
    """What sets a year's fishing."""

    MULTIPLIER = 0  # of status quo F
    F = 1
    CATCH = 2
    YEAR_BEFORE = 3  # each replicate keeps its F


class Step(NamedTuple):
    by: By
    value: float = np.nan


@dataclass(frozen=True)
class Recruits:
    """`levels` (replicates, years) are recruits; or with a curve, multipliers of it."""

    levels: Array
    curve: Callable[[Array], Array] | None = None
    past_ssb: Array | None = None  # (replicates, lag), up to the year before the first

    @property
    def lag(self) -> int:
        return 0 if self.past_ssb is None else self.past_ssb.shape[1]

    @property
    def of_the_same_year(self) -> bool:
        return self.curve is not None and not self.lag

    def in_year(self, year: int, ssb: Array) -> Array:
        """`ssb` is (years, replicates), and filled as far as the lag needs."""
        if self.curve is None:
            return self.levels[:, year]
        parents = self.past_ssb[:, year] if self.past_ssb is not None and year < self.lag else ssb[year - self.lag]
        return self.curve(parents) * self.levels[:, year]


@dataclass(frozen=True)
class Start:
    """All that a projection depends on. Weights give biomass units."""

    numbers: Array  # (replicates, ages); the youngest is NaN if it is still to be recruited
    pattern: Array  # F (replicates, ages), which each year multiplies
    level: Array  # its mean F
    status_quo: Array | None  # the multiplier of recent F; None: that of the first year
    conditions: Sequence[Conditions]  # by year
    recruits: Recruits
    survival_errors: Array | None  # multipliers (years, replicates, ages) of each next year's numbers
    plus_group: bool
    max_f: float

    @property
    def highest(self) -> Array:
        """The multiplier at which the most selected age has `max_f`."""
        peak = self.pattern.max(axis=1)
        return np.asarray(self.max_f / np.where(peak > 0, peak, np.inf))


@dataclass(frozen=True)
class Path:
    """Numbers, F and fish caught are (replicates, years, ages); the rest has no ages."""

    numbers: Array
    f: Array
    caught: Array
    catch: Array
    ssb: Array
    unreachable: NDArray[np.bool_]


def project(start: Start, plan: Sequence[Step]) -> Path:
    """For as many years as the plan has."""
    size, ages = start.numbers.shape
    # Years lead in memory, so that each year's slice is contiguous.
    numbers, f, caught = np.empty((3, len(plan), size, ages))
    catch, ssb = np.full((2, len(plan), size), np.nan)
    unreachable = np.zeros((len(plan), size), bool)
    numbers[0], recruits = start.numbers, start.recruits
    multiplier = status_quo = np.zeros(size) if start.status_quo is None else start.status_quo
    for year, (step, now) in enumerate(zip(plan, start.conditions, strict=False)):
        alive, spawning = numbers[year], now.spawning
        recruiting = year > 0 or np.isnan(alive[:, 0]).all()
        late = recruiting and recruits.of_the_same_year
        if recruiting:
            alive[:, 0] = 0 if late else recruits.in_year(year, ssb)
        for _ in range(ROUNDS_AT_LAG_0 if late and step.by == By.CATCH else 1):
            if step.by == By.CATCH:
                multiplier, unreachable[year] = _multiplier_for(step.value, alive, now, start)
            elif step.by == By.F:
                multiplier = step.value / np.where(start.level > 0, start.level, np.nan)
            elif step.by == By.MULTIPLIER:
                multiplier = step.value * status_quo
            if late and spawning:
                alive[:, 0] = 0
                ssb[year] = spawning.biomass(alive, multiplier[:, None] * start.pattern, now.m)
                alive[:, 0] = recruits.in_year(year, ssb)
        if year == 0 and start.status_quo is None:
            status_quo = multiplier
        if year == 0 or step.by == By.CATCH or step != plan[year - 1] or now is not start.conditions[year - 1]:
            fishing = multiplier[:, None] * start.pattern
            share, survival = dynamics.exploitation_rate(fishing, now.m), dynamics.survivors(1.0, fishing + now.m)
        f[year], caught[year] = fishing, alive * share
        catch[year] = dynamics.biomass(caught[year], now.catch_weights)
        if spawning:
            ssb[year] = spawning.biomass(alive, fishing, now.m)
        if year + 1 < len(plan):
            numbers[year + 1] = dynamics.age_one_year(alive * survival, np.nan, start.plus_group)
            if start.survival_errors is not None:
                numbers[year + 1] *= start.survival_errors[year]
    return Path(numbers.swapaxes(0, 1), f.swapaxes(0, 1), caught.swapaxes(0, 1), catch.T, ssb.T, unreachable.T)


def _multiplier_for(target: float, numbers: Array, now: Conditions, start: Start) -> tuple[Array, NDArray[np.bool_]]:
    """The multiplier that takes the catch; where none does, the highest allowed."""
    size, highest = len(numbers), start.highest
    weight, m = numbers * now.catch_weights, np.broadcast_to(now.m, numbers.shape)

    def catch(level: Array, rows: reference_points.Rows) -> Array:
        return dynamics.biomass(dynamics.exploitation_rate(level * start.pattern[rows], m[rows]), weight[rows])[:, None]

    if not target > 0:
        return np.full(size, target), np.zeros(size, bool)
    short = catch(highest[:, None], np.arange(size))[:, 0] < target
    found = reference_points.root_between(catch, np.full(size, target), np.zeros(size), highest)
    return np.where(short, highest, found), short
