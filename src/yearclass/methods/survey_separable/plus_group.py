"""Indices of a plus group: each is a sum over all the cohorts that have reached it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array


class Sums(NamedTuple):
    """Each has the leading axes (replicates, indices). The last three are derivatives of the first."""

    log_index: Array
    by_linear: Array  # for a cohort's log abundance, that is its share of the index
    by_effects: Array  # year effects, then the free age effects
    exposure: Array  # (age classes, years): time spent in each, as a mean over the cohorts by their shares


class PlusGroups:
    """A cohort's exposure is the years before the survey times its age class in each, so neither is held by pairs."""

    def __init__(
        self,
        youngest: NDArray[np.intp],
        offset: Array,
        catchability: Array,
        lived: Array,
        in_class: Array,
        year_map: Array,
    ) -> None:
        self.offset = offset  # (indices, cohorts): what is known of each log
        self.youngest = youngest  # (indices): the last cohort that belongs to each
        self.member = 1.0 * (np.arange(offset.shape[1]) <= youngest[:, None])
        self.catchability = catchability  # (indices, log catchabilities): 1 at the one that applies
        self.lived = lived  # (indices, years): the share of each year that lies before the survey
        self.in_class = in_class  # (cohorts, age classes, years): 1 at a cohort's class, once it is born
        self.year_map = year_map

    def evaluate(self, linear: Array, year: Array, age: Array) -> Sums:
        (count, cohorts), size = self.offset.shape, len(year)
        level, selection = year @ self.year_map.T, np.tensordot(age, self.in_class, axes=(1, 1))
        logs = linear[:, None, :cohorts] + self.offset - (self.lived * level[:, None]) @ selection.swapaxes(1, 2)
        youngest = logs[:, np.arange(count), self.youngest]
        shares = np.exp((logs - youngest[..., None]) * self.member) * self.member
        total = shares @ np.ones(cohorts)
        shares /= total[..., None]
        exposure = shares.reshape(-1, cohorts) @ self.in_class.reshape(cohorts, -1)
        exposure = exposure.reshape(size, count, *self.in_class.shape[1:])
        exposure *= self.lived[:, None]
        by_year = (shares @ selection * self.lived) @ self.year_map
        by_age = (exposure.reshape(size, -1, len(self.year_map)) @ level[..., None]).reshape(size, count, -1)
        return Sums(
            youngest + np.log(total) + linear[:, cohorts:] @ self.catchability.T,
            np.concatenate([shares, np.broadcast_to(self.catchability, (size, *self.catchability.shape))], axis=2),
            -np.concatenate([by_year, by_age[..., :-1]], axis=2),
            exposure,
        )
