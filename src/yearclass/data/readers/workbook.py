"""From an xlsx workbook to a grid per sheet."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from yearclass.data.readers.grid import Faulty, Grid, Row, Stored, check_size
from yearclass.data.readers.reading import setting
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def sheets(name: str, content: bytes, wanted: str | None) -> list[Grid]:
    """The wanted sheet, or else all that are not empty."""
    try:
        _check_archive(name, content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            found = list(_read(name, content, wanted))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{name}: is damaged, or is not an xlsx workbook. Save it again as .xlsx or CSV.") from error
    filled = [grid for grid in found if grid.rows]
    if not filled:
        raise InputError(f"{found[0].source if wanted else name}: is empty.")
    return filled


def _check_archive(name: str, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the sizes that are declared here.
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"{name}: unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB.")


def _read(name: str, content: bytes, wanted: str | None) -> Iterator[Grid]:
    from openpyxl import load_workbook

    # Only the second view tells a formula that has no stored result from an empty cell.
    with (
        closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)) as results,
        closing(load_workbook(io.BytesIO(content), read_only=True, keep_links=False)) as formulas,
    ):
        titles = [sheet.title for sheet in results.worksheets]
        chosen = [title for title in titles if wanted is None or title.strip().lower() == wanted.strip().lower()]
        if not chosen:
            raise InputError(f"{name}: has no sheet '{wanted}'. To choose one, {setting('sheet', *titles)}.")
        for title in [wanted] if wanted in chosen and wanted else chosen:
            yield Grid(name, list(_rows(f"{name}, sheet '{title}'", results[title], formulas[title])), sheet=title)


def _rows(source: str, results: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs declare too few rows, or a million
    count = filled = 0
    for number, pair in enumerate(zip(results.iter_rows(), formulas.iter_rows(), strict=True), 1):
        cells = tuple(_cell(result, formula) for result, formula in zip(*pair, strict=True))
        count += max(len(cells), 1)
        check_size(source, filled, count)
        if any(cells):
            filled += 1
            yield Row(number, cells)


def _cell(result: Any, formula: Any) -> str:
    value = result.value
    if value is None:
        if formula.data_type == "f" and result.data_type != "str":  # "str": the result is the empty text
            return Faulty("a formula with no stored result (open the workbook in a spreadsheet and save it)")
        return ""
    if result.data_type == "e":
        return Faulty(f"the spreadsheet error {value}")
    if isinstance(value, str | bool):
        return str(value).strip()
    if isinstance(value, int | float):
        return Stored(repr(value))
    return Faulty(f"the date or time {str(value).removesuffix(' 00:00:00')}")
