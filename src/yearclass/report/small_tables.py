"""The tables that go beside an analysis's diagnostics. A new method's appear without being named here."""

import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from yearclass import tidy
from yearclass.report.headline import Shown
from yearclass.report.words import NAMES, capital, name_of, rounded

MOST_ROWS, MOST_COLUMNS = 80, 14
# Shown in another form, or too long to be worth reading even when a small stock makes them short.
ELSEWHERE = (
    *("estimates", "summary", "correlations", "profile", "assumptions", "options", "catch_options"),
    *("residuals", "retrospective", "curve"),
)
CAPTIONS = {
    "mohns_rho": "Mohn's rho",
    "parameters": "Parameters, with their standard errors",
    "reference_points": "Reference points, each with its basis",
}
HEADINGS = {"aic": "AIC", "aicc": "AICc", "se": "s.e.", "sd": "s.d.", "cv": "CV", "f": "F", "ssb": "SSB", "r2": "R²"}
_NAMING_COLUMNS = ("quantity", "point")  # whose cells are the program's names, not a user's
_TEXT_COLUMNS = ("survey", "series", "fleet")


def small_tables(paths: Iterable[Path], simulated: bool) -> Iterator[Shown]:
    for path in paths:
        if path.stem in ELSEWHERE or path.read_bytes().count(b"\n") > MOST_ROWS + 1:
            continue
        rows = tidy.read_rows(path)
        columns = [
            column for column in (rows[0] if rows else ()) if column != "data" and any(row[column] for row in rows)
        ]
        if 0 < len(columns) <= MOST_COLUMNS:
            caption = CAPTIONS.get(path.stem, capital(path.stem.replace("_", " ")))
            header = [capital(" ".join(HEADINGS.get(word, word) for word in column.split("_"))) for column in columns]
            header = [title.replace("S.e.", "s.e.").replace("S.d.", "s.d.") for title in header]
            cells = [[_cell(column, row[column]) for column in columns] for row in rows]
            yield Shown(f"{caption} ({path.name}).", header, cells, simulated)


def _cell(column: str, text: str) -> str:
    if column in _NAMING_COLUMNS and text in NAMES:
        return name_of(text)
    if column in _TEXT_COLUMNS or not re.fullmatch(r"-?\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)", text):
        return {"true": "yes", "false": "no"}.get(text, text)
    # Likelihoods and information criteria are read by their differences.
    by_difference = re.search("aic|nll|likelihood", column) and math.isfinite(float(text))
    return f"{float(text):,.2f}" if by_difference else rounded(float(text), 3 + (abs(float(text)) >= 1))
