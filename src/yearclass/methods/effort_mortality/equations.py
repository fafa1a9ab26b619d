"""The method's equations. The first axis is the replicate; NaN marks what is missing."""

from dataclasses import dataclass

import numpy as np

from yearclass import dynamics, reference_points
from yearclass.data.table import Array
from yearclass.dynamics import mean_of_known
from yearclass.reference_points import Rows
from yearclass.resampling.draws import possible_deviates

FEWEST_POINTS = 3


def apparent_z(index: Array, first: int, last: int) -> Array:
    """Equation 1 (replicates, years - 1) for the age columns from `first` to `last` together. Zeros give NaN."""
    before, after = index[:, :-1, first : last + 1].sum(axis=2), index[:, 1:, first + 1 : last + 2].sum(axis=2)
    return np.asarray(np.log(np.where(before > 0, before, np.nan) / np.where(after > 0, after, np.nan)))


@dataclass(frozen=True)
class Regression:
    """Each is (replicates, series), and `residuals` (replicates, series, years)."""

    intercept: Array
    slope: Array
    slope_se: Array
    r_squared: Array
    points: Array
    residuals: Array


def regress(effort: Array, z: Array) -> Regression:
    """Ordinary least squares of Z (replicates, series, years) on effort (replicates, years), where both are known."""
    x = np.where(np.isnan(z), np.nan, effort[:, None, :])
    y = np.where(np.isnan(x), np.nan, z)
    points = (~np.isnan(x)).sum(axis=2).astype(float)
    x_mean, y_mean = mean_of_known(x), mean_of_known(y)
    dx, dy = x - x_mean[..., None], y - y_mean[..., None]
    spread, total = np.nansum(dx**2, axis=2), np.nansum(dy**2, axis=2)
    spread = np.where((points >= FEWEST_POINTS) & (spread > 1e-20 * x_mean**2), spread, np.nan)
    slope = np.nansum(dx * dy, axis=2) / spread
    residuals = dy - slope[..., None] * dx
    unexplained = np.where(np.isnan(slope), np.nan, np.nansum(residuals**2, axis=2))
    slope_se = np.sqrt(unexplained / np.maximum(points - 2, 1) / spread)
    r_squared = 1 - unexplained / np.where(total > 0, total, np.nan)
    return Regression(y_mean - slope * x_mean, slope, slope_se, r_squared, points, residuals)


def partial_autocorrelation(series: Array, lags: int) -> Array:
    """From the Yule-Walker equations, for lags 1 to `lags`. A missing year counts as the mean."""
    centred = np.nan_to_num(series - mean_of_known(series))
    covariance = np.correlate(centred, centred, "full")[len(centred) - 1 :]
    if covariance[0] < 1e-20:
        return np.full(lags, np.nan)
    toeplitz = covariance[np.abs(np.subtract.outer(np.arange(lags), np.arange(lags)))]
    return np.array([np.linalg.solve(toeplitz[:k, :k], covariance[1 : k + 1])[-1] for k in range(1, lags + 1)])


def index_errors(
    rng: np.random.Generator, year_sd: float, age_sd: float, shape: tuple[int, int, int]
) -> tuple[Array, np.ndarray]:
    """Multipliers (replicates, years, ages) with one normal effect a year and one an age; and the redraws."""
    size, years, ages = shape
    sd = np.repeat([year_sd, age_sd], [years, ages])
    deviates, redrawn = possible_deviates(rng, sd, size)
    factors = 1 + sd * deviates
    return factors[:, :years, None] * factors[:, None, years:], redrawn


@dataclass(frozen=True)
class Response:
    """Apparent Z as a line in effort, with fishable weight; each (replicates, ages)."""

    intercept: Array
    slope: Array
    fishable_weight: Array

    def z(self, effort: Array, rows: Rows) -> Array:
        """(rows, levels, ages). A negative slope can make it so negative that numbers would overflow."""
        return np.maximum(self.intercept[rows, None] + self.slope[rows, None] * effort[..., None], -5)

    def biomass_per_recruit(self, effort: Array, rows: Rows) -> Array:
        """At the time of the survey, up to the oldest age that has a weight."""
        return dynamics.biomass(dynamics.survivorship(self.z(effort, rows), False), self.fishable_weight[rows, None])

    def yield_per_recruit(self, effort: Array, rows: Rows) -> Array:
        return effort * self.biomass_per_recruit(effort, rows)

    def reference_points(self, highest: float) -> dict[str, Array]:
        """C/B_0.1 and C/B_max, looked for up to an effort of `highest`."""
        search = self.yield_per_recruit, reference_points.search_grid(highest), len(self.slope)
        # Effort cannot deplete the youngest age before its first survey, so far out yield may rise again without end.
        return {
            "effort_01": reference_points.tenth_of_slope(*search),
            "effort_max": reference_points.first_peak(*search),
        }

    def project(self, numbers: Array, recruits: Array, effort: Array, years: int, plus_group: bool) -> Array:
        """Fishable biomass (replicates, years + 1) at this survey and each following one."""
        z = self.z(effort[:, None], np.arange(len(effort)))[:, 0]
        path = [numbers]
        for _ in range(years):
            path.append(dynamics.age_one_year(dynamics.survivors(path[-1], z), recruits, plus_group))
        return dynamics.biomass(np.stack(path, axis=1), self.fishable_weight[:, None])
