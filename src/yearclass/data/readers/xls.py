"""The sheets of an xls workbook, as Excel saved them until 2003."""

import io
from collections.abc import Iterator
from typing import Any

from yearclass.data.readers.grid import Grid, Merged, check_size
from yearclass.data.readers.sheet import as_cell, chosen_titles, error_cell, make_grid


def sheets(name: str, content: bytes, wanted: str | None) -> Iterator[Grid]:
    import xlrd  # type: ignore[import-untyped]

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options) as book:
        for title in chosen_titles(name, book.sheet_names(), wanted):
            sheet = book.sheet_by_name(title)
            check_size(f"{name}, sheet '{title}'", 0, sum(map(sheet.row_len, range(sheet.nrows))))
            cells = [sheet.row(number) for number in range(sheet.nrows)]
            grid = make_grid(
                name,
                title,
                ([_cell(cell, book.datemode) for cell in row] for row in cells),
                [Merged(range(top + 1, end + 1), range(left, right)) for top, end, left, right in sheet.merged_cells],
                hidden=bool(sheet.visibility),
                hidden_rows={number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden},
                hidden_columns={number for number, column in sheet.colinfo_map.items() if column.hidden},
            )
            # The format stores a formula that was never calculated as one that gives the empty text.
            blank = [
                row
                for row in grid.rows
                if any(cell.ctype == xlrd.XL_CELL_TEXT and not cell.value for cell in cells[row.number - 1])
            ]
            grid.note_rows(blank, "a formula gives no value or was never calculated, and was read as missing")
            yield grid


def _cell(cell: Any, datemode: int) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#?"))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return as_cell(xlrd.xldate_as_datetime(cell.value, datemode))
    return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
