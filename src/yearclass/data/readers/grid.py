"""A file as rows of cells that know their place, whatever its format."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from yearclass.data.table import describe
from yearclass.errors import InputError

MAX_ROWS = 500_000
MAX_CELLS = 2_000_000
WHITESPACE = " "


class Stored(str):
    """A number that a workbook stores as one, so that no decimal mark has to be worked out."""


class Faulty(str):
    """A workbook cell that cannot be data. The text says what it is."""


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [column for column, cell in enumerate(self.cells) if cell]

    @property
    def text(self) -> str:
        return " ".join(cell for cell in self.cells if cell)


class Merged(NamedTuple):
    rows: range  # by their numbers
    columns: range


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, and the notes made while reading them."""

    name: str
    rows: Sequence[Row]
    separator: str = ""  # empty in a workbook or an R object
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)
    merged: Sequence[Merged] = ()
    hidden: bool = False

    @property
    def source(self) -> str:
        return self.name if self.sheet is None else f"{self.name}, sheet '{self.sheet}'"

    @property
    def _row_word(self) -> str:
        return "line" if self.separator else "row"

    def position(self, row: Row, column: int | None = None) -> str:
        if self.sheet is None:
            line = f"{self._row_word} {row.number}" if row.number else "its names"  # an R object's header is row 0
            return line + ("" if column is None else f", column {column + 1}")
        if column is None:
            return f"row {row.number}"
        from openpyxl.utils import get_column_letter

        return f"cell {get_column_letter(column + 1)}{row.number}"

    def error(self, row: Row, column: int | None, cause: str) -> InputError:
        return InputError(f"{self.source}, {self.position(row, column)}: {cause}.")

    def note(self, row: Row, column: int | None, remark: str) -> None:
        self.notes.append(f"{self.source}, {self.position(row, column)}: {remark}.")

    def note_rows(self, rows: Sequence[Row], remark: str) -> None:
        """One note for all these rows, or none if there are none."""
        if rows:
            unit = self._row_word + ("s" if len(rows) > 1 else "")
            self.notes.append(f"{self.source}, {unit} {describe(row.number for row in rows)}: {remark}.")


def quoted(cell: str) -> str:
    """A cell as a message shows it."""
    if isinstance(cell, Faulty):
        return str(cell)
    if not cell:
        return "an empty cell"
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")


def check_size(source: str, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"{source}: is larger than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
