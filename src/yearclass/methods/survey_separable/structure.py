"""Which parameters the model has, and whether the data can identify them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.biology import Biology
from yearclass.methods.survey_separable.design import Design, Structure
from yearclass.methods.survey_separable.observations import Observations
from yearclass.methods.survey_separable.settings import Settings

YEARS_IN_ASSUMED_F = 3


def listing(names: Iterable[str]) -> str:
    """Names of parameters, with those that differ only in their last number run together."""
    numbers: dict[str, list[int]] = {}
    for name in names:
        stem, _, number = name.rpartition(" ")
        numbers.setdefault(stem, []).append(int(number))
    return "; ".join(f"{stem} {describe(listed)}" for stem, listed in numbers.items())


class Layout:
    """An identifiable design for these observations, with the names of its parameters."""

    def __init__(
        self, settings: Settings, observed: Observations, biology: Biology, notes: list[str], warnings: list[str]
    ) -> None:
        self.settings, self.observed = settings, observed
        years, ages = observed.years, observed.ages
        if len(years) < 3 or len(ages) < 2 + settings.surba:
            raise InputError(
                f"the model is not identifiable from years {describe(years)} and ages {describe(ages)}: it needs "
                f"at least 3 years and {2 + settings.surba} ages."
            )
        key = "reference_age" if settings.surba else "full_recruitment_age"
        self.full_age = self._age(key, min(observed.peak_age() + 1, ages[-2]), notes)
        self.q_age = ages[0] if settings.surba else self._age("full_catchability_age", self.full_age, notes)
        timings = [observed.fleets[fleet].timing for fleet in set(observed.fleet[observed.row == len(years) - 1])]
        apart = max(timings) - min(timings) >= 0.25 and not settings.surba
        self.last_f_estimated = (settings.last_year_f or ("estimate" if apart else "mean")) == "estimate"
        self.m = (
            None
            if settings.surba and "natural_mortality" not in biology.data
            else biology.grid("natural_mortality", years)
        )
        self.effect_years = years if self.last_f_estimated else years[:-1]
        structure = Structure(
            self._year_map(),
            self._age_classes(),
            self._catchabilities(),
            np.zeros((len(years), len(ages))) if settings.surba or self.m is None else self.m,
            float(settings.surba) if settings.smoothing is None else settings.smoothing,
            bounded=not settings.surba,
        )
        self.design = Design(observed, structure)
        if observed.gap_years:
            gaps = f"There is no survey in {describe(observed.gap_years)}"
            if self._unidentified():
                self.effect_years = tuple(year for year in self.effect_years if year not in observed.gap_years)
                self.design = Design(observed, replace(structure, year_map=self._year_map()))
                warnings.append(f"{gaps}, so one mortality is estimated for all the years between two surveys.")
            else:
                warnings.append(f"{gaps}: the years on either side of the gap are well known only as a sum.")
        if unidentified := self._unidentified():
            raise InputError(
                f"the model is not identifiable: the surveys cannot separate {listing(unidentified)}. "
                f"Narrow 'years' or 'ages' to what the surveys cover well, or lower '{key}'."
            )
        if len(observed.row) + len(self.design.penalty) <= self.design.count:
            raise InputError(
                f"the model is not identifiable: {len(observed.row)} cells leave nothing over for its "
                f"{self.design.count} parameters. Use more years or ages."
            )

    def _age(self, key: str, default: int, notes: list[str]) -> int:
        age: int | None = getattr(self.settings, key)
        if age is None:
            notes.append(f"'{key}' is not given; {default} is used.")
            return default
        if age not in self.observed.ages:
            raise InputError(f"'{key}' is {age}, outside the ages {describe(self.observed.ages)}.")
        return age

    def _year_map(self) -> Array:
        years = self.observed.years
        mapping = np.eye(len(self.effect_years))[np.searchsorted(self.effect_years, years, side="right") - 1]
        if not self.last_f_estimated:
            mapping[-1] = mapping[:-1][-YEARS_IN_ASSUMED_F:].mean(axis=0)
        return mapping

    def _age_classes(self) -> NDArray[np.intp]:
        ages = self.observed.ages
        # Nothing is seen of the oldest age's survivors, so it shares the effect of the age before.
        shared = np.minimum(ages, ages[-2] if self.settings.surba else min(self.full_age, ages[-2]))
        fixed = min(self.full_age, ages[-2])
        self.effect_ages = sorted({int(age) for age in shared} - {fixed})
        return np.array([[*self.effect_ages, fixed].index(age) for age in shared])

    def _catchabilities(self) -> NDArray[np.intp]:
        observed = self.observed
        table = np.full((len(observed.fleets), len(observed.ages)), -1)
        self.q_cells: list[tuple[int, int]] = []
        if self.settings.surba:
            return table
        level = np.minimum(observed.ages, self.q_age)
        cells = sorted(
            {(int(fleet), int(age)) for fleet, age in zip(observed.fleet, level[observed.column], strict=True)}
        )
        # One survey's plateau is 1, which sets the scale of abundance.
        self.reference = next((cell for cell in cells if cell[1] == self.q_age), cells[-1])
        self.q_cells = [cell for cell in cells if cell != self.reference]
        for number, (fleet, age) in enumerate(self.q_cells):
            table[fleet, level == age] = number
        return table

    def names(self) -> list[str]:
        """Of the parameters, in their order."""
        observed, mortality = self.observed, "Z" if self.settings.surba else "F"
        oldest_class = observed.years[0] - observed.ages[-1]
        return [
            *(f"log abundance of year class {oldest_class + cohort}" for cohort in self.design.cohorts),
            *(f"log catchability of '{observed.fleets[fleet].name}' at age {age}" for fleet, age in self.q_cells),
            *(f"{mortality} in {year}" for year in self.effect_years),
            *(f"{'age effect' if self.settings.surba else 'partial recruitment'} at age {a}" for a in self.effect_ages),
        ]

    def _unidentified(self) -> list[str]:
        """The parameters that can change together without changing the fit, at an arbitrary point."""
        design = self.design
        point = np.random.default_rng(0).uniform(0.2, 0.8, (1, design.count))
        jacobian = design.jacobian(point)[0]
        values, vectors = np.linalg.eigh(jacobian.T @ jacobian)
        loading = np.linalg.norm(vectors[:, values < 1e-13 * values[-1]], axis=1)
        names = self.names()
        # Mortality first: it is what the user can do something about.
        order = [*range(design.linear_count, design.count), *range(design.linear_count)]
        return [names[number] for number in order if loading[number] > 1e-3]
