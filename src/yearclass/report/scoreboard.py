"""Verdicts counted by paper."""

from collections import Counter
from collections.abc import Iterable, Mapping

from yearclass.papers.registry import VERDICTS


def scoreboard(ledger: Iterable[Mapping[str, str]]) -> dict[str, list[int]]:
    """Counts in the order of VERDICTS for each paper, and for `all` if there are several."""
    counts: dict[str, Counter[str]] = {}
    for row in ledger:
        counts.setdefault(row["paper"], Counter())[row["verdict"]] += 1
    if len(counts) > 1:
        counts["all"] = sum(counts.values(), Counter())
    return {paper: [counted[verdict] for verdict in VERDICTS] for paper, counted in counts.items()}
