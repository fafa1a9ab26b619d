"""Printed tables, read cell by cell. A cell is clean, or corrected on the record, or it stops the run."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, RootModel

from yearclass import tidy
from yearclass.data.readers.text import decode_lines, load
from yearclass.data.table import Table, span
from yearclass.errors import InputError
from yearclass.options import Strict
from yearclass.study.document import Document

BLANKS = ("", "-", "_")
CORRECTION_COLUMNS = ("table", "row", "column", "as_printed", "as_read", "reason")


class Block(Strict):
    """A rectangle of tab-separated fields in a text file. Lines and fields count from 1."""

    file: str
    first_line: int = Field(ge=1)
    rows: list[str]
    columns: list[str]
    header: int | None = Field(None, ge=1)  # the line that must spell out `columns`
    label: int | None = Field(1, ge=1)  # the field that must spell out `rows`
    fields: list[int] | None = None  # of the columns; default: all after the label
    thousands: str = ""
    last_word: bool = False


class Layout(RootModel[dict[str, list[Block]]]):
    """The blocks of each table."""


@dataclass(frozen=True)
class Cell:
    value: float  # NaN for a blank
    rounding: float  # half a unit of the last digit printed
    starred: bool
    as_printed: str


class PrintedTable(dict[tuple[str, str], Cell]):
    """Cells by row and column."""

    def cell(self, row: object, column: object) -> Cell:
        return self[str(row), str(column)]

    def by_age(self, name: str, source: str, *, row: str | None = None, column: str | None = None) -> Table:
        """One column of a table whose rows are ages, or one row of a table whose columns are."""
        pairs = ((r if row is None else c, cell) for (r, c), cell in self.items() if r == row or c == column)
        values = {int(age): cell.value for age, cell in pairs if age.isdigit()}
        ages = span(min(values), max(values))
        return Table(np.array([[values[age] for age in ages]]), None, ages, name, source)

    def to_rows(self) -> list[dict[str, Any]]:
        return [{"row": row, "column": column, **vars(cell)} for (row, column), cell in self.items()]


Printed = dict[str, PrintedTable]


def read_lines(path: Path) -> list[str]:
    return list(decode_lines(path.name, load(path), None, []))


def read_records(path: Path, columns: Sequence[str]) -> list[dict[str, str]]:
    """A CSV file of the paper's folder, which must have exactly these columns."""
    rows = [(number, row) for number, row in enumerate(csv.reader(read_lines(path)), 1) if any(row)]
    for number, row in rows:
        if len(row) != len(columns) or (number == rows[0][0] and tuple(row) != tuple(columns)):
            raise InputError(
                f"{path.parent.name}/{path.name}, line {number}: expected the columns {','.join(columns)}."
            )
    return [dict(zip(columns, row, strict=True)) for _, row in rows[1:]]


def transcribe(folder: Path) -> Printed:
    """All tables of a paper, from its layout.yaml, its text files and its corrections.csv."""
    document = Document.read(folder / "layout.yaml")
    listed = read_records(folder / "corrections.csv", CORRECTION_COLUMNS)
    corrections = {(entry["table"], entry["row"], entry["column"]): entry for entry in listed}
    printed: Printed = {}
    for name, blocks in document.validate(Layout, document.content).root.items():
        for block in blocks:
            for line, row, column, text, expected in _fields(folder, block):
                place = f"{folder.name}/{block.file}, line {line} ({name}, row {row}, column {column})"
                fix = corrections.pop((name, row, column), None)
                if fix and fix["as_printed"] != text:
                    raise InputError(f"{place}: reads '{text}', but corrections.csv corrects '{fix['as_printed']}'.")
                reading = fix["as_read"] if fix else text
                cell = _cell(reading, text, block.thousands) if expected is None else None
                if cell:
                    printed.setdefault(name, PrintedTable())[row, column] = cell
                elif reading.rstrip(" :") != expected:
                    wanted = "a clean number" if expected is None else f"'{expected}'"
                    raise InputError(f"{place}: '{reading}' is not {wanted}. Add its reading to corrections.csv.")
    if corrections:
        raise InputError(f"{folder.name}/corrections.csv: there is no cell {', '.join(next(iter(corrections)))}.")
    return printed


def _fields(folder: Path, block: Block) -> Iterator[tuple[int, str, str, str, str | None]]:
    """Line, row, column and text of each field; and for a label or a heading, what it should say."""
    lines = read_lines(folder / block.file)
    start = (block.label or 1) + 1
    positions = block.fields or range(start, start + len(block.columns))
    for line, row in [*([(block.header, "header")] if block.header else []), *enumerate(block.rows, block.first_line)]:
        if line > len(lines):
            raise InputError(f"{folder.name}/{block.file}: ends before line {line}, which should hold row {row}.")
        texts = [text.strip() for text in lines[line - 1].split("\t")]
        fields = dict(enumerate((text.rpartition(" ")[2] if block.last_word else text for text in texts), 1))
        if not block.fields and row != "header" and (extra := [text for text in texts[positions[-1] :] if text]):
            raise InputError(f"{folder.name}/{block.file}, line {line}: '{extra[0]}' stands after the last column.")
        if block.label and row != "header":
            yield line, row, "label", fields.get(block.label, ""), row
        for position, column in zip(positions, block.columns, strict=False):
            yield line, row, column, fields.get(position, ""), column if row == "header" else None


def _cell(reading: str, as_printed: str, thousands: str) -> Cell | None:
    if reading in BLANKS:
        return Cell(math.nan, math.nan, False, as_printed)
    number = rf"\d{{1,3}}(?:{re.escape(thousands)}\d{{3}})*()" if thousands else r"-?\d+(?:\.(\d+))?"
    if not (found := re.fullmatch(rf"({number})(\*?)", reading)):
        return None
    return Cell(float(found[1].replace(thousands, "")), 0.5 / 10 ** len(found[2] or ""), bool(found[3]), as_printed)


def read_printed(results: Path, paths: Iterable[str]) -> Printed:
    """Back from the tidy CSV files among these results."""
    return {
        Path(path).stem: PrintedTable(
            {
                (row["row"], row["column"]): Cell(
                    tidy.number(row["value"]), tidy.number(row["rounding"]), row["starred"] == "true", row["as_printed"]
                )
                for row in tidy.read_rows(results / path)
            }
        )
        for path in paths
        if path.split("/")[1] == "printed"
    }
