"""From the sources that a study names to tables in the study's units."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from yearclass.data.readers.files import read_file, read_matrix
from yearclass.data.readers.reading import Reading, ReadOptions
from yearclass.data.roles import ROLES
from yearclass.data.table import Array, Table, span
from yearclass.data.units import HARVEST_RATE, Units, sizes, unit_named
from yearclass.errors import InputError
from yearclass.limits import MAX_AGES, MAX_YEARS
from yearclass.study.document import Document, suggestion
from yearclass.study.keys import Source
from yearclass.study.loading import SEVERAL_SERIES, Input, locate


def unit_of(role: str, units: Units) -> str:
    dimension = ROLES[role].dimension
    return str(getattr(units, dimension, "per year" * (dimension == "per year")))


class SourceReader:
    """`notes` gathers what the readers ignored or assumed, and `warnings` the part that could change a result."""

    def __init__(self, document: Document, folder: Path, units: Units, paper_tables: Mapping[str, Table]) -> None:
        self.document, self.folder, self.units, self.paper_tables = document, folder, units, paper_tables
        self.notes: list[str] = []
        self.warnings: list[str] = []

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
        reading = self._reading(role, source)
        tables = list(reading.tables)
        names = [table.name for table in tables]
        if source.series is not None:
            if source.series not in names:
                hints = (suggestion(source.series, names), *reading.refused[:1])
                raise InputError(f"there is no series '{source.series}'. {' '.join(hints)}")
            tables = [tables[names.index(source.series)]]
        elif reading.roles or reading.refused:
            tables = [table for table in tables if reading.roles.get(table.name) == role]
            if not tables:
                hints = (f"Choose a 'series', from {', '.join(names)}.", *reading.refused[:1])
                raise InputError(f"nothing in {source.file} is marked as '{role}'. {' '.join(hints)}")
        if len(tables) > 1 and (role not in SEVERAL_SERIES or source.name):
            names = [table.name for table in tables]
            raise InputError(f"{source.file} has several series: choose one with 'series', from {', '.join(names)}.")
        factors = [self._factor(role, self._unit(role, source, each, reading.units.get(each.name))) for each in tables]
        tables = [
            replace(
                table,
                values=table.values * factor,
                draws=self._draws(role, table, factor),
                name=source.name or table.name,
                duration=_duration(table, source),
                timing=table.timing if source.timing is None else source.timing,
                plus_group=table.plus_group if source.plus_group is None else source.plus_group,
                simulated=table.simulated or source.simulated,
            )
            for table, factor in zip(tables, factors, strict=True)
        ]
        for table in tables:
            _check_range(role, table, alone=len(tables) == 1)
        return tables

    def _draws(self, role: str, table: Table, factor: float) -> Array | None:
        if table.draws is not None and role != "numbers":
            self.warnings.append(
                f"{table.source}: has {len(table.draws):,} replicates, but only their median is used as '{role}'."
            )
        return table.draws * factor if table.draws is not None and role == "numbers" else None

    def _unit(self, role: str, source: Source, table: Table, label: str | None) -> str | None:
        """The source's unit, or else the one that the file states."""
        stated, dimension = unit_named(label or ""), ROLES[role].dimension
        if stated == HARVEST_RATE and dimension == "per year":
            raise InputError(
                f"{table.source}: its unit is '{label}', so these are harvest rates (catch over numbers), and "
                f"'{role}' takes instantaneous rates. Solve Baranov's equation for F, and give that."
            )
        if source.unit or not label:
            return source.unit
        own = unit_of(role, self.units)
        if stated in sizes(dimension):
            if stated != own:
                self.notes.append(
                    f"{table.source}: its unit is '{label}', and was converted{f' to {own}' * bool(own)}."
                )
            return stated
        # An index has a scale of its own, and FLR labels shares and rates with words such as 'm' and 'prop'.
        if role != "survey" and dimension in Units.model_fields:
            self.warnings.append(
                f"{table.source}: its unit is '{label}', which is no unit of '{role}', so the values were taken "
                f"to be in {own}. Set 'unit' beside 'file' to say what they are."
            )
        return None

    def _reading(self, role: str, source: Source) -> Reading:
        if source.paper is not None:
            if source.paper not in self.paper_tables:
                hint = suggestion(source.paper, list(self.paper_tables)) if self.paper_tables else "Set 'paper'."
                raise InputError(f"the paper has no table '{source.paper}'. {hint}")
            return Reading("table", (self.paper_tables[source.paper],))
        if source.file is None:
            return Reading("table", (_inline(role, source),))
        path = locate(self.folder, source.file)
        if not path.exists():
            raise InputError(f"there is no file '{source.file}'. Paths are relative to the study file.")
        options = ReadOptions(source.decimal, source.encoding, source.sheet, source.layout)
        if role == "survey_covariance":
            return Reading("table", (read_matrix(path, options),))
        reading = read_file(path, options)
        if reading.kind == "lowestoft-index":
            raise InputError(
                f"{path.name} is an index of other files: name those, or let 'yearclass init --from' do it."
            )
        self.notes += [note for note in reading.notes if note not in self.notes]
        self.warnings += [warning for warning in reading.warnings if warning not in self.warnings]
        return reading

    def _factor(self, role: str, unit: str | None) -> float:
        if unit is None:
            return 1.0
        known = sizes(ROLES[role].dimension)
        if unit not in known:
            raise InputError(f"'{unit}' is not a unit of '{role}'. {suggestion(unit, list(known))}")
        return known[unit] / known.get(unit_of(role, self.units), 1.0)


def _duration(table: Table, source: Source) -> float | None:
    """The file's own is shortened, if a new timing would take it past an end of the year."""
    if source.duration is not None or table.duration is None:
        return source.duration
    return table.duration if source.timing is None else min(table.duration, 2 * source.timing, 2 - 2 * source.timing)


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
    if table.timing is not None and (table.duration or 0) / 2 > min(table.timing, 1 - table.timing) + 1e-9:
        raise InputError(f"{table.source}: a 'duration' of {table.duration:g} around {table.timing:g} leaves the year.")
    dimension = ROLES[role].dimension
    highest = {"share": 1 + 1e-6, "per year": 50}.get(dimension, 1e30)
    for year, age, value in table.cells():
        if value < 0 and not ROLES[role].signed:
            raise InputError(f"{table.place(year, age)}: {value:g} is negative.")
        if value > highest:
            hint = " If these are percentages, set 'unit: percent'." if dimension == "share" else ""
            raise InputError(f"{table.place(year, age)}: {value:g} is too large for '{role}'.{hint}")
