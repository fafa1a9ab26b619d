"""The verdicts on all papers at a glance, for the page and for the terminal."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yearclass import tidy

VERDICTS = ("reproduced", "differs", "approximate", "needs-data")


def scoreboard(rows: Iterable[Mapping[str, str]]) -> dict[str, list[int]]:
    """Counts of claims or results, in the order of VERDICTS for each paper, and for `all` if there are several."""
    counts: dict[str, Counter[str]] = {}
    for row in rows:
        counts.setdefault(row["paper"], Counter())[row["verdict"]] += 1
    if len(counts) > 1:
        counts["all"] = sum(counts.values(), Counter())
    return {paper: [counted[verdict] for verdict in VERDICTS] for paper, counted in counts.items()}


def overview(papers: Sequence[Mapping[str, Any]]) -> dict[str, Any] | None:
    """What scoreboard.html shows, from each paper's `paper_part`. None without papers."""
    claims = Counter(claim["verdict"] for paper in papers for claim in paper["claims"])
    return {"verdicts": VERDICTS, "parts": papers, "claims": claims} if papers else None


def terminal_lines(out: Path) -> list[str]:
    """The lines with which a run of papers ends. Results that are older than claims.csv have only their ledger."""
    files = {
        name: path
        for name, path in (("Claims", out / "claims.csv"), ("Ledger", out / "reproduction.csv"))
        if path.is_file()
    }
    title, path = next(iter(files.items()))
    lines = ["", f"{title:18}" + "".join(f"{verdict:>13}" for verdict in VERDICTS)]
    for paper, counts in scoreboard(tidy.read_rows(path)).items():
        lines.append(f"{paper:18}" + "".join(f"{count:>13}" for count in counts))
    return [*lines, "", *(f"{name}: {path}" for name, path in files.items())]
