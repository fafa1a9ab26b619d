"""A stock carried forward year by year, for many replicates at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass import dynamics, reference_points
from yearclass.data.table import Array


@dataclass(frozen=True)
class Start:
    """All that a projection depends on, each (replicates, ages) but `recruits`. Weights give biomass units."""

    numbers: Array
    f: Array  # status quo
    m: Array
    catch_weights: Array
    stock_weights: Array
    recruits: Array  # (replicates, years after the first)
    plus_group: bool


@dataclass(frozen=True)
class CatchTarget:
    catch: float
    max_f: float


@dataclass(frozen=True)
class Path:
    """(replicates, years, ages), but `unreachable`, which has no ages."""

    numbers: Array
    f: Array
    caught: Array
    unreachable: NDArray[np.bool_]


def project(start: Start, plan: Sequence[Array | CatchTarget]) -> Path:
    """Each year's entry of the plan is a catch, or multipliers of status quo F by replicate."""
    size, ages = start.numbers.shape
    # Years lead in memory, so that each year's slice is contiguous.
    numbers, f, caught = np.empty((3, len(plan), size, ages))
    unreachable = np.zeros((size, len(plan)), bool)
    numbers[0] = start.numbers
    for year, target in enumerate(plan):
        if isinstance(target, CatchTarget):
            multiplier, unreachable[:, year] = _multiplier_for(target, numbers[year], start)
        else:
            multiplier = target
        if year == 0 or multiplier is not plan[year - 1]:
            fishing = multiplier[:, None] * start.f
            share, survival = dynamics.exploitation_rate(fishing, start.m), dynamics.survivors(1.0, fishing + start.m)
        f[year], caught[year] = fishing, numbers[year] * share
        if year + 1 < len(plan):
            numbers[year + 1] = dynamics.age_one_year(
                numbers[year] * survival, start.recruits[:, year], start.plus_group
            )
    return Path(numbers.swapaxes(0, 1), f.swapaxes(0, 1), caught.swapaxes(0, 1), unreachable)


def _multiplier_for(target: CatchTarget, numbers: Array, start: Start) -> tuple[Array, NDArray[np.bool_]]:
    """The multiplier that takes the catch; where none does, the highest allowed."""
    weight = numbers * start.catch_weights

    def catch(level: Array, rows: reference_points.Rows) -> Array:
        return dynamics.biomass(dynamics.exploitation_rate(level * start.f[rows], start.m[rows]), weight[rows])[:, None]

    size, peak = len(numbers), start.f.max(axis=1)
    if target.catch == 0:
        return np.zeros(size), np.zeros(size, bool)
    highest = target.max_f / np.where(peak > 0, peak, np.inf)
    short = catch(highest[:, None], np.arange(size))[:, 0] < target.catch
    found = reference_points.root_between(catch, np.full(size, target.catch), np.zeros(size), highest)
    return np.where(short, highest, found), short
