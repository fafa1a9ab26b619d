"""The paper's equations 1-10, and their least squares. Parameters are rows of (F, a, b, M)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.new_fishery.settings import Settings
from yearclass.resampling import solver
from yearclass.resampling.solver import Objective, Rows

PARAMETERS = ("f", "a", "b", "m")


class Found(NamedTuple):
    parameters: Array
    objective: float  # the sum of squares with its penalties
    converged: bool


@dataclass(frozen=True)
class CatchCurve:
    """The catch at age expected from a stock that was at equilibrium before the season."""

    ages: Array
    settings: Settings
    prior_m: float

    def selectivity(self, parameters: Array, at: Array | None = None) -> Array:
        """Equation 6: a dome that is 1 at the most selected of the whole ages."""

        def log_dome(ages: Array) -> Array:
            return parameters[:, 1:2] * np.log(ages) - parameters[:, 2:3] * ages

        logs = log_dome(self.ages)
        return np.asarray(np.exp((logs if at is None else log_dome(at)) - logs.max(axis=1, keepdims=True)))

    def numbers_per_recruit(self, parameters: Array) -> Array:
        """Equation 3."""
        return dynamics.survivors(1.0, parameters[:, 3:] * (self.ages - self.ages[0] + self.settings.delay))

    def catch_per_recruit(self, parameters: Array) -> Array:
        """Equations 1-5."""
        f = parameters[:, :1] * self.selectivity(parameters)
        share = dynamics.exploitation_rate(f, parameters[:, 3:], self.settings.duration)
        return share * self.numbers_per_recruit(parameters)

    def proportions(self, parameters: Array) -> Array:
        """Equation 7."""
        catch = self.catch_per_recruit(parameters)
        return np.asarray(catch / catch.sum(axis=1, keepdims=True))

    def recruitment(self, parameters: Array, total_catch: float) -> Array:
        """Equation 9."""
        return np.asarray(total_catch / self.catch_per_recruit(parameters).sum(axis=1))

    def misfit(self, parameters: Array, observed: Array, weights: Array | float = 1.0) -> Array:
        """The sum of squares without penalties."""
        return np.asarray((weights * (observed - self.proportions(parameters)) ** 2).sum(axis=1))

    def held(self) -> dict[str, float]:
        """Lambda of each penalty that is in force, by its key."""
        settings = self.settings
        aims = {"m": True, "half_selection": settings.half_selection_age, "b": settings.b0}
        return {key: strength for key, strength in settings.penalties.model_dump().items() if strength and aims[key]}

    def departures(self, parameters: Array) -> Array:
        """(rows, penalties): how far each penalised quantity is from its aim, times the root of its lambda."""
        settings = self.settings
        gaps = {"m": parameters[:, 3] - self.prior_m, "b": parameters[:, 2] - (settings.b0 or 0)}
        if settings.half_selection_age:
            gaps["half_selection"] = self.selectivity(parameters, np.array([settings.half_selection_age]))[:, 0] - 0.5
        columns = [np.sqrt(strength) * gaps[key] for key, strength in self.held().items()]
        return np.column_stack([np.empty((len(parameters), 0)), *columns])

    def residuals(self, parameters: Array, observed: Array, weights: Array, shifts: Array | float = 0.0) -> Array:
        """Their squares add up to equation 10, whose penalty on negative F is a bound here.

        `shifts` move the penalties' aims, on the scale of `departures`.
        """
        misfit = np.sqrt(weights) * (observed - self.proportions(parameters))
        return np.column_stack([misfit, self.departures(parameters) - shifts])

    def bounds(self) -> tuple[Array, Array]:
        lowest, highest = self.settings.f_bounds
        return np.array([lowest, 0, 0, 1e-3]), np.array([highest, 1000, 100, 5])

    def objective(self, observed: Array, weights: Array, shifts: Array | None = None) -> Objective:
        """For proportions (problems, ages). With four parameters, central differences are cheap and exact enough."""
        steps = 1e-6 * np.concatenate([np.zeros((1, 4)), np.eye(4), -np.eye(4)])

        def evaluate(parameters: Array, rows: Rows) -> tuple[Array, Array, Array]:
            points = (parameters[:, None] + steps).reshape(-1, 4)
            problems = np.repeat(rows, 9)
            moved = 0.0 if shifts is None else shifts[problems]
            values = self.residuals(points, observed[problems], weights, moved).reshape(len(rows), 9, -1)
            return solver.normal_equations(values[:, 0], (values[:, 1:5] - values[:, 5:]).swapaxes(1, 2) / 2e-6)

        return evaluate

    def starts(self, observed: Array) -> Array:
        """From the mean and variance of age in the catch, which a gamma-shaped dome would have."""
        mean = float(observed @ self.ages)
        rate = mean / max(float(observed @ (self.ages - mean) ** 2), 0.25)
        b = self.settings.b0 or max(rate - self.prior_m, 0.05)
        peaks = np.array([0, -1, 1]) + mean * (1 + self.prior_m / b) - 1 / b
        return np.array([[f, b * max(peak, 1), b, self.prior_m] for peak in peaks for f in (0.5, 0.1, 2.0)])

    def best_fit(self, observed: Array, weights: Array | None = None, fixed: tuple[int, float] | None = None) -> Found:
        """From several starts, perhaps with the parameter of one column fixed at a value."""
        lower, upper = self.bounds()
        if fixed:
            lower[fixed[0]] = upper[fixed[0]] = fixed[1]
        objective = self.objective(observed[None], np.ones(len(observed)) if weights is None else weights)
        best, solution = solver.best_of(objective, self.starts(observed), (lower, upper))
        return Found(solution.parameters[best], float(solution.ssq[best]), bool(solution.converged[best]))


def residual_sd(expected: Array, weights: Array, sample_size: int) -> float:
    """Of one weighted residual, in a multinomial sample. Least squares gives a penalty's residual the same."""
    return float(np.sqrt((weights * expected * (1 - expected)).mean() / sample_size))


def variance_weights(expected: Array) -> Array:
    """The inverse of each proportion's binomial variance, scaled to leave the penalties their weight."""
    # A floor keeps an age that the model all but rules out from taking over the fit.
    variance = np.maximum(expected, 0.001) * np.maximum(1 - expected, 0.001)
    return np.asarray(variance.mean() / variance)
