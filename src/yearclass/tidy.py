"""The CSV and JSON that a run writes: the same bytes on every platform, and text that no spreadsheet will run."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import IO, Any

import numpy as np

SIMULATED = "simulated"
# The apostrophe that guards the others is guarded too, so that reading can undo it exactly.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def cell(value: object, exact: bool = False) -> str:
    """Ten significant digits, or with `exact` all that it takes to get the same number back."""
    if isinstance(value, str):
        return "'" + value if value.startswith(_GUARDED) else value
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return repr(float(value)).removesuffix(".0") if exact else f"{value + 0.0:.10g}"
    return "" if value is None else str(value)


def unguarded(text: str) -> str:
    return text.removeprefix("'")


def print_rows(stream: IO[str], columns: Sequence[str], rows: Iterable[Mapping[str, Any]], exact: bool = False) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(cell, columns))
    writer.writerows([cell(row.get(column), exact) for column in columns] for row in rows)


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]], simulated: bool = False, exact: bool = False) -> None:
    """The columns are the rows' keys. Simulated data get a column `data` that says so."""
    marked = [{**row, "data": SIMULATED} for row in rows] if simulated else rows
    with path.open("w", encoding="utf-8", newline="") as stream:
        print_rows(stream, list(dict.fromkeys(key for row in marked for key in row)), marked, exact)


def read_rows(path: Traversable) -> list[dict[str, str]]:
    reader = csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""))
    rows = [[unguarded(text) for text in row] for row in reader if row]
    return [dict(zip(rows[0], row, strict=False)) for row in rows[1:]]


def number(text: str) -> float:
    return float(text) if text else math.nan


def write_json(path: Path, content: object) -> None:
    path.write_bytes((json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode())


def read_json(path: Traversable) -> Any:
    return json.loads(path.read_bytes())
