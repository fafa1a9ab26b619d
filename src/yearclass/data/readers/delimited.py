"""From lines of text to a grid, for each separator that the file might use."""

import csv
import re
from collections.abc import Iterator, Sequence

from yearclass.data.readers.grid import WHITESPACE, Grid, Row, check_size
from yearclass.data.readers.numbers import is_number, is_several_numbers
from yearclass.errors import InputError

# A no-break space before exactly three digits parts thousands, not columns.
_TOKEN = re.compile(r'"([^"]*)"(?!\S)|((?:\S|(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d)))+)')
# An error that a spreadsheet wrote in place of a number starts no comment.
_COMMENT = re.compile(r"#(?!N/A|NAME\?|(?:DIV/0|VALUE|REF|NUM|NULL)!)")
_SPACED_AGE = re.compile(r'(?i)(?<![\w"])(age) (?=\d\d?\b)')


def without_comment(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0]


def split_on_whitespace(line: str) -> tuple[str, ...]:
    return tuple(match[2] or match[1].strip() for match in _TOKEN.finditer(line))


def grids(name: str, lines: Sequence[str]) -> Iterator[Grid]:
    """The file split by each separator in turn. Commas come late, because they may be decimal marks."""
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?[,;\s]*', lines[0]):
        yield _separated(name, ["", *lines[1:]], declared[1])
        return
    for separator in "\t;,":
        if any(separator in line for line in lines):
            grid = _separated(name, lines, separator)
            if separator != "\t" or not _mixes_tabs_and_spaces(grid):
                yield grid
    yield _separated(name, lines, WHITESPACE)


def _mixes_tabs_and_spaces(grid: Grid) -> bool:
    """Whether spaces part numbers too, and splitting on them would close no empty cell."""
    has_gaps = any(len(row.filled) <= row.filled[-1] for row in grid.rows if any(map(is_number, row.cells)))
    return not has_gaps and any(" " in cell and is_several_numbers(cell) for row in grid.rows for cell in row.cells)


def _separated(name: str, lines: Sequence[str], separator: str) -> Grid:
    rows, cells = [], 0
    for row in _spaced_rows(lines) if separator == WHITESPACE else _csv_rows(name, lines, separator):
        cells += len(row.cells)
        check_size(name, row.number, cells)
        if any(row.cells):
            rows.append(row)
    return Grid(name, rows, separator)


def _spaced_rows(lines: Sequence[str]) -> Iterator[Row]:
    # "Age 1" is one label where it comes again, along the header or down the side; in "Age 1 2 3" it is two cells.
    down_the_side = sum(bool(_SPACED_AGE.match(line.lstrip())) for line in lines) > 1
    for number, line in enumerate(lines, 1):
        if down_the_side or len(_SPACED_AGE.findall(line)) > 1:
            line = _SPACED_AGE.sub(r"\1", line)
        yield Row(number, split_on_whitespace(re.sub(r"(?<=\d)\s+#\s.*", "", line)))


def _csv_rows(name: str, lines: Sequence[str], separator: str) -> Iterator[Row]:
    # A quote in a comment must not open a cell.
    source = ((line.replace('"', "") if line.startswith("#") else line) + "\n" for line in lines)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    mark = re.escape(separator)
    swallowed_row = re.compile(rf"\n.*(\d{mark}\S|{mark}\d)")
    number = 1
    try:
        for cells in reader:
            if any("\n" in cell and swallowed_row.search(cell) for cell in cells):
                raise InputError(f'{name}, line {number}: a quote (") is opened and not closed on this line.')
            yield Row(number, tuple(cell.strip() for cell in cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: cannot be split into cells ({error}).") from error
