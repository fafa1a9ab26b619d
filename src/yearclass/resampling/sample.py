"""The numbers of a fit, or of a block of its replicates, looked up by what they are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.data.table import Array

Place = tuple[str, str, int | None, int | None]  # quantity, group, year, age


@dataclass(frozen=True)
class Sample:
    """Every answer has a leading replicate axis, and is NaN where the fit has no such number."""

    columns: Mapping[Place, int]
    values: Array  # (replicates, numbers)

    def __len__(self) -> int:
        return len(self.values)

    def _take(self, places: Sequence[Place]) -> Array:
        wanted = np.array([self.columns.get(place, -1) for place in places], np.intp)
        return np.where(wanted >= 0, self.values[:, wanted], np.nan)

    def at(self, quantity: str, group: str = "", year: int | None = None, age: int | None = None) -> Array:
        return self._take([(quantity, group, year, age)])[:, 0]

    def by_year(self, quantity: str, years: Sequence[int], group: str = "") -> Array:
        return self._take([(quantity, group, year, None) for year in years])

    def by_age(self, quantity: str, ages: Sequence[int], group: str = "") -> Array:
        return self._take([(quantity, group, None, age) for age in ages])

    def grid(self, quantity: str, years: Sequence[int], ages: Sequence[int], group: str = "") -> Array:
        places: list[Place] = [(quantity, group, year, age) for year in years for age in ages]
        return self._take(places).reshape(len(self), len(years), len(ages))

    def years(self, quantity: str, group: str = "") -> tuple[int, ...]:
        found = {place[2] for place in self.columns if place[:2] == (quantity, group)}
        return tuple(sorted(year for year in found if year is not None))

    def groups(self, quantity: str) -> list[str]:
        """Empty if the fit has no such quantity."""
        return list(dict.fromkeys(place[1] for place in self.columns if place[0] == quantity))
