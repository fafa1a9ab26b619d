"""The search for the parameters, and their uncertainty at its end."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.state_space.equations import USUAL_F, Equations
from yearclass.methods.state_space.laplace import Laplace, NoMode, Point
from yearclass.methods.state_space.system import total
from yearclass.methods.zeros import Mask

LARGEST_GRADIENT = 1e-3  # of a fit that has converged
COLLAPSED_LOG_SD = -5.5
FLATTEST_CURVATURE = 0.01  # a standard error of 10, on a log scale
JITTER_SD = 0.5
_DIFFERENCE_STEP = 1e-4
_MOST_ROUNDS, _MOST_EVALUATIONS = 4, 600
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
        self.evaluations = 0

    def start(self) -> tuple[Array, Array]:
        """Parameters and states, from the size of the catches."""
        equations, system, count = self.equations, self.equations.system, len(self.parameters)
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
        cells = np.bincount(system.means.column, minlength=count)
        levels = (cells > 0) & np.array([parameter.family != "logScale" for parameter in self.parameters])
        values[levels] = -system.means.back(residuals, count)[levels] / cells[levels]
        return self._bounded(values), states

    def jittered(self, rng: np.random.Generator) -> tuple[Array, Array]:
        values, states = self.start()
        # A power multiplies a large log, so a small change in it is a large one in the index.
        sd = np.array([JITTER_SD / (10 if parameter.family == "logQpow" else 1) for parameter in self.parameters])
        return self._bounded(values + rng.normal(0, sd)), states

    def _bounded(self, values: Array) -> Array:
        return np.clip(values, self.low, self.high)

    def rough_errors(self) -> Array:
        """A guess at the standard errors, from the number of residuals on which each parameter acts."""
        system, count = self.equations.system, len(self.parameters)
        means, sds, sums = system.means, system.sds, system.sums
        information = total(means.column, np.full(len(means.row), 10.0), count) + np.bincount(
            sds.column, minlength=count
        )
        powers = self.laplace.predictions.powers
        information += 500 * np.bincount(sums.parameter[powers], minlength=count)
        return np.asarray(1 / np.sqrt(np.maximum(information, 15)))

    def largest_gradient(self, point: Point) -> float:
        """Of the parameters that are free to follow it."""
        return float(np.abs(point.gradient[self._may_move(point.parameters, point.gradient)]).max(initial=0))

    def _may_move(self, values: Array, gradient: Array) -> Mask:
        return np.asarray(self.free & np.where(gradient > 0, values > self.low, values < self.high))

    def minimise(self, values: Array, states: Array, root: Array | None = None, observed: Array | None = None) -> Point:
        """`root` is that of an earlier fit, and saves most steps. Raises NoMode if even the start fails."""
        basis = np.diag(self.rough_errors())
        if root is not None:
            basis = np.column_stack([root, basis[:, ~root.any(axis=1)]])
        best = self.laplace.at(self._bounded(values), states, observed)
        for _ in range(_MOST_ROUNDS):
            before, best = best, self._descend(best, basis * self.free[:, None], observed)
            if self.largest_gradient(best) < LARGEST_GRADIENT / 3 or best is before:
                break
            basis = np.diag(self.rough_errors())
        # Near 0 a variance hardly moves the nll, so a search can stall there although a larger one is better.
        stalled = self.free & (best.parameters < -4) & (best.gradient < 0) & [p.is_log_sd for p in self.parameters]
        if stalled.any():
            with suppress(NoMode):
                lifted = self.laplace.at(np.where(stalled, -2.5, best.parameters), best.states, observed)
                other = self._descend(lifted, np.diag(self.rough_errors() * self.free), observed)
                best = other if other.nll < best.nll - 1e-7 else best
        return best

    def _descend(self, start: Point, basis: Array, observed: Array | None) -> Point:
        from scipy.optimize import minimize

        best = start

        def objective(position: Array) -> tuple[float, Array]:
            nonlocal best
            wanted = start.parameters + basis @ position
            self.evaluations += 1
            try:
                point = self.laplace.at(self._bounded(wanted), best.states, observed) if position.any() else start
            except NoMode:
                return best.nll + _FIRST_RISE, np.zeros(len(position))
            if point.nll < best.nll + 1e-11:
                best = point
            return point.nll, np.where(wanted == point.parameters, point.gradient, 0.0) @ basis

        def stop_when_level(_: Array) -> None:
            if self.largest_gradient(best) < LARGEST_GRADIENT / 5:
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
        hessian, response = np.empty((len(kept), len(kept))), np.empty((len(point.states), len(kept)))
        for column, step in enumerate(_DIFFERENCE_STEP * np.eye(len(values))[kept]):
            up = self.laplace.at(values + step, point.states)
            down = self.laplace.at(values - step, 2 * point.states - up.states)
            hessian[column] = (up.gradient - down.gradient)[kept] / (2 * _DIFFERENCE_STEP)
            response[:, column] = (up.states - down.states) / (2 * _DIFFERENCE_STEP)
        hessian, is_minimum = (hessian + hessian.T) / 2, True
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
            if closer.nll < point.nll + 1e-9 and self.largest_gradient(closer) < self.largest_gradient(point):
                point = closer
        return Optimum(point, root, response @ root[kept], self.free & ~root.any(axis=1), is_minimum)
