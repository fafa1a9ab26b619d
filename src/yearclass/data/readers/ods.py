"""The sheets of an OpenDocument workbook.

The library gives the values. It shows errors, merged cells and formulas without a result as empty, and unfolds repeated
cells without limit, so the XML is looked through first.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from yearclass.data.readers.grid import Grid, Merged, check_size
from yearclass.data.readers.sheet import UNCALCULATED, as_cell, chosen_titles, error_cell, make_grid

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class _Layout:
    height: int = 0
    width: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # by row and column, both from 0
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)


def sheets(name: str, content: bytes, archive: ZipFile, wanted: str | None) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook

    root = fromstring(archive.read("content.xml"))
    tables = {
        table.get(f"{_TABLE}name", ""): table for table in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    }
    layouts = {title: _layout(f"{name}, sheet '{title}'", table) for title, table in tables.items()}
    check_size(name, 0, sum(layout.height * layout.width for layout in layouts.values()))  # all are unfolded at once
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for title in chosen_titles(name, list(tables), wanted):
        layout = layouts[title]
        values = book.get_sheet_by_name(title).to_python(skip_empty_area=False) if layout.height else []
        cells = {(row, column): value for row, line in enumerate(values) for column, value in enumerate(line)}
        yield make_grid(
            name,
            title,
            (
                [
                    layout.faults.get((row, column)) or as_cell(cells.get((row, column)))
                    for column in range(layout.width)
                ]
                for row in range(layout.height)
            ),
            layout.merged,
            hidden=tables[title].get(f"{_TABLE}style-name") in hidden_styles,
            hidden_rows=layout.hidden_rows,
            hidden_columns={
                column
                for run, element in _runs(list(tables[title].iter(f"{_TABLE}table-column")), "columns")
                if _is_hidden(element)
                for column in range(run.start, min(run.stop, layout.width))
            },
        )


def _runs(elements: list[Element], axis: str) -> Iterator[tuple[range, Element]]:
    """Each element with the rows or columns that it stands for."""
    start = 0
    for element in elements:
        count = max(int(element.get(f"{_TABLE}number-{axis}-repeated", 1)), 1)
        yield range(start, start + count), element
        start += count


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _layout(source: str, table: Element) -> _Layout:
    layout = _Layout()
    for rows, line in _runs(list(table.iter(f"{_TABLE}table-row")), "rows"):
        for columns, cell in _runs(list(line), "columns"):
            if not (len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(f"{_TABLE}formula")):
                continue
            layout.height, layout.width = rows.stop, max(layout.width, columns.stop)
            check_size(source, layout.height, layout.height * layout.width)
            if fault := _fault(cell):
                layout.faults |= dict.fromkeys(product(rows, columns), fault)
            down, across = (int(cell.get(f"{_TABLE}number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
            if down * across > 1:
                sideways = range(columns.start, columns.start + across)
                layout.merged += [Merged(range(row + 1, row + 1 + down), sideways) for row in rows]
        if _is_hidden(line) and layout.height == rows.stop:
            layout.hidden_rows.update(row + 1 for row in rows)
    return layout


def _fault(cell: Element) -> str:
    text, formula = "".join(cell.itertext()).strip(), cell.get(f"{_TABLE}formula")
    if cell.get(f"{_CALC}value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return error_cell(text)
    # A formula that gives the empty text has an empty paragraph.
    return UNCALCULATED if formula and not len(cell) and not cell.get(f"{_OFFICE}value-type") else ""
