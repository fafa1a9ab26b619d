"""The passes of XSA, for many replicates at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array
from yearclass.methods.xsa.cohorts import Cohorts
from yearclass.methods.xsa.indices import Groups, Indices
from yearclass.methods.xsa.settings import Settings, Shrinkage
from yearclass.methods.zeros import Mask

# Below this sum of the last year's F over ages, a small change in F no longer shows that the survivors have settled.
LIGHT_FISHING = 0.5
HIGHEST_F = 10.0  # keeps a cohort that collapses finite
_SMALLEST_VARIANCE = 1e-12  # an index without error, under `min_se: 0`


class Calibration(NamedTuple):
    """Each series predicts ln N as intercept + slope x u, where u is its log index at the start of the year."""

    intercept: Array  # (replicates, series)
    slope: Array
    variance: Array  # s squared
    residuals: Array  # (replicates, observations): predicted less rebuilt ln N
    prediction_variance: Array  # sigma squared, before `min_se`


@dataclass(frozen=True)
class Pass:
    """All that one pass works out, with a leading replicate axis."""

    log_survivors: Array  # that it started from
    numbers: Array
    f: Array
    x: Array  # ln N at each observation
    u: Array
    calibration: Calibration
    escapement: Array  # exp(-F), from each observation to its cohort's end
    weights: Array  # of the observations
    means: Array  # (replicates, 2, cohorts): the log survivors of F shrinkage and of P shrinkage
    mean_weights: Array
    total_weights: Array  # by cohort
    estimate: Array  # the new log survivors


class Solution(NamedTuple):
    log_survivors: Array  # that the last pass started from
    passes: NDArray[np.int64]
    converged: Mask
    change: Array  # in the last pass, as the stopping rule measures it


class Tuning:
    """`held` cohorts are drawn to a mean F at their last catch, though the usual rule would leave them free."""

    def __init__(self, settings: Settings, cohorts: Cohorts, indices: Indices, held: Mask | bool = False) -> None:
        self.settings, self.cohorts, self.indices = settings, cohorts, indices
        self.cell = indices.row * cohorts.shape[1] + indices.column
        self.by_cohort = Groups(cohorts.of_cell[self.cell], cohorts.count)
        self._start, end = indices.seasons[indices.fleet].T
        self._duration = end - self._start
        self._floor = np.where(cohorts.caught, cohorts.log_survivors_at(HIGHEST_F), -np.inf)

        surveyed = self.by_cohort.sum(indices.taper) > 0
        columns = np.array(indices.power_ages if settings.p_shrinkage else (), np.intp) - indices.ages[0]
        older = np.arange(cohorts.catch.size).reshape(cohorts.shape).T[columns + 1]
        weights = indices.year_weights * (surveyed | cohorts.caught)[cohorts.of_cell[older]]
        enough = weights.sum(axis=1) > 1
        self._older_cells, self._older_weights = older[enough], weights[enough]
        self._p_shrunk = cohorts.of_last_year[columns[enough]]

        self.informed = surveyed | np.isin(np.arange(cohorts.count), self._p_shrunk)
        self.shrunk = cohorts.shrinkable & (settings.f_shrinkage is not None)
        self.assumed = cohorts.caught & ~self.informed & ~self.shrunk
        self.held, self.known = np.broadcast_to(held, cohorts.count), self.informed | cohorts.caught
        self._f_weights = (self.shrunk | self.assumed | held) / (settings.f_shrinkage or Shrinkage()).se ** 2

    def log_availability(self, f: Array) -> Array:
        """Mean numbers during each observation's survey, over those at the start of the year."""
        z = f.take(self.cell, axis=1) + self.cohorts.m[self.cell]
        if not self._duration.any():
            return np.asarray(-self._start * z)
        during = np.maximum(self._duration * z, 1e-300)
        return np.asarray(np.log(-np.expm1(-during) / during) - self._start * z)

    def mean(self, values: Array) -> Array:
        """Of each series, tapered."""
        return self.indices.series.sum(self.indices.taper * values) / self.indices.total_taper

    def calibrate(self, x: Array, u: Array, regressed: Mask) -> Calibration:
        indices, spread = self.indices, self.indices.series.spread
        total = indices.total_taper
        intercept = self.mean(x - u).take(indices.lender, axis=1)
        slope, widening = np.ones(intercept.shape), spread(1 + 1 / total)
        if regressed.any():
            mean_x, mean_u = self.mean(x), self.mean(u)
            dx, du = x - spread(mean_x), u - spread(mean_u)
            slope = np.where(regressed, self.mean(dx * dx) / self.mean(dx * du), 1.0)
            intercept = np.where(regressed, mean_x - slope * mean_u, intercept)
            widening = widening + du * du * spread(np.where(regressed, 1 / (total * self.mean(du * du)), 0.0))
            u = spread(slope) * u
        residuals = spread(intercept) + u - x
        variance = self.mean(residuals * residuals) * total / (total - 1 - regressed)
        return Calibration(intercept, slope, variance, residuals, spread(variance) * widening)

    def _shrinkage_means(self, numbers: Array, f: Array) -> tuple[Array, Array]:
        means, weights = np.zeros((2, len(f), 2, self.cohorts.count))
        means[:, 0], weights[:, 0] = self.cohorts.log_survivors_at(self.cohorts.mean_f(f)), self._f_weights
        if len(self._p_shrunk):
            logs, taper = np.log(numbers[:, self._older_cells]), self._older_weights
            mean = (taper * logs).sum(axis=2) / taper.sum(axis=1)
            variance = (taper * (logs - mean[..., None]) ** 2).sum(axis=2) / (taper.sum(axis=1) - 1)
            means[:, 1, self._p_shrunk] = mean
            weights[:, 1, self._p_shrunk] = 1 / np.maximum(variance, _SMALLEST_VARIANCE)
        return means, weights

    @np.errstate(all="ignore")  # a run that diverges ends as not converged
    def one_pass(self, log_survivors: Array, log_index: Array, offsets: Array | float = 0.0) -> Pass:
        """`offsets` are added to the shrinkage means."""
        cohorts, indices, by_cohort = self.cohorts, self.indices, self.by_cohort
        numbers, f = cohorts.rebuild(log_survivors)
        seen = numbers.take(self.cell, axis=1)
        x, u = np.log(seen), log_index - self.log_availability(f)
        calibration = self.calibrate(x, u, indices.regressed)
        escapement = by_cohort.spread(np.exp(log_survivors)) / (seen * cohorts.unfished_survival[self.cell])
        least = max(self.settings.min_se**2, _SMALLEST_VARIANCE)
        weights = indices.taper * escapement / np.maximum(calibration.prediction_variance, least)
        means, mean_weights = self._shrinkage_means(numbers, f)
        means += offsets
        # An observation's estimate of the log survivors is their present value plus its residual.
        pull = by_cohort.sum(weights * calibration.residuals)
        pull += (mean_weights * (means - log_survivors[:, None])).sum(axis=1)
        total = by_cohort.sum(weights) + mean_weights.sum(axis=1)
        estimate = np.maximum(log_survivors + pull / np.where(self.known, total, 1.0), self._floor)
        return Pass(
            log_survivors, numbers, f, x, u, calibration, escapement, weights, means, mean_weights, total, estimate
        )

    @np.errstate(all="ignore")
    def solve(self, start: Array, log_index: Array, offsets: Array | float = 0.0, stricter: float = 1.0) -> Solution:
        """From log survivors (replicates, cohorts). Each replicate stops by itself, whatever the others do."""
        tolerance, last = self.settings.tolerance / stricter, self.cohorts.of_last_year
        current, log_index = start, np.broadcast_to(log_index, (len(start), len(self.cell)))
        final, passes, changes = start.copy(), np.zeros(len(start), np.int64), np.full(len(start), np.inf)
        active, f_before = np.arange(len(start)), np.full((len(start), len(last)), np.inf)
        for number in range(1, self.settings.max_passes + 1):
            done = self.one_pass(current, log_index, offsets)
            f = done.f[:, -len(last) :]
            moved = np.abs(done.estimate - current)[:, last].mean(axis=1)
            change = np.maximum(np.abs(f - f_before).sum(axis=1), moved * (f.sum(axis=1) < LIGHT_FISHING))
            finite = np.isfinite(done.estimate).all(axis=1)
            final[active], passes[active], changes[active] = current, number, np.where(finite, change, np.inf)
            going = finite & (change >= tolerance)
            current, f_before = done.estimate, f
            if not going.all():
                active, current, f_before, log_index = active[going], current[going], f[going], log_index[going]
            if not len(active):
                break
        return Solution(final, passes, changes < tolerance, changes)
