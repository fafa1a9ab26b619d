"""The sheets of an xlsx workbook."""

import io
import re
from collections.abc import Iterator
from contextlib import closing
from typing import Any
from zipfile import ZipFile

from yearclass.data.readers.grid import Grid, Merged
from yearclass.data.readers.sheet import UNCALCULATED, as_cell, chosen_titles, error_cell, make_grid

_TRUE = ("1", "true")
_LAST_COLUMN = 16_384


def sheets(name: str, content: bytes, archive: ZipFile, wanted: str | None) -> Iterator[Grid]:
    from openpyxl import load_workbook

    main = [member for member in archive.namelist() if member.endswith("workbook.xml")]
    calculation = next(_elements(archive.read(main[0]), "calcPr"), {}) if main else {}
    # Programs that write formulas but cannot work them out store 0, and ask the spreadsheet to do it on opening.
    zero_is_pending = calculation.get("fullCalcOnLoad") in _TRUE
    # Only the second view tells a formula that has no stored result from an empty cell.
    with (
        closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)) as results,
        closing(load_workbook(io.BytesIO(content), read_only=True, keep_links=False)) as formulas,
    ):
        for title in chosen_titles(name, [sheet.title for sheet in results.worksheets], wanted):
            sheet: Any = results[title]
            xml = archive.read(sheet._worksheet_path)  # a sheet that is read row by row tells nothing of its layout
            grid = make_grid(
                name,
                title,
                _rows(sheet, formulas[title], zero_is_pending),
                [_merged(cells["ref"]) for cells in _elements(xml, "mergeCell")],
                hidden=sheet.sheet_state != "visible",
                hidden_rows={int(row.get("r", 0)) for row in _hidden(xml, "row")},
                hidden_columns={
                    column
                    for run in _hidden(xml, "col")
                    for column in range(int(run["min"]) - 1, min(int(run["max"]), _LAST_COLUMN))
                },
            )
            if calculation.get("calcMode") == "manual" and any(True for _ in _elements(xml, "f")):
                grid.notes.append(f"{grid.source}: calculation is set to manual, so its formulas may be out of date.")
            yield grid


def _elements(xml: bytes, tag: str) -> Iterator[dict[str, str]]:
    """The attributes of each element with this tag."""
    for match in re.finditer(rf"<(?:\w+:)?{tag}\b([^<>]*)>".encode(), xml):
        yield dict(re.findall(r"""\b(\w+)=["']([^"']*)""", match[1].decode(errors="replace")))


def _hidden(xml: bytes, tag: str) -> Iterator[dict[str, str]]:
    return (element for element in _elements(xml, tag) if element.get("hidden") in _TRUE)


def _merged(reference: str) -> Merged:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = (bound or 1 for bound in range_boundaries(reference))
    return Merged(range(top, bottom + 1), range(left - 1, right))


def _rows(results: Any, formulas: Any, zero_is_pending: bool) -> Iterator[list[str]]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs declare too few rows, or a million
    for pair in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        yield [_cell(result, formula, zero_is_pending) for result, formula in zip(*pair, strict=True)]


def _cell(result: Any, formula: Any, zero_is_pending: bool) -> str:
    if formula.data_type == "f":
        is_absent = result.value is None and result.data_type != "str"  # "str": the result is the empty text
        if is_absent or (zero_is_pending and result.value == 0):
            return UNCALCULATED
    return error_cell(result.value) if result.data_type == "e" and result.value else as_cell(result.value)
