"""The paper's equations 1-10, and their least squares. Parameters are rows of (F, a, b, M)."""

from dataclasses import dataclass

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.new_fishery.settings import Settings
from yearclass.resampling import solver
from yearclass.resampling.solver import Objective, Rows

PARAMETERS = ("f", "a", "b", "m")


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

    def residuals(self, parameters: Array, observed: Array, weights: Array) -> Array:
        """Their squares add up to equation 10, whose penalty on negative F is a bound here."""
        settings, lambdas = self.settings, self.settings.penalties
        columns = [np.sqrt(weights) * (observed - self.proportions(parameters))]
        columns.append(np.sqrt(lambdas.m) * (parameters[:, 3] - self.prior_m))
        if settings.half_selection_age:
            at_age = self.selectivity(parameters, np.array([settings.half_selection_age]))
            columns.append(np.sqrt(lambdas.half_selection) * (at_age - 0.5))
        if settings.b0:
            columns.append(np.sqrt(lambdas.b) * (parameters[:, 2] - settings.b0))
        return np.column_stack(columns)

    def bounds(self) -> tuple[Array, Array]:
        lowest, highest = self.settings.f_bounds
        return np.array([lowest, 0, 0, 1e-3]), np.array([highest, 1000, 100, 5])

    def objective(self, observed: Array, weights: Array) -> Objective:
        """For proportions (problems, ages). With four parameters, central differences are cheap and exact enough."""
        steps = 1e-6 * np.concatenate([np.zeros((1, 4)), np.eye(4), -np.eye(4)])

        def evaluate(parameters: Array, rows: Rows) -> tuple[Array, Array, Array]:
            points = (parameters[:, None] + steps).reshape(-1, 4)
            values = self.residuals(points, observed[np.repeat(rows, 9)], weights).reshape(len(rows), 9, -1)
            return solver.normal_equations(values[:, 0], (values[:, 1:5] - values[:, 5:]).swapaxes(1, 2) / 2e-6)

        return evaluate

    def starts(self, observed: Array) -> Array:
        """From the mean and variance of age in the catch, which a gamma-shaped dome would have."""
        mean = float(observed @ self.ages)
        rate = mean / max(float(observed @ (self.ages - mean) ** 2), 0.25)
        b = self.settings.b0 or max(rate - self.prior_m, 0.05)
        peaks = np.array([0, -1, 1]) + mean * (1 + self.prior_m / b) - 1 / b
        return np.array([[f, b * max(peak, 1), b, self.prior_m] for peak in peaks for f in (0.5, 0.1, 2.0)])


def variance_weights(expected: Array) -> Array:
    """The inverse of each proportion's binomial variance, scaled to leave the penalties their weight."""
    # A floor keeps an age that the model all but rules out from taking over the fit.
    variance = np.maximum(expected, 0.001) * np.maximum(1 - expected, 0.001)
    return np.asarray(variance.mean() / variance)
