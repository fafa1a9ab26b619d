"""The verdicts on all papers at a glance, for the page and for the terminal."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yearclass import tidy

VERDICTS = ("reproduced", "differs", "approximate", "needs-data")


def scoreboard(ledger: Iterable[Mapping[str, str]]) -> dict[str, list[int]]:
    """Counts in the order of VERDICTS for each paper, and for `all` if there are several."""
    counts: dict[str, Counter[str]] = {}
    for row in ledger:
        counts.setdefault(row["paper"], Counter())[row["verdict"]] += 1
    if len(counts) > 1:
        counts["all"] = sum(counts.values(), Counter())
    return {paper: [counted[verdict] for verdict in VERDICTS] for paper, counted in counts.items()}


def overview(papers: Sequence[Mapping[str, Any]]) -> dict[str, Any] | None:
    """What scoreboard.html shows, from each paper's `paper_part`. None without papers."""
    ledger = [row | {"paper": paper["name"]} for paper in papers for row in paper["ledger"]]
    return {"verdicts": VERDICTS, "counts": scoreboard(ledger)} if papers else None


def terminal_lines(out: Path) -> list[str]:
    """The lines with which a run of papers ends."""
    lines = ["", f"{'':18}" + "".join(f"{verdict:>13}" for verdict in VERDICTS)]
    for paper, counts in scoreboard(tidy.read_rows(out / "reproduction.csv")).items():
        lines.append(f"{paper:18}" + "".join(f"{count:>13}" for count in counts))
    return [*lines, "", f"Ledger: {out / 'reproduction.csv'}"]
