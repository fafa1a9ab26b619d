"""What the three formats of workbook share: a sheet, its cells, and the choice among sheets."""

import io
import zipfile
from collections.abc import Collection, Iterable, Sequence

from yearclass.data.readers.grid import Faulty, Grid, Merged, Row, Stored, check_size
from yearclass.data.readers.reading import setting
from yearclass.data.readers.text import too_large_unpacked
from yearclass.data.table import describe
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES

UNCALCULATED = Faulty("a formula with no stored result (open the workbook in a spreadsheet, recalculate and save it)")


def open_archive(name: str, content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never unpacks more than the sizes that are declared here.
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise too_large_unpacked(name)
    return archive


def chosen_titles(name: str, titles: Sequence[str], wanted: str | None) -> Sequence[str]:
    if wanted is None:
        return titles
    chosen = [title for title in titles if title.strip().lower() == wanted.strip().lower()]
    if not chosen:
        raise InputError(f"{name}: has no sheet '{wanted}'. To choose one, {setting('sheet', *titles)}.")
    return [wanted] if wanted in chosen else chosen


def as_cell(value: object) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value).strip()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    return Faulty(f"the date or time {str(value).removesuffix(' 00:00:00')}")


def error_cell(code: str) -> Faulty:
    return Faulty(f"the spreadsheet error {code}")


def make_grid(
    name: str,
    title: str,
    cells: Iterable[Sequence[str]],
    merged: Sequence[Merged],
    *,
    hidden: bool,
    hidden_rows: Collection[int],
    hidden_columns: Collection[int],
) -> Grid:
    """Rows count from 1, and columns from 0."""
    rows: list[Row] = []
    grid, count = Grid(name, rows, sheet=title, merged=merged, hidden=hidden), 0
    for number, row in enumerate(cells, 1):
        count += max(len(row), 1)
        check_size(grid.source, len(rows), count)
        if any(row):
            rows.append(Row(number, tuple(row)))
    if hidden:
        grid.notes.append(f"{grid.source}: is a hidden sheet.")
    grid.note_rows([row for row in rows if row.number in hidden_rows], "what is hidden here was read like the rest")
    if unseen := {column + 1 for row in rows for column in row.filled if column in hidden_columns}:
        grid.notes.append(f"{grid.source}, column {describe(unseen)}: what is hidden here was read like the rest.")
    return grid
