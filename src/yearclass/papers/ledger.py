"""The ledger: a row for each published result, and the paper's claims, each with a verdict that code decides."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from yearclass.errors import InputError
from yearclass.papers.published import Place, Published

# Both the paper's figure and ours carry Monte Carlo error; this many joint standard errors are allowed.
MONTE_CARLO_ERRORS = 3
UNKNOWN_CAUSE = "The cause is not known."


@dataclass(frozen=True)
class Entry:
    """A row of the ledger. Rows that differ for one `cause` are one finding."""

    published: Published
    computed: float
    tolerance: float
    verdict: str
    note: str
    cause: str = ""

    @property
    def theirs(self) -> str:
        return self.published.text()

    @property
    def ours(self) -> str:
        return self.published.beside(self.computed) or "undefined" * (self.verdict != "needs-data")

    @property
    def name(self) -> str:
        return f"{self.published.item}: {self.published.quantity}"

    def row(self) -> dict[str, Any]:
        published = self.published
        bound = f"Published as a bound: {published.relation} this value." * bool(published.relation)
        return (
            {"item": published.item, "quantity": published.quantity, "published": published.value}
            | {"computed": float(f"{self.computed:.6g}"), "tolerance": float(f"{self.tolerance:.3g}")}
            | {"verdict": self.verdict, "note": " ".join(filter(None, (bound, self.note, self.cause)))}
        )


def joint_verdict(verdicts: Iterable[str]) -> str:
    """Of a claim, from its rows. One row that differs is enough, and only rows that all reproduce give `reproduced`."""
    found = set(verdicts)
    if "differs" in found:
        return "differs"
    return found.pop() if len(found) == 1 else "approximate"


@dataclass(frozen=True)
class Claim:
    statement: str
    entries: tuple[Entry, ...]
    summary: str

    def evidence(self) -> str:
        known = [entry for entry in self.entries if entry.verdict != "needs-data"]
        if not known:
            return self.entries[0].note
        pairs = (f"{entry.published.quantity}: {entry.ours} (published: {entry.theirs})." for entry in known)
        return self.summary or " ".join(text[0].upper() + text[1:] for text in pairs)

    def row(self) -> dict[str, str]:
        verdict, names = joint_verdict(entry.verdict for entry in self.entries), (entry.name for entry in self.entries)
        return {"claim": self.statement, "verdict": verdict, "evidence": self.evidence(), "rests_on": " | ".join(names)}


class Ledger:
    def __init__(self, paper: str, prose: Mapping[str, Published]) -> None:
        self.paper, self.prose, self.unanswered = paper, prose, set(prose)
        self.entries: list[Entry] = []
        self.claims: list[Claim] = []

    def __getitem__(self, key: str) -> Published:
        """A value from the paper's prose."""
        if key not in self.prose:
            raise InputError(f"{self.paper}/published.csv: has no row '{key}'.")
        self.unanswered.discard(key)
        return self.prose[key]

    def _add(self, entry: Entry) -> Entry:
        self.entries.append(entry)
        return entry

    def compare(
        self, published: Published, computed: float, slack: float = 0.0, note: str = "", cause: str = ""
    ) -> Entry:
        """Computed from printed inputs. `slack` is the Monte Carlo error or the rounding that the inputs carry."""
        tolerance, gap = published.rounding + slack, computed - published.value
        excess = {"below": gap, "above": -gap}.get(published.relation, abs(gap))
        # A strict bound is not met by equality; a rounded value is met at the edge of its rounding.
        if excess < tolerance if published.relation else excess <= tolerance * (1 + 1e-9):
            return self._add(Entry(published, computed, tolerance, "reproduced", note))
        cause = "Our estimate is undefined." if math.isnan(computed) else cause or UNKNOWN_CAUSE
        return self._add(Entry(published, computed, tolerance, "differs", note, cause))

    def approximate(self, published: Published, computed: float, note: str) -> Entry:
        return self._add(Entry(published, computed, math.nan, "approximate", note))

    def needs_data(self, published: Published, note: str) -> Entry:
        return self._add(Entry(published, math.nan, math.nan, "needs-data", note))

    def claim(self, statement: str, *entries: Entry, summary: str = "") -> None:
        """One of the paper's main claims, and the rows that decide it. Without a summary, those rows are quoted."""
        self.claims.append(Claim(statement, entries, summary))

    def check_finished(self) -> None:
        if self.unanswered:
            raise InputError(f"{self.paper}/published.csv: nothing is compared with '{min(self.unanswered)}'.")

    def findings(self) -> dict[str, list[Entry]]:
        """The rows that differ, by cause."""
        found: dict[str, list[Entry]] = {}
        for entry in self.entries:
            if entry.verdict == "differs":
                found.setdefault(entry.cause, []).append(entry)
        return found

    def by_place(self) -> dict[Place, Entry]:
        return {entry.published.place: entry for entry in self.entries if entry.published.place}


def joint_error(ours: float, replicates: int, theirs: int) -> float:
    """The slack for a figure with Monte Carlo error `ours`, against one from `theirs` replicates."""
    return MONTE_CARLO_ERRORS * ours * math.sqrt(1 + replicates / theirs)


def peak_of(series: "pd.Series[float]") -> int:
    """The year or age of the highest value."""
    return int(series.index.to_numpy()[series.argmax()])
