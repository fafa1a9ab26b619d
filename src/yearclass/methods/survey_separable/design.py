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
from yearclass.methods.survey_separable.plus_group import PlusGroups, Sums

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
    """Design matrices with a row for each observation.

    The rows `summed` are of plus groups. They hold only the youngest cohort there; `plus_groups` has them whole.
    """

    def __init__(self, observed: Observations, structure: Structure) -> None:
        self.observed, self.structure = observed, structure
        self.log1p = observed.settings.zero_policy == "log1p"
        self.top = len(observed.ages) - 1
        fleet, row, column = observed.fleet, observed.row, observed.column
        # Cohort c is at age column `row - c + top`; cohort 0 is the oldest of the first year.
        youngest = row - column + self.top
        plus_column = np.array([-1 if each.plus_column is None else each.plus_column for each in observed.fleets])
        self.summed = np.flatnonzero((column == plus_column[fleet]) & (youngest > 0))
        self.cohorts = np.union1d(youngest, np.arange(youngest[self.summed].max(initial=0)))
        self.linear_count = len(self.cohorts) + int(structure.catchability.max()) + 1
        self.year_count, self.class_count = structure.year_map.shape[1], int(structure.age_class.max()) + 1
        self.count = self.linear_count + self.year_count + self.class_count - 1
        if len(row) * self.year_count * self.class_count > MAX_DESIGN_CELLS:
            raise InputError(
                f"the model is too large to fit: {len(row):,} survey cells x {self.year_count} years x "
                f"{self.class_count} age effects is over {MAX_DESIGN_CELLS:,}. Use fewer years, or fewer ages with an "
                "effect of their own."
            )

        own = np.searchsorted(self.cohorts, youngest)
        self.linear = np.zeros((len(row), self.linear_count))
        self.linear[np.arange(len(row)), own] = 1
        estimated = np.flatnonzero(structure.catchability[fleet, column] >= 0)
        self.linear[estimated, len(self.cohorts) + structure.catchability[fleet, column][estimated]] = 1

        years = np.arange(len(observed.years))
        age_column = years - self.cohorts[:, None] + self.top
        born, age_column = age_column >= 0, np.clip(age_column, 0, self.top)
        in_class = (structure.age_class[age_column][:, None] == np.arange(self.class_count)[:, None]) & born[:, None]
        m = structure.m[years, age_column] * born
        timing = np.array([each.timing for each in observed.fleets])[fleet]
        lived = np.clip((row + timing)[:, None] - years, 0, 1)
        self.exposure = np.empty((len(row), self.year_count, self.class_count))
        for age_class in range(self.class_count):
            self.exposure[..., age_class] = (lived * in_class[own, age_class]) @ structure.year_map
        given = np.array([each.log_catchability for each in observed.fleets])[fleet, column]
        self.offset = given - (lived * m[own]).sum(axis=1)
        summed = self.summed
        self.plus_groups = PlusGroups(
            own[summed],
            given[summed, None] - lived[summed] @ m.T,
            self.linear[summed, len(self.cohorts) :],
            lived[summed],
            in_class.astype(float),
            structure.year_map,
        )
        steps = np.diff(np.eye(self.year_count), axis=0) if structure.smoothing else np.empty((0, self.year_count))
        self.penalty = np.sqrt(structure.smoothing) * steps

    @property
    def has_sums(self) -> bool:
        """Does a sum stand inside a logarithm? Then the linear parameters have no closed form."""
        return self.log1p or len(self.summed) > 0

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

    def products(self, parameters: Array) -> Array:
        """Of each year effect with each age effect, in the order of a flattened row of `exposure`."""
        year, age = self.effects(parameters)
        return (year[:, :, None] * age[:, None, :]).reshape(len(year), -1)

    def sums(self, parameters: Array) -> Sums:
        return self.plus_groups.evaluate(parameters[:, : self.linear_count], *self.effects(parameters))

    def predict(self, parameters: Array) -> tuple[Array, Array]:
        """What is fitted (replicates, observations), and its slope against the log index: 1 but for log(1 + index)."""
        logs = parameters[:, : self.linear_count] @ self.linear.T + self.offset
        logs -= self.products(parameters) @ self.exposure.reshape(len(self.offset), -1).T
        if len(self.summed):
            logs[:, self.summed] = self.sums(parameters).log_index
        if not self.log1p:
            return logs, np.ones_like(logs)
        total = np.logaddexp(logs, 0)
        return total, np.exp(logs - total)

    def residuals(self, parameters: Array, log_index: Array) -> Array:
        """Weighted residuals, followed by the penalty's."""
        misfit = (log_index - self.predict(parameters)[0]) * self.observed.root_weight
        return np.concatenate([misfit, self.effects(parameters)[0] @ self.penalty.T], axis=1)

    def jacobian(self, parameters: Array) -> Array:
        """Of `residuals`: (replicates, residuals, parameters)."""
        year, age = self.effects(parameters)
        size, observations, linear = len(year), len(self.offset), self.linear_count
        jacobian = np.zeros((size, observations + len(self.penalty), self.count))
        years, ages = slice(linear, linear + self.year_count), slice(linear + self.year_count, None)
        jacobian[:, :observations, :linear] = -self.linear
        jacobian[:, :observations, years] = np.tensordot(age, self.exposure, axes=(1, 2))
        jacobian[:, :observations, ages] = (year @ self.exposure).swapaxes(0, 1)[..., :-1]
        if len(self.summed):
            sums = self.sums(parameters)
            jacobian[:, self.summed] = -np.concatenate([sums.by_linear, sums.by_effects], axis=2)
        slope = self.predict(parameters)[1] if self.log1p else 1.0
        jacobian[:, :observations] *= (slope * self.observed.root_weight)[..., None]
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
