"""What paper.html shows of one paper. It reads only the files that the paper's comparison wrote."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yearclass import tidy


def paper_part(folder: Path, figures: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """`figures` are those of the study's own figures folder, ready for the page."""
    return {**tidy.read_json(folder / "paper.json"), "name": folder.name, "figures": figures}
