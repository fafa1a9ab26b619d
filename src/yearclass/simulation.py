"""Simulated stocks, for the example study, for papers that do not print their data, and for checking the methods."""

from collections.abc import Sequence

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array, Table


def simulate_numbers(first_year: Array, recruits: Array, z: Array, plus_group: bool = False) -> Array:
    """Numbers (years, ages) from those of the first year, the recruits of each later one, and total mortality."""
    numbers = [first_year]
    for recruited, mortality in zip(recruits, z, strict=False):
        numbers.append(dynamics.age_one_year(dynamics.survivors(numbers[-1], mortality), recruited, plus_group))
    return np.array(numbers)


def simulated_table(
    name: str, values: Array, years: Sequence[int] | None, ages: Sequence[int] | None, timing: float | None = None
) -> Table:
    """A table that carries the mark of simulated data to everything computed from it."""
    shaped = np.reshape(values, (len(years or [0]), len(ages or [0])))
    year_axis, age_axis = (None if axis is None else tuple(axis) for axis in (years, ages))
    return Table(shaped, year_axis, age_axis, name, name, timing=timing, simulated=True)
