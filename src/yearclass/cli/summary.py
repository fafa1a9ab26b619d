"""The few lines with which a run ends."""

import textwrap
from pathlib import Path

from yearclass import tidy
from yearclass.audit.folder import Folder
from yearclass.report.scoreboard import terminal_lines

WARNINGS_SHOWN = 8


def summary_lines(out: Path) -> list[str]:
    report = Folder(out).record("report")
    names = report.settings["studies"] if report else []
    assert isinstance(names, list)
    studies = [tidy.read_json(out / name / "about.json") for name in names]
    lines = []
    if any(study["paper"] for study in studies):
        lines += terminal_lines(out)
    for study in (study for study in studies if not study["paper"]):
        warnings = [f"data: {warning}" for warning in study["warnings"]]
        lines += ["", study["name"]]
        for name in study["analyses"]:
            facts = tidy.read_json(out / study["name"] / name / "messages.json")
            traits = [facts["method"], *[f"{facts['replicates']:,} replicates"] * bool(facts["replicates"])]
            traits += ["relative"] * facts["relative"] + ["SIMULATED DATA"] * facts["simulated"]
            lines.append(f"  {name}: {', '.join(traits)}")
            warnings += [f"{name}: {warning}" for warning in facts["warnings"]]
        if warnings:
            lines += ["", f"Warnings ({len(warnings)}{'; all are in the report' * (len(warnings) > WARNINGS_SHOWN)}):"]
            lines += [
                textwrap.fill(text, 100, initial_indent="  - ", subsequent_indent="    ")
                for text in warnings[:WARNINGS_SHOWN]
            ]
        lines.append("")
    return [*lines, f"Report: {out / 'index.html'}"]
