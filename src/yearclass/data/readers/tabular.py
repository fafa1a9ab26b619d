"""From a framed grid to tables, whichever way its years and ages run."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from yearclass.data.readers.axes import check_series_count, consecutive_axis, read_labels
from yearclass.data.readers.columns import Columns, assign_columns
from yearclass.data.readers.draws import joint, replicate_numbers
from yearclass.data.readers.grid import Row, check_size, quoted
from yearclass.data.readers.header import Frame
from yearclass.data.readers.labels import AXES, Axis, is_summary, says_simulated, word
from yearclass.data.readers.numbers import Place, is_missing, read_numbers
from yearclass.data.readers.reading import Reading, ReadOptions
from yearclass.data.table import Array, Table
from yearclass.data.units import is_unit

_PARTS = re.compile(r"unit|season|quarter|month|area|sex")


@dataclass(frozen=True)
class Placement:
    """Where a series' rows, or its value columns, lie along one axis."""

    run: tuple[int, ...]
    offsets: list[int]
    plus_group: bool | None


def read_table(frame: Frame, stem: str, options: ReadOptions) -> Reading:
    grid, header = frame.grid, frame.header
    columns = assign_columns(frame, options.layout)
    across: dict[Axis, Placement] = {}
    if header.across:
        across[header.across] = place_once(frame, [(header.row, column) for column in columns.values], header.across)
    groups = _group(frame, columns)
    check_series_count(grid, header.row, len(groups) * (1 if across else len(columns.values)))
    # Axes come before numbers, so that a file past the limits is refused at once.
    axes = {series: _place_rows(frame, columns, series, rows) for series, rows in groups.items()}
    places = [(row, column) for rows in groups.values() for row in rows for column in columns.values]
    numbers = np.array(read_numbers(grid, places, options.decimal)).reshape(-1, len(columns.values))
    simulated = columns.simulated or is_simulated(frame)
    tables, units, start = [], {}, 0
    for series, rows in groups.items():
        block, start = numbers[start : start + len(rows)], start + len(rows)
        parts = {"": block}
        if not across and len(columns.values) > 1:
            parts = {header.row.cell(column): block[:, [index]] for index, column in enumerate(columns.values)}
        counted = replicate_numbers(grid, rows, columns.replicate)
        for index, (heading, part) in enumerate(parts.items()):
            source = grid.source if options.sheet else grid.name
            source += (f", series '{series}'" if series else "") + (f", column '{heading}'" if heading else "")
            name = " ".join(filter(None, (series, heading))) or stem
            table = _table(part, counted, axes[series], across, name, source)
            tables.append(replace(table, simulated=simulated))
            if unit := _unit(frame, columns, rows, columns.values if across else [columns.values[index]]):
                units[name] = unit
    title = frame.above[0].text.lstrip("# ") if frame.above else ""
    return Reading("table", tuple(tables), tuple(grid.notes), title, warnings=_warnings(frame, columns), units=units)


def _unit(frame: Frame, columns: Columns, rows: Sequence[Row], values: Sequence[int]) -> str:
    """The unit that a column of units gives a series, or else its headers in brackets."""
    if (column := columns.units) is not None:
        stated = [row for row in rows if not is_missing(row.cell(column))]
        for row in stated:
            if row.cell(column).casefold() != stated[0].cell(column).casefold():
                cause = f"the unit changes from {quoted(stated[0].cell(column))} to {quoted(row.cell(column))}"
                raise frame.grid.error(row, column, f"{cause} within one series. Keep to one unit")
        if stated:
            return stated[0].cell(column)
    brackets = (re.search(r"[(\[]([^()\[\]]*)[)\]]$", frame.header.row.cell(column)) for column in values)
    found = {match[1] for match in brackets if match and is_unit(match[1])}
    return found.pop() if len(found) == 1 else ""


def _warnings(frame: Frame, columns: Columns) -> tuple[str, ...]:
    """Ignored columns that make the values of one row mean something else than those of the next."""
    found = []
    for column in columns.ignored:
        name, cells = frame.header.row.cell(column), {row.cell(column) for row in columns.rows}
        start = f"{frame.grid.source}: the column {quoted(name)} varies, but is not used."
        if len(cells) > 1 and word(name) == "effort":
            found.append(f"{start} If the values are catches, and an index is meant, divide them by the effort.")
        elif len(cells) > 1 and _PARTS.fullmatch(word(name)):
            found.append(f"{start} Each row is taken to stand for the whole stock and year.")
    return tuple(found)


