"""Fits of the same model from other starts, to fewer data, or to simulated data."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.state_space.equations import Equations, unseen_first_ages
from yearclass.methods.state_space.fitting import Optimum, Search
from yearclass.methods.state_space.inputs import Inputs
from yearclass.methods.state_space.keys import Keys
from yearclass.methods.state_space.laplace import NoMode, Point
from yearclass.methods.state_space.residuals import error_factor
from yearclass.methods.state_space.verdict import fault

RESCUE_STARTS, DOUBT_STARTS = 3, 2
_DOUBTFUL_CORRELATION = 0.995
SAME_NLL = 0.01
# Starts and process residuals are part of the point estimate, which does not depend on the study's seed.
FIXED_SEED = 2014


def searches(inputs: Inputs, keys: Keys, hold: Mapping[str, float]) -> Iterator[Search]:
    """The model as SAM has it, where that can have an optimum; then with the first year's unseen ages tied."""
    unseen = int(unseen_first_ages(inputs).sum())
    # The next year's plus group gives the sum of all unseen cohorts, and so one of them.
    if unseen <= inputs.plus_group:
        yield Search(Equations(inputs, keys, tied=False), hold)
    if unseen:
        yield Search(Equations(inputs, keys, tied=True), hold)


@dataclass(frozen=True)
class Solution:
    search: Search
    optimum: Optimum | None
    fault: str  # empty if it converged
    starts: tuple[Point | None, ...] = ()  # where each ended, the usual one first

    @property
    def nll(self) -> float:
        return self.optimum.point.nll if self.optimum else np.inf

    @property
    def other_starts(self) -> int:
        """The fewest to try. A local optimum mostly shows as a parameter that has run to its edge."""
        if self.fault or not self.optimum:
            return RESCUE_STARTS
        rho = self.search.free & [parameter.family == "itrans_rho" for parameter in self.search.parameters]
        edge = np.abs(np.tanh(self.optimum.point.parameters[rho])) > _DOUBTFUL_CORRELATION
        return DOUBT_STARTS if self.optimum.flat.any() or edge.any() else 0


def solve(inputs: Inputs, keys: Keys, hold: Mapping[str, float], jitter: int) -> Solution:
    """From the usual start and `jitter` others; and from a few more, where the best is in doubt."""
    for search in searches(inputs, keys, hold):
        best = _from(search, *search.start(), None)
        if not best.fault:
            break
    rng = np.random.default_rng(FIXED_SEED)
    while len(best.starts) <= max(jitter, best.other_starts):
        best = _from(search, *search.jittered(rng), best)
    return best


def _from(search: Search, values: Array, states: Array, best: Solution | None) -> Solution:
    best = best or Solution(search, None, "no numbers and F could be found that fit the data")
    point = None
    with suppress(NoMode):
        point = search.minimise(values, states)
        if best.fault or point.nll < best.nll - SAME_NLL:
            optimum = search.examine(point)
            found = Solution(search, optimum, fault(search, optimum), best.starts)
            best = min(best, found, key=lambda solution: (bool(solution.fault), solution.nll))
    return replace(best, starts=(*best.starts, point))


def refit(full: Search, optimum: Optimum, inputs: Inputs, hold: Mapping[str, float]) -> tuple[Search, Point]:
    """To fewer data, from the full fit's answer or else from the usual start."""
    before = full.equations
    for search in searches(inputs, before.keys, hold):
        equations, (values, states) = search.equations, search.start()
        starts: list[tuple[Array, Array, Array | None]] = [(values, states, None)]
        if set(search.parameters) <= set(full.parameters) and equations.per_year == before.per_year:
            kept = [full.parameters.index(parameter) for parameter in search.parameters]
            first = (inputs.years[0] - before.inputs.years[0]) * before.per_year
            known = optimum.point.states[first : first + len(states)]
            starts.insert(0, (optimum.point.parameters[kept], known, optimum.root[kept]))
        for start in starts:
            with suppress(NoMode):
                if search.has_settled(point := search.minimise(*start)):
                    return search, point
    raise InputError("it did not converge.")


def self_test(search: Search, point: Point, root: Array, rng: np.random.Generator, count: int) -> Array:
    """States (count, states) refitted to observations simulated about the fitted ones; NaN where a refit fails."""
    table, factor = search.equations.system.residuals, error_factor(search.laplace, point)
    states = np.full((count, len(point.states)), np.nan)
    for row, errors in zip(states, factor.draw(rng, count), strict=True):
        observed = table.constant + np.where(table.source >= 0, errors - point.local.residuals, 0.0)
        with suppress(NoMode):
            found = search.minimise(point.parameters, point.states, root, observed)
            if search.has_settled(found):
                row[:] = found.states
    return states
