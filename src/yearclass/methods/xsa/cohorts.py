"""The stock as a function of each cohort's survivors, and the mean F that each cohort is drawn to."""

import numpy as np
from numpy.typing import NDArray

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.vpa import caught_share, f_from_survivors
from yearclass.methods.xsa.settings import Shrinkage

Cells = NDArray[np.intp]  # positions in a flattened (years, true ages) table


class Cohorts:
    """Cohorts are numbered from the oldest, so the last of them are the last year's, oldest age first.

    Survivors are those at the end of a cohort's last cell. `catch` and `m` hold the true ages.
    """

    def __init__(self, catch: Array, m: Array, shrinkage: Shrinkage) -> None:
        self.shape = years, ages = catch.shape
        self.catch, self.m, self.count = catch.ravel(), m.ravel(), years + ages - 1
        self.of_cell = (np.subtract.outer(np.arange(years), np.arange(ages)) + ages - 1).ravel()
        self.of_last_year = self.of_cell[-ages:]
        # Pope's VPA is linear: a cell ends with growth x survivors + the fish that later catches need.
        growth, needed = np.ones(catch.shape), np.zeros(catch.shape)
        for year in range(years - 2, -1, -1):
            later = np.exp(m[year + 1, 1:])
            growth[year, :-1] = growth[year + 1, 1:] * later
            needed[year, :-1] = needed[year + 1, 1:] * later + catch[year + 1, 1:] * np.sqrt(later)
        self.growth, self.needed = growth.ravel(), needed.ravel()
        self.unfished_survival = 1 / (self.growth * np.exp(self.m))  # from the start of a cell to the cohort's end

        self.last_catch = np.full(self.count, -1)
        np.maximum.at(self.last_catch, self.of_cell[self.catch > 0], np.flatnonzero(self.catch > 0))
        self.caught = self.last_catch >= 0
        self.last_catch[~self.caught] = self.last_catch.max()  # only keeps their arithmetic finite
        # An age that is never caught cannot be where F is tied down.
        self.oldest = int(np.flatnonzero(catch.any(axis=0))[-1])
        self._windows(shrinkage)

    def _windows(self, shrinkage: Shrinkage) -> None:
        """The cells of each cohort's mean F. `shrinkable` cohorts have the usual ones, and a catch to the end."""
        years, ages = self.shape
        cells = np.arange(years * ages).reshape(self.shape)
        self._window = np.zeros((self.count, min(max(shrinkage.years, shrinkage.age_count), years + ages)), np.intp)
        self._share = np.zeros(self._window.shape)
        self.shrinkable = np.zeros(self.count, bool)
        for cohort, cell in enumerate(self.last_catch):
            year, age = divmod(int(cell), ages)
            if year + self.oldest - age < years:
                window = cells[year, :age][-shrinkage.age_count :]
            else:
                window = cells[:year, age][-shrinkage.years :]
            if self.catch[window].any():
                self.shrinkable[cohort] = self.caught[cohort] and (age == self.oldest or year == years - 1)
            else:
                window = self.nearest_fished(cell, min(shrinkage.age_count, ages))
            self._window[cohort, : len(window)], self._share[cohort, : len(window)] = window, 1 / len(window)

    def nearest_fished(self, cell: int, count: int) -> Cells:
        """The nearest cells with a catch, of other cohorts if there are any."""
        ages, fished = self.shape[1], np.flatnonzero(self.catch > 0)
        others = fished[self.of_cell[fished] != self.of_cell[cell]]
        fished = others if len(others) else fished
        distance = np.abs(fished // ages - cell // ages) + np.abs(fished % ages - cell % ages)
        return fished[np.argsort(distance, kind="stable")[:count]]

    def rebuild(self, log_survivors: Array) -> tuple[Array, Array]:
        """Numbers and F (replicates, cells)."""
        left = np.exp(log_survivors).take(self.of_cell, axis=1) * self.growth + self.needed
        numbers = left * np.exp(self.m) + self.catch * np.exp(self.m / 2)
        return numbers, f_from_survivors(self.catch, left, self.m, "pope")

    def mean_f(self, f: Array) -> Array:
        return np.asarray(np.einsum("rcw,cw->rc", f[:, self._window], self._share))

    def log_survivors_at(self, f: Array | float) -> Array:
        """If each cohort's last catch was taken at this F, by Baranov's equation."""
        cell = self.last_catch
        m, f = self.m[cell], np.asarray(f)
        left = dynamics.survivors(self.catch[cell] / caught_share(f, m, "baranov"), f + m)
        return np.asarray(np.log(left / self.growth[cell]))

    def start(self, f: float) -> Array:
        """A cohort that was never caught starts as the mean of the others at its age."""
        logs = self.log_survivors_at(f)
        numbers = np.where(self.caught[self.of_cell], np.log(self.rebuild(logs[None])[0][0]), np.nan)
        usual = dynamics.mean_of_known(numbers.reshape(self.shape).T)
        usual = np.tile(np.nan_to_num(usual, nan=float(np.nanmean(usual))), self.shape[0])
        first = np.unique(self.of_cell, return_index=True)[1]
        return np.where(self.caught, logs, usual[first] + np.log(self.unfished_survival[first]))
