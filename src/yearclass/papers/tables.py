"""A paper's table, as it is written out."""

from typing import Any, NamedTuple

from yearclass.papers.printed import PrintedTable


class PaperTable(NamedTuple):
    name: str
    caption: str
    rows: list[dict[str, Any]]
    simulated: bool = False


def as_printed(table: PrintedTable, label: str, headings: dict[str, str]) -> list[dict[str, Any]]:
    """The transcription, a row for each printed row."""
    return [
        {label: row, **{heading: table.cell(row, column).value for column, heading in headings.items()}}
        for row in dict.fromkeys(row for row, _ in table)
    ]
