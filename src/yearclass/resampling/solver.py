"""Bounded Levenberg-Marquardt for a whole batch of problems at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array

Rows = NDArray[np.intp]
# Takes parameters (rows, p) and the problem that each row belongs to. Returns the sum of squares (rows), J'r
# (rows, p) and J'J (rows, p, p).
Objective = Callable[[Array, Rows], tuple[Array, Array, Array]]

RELATIVE_TOLERANCE = 1e-10
EXACT_FIT = 1e-22
SHORT_STEP = 1e-2
FIRST_STEPS = 4
SLOW_STEPS = 5
CELLS_AT_ONCE = 1_000_000  # of the normal equations; more would cost memory and save no time


@dataclass
class Solution:
    """One row for each problem."""

    parameters: Array
    ssq: Array
    converged: NDArray[np.bool_]
    iterations: NDArray[np.int64]
    attempts: NDArray[np.int64]


def normal_equations(residuals: Array, jacobian: Array) -> tuple[Array, Array, Array]:
    """What an `Objective` returns, from residuals (rows, n) and their Jacobian (rows, n, p)."""
    transposed = jacobian.swapaxes(1, 2)
    return (residuals**2).sum(axis=1), (transposed @ residuals[..., None])[..., 0], transposed @ jacobian


def free_to_move(parameters: Array, gradient: Array, bounds: tuple[Array, Array]) -> NDArray[np.bool_]:
    """The parameters that no bound keeps from going downhill."""
    return ~(((parameters <= bounds[0]) & (gradient > 0)) | ((parameters >= bounds[1]) & (gradient < 0)))


def _positive_definite(matrices: Array) -> NDArray[np.bool_]:
    """Nearly all are, which one factorisation shows far sooner than their eigenvalues."""
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return np.asarray(np.linalg.eigvalsh(matrices)[:, 0] > 0)
    return np.ones(len(matrices), bool)


def _rows(arrays: Sequence[NDArray[Any]], keep: NDArray[np.bool_]) -> list[NDArray[Any]]:
    return [array[keep] for array in arrays]


def minimise(
    objective: Objective,
    start: Array,
    rows: Rows,
    bounds: tuple[Array, Array],
    max_iterations: int = 200,
    saddles: bool = False,
) -> Solution:
    """Minimise each row from its own start. A row leaves the batch when it has converged.

    Converged means that an almost undamped step, over the parameters that no bound holds, promises a relative
    gain below RELATIVE_TOLERANCE. An exact Hessian can also stop at `saddles`, which are then looked for.
    """
    lower, upper = bounds
    size, count = start.shape
    now = np.clip(start, lower, upper)
    ssq, gradient, curvature = objective(now, rows)
    done = Solution(now.copy(), ssq.copy(), np.zeros(size, bool), np.zeros(size, np.int64), np.ones(size, np.int64))
    live = np.arange(size)
    damping = np.full(size, 1e-4)
    diagonal = np.arange(count)
    for iteration in range(1, max_iterations + 1):
        free = free_to_move(now, gradient, bounds)
        downhill = -gradient * free
        system, (problem, held) = curvature.copy(), np.nonzero(~free)
        system[problem, held] = system[problem, :, held] = 0
        scale = curvature[:, diagonal, diagonal]
        scale = np.maximum(scale, 1e-9 * scale.max(axis=1, keepdims=True) + 1e-100)
        system[:, diagonal, diagonal] += damping[:, None] * scale
        step = np.linalg.solve(system, downhill[..., None])[..., 0]
        negligible = np.abs((downhill * step).sum(axis=1)) <= RELATIVE_TOLERANCE * ssq + EXACT_FIT
        stopped = negligible & (damping <= 1e-6)
        trial = np.clip(now + step, lower, upper)
        moved = trial - now
        promised = -2 * (gradient * moved).sum(axis=1) - (moved[:, None, :] @ curvature @ moved[..., None])[:, 0, 0]
        done.iterations[live] = iteration
        state: Sequence[NDArray[Any]]
        if saddles and stopped.any():
            done.converged[live[stopped]] = _positive_definite(system[stopped])
            # With the Hessian, a short last step does what it promises, and needs no trial.
            last = stopped & (promised > 0) & (np.abs(moved) <= SHORT_STEP * (1 + np.abs(now))).all(axis=1)
            done.parameters[live[last]], done.ssq[live[last]] = trial[last], np.maximum(ssq - promised, 0)[last]
            if stopped.all():
                break
            state = (live, now, ssq, gradient, curvature, damping, trial, promised, negligible, stopped)
            live, now, ssq, gradient, curvature, damping, trial, promised, negligible, stopped = _rows(state, ~stopped)

        # A wild trial step may overflow. It is then refused like any other step that does not help.
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            trial_ssq, trial_gradient, trial_curvature = objective(trial, rows[live])
        worse = ~(trial_ssq < ssq)
        poor = worse | (ssq - trial_ssq < 0.25 * promised)
        # Heavy damping makes any step look negligible, so such a row is tried again with little.
        damping = np.where(negligible, 1e-7, np.where(poor, np.maximum(damping, 1e-5) * 6, damping / 5))
        damping = np.clip(damping, 1e-10, 1e12)
        for new, old in ((trial, now), (trial_ssq, ssq), (trial_gradient, gradient), (trial_curvature, curvature)):
            new[worse] = old[worse]
        now, ssq, gradient, curvature = trial, trial_ssq, trial_gradient, trial_curvature
        done.parameters[live], done.ssq[live], done.converged[live] = now, ssq, stopped
        if stopped.all():
            break
        if stopped.any():
            state = (live, now, ssq, gradient, curvature, damping)
            live, now, ssq, gradient, curvature, damping = _rows(state, ~stopped)
    return done


def best_of(
    objective: Objective, starts: Array, bounds: tuple[Array, Array], saddles: bool = False
) -> tuple[int, Solution]:
    """Solve one problem from several starts; also say which did best."""
    solution = minimise(objective, starts, np.zeros(len(starts), np.intp), bounds, 1000, saddles)
    lowest = solution.ssq <= np.nanmin(solution.ssq) * (1 + 1e-7) + EXACT_FIT
    return int(np.lexsort((solution.ssq, ~solution.converged, ~lowest))[0]), solution


def batch_size(parameters: int) -> int:
    """The most problems that `refit` solves at once."""
    return max(1, CELLS_AT_ONCE // parameters**2)


def refit(
    objective: Objective,
    warm_start: Array,
    size: int,
    others: Array,
    bounds: tuple[Array, Array],
    newton: Objective | None = None,
    saddles: bool = False,
) -> Solution:
    """Solve a block of replicates from the point estimate; try the doubtful ones again from each of `others`.

    Where residuals are large, J'J ends slowly. If `newton` gives the exact Hessian, it takes over after a few steps.
    """

    at_once = batch_size(len(warm_start))

    def solve(starts: Array, rows: Rows) -> Solution:
        if len(rows) > at_once:
            pieces = [solve(starts[k : k + at_once], rows[k : k + at_once]) for k in range(0, len(rows), at_once)]
            return Solution(*map(np.concatenate, zip(*(vars(piece).values() for piece in pieces), strict=True)))
        found = minimise(objective, starts, rows, bounds, FIRST_STEPS if newton else 300, saddles)
        if newton:
            found = minimise(newton, found.parameters, rows, bounds, max_iterations=60, saddles=True)
            found.iterations += FIRST_STEPS
        return found

    solution = solve(np.tile(warm_start, (size, 1)), np.arange(size))
    # Slow progress is the sign of a flat surface, which may have a second minimum.
    slow = solution.iterations > FIRST_STEPS + SLOW_STEPS if newton else np.zeros(size, bool)
    if not len(rows := np.flatnonzero(slow | ~solution.converged)):
        return solution
    again = solve(np.repeat(others, len(rows), axis=0), np.tile(rows, len(others)))
    solution.attempts[rows] += len(others)
    solution.iterations[rows] += again.iterations.reshape(len(others), -1).sum(axis=0)
    reached = np.where(again.converged, again.ssq, np.inf).reshape(len(others), -1)
    best = reached.argmin(axis=0) * len(rows) + np.arange(len(rows))
    # A converged but higher minimum is not this replicate's answer.
    margin = np.where(solution.converged[rows], -1e-8, 1e-6)
    better = again.converged[best] & ~(again.ssq[best] > solution.ssq[rows] * (1 + margin))
    solution.parameters[rows[better]] = again.parameters[best[better]]
    solution.ssq[rows[better]] = again.ssq[best[better]]
    solution.converged[rows[better]] = True
    return solution
