"""tables.xlsx: the run's tables in one workbook, in which no text is ever a formula."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from yearclass import tidy
from yearclass.report.verdicts import VERDICT, verdict_rows, with_verdict
from yearclass.results import TEXT_COLUMNS, StudyResults

# Left as CSV: the inputs, which the user has, and what can run to millions of rows.
LEFT_OUT = re.compile(
    r"[^/]+/((sources|printed|inputs)/.*|(reproduction|claims)\.csv|[^/]+/(replicates/.*|convergence\.csv))"
)
ADVICE = ("assumptions.csv", "catch_options.csv")
WIDEST, WIDEST_PROSE = 60, 110  # of a column, in letters
# The earliest date that a zip file can hold stands for all dates, so that the same tables give the same bytes.
NO_DATE = (1980, 1, 1, 0, 0, 0)


def write_workbook(path: Path, results: Path, made: Sequence[str]) -> None:
    files = [name for name in made if name.endswith(".csv") and not LEFT_OUT.fullmatch(name)]
    files.sort(key=_rank)
    titles = [f"{number} {_title(name)}"[:31].rstrip("'") for number, name in enumerate(files, 1)]
    names = [folder for folder, _, file in (name.partition("/") for name in made) if file == "about.json"]
    studies = {name: StudyResults(results / name) for name in names}
    verdicts = [row for study in studies.values() for row in verdict_rows(study)]
    contents = [(VERDICT, "index.html")] * bool(verdicts) + list(zip(titles, files, strict=True))
    book = Workbook()
    book.remove(book.worksheets[0])
    _add_sheet(book, "Contents", [{"sheet": title, "file": name} for title, name in contents])
    if verdicts:
        _add_sheet(book, VERDICT, verdicts, prose=True)
        book.active = book[VERDICT]
        # Two selected tabs would be edited as a group.
        book["Contents"].sheet_view.tabSelected, book[VERDICT].sheet_view.tabSelected = False, True
    for title, name in zip(titles, files, strict=True):
        rows, parts = tidy.read_rows(results / name), name.split("/")
        if parts[2:] == ["catch_options.csv"]:
            rows = with_verdict(rows, studies[parts[0]], parts[1])
        _add_sheet(book, title, rows)
    book.properties.created = book.properties.modified = datetime(*NO_DATE)
    book.properties.creator = "yearclass"
    buffer = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(buffer, "w")).save()
    with zipfile.ZipFile(buffer) as dated, zipfile.ZipFile(path, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name, NO_DATE), dated.read(name), zipfile.ZIP_DEFLATED)


def _rank(name: str) -> tuple[bool, bool, str, int]:
    """The ledger, then the advice, then the rest in the order of the run."""
    folder, _, file = name.rpartition("/")
    advice = file in ADVICE
    return bool(folder), not advice, folder * advice, ADVICE.index(file) if advice else 0


def _title(name: str) -> str:
    parts = name.removesuffix(".csv").split("/")
    owner = parts[0] if "tables" in parts else "".join(parts[-2:-1])
    return re.sub(r"[][]", "_", f"{owner[:12]} {parts[-1]}".strip())


def _add_sheet(book: Workbook, title: str, rows: list[dict[str, str]], prose: bool = False) -> None:
    """`prose` is all text, and wraps so that it can be read whole."""
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def text(content: str) -> Cell:
        cell = WriteOnlyCell(sheet, value=ILLEGAL_CHARACTERS_RE.sub("", content))
        cell.data_type = "s"
        if prose:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        return cell

    def value(column: str, content: str) -> Any:
        if not content:
            return None
        try:
            number = math.nan if prose or column in TEXT_COLUMNS else float(content)
        except ValueError:
            number = math.nan
        return number if math.isfinite(number) else text(content)

    header = [text(column) for column in rows[0]]
    for number, (cell, column) in enumerate(zip(header, rows[0], strict=True), 1):
        cell.font = Font(bold=True)
        widest = max(len(column), *(len(row[column]) for row in rows))
        sheet.column_dimensions[get_column_letter(number)].width = min(widest, WIDEST_PROSE if prose else WIDEST) + 2
    sheet.append(header)
    for row in rows:
        sheet.append([value(column, content) for column, content in row.items()])
