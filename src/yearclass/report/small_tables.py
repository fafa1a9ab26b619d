"""The tables that go beside an analysis's diagnostics. A new method's appear without being named here."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from yearclass import tidy
from yearclass.report.headline import Shown
from yearclass.report.words import LIKELIHOODS, NAMES, by_difference, name_of, rounded, title_of

MOST_ROWS, MOST_COLUMNS = 80, 14
# Shown in another form, or too long to be worth reading even when a small stock makes them short.
ELSEWHERE = (
    *("estimates", "summary", "correlations", "profile", "assumptions", "options", "catch_options"),
    *("retrospective", "curve", "pairs", "taper", "simulation", "equilibrium"),
)
CAPTIONS = {
    "catchability": "Catchability, and its regression on the stock's numbers",
    "curves": "Stock-recruit curves",
    "starts": "Convergence from other starts",
    "survivors": "Survivors of the last year, by each source",
    "mohns_rho": "Mohn's rho",
    "parameters": "Parameters, with their standard errors",
    "reference_points": "Reference points, each with its basis",
}
_NAMING_COLUMNS = ("quantity", "point")  # whose cells are the program's names, not a user's
_TEXT_COLUMNS = ("survey", "series", "fleet")


def small_tables(paths: Iterable[Path], simulated: bool) -> Iterator[Shown]:
    for path in paths:
        if path.stem in ELSEWHERE or path.stem.endswith("residuals") or path.read_bytes().count(b"\n") > MOST_ROWS + 1:
            continue
        rows = tidy.read_rows(path)
        columns = [
            column for column in (rows[0] if rows else ()) if column != "data" and any(row[column] for row in rows)
        ]
        if 0 < len(columns) <= MOST_COLUMNS:
            caption = CAPTIONS.get(path.stem, title_of(path.stem))
            header = [title_of(column) for column in columns]
            cells = [[_cell(column, row[column]) for column in columns] for row in rows]
            yield Shown(f"{caption} ({path.name}).", header, cells, simulated)


def _cell(column: str, text: str) -> str:
    if column in _NAMING_COLUMNS and text in NAMES:
        return name_of(text)
    if column in _TEXT_COLUMNS or not re.fullmatch(r"-?\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)", text):
        return {"true": "yes", "false": "no", **({"1": "yes", "0": "no"} if column == "converged" else {})}.get(
            text, text
        )
    value = float(text)
    return by_difference(value) if column in LIKELIHOODS else rounded(value, 3 + (abs(value) >= 1))
