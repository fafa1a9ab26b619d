"""A paper's table: tidy rows for its CSV file, and grids for the page, which are laid out as in print."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from yearclass.papers.digits import decimals_of, significant, written
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Cell, Printed, PrintedTable


@dataclass(frozen=True)
class Box:
    """A cell on the page: what is printed, with ours beneath it."""

    text: str
    ours: str = ""
    verdict: str = ""


@dataclass(frozen=True)
class Grid:
    header: Sequence[str]
    rows: Sequence[Sequence[Box]]
    caption: str = ""
    aside: bool = False  # not one of the paper's own tables, so the page folds it away
    simulated: bool = False


class PaperTable(NamedTuple):
    name: str
    caption: str
    rows: list[dict[str, Any]]
    simulated: bool = False
    grids: Sequence[Grid] = ()  # what the page shows in place of the rows


def as_printed(table: PrintedTable, label: str, headings: dict[str, str]) -> list[dict[str, Any]]:
    """The transcription, a row for each printed row."""
    return [
        {label: row, **{heading: table.cell(row, column).value for column, heading in headings.items()}}
        for row in dict.fromkeys(row for row, _ in table)
    ]


def printed_text(cell: Cell) -> str:
    if math.isnan(cell.value):
        return "\N{EN DASH}" * bool(cell.as_printed)
    return written(cell.value, decimals_of(cell.rounding), grouped=False) + "*" * cell.starred


def boxes(printed: Printed, ledger: Ledger, table: str) -> dict[tuple[str, str], Box]:
    """Each printed cell, with what the ledger has for it."""
    answers, found = ledger.by_place(), {}
    for (row, column), cell in printed[table].items():
        entry = answers.get((table, row, column))
        ours = entry.ours.replace(",", "") if entry else ""
        found[row, column] = Box(printed_text(cell), ours, entry.verdict if entry else "")
    return found


def grid(
    cells: Mapping[tuple[str, str], Box],
    corner: str,
    rows: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    caption: str = "",
) -> Grid:
    """`rows` and `columns` choose and head them; by default all stand under their own names."""
    rows, columns = rows or named(row for row, _ in cells), columns or named(column for _, column in cells)
    body = [[Box(name), *(cells.get((row, column), Box("")) for column in columns)] for row, name in rows.items()]
    return Grid([corner, *columns.values()], body, caption)


def named(labels: Iterable[object]) -> dict[str, str]:
    return {str(label): str(label) for label in labels}


def plain(rows: Sequence[Mapping[str, Any]], caption: str = "", simulated: bool = False, digits: int = 3) -> Grid:
    """Of a table that the paper does not print."""

    def text(value: Any) -> str:
        return significant(value, digits) if isinstance(value, float) else "" if value is None else str(value)

    columns = list(dict.fromkeys(key for row in rows for key in row))
    body = [[Box(text(row.get(column))) for column in columns] for row in rows]
    return Grid([column.replace("_", " ") for column in columns], body, caption, True, simulated)
