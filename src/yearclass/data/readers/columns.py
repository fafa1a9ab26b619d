"""What each column of a table holds: years, ages, series names, values, or nothing of use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from yearclass.data.readers.body import check_widths, data_rows
from yearclass.data.readers.grid import Faulty, Row, quoted
from yearclass.data.readers.header import Frame
from yearclass.data.readers.labels import (
    Axis,
    axis_named,
    evident_label,
    is_aside,
    is_summary,
    label,
    names_replicate,
    names_series,
    word,
)
from yearclass.data.readers.numbers import is_missing, is_number, is_text
from yearclass.data.readers.reading import Layout, setting
from yearclass.data.units import is_unit

_NOT_AGES = re.compile(r"(?:length|len|size|cm|quarter|month|season|area|division|sex|iter)s?\b")


@dataclass(frozen=True)
class Columns:
    rows: Sequence[Row]
    keys: dict[Axis, int]
    series: Sequence[int]
    values: Sequence[int]
    ignored: Sequence[int]
    simulated: bool
    replicate: int | None  # the column that numbers joint draws
    units: int | None


def assign_columns(frame: Frame, layout: Layout | None) -> Columns:
    header = frame.header
    keys = header.keys or _unnamed_key(frame)
    rows = data_rows(frame, keys)
    keys = _checked_keys(frame, rows, keys, layout)
    width = max(len(row.cells) for row in rows)
    others = {
        column: cells
        for column in range(max(width, len(header.row.cells)))
        if column not in keys.values() and column not in header.labelled
        if (cells := [cell for row in rows if not is_missing(cell := row.cell(column))])
    }
    for column in others:
        if isinstance(name := header.row.cell(column), Faulty):
            raise frame.grid.error(header.row, column, f"{name} cannot be a header")
    marks = [
        column
        for column, cells in others.items()
        if word(header.row.cell(column)) == "data" and {word(cell) for cell in cells} == {"simulated"}
    ]
    series = [column for column in others if _is_series(frame, rows, keys, column, others)]
    counters = [column for column in others if names_replicate(header.row.cell(column))]
    replicate = next((column for column in counters if len(set(others[column])) > 1), None)
    units = max((column for column in others if _is_units(header.row.cell(column), others[column])), default=None)
    taken = (*marks, replicate, units)
    if header.across and not keys and not series and len(rows) > 1 and replicate is None:
        series = [column for column, cells in others.items() if column not in taken and is_text(cells[0])][:1]
    rest = {column: cells for column, cells in others.items() if column not in (*taken, *series)}
    values = header.labelled or _value_columns(frame, rows, rest)
    check_widths(frame, rows, [*keys.values(), *series, *values])
    ignored = [column for column in rest if column not in values]
    for column in ignored:
        _note_ignored(frame, column, rest[column])
    return Columns(rows, keys, series, values, ignored, bool(marks), replicate, units)


def _is_units(name: str, cells: Sequence[str]) -> bool:
    """In FLR, `units` holds the unit of measure, and `unit` a part of the stock, such as a sex."""
    return word(name) == "units" or (word(name) == "unit" and all(is_unit(cell) for cell in set(cells)))


def _unnamed_key(frame: Frame) -> dict[Axis, int]:
    """The column of years or ages, where no header says which it is."""
    header, rows = frame.header, frame.below[:500]
    if not header.across:
        return {"year" if any(evident_label(row.cell(0), "year") for row in rows) else "age": 0}
    axis: Axis = "year" if header.across == "age" else "age"
    free = [
        column
        for column, name in enumerate(header.row.cells)
        if column not in header.labelled and not is_summary(name) and not names_series(name)
        if column < header.labelled[0] or axis_named(name) or not is_aside(name)
        if not names_replicate(name)
    ]
    # Row names come first, so of several columns that could be the key the last before the values is meant.
    free.sort(key=lambda column: (column > header.labelled[0], abs(column - header.labelled[0])))
    for read in (evident_label, label):
        for column in free:
            may_be_key = column < header.labelled[0] or (read is evident_label and axis == "year")
            if may_be_key and any(read(row.cell(column), axis) for row in rows):
                return {axis: column}
    # Labels such as 1990/91 or 1-2 are to be refused, not taken for the names of series.
    return {axis: 0} if 0 in free and re.match(r"\d", rows[0].cell(0)) else {}


def _checked_keys(frame: Frame, rows: Sequence[Row], keys: dict[Axis, int], layout: Layout | None) -> dict[Axis, int]:
    """Refuse keys that could as well be something else, and note those that were assumed."""
    grid, header = frame.grid, frame.header
    for axis, column in keys.items():
        cells = [row.cell(column) for row in rows]
        name = header.row.cell(column)
        if header.across == "age" and not layout and not any(evident_label(cell, "year") for cell in cells):
            if len(rows) == 1 and (not cells[0] or (not name and cells[0] in ("0", "1"))):
                return {}  # the row name of a single row
            if not header.keys or all(is_number(header.row.cell(one)) for one in header.labelled[:-1]):
                raise grid.error(
                    rows[0],
                    column,
                    f"{quoted(cells[0])} is not a calendar year, so it is unclear which way the years run. "
                    f"Write years with four digits, or {setting('layout', 'years-by-ages', 'ages-by-years')}",
                )
        if header.keys:
            continue
        if axis == "age" and not header.across:
            # R counts rows from 1 and pandas from 0; R calls a vector's one column x.
            for start in (1,) if header.row.text == "x" else (0, 1):
                if cells == [str(start + step) for step in range(len(cells))]:
                    raise grid.error(header.row, column, "this column could hold ages or row numbers. Head it 'age'")
        if axis == "age" and _NOT_AGES.match(word(name)):
            raise grid.error(header.row, column, f"the rows are by {quoted(name)}, but must be by age")
        grid.note(header.row, column, f"this column is not headed '{axis}', but was read as {axis}s")
    return keys


def _is_series(
    frame: Frame, rows: Sequence[Row], keys: dict[Axis, int], column: int, others: dict[int, list[str]]
) -> bool:
    name, cells = frame.header.row.cell(column), others[column]
    if not names_series(name):
        return False
    if frame.header.across or not any(map(is_number, cells)):
        return True
    if len(others) == 1:
        return False
    # "survey" may head the survey's values as well as its number.
    repeated = len({tuple(row.cell(key) for key in keys.values()) for row in rows}) < len(rows)
    coded = all(is_text(cell) or (cell.isdigit() and len(cell) < 3) for cell in cells)
    return word(name) == "series" or (coded and (repeated or len(set(cells)) == 1))


def _value_columns(frame: Frame, rows: Sequence[Row], rest: dict[int, list[str]]) -> list[int]:
    grid, header = frame.grid, frame.header.row
    named = [column for column in rest if header.cell(column) and not is_aside(header.cell(column))]
    if 0 in named and word(header.cell(0)) == "x" and len(named) > 1:
        named.remove(0)  # row names that R has read and written again
    values = [column for column in named if any(is_number(cell) or isinstance(cell, Faulty) for cell in rest[column])]
    seen = set()
    for column in values:
        name = header.cell(column).casefold()
        if name in seen or axis_named(name):
            raise grid.error(header, column, f"there is more than one column {quoted(header.cell(column))}")
        seen.add(name)
    if not values and not named:
        raise grid.error(rows[0], None, "the table has no values beside its years or ages")
    # With no numbers at all, the last column is read, so that the message shows its first cell.
    values = values or named[-1:]
    for column in header.filled:
        name = header.cell(column)
        if not names_series(name) and not axis_named(name) and all(is_missing(row.cell(column)) for row in rows):
            grid.note(header, column, f"the column {quoted(name)} has no values, and was ignored")
    return values


def _note_ignored(frame: Frame, column: int, cells: Sequence[str]) -> None:
    grid, header = frame.grid, frame.header
    name = header.row.cell(column)
    if header.across and any(map(is_number, cells)) and not is_summary(name) and not is_aside(name):
        is_inside = header.labelled[0] < column < header.labelled[-1]
        if is_inside or re.search(r"\d|\+|plus|older", word(name)):  # to drop '>8' or '9-10' would drop fish
            raise grid.error(header.row, column, f"the header {quoted(name)} is not one {header.across}")
    subject = f"the column {quoted(name)}" if name else "a column with no header"
    grid.note(header.row, column, f"{subject} was ignored")
