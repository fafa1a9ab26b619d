"""What a paper reports: a number in a table or in the prose, and the notes that go with the paper."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from yearclass.errors import InputError
from yearclass.locations import PIPELINE
from yearclass.papers.digits import decimals_of, significant, written
from yearclass.papers.printed import Printed, read_records
from yearclass.study.document import Document

Place = tuple[str, str, str]  # table, row and column
# Of a paper's folder. In format 1, about.yaml has no such key, and published.csv lacks results that are judged now.
FORMAT = 2


@dataclass(frozen=True)
class Published:
    item: str
    quantity: str
    value: float
    rounding: float
    relation: str = ""  # `below` or `above`, where the paper gives only a bound
    decimals: int | None = None  # as printed; None for a year, an age or a bound without digits
    place: Place | None = None

    @classmethod
    def in_cell(cls, printed: Printed, table: str, row: object, column: object, quantity: str) -> "Published":
        cell, place = printed[table].cell(row, column), (table, str(row), str(column))
        item = table.replace("table-", "Table ")
        return cls(item, quantity, cell.value, cell.rounding, "", decimals_of(cell.rounding), place)

    def qualified(self, words: str) -> "Published":
        return replace(self, quantity=f"{self.quantity}, {words}")

    def text(self) -> str:
        number = significant(self.value) if self.decimals is None else written(self.value, self.decimals)
        return f"{self.relation} {number}".strip()

    def beside(self, ours: float) -> str:
        """Our number, with the printed digits and one more."""
        return significant(ours) if self.decimals is None else written(ours, self.decimals + 1)


def _read_prose(path: Path) -> dict[str, Published]:
    prose = {}
    for row in read_records(path, ("key", "item", "quantity", "published", "rounding", "relation")):
        try:
            value, rounding = float(row["published"]), float(row["rounding"])
        except ValueError as error:
            raise InputError(f"{path.parent.name}/{path.name}, row '{row['key']}': {error}") from None
        decimals = len(row["published"].partition(".")[2]) or None
        if decimals is None and rounding > 0 and math.isclose(2 * rounding, 10 ** -decimals_of(rounding)):
            decimals = decimals_of(rounding)
        prose[row["key"]] = Published(row["item"], row["quantity"], value, rounding, row["relation"], decimals)
    return prose


def read_paper(paper: str, folder: Path) -> tuple[dict[str, Any], dict[str, Published]]:
    """The notes and the prose's results in a paper's folder.

    A folder of format 1 keeps its own values, and takes the notes and the list of results from the installed one.
    """
    about, prose = Document.read(folder / "about.yaml").content, _read_prose(folder / "published.csv")
    if (found := about.get("format", 1)) not in (1, FORMAT):
        raise InputError(f"{folder.name}/about.yaml: has format {found}, which needs a newer yearclass.")
    if found == 1:
        installed = PIPELINE / "resources" / paper
        about = Document.read(installed / "about.yaml").content
        about["assumptions"].append(
            "This study's about.yaml is of an older format, so these notes are those installed with yearclass."
        )
        prose = {key: prose.get(key, value) for key, value in _read_prose(installed / "published.csv").items()}
    return {"cited": paper, "missing": "", "supply": "", "errata": [], **about}, prose
