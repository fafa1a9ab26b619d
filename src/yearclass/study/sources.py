"""From the sources that a study names to tables in the study's units."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from yearclass.data.readers.files import read_file, read_matrix
from yearclass.data.readers.reading import ReadOptions
from yearclass.data.roles import ROLES
from yearclass.data.table import Table, span
from yearclass.data.units import FISH, KILOGRAMS, Units
from yearclass.errors import InputError
from yearclass.limits import MAX_AGES, MAX_YEARS
from yearclass.study.document import Document, suggestion
from yearclass.study.keys import Source
from yearclass.study.loading import SEVERAL_SERIES, Input, locate


def unit_of(role: str, units: Units) -> str:
    dimension = ROLES[role].dimension
    return str(getattr(units, dimension, "per year" * (dimension == "per year")))


class SourceReader:
    """`notes` gathers what the readers ignored or assumed."""

    def __init__(self, document: Document, folder: Path, units: Units, paper_tables: Mapping[str, Table]) -> None:
        self.document, self.folder, self.units, self.paper_tables = document, folder, units, paper_tables
        self.notes: list[str] = []

    def read(self, given: Input) -> list[tuple[Table, Source]]:
        try:
            tables = [(table, source) for source in given.sources for table in self._read(given.role, source)]
            names = [table.name for table, _ in tables]
            if repeated := [name for name in names if names.count(name) > 1]:
                raise InputError(f"two series are called '{repeated[0]}': give one a 'name'.")
        except InputError as error:
            raise self.document.error(given.key, str(error)) from None
        return tables

    def _read(self, role: str, source: Source) -> list[Table]:
        tables = self._tables(role, source)
        names = [table.name for table in tables]
        if source.series is not None:
            if source.series not in names:
                raise InputError(f"there is no series '{source.series}'. {suggestion(source.series, names)}")
            tables = [tables[names.index(source.series)]]
        if len(tables) > 1 and (role not in SEVERAL_SERIES or source.name):
            raise InputError(f"{source.file} has several series: choose one with 'series', from {', '.join(names)}.")
        factor = self._factor(role, source.unit)
        tables = [
            replace(
                table,
                values=table.values * factor,
                name=source.name or table.name,
                timing=table.timing if source.timing is None else source.timing,
                plus_group=table.plus_group if source.plus_group is None else source.plus_group,
                simulated=table.simulated or source.simulated,
            )
            for table in tables
        ]
        for table in tables:
            _check_range(role, table, alone=len(tables) == 1)
        return tables

    def _tables(self, role: str, source: Source) -> list[Table]:
        if source.paper is not None:
            if source.paper not in self.paper_tables:
                hint = suggestion(source.paper, list(self.paper_tables)) if self.paper_tables else "Set 'paper'."
                raise InputError(f"the paper has no table '{source.paper}'. {hint}")
            return [self.paper_tables[source.paper]]
        if source.file is None:
            return [_inline(role, source)]
        path = locate(self.folder, source.file)
        if not path.exists():
            raise InputError(f"there is no file '{source.file}'. Paths are relative to the study file.")
        options = ReadOptions(source.decimal, source.encoding, source.sheet, source.layout)
        if role == "survey_covariance":
            return [read_matrix(path, options)]
        reading = read_file(path, options)
        if reading.kind == "lowestoft-index":
            raise InputError(
                f"{path.name} is an index of other files: name those, or let 'yearclass init --from' do it."
            )
        self.notes += [note for note in reading.notes if note not in self.notes]
        return list(reading.tables)

    def _factor(self, role: str, unit: str | None) -> float:
        if unit is None:
            return 1.0
        dimension = ROLES[role].dimension
        sizes = {"numbers": FISH, "weight": KILOGRAMS, "biomass": KILOGRAMS}.get(dimension, {"percent": 0.01})
        if unit not in sizes:
            raise InputError(f"'{unit}' is not a unit of '{role}'. {suggestion(unit, list(sizes))}")
        return sizes[unit] / sizes.get(unit_of(role, self.units), 1.0)


def _inline(role: str, source: Source) -> Table:
    given = source.ages or source.years
    if not given:
        return Table(np.full((1, 1), source.value, float), None, None, role, f"'{role}'")
    axis, limit = span(min(given), max(given)), MAX_AGES if source.ages else MAX_YEARS
    if len(axis) > limit:
        raise InputError(f"{axis[0]} to {axis[-1]} is past the limit of {limit} {'ages' if source.ages else 'years'}.")
    values = np.array([[given.get(label, np.nan) for label in axis]])
    return (
        Table(values, None, axis, role, f"'{role}'") if source.ages else Table(values.T, axis, None, role, f"'{role}'")
    )


def _check_range(role: str, table: Table, alone: bool) -> None:
    if alone and np.isnan(table.values).all():
        raise InputError(f"{table.source}: every value is missing.")
    dimension = ROLES[role].dimension
    highest = {"share": 1 + 1e-6, "per year": 50}.get(dimension, 1e30)
    for year, age, value in table.cells():
        if value < 0 and not ROLES[role].signed:
            raise InputError(f"{table.place(year, age)}: {value:g} is negative.")
        if value > highest:
            hint = " If these are percentages, set 'unit: percent'." if dimension == "share" else ""
            raise InputError(f"{table.place(year, age)}: {value:g} is too large for '{role}'.{hint}")
