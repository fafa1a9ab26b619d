"""New survey indices from the fit and its resampled residuals. Catches stay as they are."""

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.xsa.tuning import Pass, Solution, Tuning

_LARGEST_INFLATION = 2.0  # of the residuals of a series that has almost no degrees of freedom left


class Bootstrap:
    def __init__(self, tuning: Tuning, fit: Pass) -> None:
        self.tuning, self.indices, self.start = tuning, tuning.indices, fit.log_survivors
        indices, spread = self.indices, self.indices.series.spread
        errors = (fit.calibration.residuals / spread(fit.calibration.slope))[0]
        self.fitted = np.log(indices.index) - errors
        self.errors = (errors - spread(tuning.mean(errors))) * spread(self._inflation(fit))
        # The fit is shrunk already. Means that agree with it keep its replicates from being shrunk a second time.
        self.offsets = fit.log_survivors[:, None] - fit.means

    def _inflation(self, fit: Pass) -> Array:
        """Each series pays for its catchability, and for its share in the survivors of the cohorts that it sees."""
        indices, by_cohort = self.indices, self.tuning.by_cohort
        influence = (fit.weights * fit.escapement)[0]
        leverage = influence / np.maximum(
            by_cohort.spread(by_cohort.sum(influence) + fit.mean_weights[0].sum(0)), 1e-300
        )
        left = (1 - (1 + indices.regressed) / indices.total_taper) * (1 - self.tuning.mean(leverage))
        return np.asarray(np.maximum(left, _LARGEST_INFLATION**-2) ** -0.5)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """Log indices (size, observations). An error stays at its survey and age, and is drawn by its taper weight."""
        indices = self.indices
        donors = np.empty((size, len(self.errors)), np.intp)
        for series in range(indices.series.count):
            own = np.flatnonzero(indices.series.labels == series)
            donors[:, own] = rng.choice(own, (size, len(own)), p=indices.taper[own] / indices.total_taper[series])
        if self.tuning.settings.resample_whole_years:
            position = np.full((len(indices.names), len(indices.years), len(indices.ages)), -1)
            position[indices.fleet, indices.row, indices.column] = np.arange(len(self.errors))
            for fleet, places in enumerate(position):
                chance, own = indices.year_weights * (places >= 0).any(axis=1), indices.fleet == fleet
                years = rng.choice(len(chance), (size, len(chance)), p=chance / chance.sum())
                # Where the year drawn lacks an age, the single cell drawn above stays.
                together = places[years[:, indices.row[own]], indices.column[own]]
                donors[:, own] = np.where(together >= 0, together, donors[:, own])
        return np.asarray(self.fitted + self.errors[donors])

    def refit(self, rng: np.random.Generator, size: int) -> Solution:
        return self.tuning.solve(np.repeat(self.start, size, axis=0), self.draw(rng, size), self.offsets)
