"""Telling a table's rows of data from its totals, units and footnotes."""

import re
from collections.abc import Collection, Sequence

from yearclass.data.readers.grid import WHITESPACE, Faulty, Row, quoted
from yearclass.data.readers.header import Frame
from yearclass.data.readers.labels import Axis, is_summary, label, says_simulated, word
from yearclass.data.readers.numbers import is_number, is_several_numbers, is_text

_FOOTNOTE = re.compile(r"(?:source|note|comment|updated|revised|exported|printed)s?\b")


def data_rows(frame: Frame, keys: dict[Axis, int]) -> list[Row]:
    """The rows that hold data. All others are noted."""
    grid = frame.grid
    rows: list[Row] = []
    totals: list[Row] = []
    text: list[Row] = []
    for row in frame.below:
        if _is_total(row, keys):
            totals.append(row)
        elif not _is_data(frame, row, keys):
            text.append(row)
        elif rows and text and text[-1].number > rows[-1].number:
            cause = f"{quoted(text[-1].text)} stands between rows of data. Keep to one table, or start the line with #"
            raise grid.error(text[-1], None, cause)
        else:
            rows.append(row)
    if not rows:
        raise grid.error(frame.header.row, None, "there are no rows of data under this header")
    # The mark of simulated data is read, so it needs no note.
    titles = [row for row in frame.above if not says_simulated(row.text)]
    grid.note_rows(titles, "the text above the header was not read as data")
    grid.note_rows([row for row in text if row.number < rows[0].number], "the text under the header was ignored")
    grid.note_rows(frame.comments, "what follows # was ignored")
    grid.note_rows(totals, "the totals or means were ignored")
    grid.note_rows([row for row in text if row.number > rows[0].number], "the text below the table was ignored")
    return rows


def check_widths(frame: Frame, rows: Sequence[Row], used: Collection[int]) -> None:
    """Refuse rows whose cells may have slipped out from under their headers."""
    grid, header = frame.grid, frame.header.row
    unheaded = [column for column in range(header.filled[0], header.filled[-1]) if not header.cell(column)]
    # Without separators to mark an empty cell, a gap in any column moves those after it.
    needed = (header.filled[-1] if grid.separator == WHITESPACE else max(used)) + 1
    for row in rows:
        if grid.separator and len(row.cells) < needed:
            cause = f"has only {len(row.cells)} of the {header.filled[-1] + 1} cells that the header has"
            raise grid.error(row, None, f"{cause}. Write NA for each missing value")
        for column in (*unheaded, *range(header.filled[-1] + 1, len(row.cells))):
            if column not in used and is_number(row.cell(column)):
                hint = ". A number with a comma in it needs quotes" if grid.separator == "," else ""
                raise grid.error(row, column, f"{quoted(row.cell(column))} stands in a column with no header{hint}")


def _is_total(row: Row, keys: dict[Axis, int]) -> bool:
    cells = [row.cell(column) for column in keys.values()]
    if len(keys) == 2 and word(row.cell(keys["age"])) == "all":
        return False  # FLR's name for no age, which is settled series by series
    if keys and not any(cells):
        return is_summary(row.cell(row.filled[0]))
    return any(map(is_summary, cells))


def _is_data(frame: Frame, row: Row, keys: dict[Axis, int]) -> bool:
    if any(label(row.cell(column), axis) or isinstance(row.cell(column), Faulty) for axis, column in keys.items()):
        return True
    # A row of numbers with a mistyped key or separator is data, so that it is refused and not skipped.
    if any(map(is_several_numbers, row.cells)):
        return True
    numbers = sum(map(is_number, row.cells))
    is_sentence = numbers == 1 and 0 in keys.values() and len(row.cell(0).split()) > 2 and row.cell(0)[0].isalpha()
    if not numbers or is_sentence or _FOOTNOTE.match(word(row.cell(row.filled[0]))):
        return False
    return frame.grid.separator != WHITESPACE or sum(map(is_text, row.cells)) <= numbers
