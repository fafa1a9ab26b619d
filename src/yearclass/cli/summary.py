"""The few lines with which a run ends. The report's job has worded them."""

from pathlib import Path

from yearclass import tidy
from yearclass.audit.folder import Folder
from yearclass.report.scoreboard import terminal_lines


def summary_lines(out: Path) -> list[str]:
    report = Folder(out).record("report")
    names = report.settings["studies"] if report else []
    assert isinstance(names, list)
    papers = [name for name in names if tidy.read_json(out / name / "about.json")["paper"]]
    # Of a paper, only failed plausibility checks are written down, and they lead.
    lines = [line for name in papers for line in _said(out / name)] + (terminal_lines(out) if papers else [])
    lines += [line for name in names if name not in papers for line in ("", *_said(out / name), "")]
    return [*lines, f"Report: {out / 'index.html'}"]


def _said(folder: Path) -> list[str]:
    path = folder / "summary.txt"
    return path.read_text(encoding="utf-8").splitlines() if path.is_file() else []
