"""Lowestoft data files: one quantity by year and age."""

import numpy as np

from yearclass.data.readers.grid import WHITESPACE, Row
from yearclass.data.readers.labels import axis_named, is_calendar_year, says_simulated
from yearclass.data.readers.lowestoft_lines import (
    Lines,
    data_places,
    declared_axis,
    header_line,
    is_numeric,
    whole_numbers,
)
from yearclass.data.readers.numbers import read_numbers
from yearclass.data.readers.reading import Reading, ReadOptions
from yearclass.data.table import Table

_BY_YEAR_AND_AGE, _BY_AGE, _CONSTANT, _BY_YEAR = 1, 2, 3, 5


def data_start(lines: Lines) -> int | None:
    """The index of the row with the type code, if this is a data file. The title may be blank or a comment."""
    rows = lines.grid.rows
    for start in (1, 0, 2):
        header = [whole_numbers(row) for row in rows[start : start + 4]]
        shape = [len(numbers) for numbers in header]
        if shape[:2] not in ([1, 2], [2, 2], [3, 2]) or not 0 <= header[0][0] < 100:
            continue
        complete = shape[2:] == [2, 1]
        if is_calendar_year(header[1][0]) and (complete or (start == 1 and shape[0] == 2)):
            return start
        # With years such as 1 to 30, only the header tells the file from a table of two columns.
        is_table = len(rows[0].cells) == 2 and any(map(axis_named, rows[0].cells))
        if complete and start == 1 and not is_table and lines.grid.separator == WHITESPACE:
            return start
    return None


def read_data(lines: Lines, start: int, stem: str, options: ReadOptions) -> Reading:
    grid = lines.grid
    type_code = (*whole_numbers(grid.rows[start]), None)[1]
    years, _ = declared_axis(grid, start + 1, "year")
    ages, plus_group = declared_axis(grid, start + 2, "age")
    header, (code,) = header_line(grid, start + 3, 1, "the format code (1, 2, 3 or 5)")
    if code not in (_BY_YEAR_AND_AGE, _BY_AGE, _CONSTANT, _BY_YEAR):
        raise grid.error(header, None, f"the format code is {code}, but must be 1, 2, 3 or 5")
    by_year = code in (_BY_YEAR_AND_AGE, _BY_YEAR)
    width = len(ages) if code in (_BY_YEAR_AND_AGE, _BY_AGE) else 1
    rows = grid.rows[start + 4 :]
    height = len(years) if by_year else 1
    if width > 1 and len(rows) > height and whole_numbers(rows[0]) == list(ages) and _is_row(rows[height], width):
        raise grid.error(rows[0], None, "this looks like a row of ages, which the format does not have. Remove it")
    if code == _BY_YEAR and rows and len(rows[0].cells) == len(years) and not any(_is_row(row, 1) for row in rows[1:2]):
        places, rest = data_places(lines, header, rows, None, len(years))  # all the years on one line
    else:
        places, rest = data_places(lines, header, rows, years if by_year else None, width)
    grid.note_rows(rest, "the text after the data was ignored")
    values = np.array(read_numbers(grid, places, options.decimal)).reshape(height, width)
    preamble = lines.preamble(start)
    simulated = any(map(says_simulated, preamble))
    if code == _BY_YEAR:
        table = Table(values, years, None, stem, grid.name, simulated=simulated)
    else:
        values = np.broadcast_to(values, (len(years), len(ages))).copy()
        table = Table(values, years, ages, stem, grid.name, plus_group, simulated=simulated)
    return Reading("lowestoft-data", (table,), tuple(grid.notes), preamble[0], type_code)


def _is_row(row: Row, width: int) -> bool:
    return len(row.cells) >= width and is_numeric(row)
