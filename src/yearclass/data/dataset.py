"""The tables of one analysis, by role."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from yearclass.data.roles import ROLES
from yearclass.data.table import Array, Table, describe, span
from yearclass.data.units import Units
from yearclass.errors import InputError


@dataclass(frozen=True)
class Dataset:
    """Tables in the study's units. Only the roles of surveys may hold more than one."""

    tables: Mapping[str, Sequence[Table]]
    units: Units = field(default_factory=Units)
    own: frozenset[str] = frozenset()  # roles that the analysis names itself, which no fit may replace

    def __contains__(self, role: str) -> bool:
        return role in self.tables

    def all(self, role: str) -> Sequence[Table]:
        if role not in self:
            raise InputError(f"'{role}' ({ROLES[role].meaning}) is needed: add it under 'data'.")
        return self.tables[role]

    def __getitem__(self, role: str) -> Table:
        return self.all(role)[0]

    @property
    def simulated(self) -> bool:
        return any(table.simulated for tables in self.tables.values() for table in tables)

    def first_of(self, *roles: str) -> str:
        """The first of these roles that is given; the first of them if none is."""
        return next((role for role in roles if role in self), roles[0])

    def number(self, role: str) -> float:
        """A role that must be one value."""
        values = np.unique(self[role].values)
        if len(values) != 1 or np.isnan(values[0]):
            raise InputError(f"{self[role].source}: this method takes one value of '{role}' for all years and ages.")
        return float(values[0])

    def by_year(self, role: str, years: Sequence[int]) -> Array:
        """A total by year, NaN where there is none."""
        table = self[role]
        if table.ages and len(table.ages) > 1:
            raise InputError(f"{table.source}: '{role}' takes one value a year, but this table has ages.")
        return table.window(years, table.ages or [0])[:, 0]


def choose(key: str, wanted: tuple[int, int] | None, have: Sequence[int] | None, source: str) -> tuple[int, ...]:
    """The years or ages that a setting asks for, which must lie within those of the data; by default all."""
    if not have:
        if wanted is None:
            raise InputError(f"{source}: has no {key}. Give a table with {key}, or set '{key}' in the analysis.")
        return span(*wanted)
    if wanted and (wanted[0] < have[0] or wanted[1] > have[-1]):
        raise InputError(f"'{key}' is {list(wanted)}, but {source} has only {describe(have)}.")
    return span(*wanted) if wanted else tuple(have)


def within(key: str, wanted: tuple[int, int] | None, ages: Sequence[int]) -> tuple[int, int]:
    """A range of the analysis's own ages; by default all."""
    chosen = choose(key, wanted, ages, "the analysis")
    return chosen[0], chosen[-1]
