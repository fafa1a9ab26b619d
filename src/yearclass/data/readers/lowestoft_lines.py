"""What all Lowestoft files share: a title, header lines of numbers, and rows of unlabelled data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from yearclass.data.readers.axes import checked_span, read_labels
from yearclass.data.readers.delimited import split_on_whitespace, without_comment
from yearclass.data.readers.grid import WHITESPACE, Grid, Row, check_size, quoted
from yearclass.data.readers.labels import Axis
from yearclass.data.readers.numbers import Place, is_number, is_text, plain
from yearclass.errors import InputError


@dataclass(frozen=True)
class Lines:
    """A file's lines as cells, without comments, and as they were written."""

    grid: Grid
    written: Sequence[str]
    separator: str  # of a file that a spreadsheet has saved as CSV

    def name_on(self, row: Row) -> str:
        return self._trim(without_comment(self.written[row.number - 1]))

    def preamble(self, start: int) -> list[str]:
        """The title, and any comments, above the row at this index."""
        lines = (self._trim(line).lstrip("# ") for line in self.written[: self.grid.rows[start].number - 1])
        return [line for line in lines if line] or [""]

    def _trim(self, line: str) -> str:
        line = line.strip().rstrip(self.separator).strip()
        return line[1:-1].strip() if len(line) > 1 and line[0] == line[-1] and line[0] in "\"'" else line


def split_lines(name: str, written: Sequence[str]) -> Lines:
    years = (re.fullmatch(r"\s*\d{4} *([,;]) *\d{4}[,;\s]*(#.*)?", line) for line in written[:12])
    separator = next((match[1] for match in years if match), "")
    rows, count = [], 0
    for number, line in enumerate(written, 1):
        line = without_comment(line)
        if separator and separator in line:
            cells = tuple(cell.strip().strip('"') for cell in line.rstrip(separator + " \t").split(separator))
        else:
            cells = split_on_whitespace(line)
        count += len(cells)
        check_size(name, number, count)
        if any(cells):
            rows.append(Row(number, cells))
    return Lines(Grid(name, rows, separator or WHITESPACE), written, separator)


def whole_numbers(row: Row) -> list[int]:
    """The numbers that start a header line, if all are whole. Words may follow them."""
    cells = [plain(cell) for cell in takewhile(lambda cell: is_number(cell.rstrip("+")), row.cells)]
    matches = [re.fullmatch(r"(-?[0-9]{1,18})(?:\.0*|\+)?", cell) for cell in cells]
    return [int(match[1]) for match in matches if match] if all(matches) else []


def header_line(grid: Grid, index: int, count: int, meaning: str) -> tuple[Row, list[int]]:
    if index >= len(grid.rows):
        raise grid.error(grid.rows[-1], None, f"the file ends here, before {meaning}")
    row = grid.rows[index]
    if len(numbers := whole_numbers(row)) != count:
        raise grid.error(row, None, f"expected {meaning}, but found {quoted(row.text)}")
    return row, numbers


def declared_axis(grid: Grid, index: int, axis: Axis) -> tuple[tuple[int, ...], bool | None]:
    """The years or ages on a header line, and whether the last is written as a plus group."""
    row, _ = header_line(grid, index, 2, f"the first and last {axis}")
    (first, last), plus_group = read_labels(grid, [(row, 0), (row, 1)], axis)
    return checked_span(grid, (row, 1), axis, first, last), plus_group


def is_numeric(row: Row) -> bool:
    return not any(map(is_text, row.cells))


def data_places(
    lines: Lines, header: Row, rows: Sequence[Row], years: Sequence[int] | None, width: int
) -> tuple[list[Place], Sequence[Row]]:
    """The cells of a row per year (or of one row), `width` to a row, and the rows after the numbers end."""
    grid, height = lines.grid, len(years or [0])
    # A remark may follow a full row, but in a narrow file that cannot be told from "2016 data added".
    block = list(takewhile(lambda row: is_numeric(row) or _has_remark(row, width), rows))
    if len(block) < height:
        raise _too_few(grid, header, rows, len(block), height)
    used, surplus = _keep_empty_cells(lines, block[:height], width), block[height:]
    start = _year_column(grid, used, years, width)
    short = [row for row in used if len(row.cells) < start + width]
    if short and surplus:
        cause = f"has {len(short[0].cells)} of the {width} values declared, and there are more rows than declared"
        raise grid.error(short[0], None, f"{cause}. Put each year's values on one line")
    if short and (len(short) == height or width == 2):
        raise grid.error(short[0], None, f"has {len(short[0].cells)} values, but the header declares {width} to a row")
    grid.note_rows(short, f"there are fewer than the {width} values declared, so the oldest ages were read as missing")
    long = [row for row in used if len(row.cells) > start + width]
    grid.note_rows(long, f"what follows the {width} value{'s' * (width > 1)} declared for a row was ignored")
    grid.note_rows(surplus, f"what follows the {height} row{'s' * (height > 1)} declared was ignored")
    return [(row, start + column) for row in used for column in range(width)], rows[len(block) :]


def _has_remark(row: Row, width: int) -> bool:
    return width > 2 and len(row.cells) > width and not any(map(is_text, row.cells[:width]))


def _too_few(grid: Grid, header: Row, rows: Sequence[Row], found: int, height: int) -> InputError:
    count = f"{found} of the {height} row{'s' * (height > 1)} of data that the header declares"
    if found == len(rows):
        return grid.error(rows[-1] if rows else header, None, f"the data end here, after {count}")
    row = rows[found]
    column = next(column for column, cell in enumerate(row.cells) if is_text(cell))
    return grid.error(row, column, f"{quoted(row.cell(column))} is not a number, and comes after only {count}")


def _keep_empty_cells(lines: Lines, rows: Sequence[Row], width: int) -> list[Row]:
    """A spreadsheet writes an empty cell as two tabs in a row, and splitting on whitespace would close the gap."""
    usual = max(width, Counter(len(row.cells) for row in rows).most_common(1)[0][0])
    fields = [
        [cell.strip() for cell in without_comment(lines.written[row.number - 1]).rstrip().split("\t")] for row in rows
    ]
    padded = any("" in cells and len(row.cells) >= usual for row, cells in zip(rows, fields, strict=True))
    kept = []
    for row, cells in zip(rows, fields, strict=True):
        if "" in cells and len(row.cells) < usual:
            if padded or len(cells) > usual or tuple(filter(None, cells)) != row.cells:
                raise lines.grid.error(
                    row, None, "is short and has gaps, so its ages are unclear. Write NA in each gap"
                )
            row = Row(row.number, tuple(cells))
            lines.grid.note(row, cells.index(""), "the empty cells between tabs on this line were read as missing")
        kept.append(row)
    return kept


def _year_column(grid: Grid, rows: Sequence[Row], years: Sequence[int] | None, width: int) -> int:
    """1 if each row starts with its year, which the format does not have but people add; else 0."""
    starts = [(whole_numbers(Row(row.number, row.cells[:1])) or [0])[0] for row in rows]
    if not years or not 1800 < starts[0] < 2200 or starts != list(range(starts[0], starts[0] + len(rows))):
        return 0
    has_room = all(len(row.cells) > width for row in rows)
    if starts[0] == years[0] and has_room:
        grid.note_rows(rows, "the year at the start of each row was not read as data")
        return 1
    if len(rows) > 2:
        raise grid.error(rows[0], 0, "the rows seem to start with years, which do not fit the header. Remove them")
    return 0
