"""Least squares for the separable model: one fit from several starts, and blocks of refits."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.base import Cost
from yearclass.methods.survey_separable.cost import JACOBIAN_CELLS_AT_ONCE, block_cost
from yearclass.methods.survey_separable.design import Design
from yearclass.methods.survey_separable.linear import LinearPart, Projection, add_cross
from yearclass.resampling import solver
from yearclass.resampling.solver import Objective, Rows, Solution

NEAR = 0.2  # to a minimum: the gain that is left, in variances of one residual


class Fitter:
    """Searches all parameters at once. This works for any design; the others are faster where they apply."""

    saddles = False  # can `objective` stop at one?

    def __init__(self, design: Design) -> None:
        self.design = design

    @cached_property
    def _youngest(self) -> LinearPart:
        """Each observation's youngest cohort stands for it: exact without a plus group, and a good start with one."""
        return LinearPart(self.design, np.arange(len(self.design.offset)))

    def starts(self) -> Array:
        """Around the one mortality for all years and ages that fits the data best, with several age patterns."""
        design, log_index, linear = self.design, self.design.observed.log_index, self._youngest
        columns = np.column_stack([linear.matrix, -linear.weight * design.exposure.sum(axis=(1, 2))])
        level = max(float(np.linalg.lstsq(columns, linear.weighted(log_index))[0][-1]), 0.05)
        ramp = np.arange(1, design.class_count) / design.class_count
        patterns = [ramp, np.ones_like(ramp), 0.1 * ramp, 2 - ramp]
        effects = np.array(
            [[*np.full(design.year_count, level * factor), *ages] for factor in (1, 0.4, 2.5) for ages in patterns]
        )
        return np.column_stack([linear.best(effects, log_index), effects])

    def objective(self, log_index: Array) -> Objective:
        design = self.design
        at_once = max(1, JACOBIAN_CELLS_AT_ONCE // (log_index.shape[1] * design.count))

        def evaluate(parameters: Array, rows: Rows) -> tuple[Array, Array, Array]:
            pieces = [
                solver.normal_equations(design.residuals(some, log_index[rows[k : k + at_once]]), design.jacobian(some))
                for k in range(0, len(rows), at_once)
                for some in [parameters[k : k + at_once]]
            ]
            ssq, gradient, curvature = (np.concatenate(piece) for piece in zip(*pieces, strict=True))
            return ssq, gradient, curvature

        return evaluate

    def newton(self, log_index: Array) -> Objective | None:
        """The objective with its Hessian, where that is cheap."""
        return None

    def searched(self, parameters: Array) -> Array:
        """The point from which a search for these parameters starts."""
        return parameters

    def complete(self, searched: Array, log_index: Array) -> Array:
        """All parameters, from those of the search."""
        return searched

    def _bounds(self) -> tuple[Array, Array]:
        return self.design.bounds()

    def cost(self) -> Cost:
        return block_cost(self.design, len(self._bounds()[0]))

    def fit(self) -> tuple[int, Solution]:
        """The fits from all starts, and which is best."""
        log_index = self.design.observed.log_index[None]
        best, solution = solver.best_of(
            self.objective(log_index), self.searched(self.starts()), self._bounds(), self.saddles
        )
        return best, replace(solution, parameters=self.complete(solution.parameters, log_index))

    def refit(self, log_index: Array, estimate: Array, others: Array) -> Solution:
        """Fit each row of `log_index`, starting from the point estimate; failures go on to the `others`."""
        objective, newton, start = self.objective(log_index), self.newton(log_index), self.searched(estimate[None])[0]
        solution = solver.refit(
            objective, start, len(log_index), self.searched(others), self._bounds(), newton, self.saddles
        )
        return replace(solution, parameters=self.complete(solution.parameters, log_index))


class ProjectedFitter(Fitter):
    """Searches the year and age effects alone, as the linear parameters follow from them exactly."""

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.projection = Projection(self._youngest)

    def objective(self, log_index: Array, exact: bool = False) -> Objective:
        within, beyond = self.projection.split(log_index)

        def evaluate(effects: Array, rows: Rows) -> tuple[Array, Array, Array]:
            ssq, gradient, curvature, pull = self.projection.evaluate(effects, within[rows], beyond[rows])
            if exact:
                add_cross(curvature, pull)
            return ssq, gradient, curvature

        return evaluate

    def newton(self, log_index: Array) -> Objective:
        return self.objective(log_index, exact=True)

    def searched(self, parameters: Array) -> Array:
        return parameters[:, self.design.linear_count :]

    def complete(self, searched: Array, log_index: Array) -> Array:
        return np.column_stack([self._youngest.best(searched, log_index), searched])

    def _bounds(self) -> tuple[Array, Array]:
        lower, upper = self.searched(np.array(self.design.bounds()))
        return lower, upper


class PlusGroupFitter(Fitter):
    """Searches the effects, and how far the linear parameters lie from those that suit the true ages best.

    The true ages' sum of squares then falls into the projected one and a fixed quadratic in those departures. Only the
    few indices of plus groups need a Jacobian.
    """

    saddles = True

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.linear = LinearPart(design, np.setdiff1d(np.arange(len(design.offset)), design.summed))
        self.projection, self.gram = Projection(self.linear), self.linear.matrix.T @ self.linear.matrix

    def objective(self, log_index: Array) -> Objective:
        design, count, response = self.design, self.design.linear_count, self.linear.response
        (within, beyond), base = self.projection.split(log_index), self.linear.without_mortality(log_index)
        weight, observed = design.observed.root_weight[design.summed], log_index[:, design.summed]
        bounds, by_product = self._bounds(), response.reshape(count, design.year_count, -1)
        by_age, by_year = (np.ascontiguousarray(by_product.transpose(axes)) for axes in ((2, 0, 1), (1, 0, 2)))

        def evaluate(searched: Array, rows: Rows) -> tuple[Array, Array, Array]:
            departures, effects = searched[:, :count], searched[:, count:]
            year, age = design.effects(effects)
            linear = base[rows] + design.products(effects) @ response.T + departures
            sums = design.plus_groups.evaluate(linear, year, age)
            moves = np.dstack([np.tensordot(age, by_age, 1), np.tensordot(year, by_year, 1)[..., :-1]])
            slopes = np.dstack([sums.by_linear, sums.by_effects + sums.by_linear @ moves])
            misfit = observed[rows] - sums.log_index
            weighted = (-misfit * weight**2)[:, None]
            gradient = (weighted @ slopes)[:, 0]
            curvature = slopes.swapaxes(1, 2) @ (slopes * weight[:, None] ** 2)

            ssq, slope, bend, pull = self.projection.evaluate(effects, within[rows], beyond[rows])
            lived = (weighted @ sums.exposure.reshape(*misfit.shape, -1)).reshape(*age.shape, -1)
            pull += (gradient[:, :count] @ response).reshape(pull.shape)
            pull -= (lived @ design.structure.year_map).swapaxes(1, 2)
            away = departures @ self.gram
            ssq += misfit**2 @ weight**2 + (away * departures).sum(axis=1)
            gradient += np.hstack([away, slope])
            curvature[:, :count, :count] += self.gram
            curvature[:, count:, count:] += bend
            # J'J is safe far from a minimum, but ends slowly. The sums' own curvature is small, and stays out.
            free = solver.free_to_move(searched, gradient, bounds)
            gain = (free * gradient**2 / np.maximum(curvature.diagonal(0, 1, 2), 1e-300)).sum(axis=1)
            add_cross(curvature, pull * (gain * len(design.offset) < NEAR * ssq)[:, None, None])
            return ssq, gradient, curvature

        return evaluate

    def searched(self, parameters: Array) -> Array:
        """Only what the true ages cannot tell is kept of the linear parameters."""
        linear, effects = np.hsplit(parameters, [self.design.linear_count])
        return np.hstack([linear - linear @ (self.linear.inverse @ self.linear.matrix).T, effects])

    def complete(self, searched: Array, log_index: Array) -> Array:
        departures, effects = np.hsplit(searched, [self.design.linear_count])
        return np.hstack([self.linear.best(effects, log_index) + departures, effects])

    def _bounds(self) -> tuple[Array, Array]:
        """Only a cohort that no true age has seen can vanish, and its departure is the parameter itself."""
        lower, upper = self.design.bounds()
        lower[np.flatnonzero(self.linear.seen)] = -np.inf
        return lower, upper


def fitter_for(design: Design) -> Fitter:
    if design.log1p:
        return Fitter(design)
    return PlusGroupFitter(design) if len(design.summed) else ProjectedFitter(design)
