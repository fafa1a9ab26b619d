"""The tables that go beside an analysis's diagnostics. A new method's appear without being named here."""

import re
from pathlib import Path

from yearclass import tidy
from yearclass.report.headline import Shown
from yearclass.report.words import LIKELIHOODS, by_difference, name_of, rounded, title_of

MOST_ROWS, MOST_COLUMNS = 120, 14
# Shown in another form, or too long to be worth reading even when a small stock makes them short.
ELSEWHERE = (
    *("estimates", "summary", "correlations", "profile", "assumptions", "options", "catch_options"),
    *("retrospective", "curve", "pairs", "taper", "simulation", "equilibrium", "leave_out", "standard_errors"),
)
CAPTIONS = {
    "catchability": "Catchability, and its regression on the stock's numbers",
    "curves": "Stock-recruit curves",
    "starts": "Convergence from other starts",
    "survivors": "Survivors of the last year, by each source",
    "fleets": "The fit of each fleet; one step ahead, a right model has mean 0, s.d. 1 and no correlation",
    "mohns_rho": "Mohn's rho",
    "parameters": "Parameters, with their standard errors",
    "reference_points": "Reference points, each with its basis",
}
_NAMING_COLUMNS = ("quantity", "point")  # whose cells are the program's names, not a user's
_TEXT_COLUMNS = ("survey", "series", "fleet")


def small_table(path: Path, simulated: bool) -> Shown | None:
    """None for a table that is left to its file."""
    if path.stem in ELSEWHERE or path.stem.endswith("residuals") or path.read_bytes().count(b"\n") > MOST_ROWS + 1:
        return None
    rows = tidy.read_rows(path) if path.stat().st_size > 1 else []
    columns = [column for column in (rows[0] if rows else ()) if column != "data" and any(row[column] for row in rows)]
    if not 0 < len(columns) <= MOST_COLUMNS:
        return None
    caption = CAPTIONS.get(path.stem, title_of(path.stem))
    cells = [[_cell(column, row[column]) for column in columns] for row in rows]
    return Shown(f"{caption} ({path.name}).", [title_of(column) for column in columns], cells, simulated)


def _cell(column: str, text: str) -> str:
    if column in _NAMING_COLUMNS:
        return name_of(text)
    if column in _TEXT_COLUMNS:
        return text
    if text in ("true", "false") or (column == "converged" and text in ("1", "0")):
        return "yes" if text in ("true", "1") else "no"
    if not re.fullmatch(r"-?\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)", text):
        return text
    value = float(text)
    return by_difference(value) if column in LIKELIHOODS else rounded(value, 3 + (abs(value) >= 1))
