"""The ledger: a row for each published result, with a verdict that code decides."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from yearclass.errors import InputError
from yearclass.papers.printed import Cell, read_records
from yearclass.results import StudyResults

# Both the paper's figure and ours carry Monte Carlo error; this many joint standard errors are allowed.
MONTE_CARLO_ERRORS = 3


@dataclass(frozen=True)
class Published:
    item: str
    quantity: str
    value: float
    rounding: float
    relation: str = ""  # `below` or `above`, where the paper gives only a bound

    @classmethod
    def in_cell(cls, item: str, quantity: str, cell: Cell) -> "Published":
        return cls(item, quantity, cell.value, cell.rounding)

    def qualified(self, words: str) -> "Published":
        return replace(self, quantity=f"{self.quantity}, {words}")


class Ledger:
    def __init__(self, paper: str, published: Path) -> None:
        self.paper, self.rows = paper, list[dict[str, Any]]()
        columns = ("key", "item", "quantity", "published", "rounding", "relation")
        try:
            self.prose = {
                row["key"]: Published(
                    row["item"], row["quantity"], float(row["published"]), float(row["rounding"]), row["relation"]
                )
                for row in read_records(published, columns)
            }
        except ValueError as error:
            raise InputError(f"{paper}/published.csv: {error}") from None
        self.unanswered = set(self.prose)

    @classmethod
    def of(cls, study: StudyResults) -> "Ledger":
        """An empty ledger with the published values of a study's paper."""
        return cls(study.about["paper"], study.folder / "sources" / "printed" / "published.csv")

    def __getitem__(self, key: str) -> Published:
        """A value from the paper's prose."""
        if key not in self.prose:
            raise InputError(f"{self.paper}/published.csv: has no row '{key}'.")
        self.unanswered.discard(key)
        return self.prose[key]

    def _add(self, published: Published, computed: float, tolerance: float, verdict: str, *notes: str) -> None:
        bound = f"Published as a bound: {published.relation} this value." * bool(published.relation)
        self.rows.append(
            {"paper": self.paper, "item": published.item, "quantity": published.quantity, "published": published.value}
            | {"computed": float(f"{computed:.6g}"), "tolerance": float(f"{tolerance:.3g}"), "verdict": verdict}
            | {"note": " ".join(filter(None, (bound, *notes)))}
        )

    def compare(
        self, published: Published, computed: float, slack: float = 0.0, note: str = "", cause: str = ""
    ) -> None:
        """Computed from printed inputs. `slack` is the Monte Carlo error or the rounding that the inputs carry."""
        tolerance, gap = published.rounding + slack, computed - published.value
        excess = {"below": gap, "above": -gap}.get(published.relation, abs(gap))
        # A strict bound is not met by equality; a rounded value is met at the edge of its rounding.
        agrees = excess < tolerance if published.relation else excess <= tolerance * (1 + 1e-9)
        cause = "Our estimate is undefined." if math.isnan(computed) else cause or "The cause is not known."
        self._add(published, computed, tolerance, "reproduced" if agrees else "differs", note, "" if agrees else cause)

    def approximate(self, published: Published, computed: float, note: str) -> None:
        self._add(published, computed, math.nan, "approximate", note)

    def needs_data(self, published: Published, note: str) -> None:
        self._add(published, math.nan, math.nan, "needs-data", note)

    def finished(self) -> list[dict[str, Any]]:
        if self.unanswered:
            raise InputError(f"{self.paper}/published.csv: nothing is compared with '{min(self.unanswered)}'.")
        return self.rows


def joint_error(ours: float, replicates: int, theirs: int) -> float:
    """The slack for a figure with Monte Carlo error `ours`, against one from `theirs` replicates."""
    return MONTE_CARLO_ERRORS * ours * math.sqrt(1 + replicates / theirs)
