"""The search for the parameters, and their uncertainty at its end."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.state_space.banded import Index
from yearclass.methods.state_space.equations import USUAL_F, Equations
from yearclass.methods.state_space.laplace import Laplace, NoMode, Point
from yearclass.methods.state_space.system import total
from yearclass.methods.zeros import Mask

LARGEST_GRADIENT = 1e-3  # of a fit that has converged
COLLAPSED_LOG_SD = -5.5
FLATTEST_CURVATURE = 0.01  # a standard error of 10, on a log scale
JITTER_SD = 0.5
_FIRST_STEP, _DIFFERENCE_STEP = 0.1, 1e-4
_NEAR_SINGULAR = 0.02  # the least curvature, as a share of that along single parameters
_MOST_ROUNDS, _MOST_EVALUATIONS = 4, 600
# Where two optima of the states merge, H turns singular, and the approximate nll falls ever more steeply without end.
_HOPELESS_GRADIENT = 1e5
_FIRST_RISE = 100.0  # in the nll, by which a failed step is turned back


@dataclass(frozen=True)
class Optimum:
    """Times standard normal draws, `root` gives errors of the parameters, and `response` those of the states."""

    point: Point
    root: Array  # (parameters, estimated)
    response: Array  # (states, estimated)
    flat: Mask  # parameters that the data do not determine, and that are left out of both
    is_minimum: bool

    @property
    def se(self) -> Array:
        se = np.sqrt((self.root**2).sum(axis=1))
        return np.where(se > 0, se, np.nan)


class Search:
    def __init__(self, equations: Equations, hold: Mapping[str, float]) -> None:
        self.equations, self.parameters = equations, equations.parameters
        self.laplace = Laplace(equations.system)
        self.held = np.array([hold.get(parameter.name, np.nan) for parameter in self.parameters])
        self.free = np.isnan(self.held)
        self.low = np.where(self.free, [parameter.kind.low for parameter in self.parameters], self.held)
        self.high = np.where(self.free, [parameter.kind.high for parameter in self.parameters], self.held)

    def start(self) -> tuple[Array, Array]:
        """Parameters and states, from the size of the catches."""
        equations, system = self.equations, self.equations.system
        logs = np.log(equations.inputs.fleets[0].values) + 1.5
        ages, usual = np.arange(logs.shape[1]), dynamics.mean_of_known(logs.T)
        usual = np.interp(ages, ages[~np.isnan(usual)], usual[~np.isnan(usual)])
        states = np.full(system.size, np.log(USUAL_F))
        states[equations.n] = np.where(np.isnan(logs), usual, logs)
        values = np.array([parameter.kind.start for parameter in self.parameters])
        known = self.laplace.predictions
        with np.errstate(all="ignore"):
            if len(known.curves):
                log_ssb = known.at(states, values, system.residuals.constant).log_sums[known.curves]
                values[system.sums.parameter[known.curves[0]]] = -1 - np.median(log_ssb)
            values = self._bounded(values)
            residuals = known.at(states, values, system.residuals.constant).residuals
        return self._bounded(values + self._mean_by_level(residuals)), states

    def jittered(self, rng: np.random.Generator) -> tuple[Array, Array]:
        values, states = self.start()
        # A power multiplies a large log, so a small change in it is a large one in the index.
        sd = np.array([JITTER_SD / (10 if parameter.family == "logQpow" else 1) for parameter in self.parameters])
        return self._bounded(values + rng.normal(0, sd)), states

    def _bounded(self, values: Array) -> Array:
        return np.clip(values, self.low, self.high)

    def _first_basis(self, point: Point) -> Array:
        """The directions of a search. Short, even steps are the least likely to end in a local optimum."""
        system, basis = self.equations.system, _FIRST_STEP * np.eye(len(self.parameters))
        # A power multiplies a large log. Its step moves catchability too, so that the index keeps its level.
        for power in np.unique(system.sums.parameter[self.laplace.predictions.powers]):
            own = system.sums.parameter == power
            moved = total(system.sums.row[own], point.local.link[0, own], len(system.residuals.source))
            basis[:, power] += _FIRST_STEP * self._mean_by_level(moved)
        return np.asarray(basis * self.free[:, None] * self.free)

    def _mean_by_level(self, residuals: Array) -> Array:
        """For each catchability and mean of recruitment, the mean of the residuals that it would remove."""
        means, count = self.equations.system.means, len(self.parameters)
        is_level = np.array([parameter.family != "logScale" for parameter in self.parameters])
        cells = np.maximum(np.bincount(means.column, minlength=count), 1)
        return np.asarray(-means.back(residuals, count) * is_level / cells)

    def largest_gradient(self, point: Point) -> float:
        """Of the parameters that are free to follow it."""
        return float(np.abs(point.gradient[self._may_move(point.parameters, point.gradient)]).max(initial=0))

    def has_settled(self, point: Point) -> bool:
        """Enough for a refit, which takes no Newton step."""
        return self.largest_gradient(point) < 10 * LARGEST_GRADIENT

    def _may_move(self, values: Array, gradient: Array) -> Mask:
        return np.asarray(self.free & np.where(gradient > 0, values > self.low, values < self.high))

    def minimise(self, values: Array, states: Array, root: Array | None = None, observed: Array | None = None) -> Point:
        """`root` is that of an earlier fit, and saves most steps. Raises NoMode if even the start fails."""
        best = self.laplace.at(self._bounded(values), states, observed)
        basis = self._first_basis(best)
        if root is not None:
            basis = np.column_stack([root, basis[:, ~root.any(axis=1)]])
        for _ in range(_MOST_ROUNDS):
            before, best = best, self._descend(best, basis, observed)
            if not LARGEST_GRADIENT / 3 < self.largest_gradient(best) < _HOPELESS_GRADIENT or best is before:
                break
            basis = self._first_basis(best)
        # Near 0 a variance hardly moves the nll, so a search can stall there although a larger one is better.
        stalled = self.free & (best.parameters < -4) & (best.gradient < 0) & [p.is_log_sd for p in self.parameters]
        if stalled.any():
            with suppress(NoMode):
                lifted = self.laplace.at(np.where(stalled, -2.5, best.parameters), best.states, observed)
                other = self._descend(lifted, self._first_basis(lifted), observed)
                best = other if other.nll < best.nll - 1e-7 else best
        return best

    def _descend(self, start: Point, basis: Array, observed: Array | None) -> Point:
        from scipy.optimize import minimize

        best, steepest = start, max(_HOPELESS_GRADIENT, 10 * self.largest_gradient(start))

        def objective(position: Array) -> tuple[float, Array]:
            nonlocal best
            wanted = start.parameters + basis @ position
            try:
                point = self.laplace.at(self._bounded(wanted), best.states, observed) if position.any() else start
            except NoMode:
                return best.nll + _FIRST_RISE, np.zeros(len(position))
            if point.nll < best.nll + 1e-11:
                best = point
            return point.nll, np.where(wanted == point.parameters, point.gradient, 0.0) @ basis

        def stop_when_level(_: Array) -> None:
            if not LARGEST_GRADIENT / 5 < self.largest_gradient(best) < steepest:
                raise StopIteration

        minimize(  # type: ignore[call-overload]  # the stubs lack this method's options
            objective,
            np.zeros(basis.shape[1]),
            jac=True,
            method="L-BFGS-B",
            callback=stop_when_level,
            options={"maxcor": 50, "maxfun": _MOST_EVALUATIONS, "ftol": 1e-15, "gtol": 1e-8},
        )
        return best

    def examine(self, point: Point) -> Optimum:
        """The curvature at the end of a search, and with it one Newton step. Raises NoMode."""
        values = point.parameters
        collapsed = (values < COLLAPSED_LOG_SD) & [parameter.is_log_sd for parameter in self.parameters]
        kept = np.flatnonzero((values > self.low) & (values < self.high) & ~collapsed)
        (hessian, response), is_minimum = self._differences(point, kept), True
        while len(kept):
            curvatures, directions = np.linalg.eigh(hessian)
            if curvatures[0] > FLATTEST_CURVATURE:
                break
            is_minimum &= bool(curvatures[0] > -FLATTEST_CURVATURE)
            # Of two parameters that run away together, the later is the one that shapes, such as a curve's beta.
            loadings = np.abs(directions[:, 0])
            rest = np.arange(len(kept)) != np.flatnonzero(loadings > 0.9 * loadings.max())[-1]
            kept, hessian, response = kept[rest], hessian[np.ix_(rest, rest)], response[:, rest]
        # Unlike eigenvectors, whose signs vary by machine, this root gives the same replicates everywhere.
        root = np.zeros((len(values), len(kept)))
        root[kept] = np.linalg.inv(np.linalg.cholesky(hessian)).T
        with suppress(NoMode):
            closer = self.laplace.at(self._bounded(values - root @ (point.gradient @ root)), point.states)
            # Beside a tiny s.d., rounding blurs the nll long before it does the gradient.
            if closer.nll < point.nll + 1e-4 and self.largest_gradient(closer) < self.largest_gradient(point):
                point = closer
        return Optimum(point, root, response @ root[kept], self.free & ~root.any(axis=1), is_minimum)

    def _differences(self, point: Point, kept: Index) -> tuple[Array, Array]:
        """The Hessian in these parameters, and the states' derivatives in them.

        One-sided differences are good to about 1e-4 of each cell. Only a Hessian near singular needs the other side.
        """
        steps = _DIFFERENCE_STEP * np.eye(len(point.parameters))[kept]
        middle = np.concatenate([point.gradient[kept], point.states])

        def moved(steps: Array, starts: Array) -> Array:
            ends = (self.laplace.at(point.parameters + step, start) for step, start in zip(steps, starts, strict=True))
            found = [np.concatenate([end.gradient[kept], end.states]) for end in ends]
            return np.asarray(np.reshape(found, (len(kept), len(middle))) - middle)

        change = moved(steps, np.broadcast_to(point.states, (len(kept), len(point.states))))
        hessian = change[:, : len(kept)] / _DIFFERENCE_STEP
        margin = np.diag(_NEAR_SINGULAR * np.abs(hessian.diagonal()) + 10 * FLATTEST_CURVATURE)
        if (np.linalg.eigvalsh(hessian - margin) < 0).any():
            change = (change - moved(-steps, point.states - change[:, len(kept) :])) / 2
        hessian, response = np.split(change.T / _DIFFERENCE_STEP, [len(kept)])
        return (hessian + hessian.T) / 2, response
