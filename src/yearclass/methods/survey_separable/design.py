"""The model's equation and its analytic Jacobian.

The log of one cohort's index is linear in its initial log abundance and in log catchability, less the mortality
suffered so far. That mortality is bilinear: year effect times age effect. A plus group is a sum of such cohorts.

Parameters, in order: log abundances, log catchabilities (together the linear ones), year effects, age effects.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.survey_separable.observations import Observations

MAX_DESIGN_CELLS = 40_000_000


@dataclass(frozen=True)
class Structure:
    """Which effects are estimated."""

    year_map: Array  # (years, year effects): the last year, or one without a survey, may borrow from others
    age_class: NDArray[np.intp]  # by age; the highest class is fixed at 1
    catchability: NDArray[np.intp]  # (fleets, ages): which log catchability applies; -1 where it is fixed
    m: Array  # (years, ages)
    smoothing: float
    bounded: bool


class Design:
    """Design matrices with a row for each cohort within each observation."""

    def __init__(self, observed: Observations, structure: Structure) -> None:
        self.observed, self.structure = observed, structure
        self.log1p = observed.settings.zero_policy == "log1p"
        self.top = len(observed.ages) - 1
        # Cohort c is at age column `row - c + top`; cohort 0 is the oldest of the first year.
        parts = [
            (number, cohort)
            for number, (fleet, row, column) in enumerate(
                zip(observed.fleet, observed.row, observed.column, strict=True)
            )
            for youngest in [row - column + self.top]
            for cohort in (range(youngest, -1, -1) if column == observed.fleets[fleet].plus_column else [youngest])
        ]
        self.owner, cohort = np.array(parts).T
        self.first_part = np.searchsorted(self.owner, np.arange(len(observed.row)))
        self.cohorts, cohort_column = np.unique(cohort, return_inverse=True)
        self.linear_count = len(self.cohorts) + int(structure.catchability.max()) + 1
        self.year_count, self.class_count = structure.year_map.shape[1], int(structure.age_class.max()) + 1
        self.count = self.linear_count + self.year_count + self.class_count - 1
        if len(parts) * self.year_count * self.class_count > MAX_DESIGN_CELLS:
            raise InputError(
                "the model is too large to fit: use fewer years, or fewer ages with an effect of their own."
            )

        fleet, row, column = (axis[self.owner] for axis in (observed.fleet, observed.row, observed.column))
        self.linear = np.zeros((len(parts), self.linear_count))
        self.linear[np.arange(len(parts)), cohort_column] = 1
        estimated = np.flatnonzero(structure.catchability[fleet, column] >= 0)
        self.linear[estimated, len(self.cohorts) + structure.catchability[fleet, column][estimated]] = 1

        years = np.arange(len(observed.years))
        age_column = years - cohort[:, None] + self.top
        timing = np.array([each.timing for each in observed.fleets])[fleet]
        lived = np.clip((row + timing)[:, None] - years, 0, 1) * (age_column >= 0)
        age_column = np.clip(age_column, 0, self.top)
        by_class = lived[..., None] * (structure.age_class[age_column][..., None] == np.arange(self.class_count))
        self.exposure = structure.year_map.T @ by_class  # (parts, year effects, age classes)
        given = np.array([each.log_catchability for each in observed.fleets])[fleet, column]
        self.offset = given - (lived * structure.m[years, age_column]).sum(axis=1)
        steps = np.diff(np.eye(self.year_count), axis=0) if structure.smoothing else np.empty((0, self.year_count))
        self.penalty = np.sqrt(structure.smoothing) * steps

    @property
    def has_sums(self) -> bool:
        """Does a sum stand inside the logarithm? Then no parameter enters linearly."""
        return self.log1p or len(self.owner) > len(self.first_part)

    def bounds(self) -> tuple[Array, Array]:
        lower = np.full(self.count, 0.0 if self.structure.bounded else -np.inf)
        # Inside a sum a cohort can vanish, and its log would fall for ever.
        lower[: self.linear_count] = self.observed.log_index.min() - 30 if self.has_sums else -np.inf
        upper = np.full(self.count, np.inf)
        if self.structure.bounded:
            upper[self.linear_count + self.year_count :] = self.observed.settings.max_partial_recruitment
        return lower, upper

    def effects(self, parameters: Array) -> tuple[Array, Array]:
        """Year effects and age effects, the fixed one included, from the last columns of the parameters."""
        free = parameters[:, parameters.shape[1] - self.year_count - self.class_count + 1 :]
        return free[:, : self.year_count], np.column_stack([free[:, self.year_count :], np.ones(len(free))])

    def predict(self, parameters: Array) -> tuple[Array, Array]:
        """Log indices (replicates, observations), and each part's share of its observation."""
        year, age = self.effects(parameters)
        products = (year[:, :, None] * age[:, None, :]).reshape(len(year), -1)
        parts = parameters[:, : self.linear_count] @ self.linear.T + self.offset
        parts -= products @ self.exposure.reshape(len(self.owner), -1).T
        if not self.has_sums:
            return parts, np.ones_like(parts)
        total = np.logaddexp.reduceat(parts, self.first_part, axis=1)
        if self.log1p:
            total = np.logaddexp(total, 0)
        return total, np.exp(parts - total[:, self.owner])

    def residuals(self, parameters: Array, log_index: Array) -> Array:
        """Weighted residuals, followed by the penalty's."""
        misfit = (log_index - self.predict(parameters)[0]) * self.observed.root_weight
        return np.concatenate([misfit, self.effects(parameters)[0] @ self.penalty.T], axis=1)

    def jacobian(self, parameters: Array) -> Array:
        """Of `residuals`: (replicates, residuals, parameters)."""
        year, age = self.effects(parameters)
        size, observations, linear = len(year), len(self.first_part), self.linear_count
        jacobian = np.zeros((size, observations + len(self.penalty), self.count))
        years, ages = slice(linear, linear + self.year_count), slice(linear + self.year_count, None)
        first = self.exposure[self.first_part]
        jacobian[:, :observations, :linear] = -self.linear[self.first_part]
        jacobian[:, :observations, years] = np.tensordot(age, first, axes=(1, 2))
        jacobian[:, :observations, ages] = np.tensordot(year, first[..., :-1], axes=(1, 1))
        if self.has_sums:
            shares = self.predict(parameters)[1]
            jacobian[:, :observations] *= shares[:, self.first_part, None]
            ends = [*self.first_part[1:], len(self.owner)]
            for number in np.flatnonzero(ends - self.first_part > 1):
                older = slice(self.first_part[number] + 1, ends[number])
                exposure = np.tensordot(shares[:, older], self.exposure[older], axes=1)
                jacobian[:, number, :linear] -= shares[:, older] @ self.linear[older]
                jacobian[:, number, years] += (exposure @ age[..., None])[..., 0]
                jacobian[:, number, ages] += (year[:, None, :] @ exposure)[:, 0, :-1]
        jacobian[:, :observations] *= self.observed.root_weight[:, None]
        jacobian[:, observations:, years] = self.penalty
        return jacobian

    def population(self, parameters: Array) -> tuple[Array, Array]:
        """Numbers and the separable mortality (replicates, years, ages). A cohort never seen is NaN."""
        year, age = self.effects(parameters)
        mortality = (year @ self.structure.year_map.T)[:, :, None] * age[:, None, self.structure.age_class]
        initial = np.full((len(year), mortality.shape[1] + self.top), np.nan)
        initial[:, self.cohorts] = np.exp(parameters[:, : len(self.cohorts)])
        numbers = np.empty_like(mortality)
        numbers[:, 0] = initial[:, self.top :: -1]
        for row in range(1, mortality.shape[1]):
            alive = dynamics.survivors(numbers[:, row - 1], mortality[:, row - 1] + self.structure.m[row - 1])
            numbers[:, row] = dynamics.age_one_year(alive, initial[:, self.top + row], self.observed.plus_group)
        return numbers, mortality