def is_simulated(frame: Frame) -> bool:
    return any(says_simulated(row.text) for row in frame.above)


def place_once(frame: Frame, places: Sequence[Place], axis: Axis) -> Placement:
    """An axis on which no label may come twice."""
    placement = _place(frame, places, axis)
    seen: dict[int, Place] = {}
    for place, offset in zip(places, placement.offsets, strict=True):
        if offset in seen:
            first = frame.grid.position(*seen[offset])
            raise frame.grid.error(*place, f"{axis} {placement.run[offset]} is duplicated: it is also in {first}")
        seen[offset] = place
    return placement


def _place(frame: Frame, places: Sequence[Place], axis: Axis, series: str = "") -> Placement:
    numbers, plus_group = read_labels(frame.grid, places, axis)
    run = consecutive_axis(frame.grid, places, axis, numbers, series)
    return Placement(run, [number - run[0] for number in numbers], plus_group)


def _group(frame: Frame, columns: Columns) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    for row in columns.rows:
        for column in columns.series:
            if not row.cell(column):
                raise frame.grid.error(row, column, "the series has no name here. Write it on every row")
        name = " ".join(part for column in columns.series for part in row.cell(column).split())
        groups.setdefault(spellings.setdefault(unicodedata.normalize("NFKC", name).casefold(), name), []).append(row)
    *others, last = groups
    if columns.keys and groups[last] == [columns.rows[-1]] and others and is_summary(last):
        # One closing row named Total is a sum, even where its year and age are filled in (or summed too).
        frame.grid.note_rows(groups.pop(last), "the totals or means were ignored")
    if len(columns.keys) == 2:
        # Beside real ages, the age "all" is a total.
        for series, rows in groups.items():
            totals = [row for row in rows if word(row.cell(columns.keys["age"])) == "all"]
            if len(totals) < len(rows):
                frame.grid.note_rows(totals, "the totals over all ages were ignored")
                groups[series] = [row for row in rows if word(row.cell(columns.keys["age"])) != "all"]
    return groups


def _place_rows(frame: Frame, columns: Columns, series: str, rows: Sequence[Row]) -> dict[Axis, Placement]:
    down = {
        axis: _place(frame, [(row, column) for row in rows], axis, series)
        for axis in AXES
        if (column := columns.keys.get(axis)) is not None
        if not all(is_missing(row.cell(column)) or word(row.cell(column)) == "all" for row in rows)
    }
    seen: dict[tuple[int, ...], Row] = {}
    counted = replicate_numbers(frame.grid, rows, columns.replicate)
    for index, row in enumerate(rows):
        key = tuple(placement.run[placement.offsets[index]] for placement in down.values())
        if (first := seen.setdefault((*key, counted[index]), row)) is row:
            continue
        where = frame.grid.position(first)
        if not down:
            raise frame.grid.error(row, None, f"nothing tells this row from {where}. Add a column of years or ages")
        cell = ", ".join(f"{axis} {number}" for axis, number in zip(down, key, strict=True))
        cause = f"{cell} is duplicated: it is also in {where}"
        for column in columns.ignored:
            if (name := frame.header.row.cell(column)) and row.cell(column) != first.cell(column):
                cause += f". If the column {quoted(name)} tells series apart, head it 'series'"
                if _PARTS.fullmatch(word(name)):
                    cause += ". If they are parts of one stock and year, combine them first"
                break
        raise frame.grid.error(row, None, cause)
    return down


def _table(
    block: Array, counted: list[int], down: dict[Axis, Placement], across: dict[Axis, Placement], name: str, source: str
) -> Table:
    """`block` is as in the file: a row per row of data, a column per value column."""
    index = {axis: np.array(placement.offsets)[:, None] for axis, placement in down.items()}
    index |= {axis: np.array(placement.offsets)[None, :] for axis, placement in across.items()}
    placed = down | across
    years, ages = (placed[axis].run if axis in placed else None for axis in AXES)
    shape = (max(counted) + 1, len(years or [0]), len(ages or [0]))
    check_size(source, 0, shape[0] * shape[1] * shape[2])
    values = np.full(shape, np.nan)
    nowhere = np.zeros(block.shape, dtype=int)
    values[np.array(counted)[:, None], index.get("year", nowhere), index.get("age", nowhere)] = block
    plus_group = placed["age"].plus_group if ages else None
    return joint(Table(values[0], years, ages, name, source, plus_group), values)
