"""What paper.html shows of one paper. It reads only the files that the paper's comparison wrote."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yearclass import tidy
from yearclass.report.headline import Shown
from yearclass.report.words import rounded


def paper_part(folder: Path, figures: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """`figures` are those of the study's own figures folder, ready for the page."""
    about: dict[str, Any] = tidy.read_json(folder / "paper.json")
    corrections = about["corrections"]
    header = [column.replace("_", " ") for column in corrections[0]] if corrections else []
    return about | {
        "name": folder.name,
        "ledger": tidy.read_rows(folder / "reproduction.csv"),
        "figures": figures,
        "tables": [_table(folder / "tables", entry) for entry in tidy.read_json(folder / "tables" / "captions.json")],
        "corrections": Shown("Corrections to the OCR text.", header, [list(row.values()) for row in corrections]),
    }


def _table(folder: Path, entry: dict[str, Any]) -> Shown:
    rows = tidy.read_rows(folder / f"{entry['name']}.csv")
    columns = [column for column in rows[0] if column != "data"]
    cells = [[_shortened(row[column]) for column in columns] for row in rows]
    return Shown(entry["caption"], [column.replace("_", " ") for column in columns], cells, entry["simulated"])


def _shortened(text: str) -> str:
    whole, point, decimals = text.removeprefix("-").partition(".")
    return rounded(float(text), 5) if point and whole.isdigit() and decimals.isdigit() else text
