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
        return self.spawned_by(parents, year)

    def spawned_by(self, ssb: Array, year: int) -> Array:
        assert self.curve is not None
        return self.curve(ssb) * self.levels[:, year]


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
        if step.by == By.CATCH:
            multiplier, unreachable[year] = _multiplier_for(step.value, alive, start, year, late)
        elif step.by == By.F:
            multiplier = step.value / np.where(start.level > 0, start.level, np.nan)
        elif step.by == By.MULTIPLIER:
            multiplier = step.value * status_quo
        if late:
            alive[:] = _with_own_recruits(alive, multiplier, start, year)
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


def _with_own_recruits(older: Array, multiplier: Array, start: Start, year: int) -> Array:
    """At a lag of 0: the numbers with the recruits that these fish spawn. Other axes may lead the multiplier's."""
    now, fishing = start.conditions[year], multiplier[..., None] * start.pattern
    assert now.spawning
    numbers = np.broadcast_to(older, fishing.shape).copy()
    numbers[..., 0] = start.recruits.spawned_by(now.spawning.biomass(older, fishing, now.m), year)
    return numbers


def _multiplier_for(
    target: float, numbers: Array, start: Start, year: int, late: bool
) -> tuple[Array, NDArray[np.bool_]]:
    """The lowest multiplier that takes the catch; where none does, the highest allowed.

    `late` says that the year's recruits are still to be spawned.
    """
    size, highest, now = len(numbers), start.highest, start.conditions[year]
    weight, m = np.broadcast_to(now.catch_weights, numbers.shape), np.broadcast_to(now.m, numbers.shape)

    def missing(share: Array, rows: reference_points.Rows) -> Array:
        """Of the catch, at these shares of the highest multiplier."""
        level = np.zeros((share.shape[1], size))
        level[:, rows] = share.T * highest[rows]
        alive = _with_own_recruits(numbers, level, start, year) if late else numbers
        rate = dynamics.exploitation_rate(level[:, rows, None] * start.pattern[rows], m[rows])
        return target - dynamics.biomass(alive[..., rows, :] * rate, weight[rows]).T

    if not target > 0:
        return np.full(size, target), np.zeros(size, bool)
    # Fishing before spawning leaves fewer recruits to catch, so the catch can fall again at a high F.
    grid = reference_points.search_grid(1.0) if late else np.array([0.0, 1.0])
    found = reference_points.falls_to(missing, 0.0, grid, size)
    short = np.isnan(found) & (missing(np.ones((size, 1)), np.arange(size))[:, 0] >= 0)
    return highest * np.where(short, 1.0, found), short
