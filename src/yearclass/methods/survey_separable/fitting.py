"""Least squares for the separable model: one fit from several starts, and blocks of refits."""

from dataclasses import replace

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.base import Cost
from yearclass.methods.survey_separable.design import Design
from yearclass.resampling import solver
from yearclass.resampling.solver import Objective, Rows, Solution
from yearclass.resampling.streams import BLOCK_SIZE

JACOBIAN_CELLS_AT_ONCE = 2_000_000


class Fitter:
    """Searches all parameters at once. This works for any design."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.searched = slice(None)
        # Each observation's youngest cohort stands for it: exact without a plus group, and a good start with one.
        weight, first = design.observed.root_weight, design.first_part
        self.linear = weight[:, None] * design.linear[first]
        self.exposure = weight[:, None] * design.exposure[first].reshape(len(first), -1)
        self.inverse = np.linalg.pinv(self.linear)

    def _weighted(self, log_index: Array) -> Array:
        return np.asarray((log_index - self.design.offset[self.design.first_part]) * self.design.observed.root_weight)

    def _products(self, effects: Array) -> Array:
        year, age = self.design.effects(effects)
        return (year[:, :, None] * age[:, None, :]).reshape(len(year), -1)

    def with_linear(self, effects: Array, log_index: Array) -> Array:
        """All parameters, with the best abundances and catchabilities for these year and age effects."""
        linear = (self._weighted(log_index) + self._products(effects) @ self.exposure.T) @ self.inverse.T
        return np.column_stack([linear, effects])

    def starts(self) -> Array:
        """Around the one mortality for all years and ages that fits the data best, with several age patterns."""
        design, log_index = self.design, self.design.observed.log_index
        columns = np.column_stack([self.linear, -self.exposure.sum(axis=1)])
        level = max(float(np.linalg.lstsq(columns, self._weighted(log_index))[0][-1]), 0.05)
        ramp = np.arange(1, design.class_count) / design.class_count
        patterns = [ramp, np.ones_like(ramp), 0.1 * ramp, 2 - ramp]
        effects = [
            [*np.full(design.year_count, level * factor), *ages] for factor in (1, 0.4, 2.5) for ages in patterns
        ]
        return self.with_linear(np.array(effects), log_index)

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

    def cost(self) -> Cost:
        """A block holds several copies of its normal equations, and forms them some 60 times."""
        searched, cells = len(range(self.design.count)[self.searched]), len(self.design.first_part)
        megabytes = 8e-6 * (8 * BLOCK_SIZE * searched**2 + 3 * self.design.exposure.size)
        return Cost(megabytes, 60 * BLOCK_SIZE * searched**2 * (cells if self.design.has_sums else searched) / 5e9)

    def newton(self, log_index: Array) -> Objective | None:
        """The objective with its exact Hessian, where that is cheap."""
        return None

    def complete(self, solution: Solution, log_index: Array) -> Solution:
        return solution

    def _bounds(self) -> tuple[Array, Array]:
        lower, upper = self.design.bounds()
        return lower[self.searched], upper[self.searched]

    def fit(self) -> tuple[int, Solution]:
        """The fits from all starts, and which is best."""
        log_index = self.design.observed.log_index[None]
        best, solution = solver.best_of(self.objective(log_index), self.starts()[:, self.searched], self._bounds())
        return best, self.complete(solution, log_index)

    def refit(self, log_index: Array, estimate: Array, others: Array) -> Solution:
        """Fit each row of `log_index`, starting from the point estimate; failures go on to the `others`."""
        objective, newton, searched = self.objective(log_index), self.newton(log_index), self.searched
        solution = solver.refit(
            objective, estimate[searched], len(log_index), others[:, searched], self._bounds(), newton
        )
        return self.complete(solution, log_index)


class ProjectedFitter(Fitter):
    """Searches the year and age effects alone; the linear parameters are solved exactly (variable projection).

    The sum of squares is then a quadratic form in the products of year and age effects, with one matrix for all
    replicates, so a whole block's normal equations take a few matrix products and no Jacobian is stored.
    """

    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.searched = slice(design.linear_count, None)
        self.basis, self.reduced = np.linalg.qr(self._unexplained(self.exposure.T).T)
        years, classes = design.year_count, design.class_count
        gram = (self.reduced.T @ self.reduced).reshape(years, classes, years, classes)
        self.year_year = gram.transpose(1, 3, 0, 2).reshape(classes**2, years**2)
        self.age_age = gram.transpose(0, 2, 1, 3)[..., :-1, :-1].reshape(years**2, (classes - 1) ** 2)
        self.year_age = gram.transpose(2, 1, 0, 3)[..., :-1].reshape(years * classes, years * (classes - 1))
        self.smoothing = design.penalty.T @ design.penalty

    def _unexplained(self, rows: Array) -> Array:
        return np.asarray(rows - (rows @ self.inverse.T) @ self.linear.T)

    def newton(self, log_index: Array) -> Objective:
        return self.objective(log_index, exact=True)

    def objective(self, log_index: Array, exact: bool = False) -> Objective:
        target = self._unexplained(self._weighted(log_index))
        within = target @ self.basis
        beyond = ((target - within @ self.basis.T) ** 2).sum(axis=1)
        years, free = self.design.year_count, self.design.class_count - 1

        def evaluate(effects: Array, rows: Rows) -> tuple[Array, Array, Array]:
            size = len(rows)
            year, age = self.design.effects(effects)
            products = self._products(effects)
            residuals = within[rows] + products @ self.reduced.T
            rough = year @ self.smoothing
            ssq = beyond[rows] + (residuals**2).sum(axis=1) + (rough * year).sum(axis=1)
            pull = (residuals @ self.reduced).reshape(size, years, free + 1)
            gradient = np.column_stack(
                [np.einsum("rya,ra->ry", pull, age) + rough, np.einsum("rya,ry->ra", pull, year)]
            )
            curvature = np.empty((size, years + free, years + free))
            curvature[:, :years, :years] = (_pairs(age) @ self.year_year).reshape(size, years, years) + self.smoothing
            curvature[:, years:, years:] = (_pairs(year) @ self.age_age).reshape(size, free, free)
            curvature[:, :years, years:] = (products @ self.year_age).reshape(size, years, free)
            if exact:
                curvature[:, :years, years:] += pull[..., :-1]
            curvature[:, years:, :years] = curvature[:, :years, years:].swapaxes(1, 2)
            return ssq, gradient[:, :-1], curvature

        return evaluate

    def complete(self, solution: Solution, log_index: Array) -> Solution:
        return replace(solution, parameters=self.with_linear(solution.parameters, log_index))


def _pairs(values: Array) -> Array:
    return (values[:, :, None] * values[:, None, :]).reshape(len(values), -1)


def fitter_for(design: Design) -> Fitter:
    return Fitter(design) if design.has_sums else ProjectedFitter(design)
