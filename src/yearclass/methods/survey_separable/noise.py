"""The errors that the bootstrap adds to the log indices."""

from collections.abc import Callable

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.survey_separable.observations import Observations
from yearclass.resampling.draws import log_sd

Noise = Callable[[np.random.Generator, int], Array]

# A fleet with fewer residual degrees of freedom shows too little of its own error.
FEWEST_DEGREES_OF_FREEDOM = 5


def residual_noise(observed: Observations, residuals: Array, leverage: Array) -> Noise:
    """Resample each survey's own residuals, centred and inflated for the degrees of freedom that the fit used."""
    informative = leverage < 1 - 1e-8
    freedom, pools = max(float((1 - leverage).sum()), 1.0), []
    for fleet in range(len(observed.fleets)):
        mine = observed.fleet == fleet
        donors = informative & mine
        if (1 - leverage[donors]).sum() < FEWEST_DEGREES_OF_FREEDOM:
            donors = informative
        pool = (residuals * observed.root_weight)[donors]
        pools.append((mine, (pool - pool.mean()) * np.sqrt(len(pool) / (1 - leverage[donors]).sum())))

    def draw(rng: np.random.Generator, size: int) -> Array:
        errors = np.empty((size, len(residuals)))
        for cells, values in pools:
            errors[:, cells] = rng.choice(values, (size, int(cells.sum())))
        # The error variance is itself an estimate. Drawing it too gives Student's intervals, not the normal's.
        return errors / observed.root_weight * np.sqrt(freedom / rng.chisquare(freedom, (size, 1)))

    return draw


def cv_noise(observed: Observations, data: Dataset) -> Noise:
    """Independent lognormal errors with the CVs given: one table for all surveys, or one named for each."""
    tables = data.all("survey_cv")
    by_name = {table.name: table for table in tables}
    sd = np.empty(len(observed.row))
    for number, fleet in enumerate(observed.fleets):
        if len(tables) > 1 and fleet.name not in by_name:
            raise InputError(f"'survey_cv' has no series named '{fleet.name}'; it has: {', '.join(by_name)}.")
        table = by_name.get(fleet.name, tables[0])
        for cell in np.flatnonzero(observed.fleet == number):
            year, age = observed.years[observed.row[cell]], observed.ages[observed.column[cell]]
            sd[cell] = log_sd(table.complete([year], [age]))[0, 0]
    return lambda rng, size: sd * rng.standard_normal((size, len(sd)))


def covariance_noise(observed: Observations, data: Dataset) -> Noise:
    """Errors correlated between the ages of one survey in one year, and independent otherwise."""
    table = data["survey_covariance"]
    if not (table.years and table.ages):
        raise InputError(f"{table.source}: 'survey_covariance' must be a file with a square table, ages by ages.")
    covariance = table.complete(observed.ages, observed.ages)
    values, vectors = np.linalg.eigh(covariance)
    if not np.allclose(covariance, covariance.T, rtol=1e-3, atol=1e-9) or values[0] < -1e-6 * abs(values[-1]):
        raise InputError(f"{table.source}: a covariance matrix must be symmetric and positive semi-definite.")
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    shape = len(observed.fleets), len(observed.years), len(observed.ages)
    return lambda rng, size: (rng.standard_normal((size, *shape)) @ root)[
        :, observed.fleet, observed.row, observed.column
    ]
