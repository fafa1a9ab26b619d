"""Lowestoft tuning files: survey indices and effort, fleet by fleet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from yearclass.data.readers.axes import add_distinct, check_series_count
from yearclass.data.readers.grid import Grid, Row, quoted
from yearclass.data.readers.labels import is_calendar_year, says_simulated
from yearclass.data.readers.lowestoft_lines import (
    Lines,
    data_places,
    declared_axis,
    header_line,
    is_numeric,
    whole_numbers,
)
from yearclass.data.readers.numbers import Place, is_text, parse, read_numbers
from yearclass.data.readers.reading import Reading, ReadOptions, middle_and_duration
from yearclass.data.table import Array, Table


@dataclass(frozen=True)
class _Fleet:
    name_row: Row
    years: tuple[int, ...]
    ages: tuple[int, ...] | None
    plus_group: bool | None
    timing: float | None
    duration: float | None
    places: list[Place]


def tuning_start(lines: Lines) -> int | None:
    """The index of the row with the fleet count, if this is a tuning file."""
    rows = lines.grid.rows
    for start in (1, 0, 2):
        count = whole_numbers(rows[start]) if start + 1 < len(rows) else []
        if len(count) != 1 or any(map(is_numeric, rows[1:start])):
            continue
        named = start == 1 and len(rows[1].cells) == 1 and 100 <= count[0] < 200 and not is_numeric(rows[2])
        if named or (_starts_fleet(rows, start + 1) and len(rows[start].cells) == 1) or _is_strict(rows, start + 1):
            return start
    return None


def read_tuning(lines: Lines, start: int, options: ReadOptions) -> Reading:
    grid, rows = lines.grid, lines.grid.rows
    starts = [start + 1]
    for index in range(start + 5, len(rows)):
        if index >= starts[-1] + 4 and _starts_fleet(rows, index):
            starts.append(index)
            check_series_count(grid, rows[index], len(starts))
    fleets = [_fleet(lines, first, end) for first, end in zip(starts, [*starts[1:], len(rows)], strict=True)]
    if (count := whole_numbers(rows[start])[0]) != 100 + len(fleets):
        remark = f"the fleet count is {count}, but should be {100 + len(fleets)} for the fleets that were read"
        grid.note(rows[start], None, remark)
    numbers = iter(read_numbers(grid, [place for fleet in fleets for place in fleet.places], options.decimal))
    preamble = lines.preamble(start)
    simulated = any(map(says_simulated, preamble))
    tables: list[Table] = []
    for fleet in fleets:
        block = np.fromiter(numbers, float, len(fleet.places)).reshape(len(fleet.years), -1)
        name = lines.name_on(fleet.name_row)
        source = f"{grid.name}, fleet '{name}'"
        values = _per_effort(grid, fleet, block)
        table = Table(values, fleet.years, fleet.ages, name, source, fleet.plus_group, simulated=simulated)
        table = replace(table, timing=fleet.timing, duration=fleet.duration)
        add_distinct(grid, fleet.name_row, tables, table)
    return Reading("lowestoft-tuning", tuple(tables), tuple(grid.notes), preamble[0])


def _starts_fleet(rows: Sequence[Row], index: int) -> bool:
    """Fleets are found by their shape, because the declared counts of fleets and rows are often wrong."""
    if is_numeric(rows[index]):
        return _is_strict(rows, index)
    return index + 1 < len(rows) and len(whole_numbers(rows[index + 1])) == 2


def _is_strict(rows: Sequence[Row], index: int) -> bool:
    """Whether years, timing and ages follow, which a name made of digits needs to be told from data."""
    if index + 3 >= len(rows):
        return False
    years = whole_numbers(rows[index + 1])
    if len(years) != 2 or not all(map(is_calendar_year, years)) or len(whole_numbers(rows[index + 3])) != 2:
        return False
    timing = _timing_numbers(rows[index + 2])
    return len(timing) in (2, 4) and all(0 <= number <= 1 for number in timing[-2:])


def _fleet(lines: Lines, first: int, end: int) -> _Fleet:
    grid = lines.grid
    years, _ = declared_axis(grid, first + 1, "year")
    header, declared = header_line(grid, first + 3, 2, "the first and last age")
    timing, duration = _timing(grid, grid.rows[first + 2])
    ages, plus_group = (None, None) if max(declared) < 0 else declared_axis(grid, first + 3, "age")
    places, rest = data_places(lines, header, grid.rows[first + 4 : end], years, 1 + len(ages or [0]))
    for row in rest:
        if is_numeric(row) and len(row.cells) > 1:  # else a fleet with a mistyped header would pass as free text
            cause = f"{quoted(rest[0].text)} is followed by numbers, but not by a fleet's first and last year"
            raise grid.error(rest[0], None, cause)
    grid.note_rows(rest, "the text after the data was ignored")
    return _Fleet(grid.rows[first], years, ages, plus_group, timing, duration, places)


def _timing_numbers(row: Row) -> list[float]:
    numbers = (parse(cell.replace(",", "."), ".") for cell in takewhile(lambda cell: not is_text(cell), row.cells))
    return [math.nan if number is None else number for number in numbers]


def _timing(grid: Grid, row: Row) -> tuple[float | None, float | None]:
    numbers = _timing_numbers(row)
    if len(numbers) not in (2, 4):
        raise grid.error(row, None, f"expected two flags and the survey's start and end, but found {quoted(row.text)}")
    start, end = numbers[-2:]
    only_flags = len(numbers) == 2 and start.is_integer() and end.is_integer()
    if only_flags or not (start >= 0 or end >= 0):
        grid.note(row, None, f"{quoted(row.text)} gives no start and end of the survey, so its timing is unknown")
        return None, None
    if not 0 <= start <= end <= 1:
        cause = f"the survey's start and end, {start:g} and {end:g}, must be fractions of the year, in that order"
        raise grid.error(row, None, cause)
    if len(numbers) == 2:
        grid.note(row, None, "the two numbers were read as the survey's start and end")
    return middle_and_duration(start, end)


def _per_effort(grid: Grid, fleet: _Fleet, block: Array) -> Array:
    effort, catch = block[:, :1], block[:, 1:]
    rows = [row for row, _ in fleet.places[:: block.shape[1]]]
    lost = ~(effort[:, 0] > 0) & ~np.isnan(catch).all(axis=1)
    grid.note_rows([rows[i] for i in np.flatnonzero(lost)], "the effort is zero or missing, so the year is missing")
    with np.errstate(over="ignore"):
        index = catch / np.where(effort > 0, effort, np.nan)
    if np.isinf(index).any():
        raise grid.error(rows[np.argwhere(np.isinf(index))[0][0]], None, "the effort is too small to divide by")
    return index
