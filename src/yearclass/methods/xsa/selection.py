"""Which ages may stand in for the oldest, whose F is drawn to their mean.

If that mean takes in ages that are hardly fished, the oldest age's F is too low. Each pass then lowers the F of the
younger ages in turn, and the fit settles on a stock that is several times too large.
"""

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.xsa.cohorts import Cohorts
from yearclass.methods.xsa.indices import Indices
from yearclass.methods.xsa.settings import Settings, Shrinkage
from yearclass.methods.xsa.tuning import Tuning

PILOT_PASSES = 60
# Both are shares of the F at the age just below the oldest.
CLEARLY_UNSELECTED = 0.7  # of any one age
SELECTED = 0.95  # of the mean of the ages that are kept


def f_by_age(cohorts: Cohorts, log_survivors: Array, year_weights: Array) -> Array:
    """The tapered mean of the years, up to the oldest age that is caught."""
    f = cohorts.rebuild(log_survivors)[1].reshape(cohorts.shape)[:, : cohorts.oldest + 1]
    return np.asarray(year_weights @ f / year_weights.sum())


def selected_ages(settings: Settings, shrinkage: Shrinkage, catch: Array, m: Array, indices: Indices) -> int:
    """As many of the ages of `shrinkage` as are fished alike; all of them unless some clearly are not.

    The pattern is that of a pilot fit, which ties the oldest age firmly to the one before.
    """
    firm = Shrinkage(years=shrinkage.years, ages=1, se=0.2)
    cohorts = Cohorts(catch, m, firm)
    pilot = Tuning(settings.model_copy(update={"f_shrinkage": firm, "max_passes": PILOT_PASSES}), cohorts, indices)
    found = pilot.solve(cohorts.start(0.65)[None], np.log(indices.index))
    below = f_by_age(cohorts, found.log_survivors, indices.year_weights)[-2::-1][: shrinkage.age_count]
    means = np.cumsum(below) / np.arange(1, len(below) + 1)
    if not (below[-1] < CLEARLY_UNSELECTED * below[0] and means[-1] < SELECTED * below[0]):
        return shrinkage.age_count
    return int(np.flatnonzero(means >= SELECTED * below[0])[-1]) + 1
