"""What the terminal says of a study. The report's job writes it, so that the command need only print it."""

import textwrap

from yearclass.report.advice import Sheet, sheet_of
from yearclass.report.alerts import leading, remaining
from yearclass.report.headline import headline
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.results import AnalysisResults, StudyResults

WIDTH = 100
ROWS_SHOWN = 12  # of a table that stands in for the sheet


def text(study: StudyResults) -> str:
    """For a paper, whose ledger is summed up elsewhere, only its failed plausibility checks."""
    if study.about["paper"]:
        failed = [alert for alert in leading(Lineup(study)) if alert.implausible]
        lines = [_wrapped(f"{study.name}, {alert.source}: {alert.text}", "! ") for alert in failed]
    else:
        lines = _summary(study, sheet_of(study))
    # A user's name must not be able to move the cursor.
    return "".join(
        letter if letter.isprintable() or letter == "\n" else " " for line in lines for letter in line + "\n"
    )


def _wrapped(words: str, mark: str = "") -> str:
    return textwrap.fill(words, WIDTH, initial_indent=f"  {mark}", subsequent_indent=" " * (2 + len(mark)))


def _traits(run: AnalysisResults) -> str:
    traits = [run.method, *[f"{run.replicates:,} replicates"] * bool(run.replicates)]
    traits += ["no results" if withheld(run) else "DID NOT CONVERGE"] * (not converged(run))
    return ", ".join(traits + ["relative"] * run.facts["relative"] + ["SIMULATED DATA"] * run.simulated)


def _summary(study: StudyResults, sheet: Sheet) -> list[str]:
    runs, lineup = sheet.lineup.runs, sheet.lineup
    lines = []
    if sheet.alerts:
        lines += [f"Warnings that could change the advice ({len(sheet.alerts)}):"]
        lines += [*(_wrapped(f"{alert.origin}: {alert.text}", "! ") for alert in sheet.alerts), ""]
    lines += [study.name, *(f"  {run.name}: {_traits(run)}" for run in runs)]
    said = [study.about["warnings"], *(run.facts["warnings"] for run in runs if not withheld(run))]
    if count := sum(len(remaining(warnings, sheet.alerts)) for warnings in said):
        lines.append(
            f"  The report has {count} {'more ' * bool(sheet.alerts)}warning{'s' * (count > 1)} beside the diagnostics."
        )
    if sheet.readings and lineup.main:
        lines += ["", f"The stock, from '{lineup.main.name}'" + " (SIMULATED DATA)" * lineup.main.simulated]
        lines += _aligned([[r.title, str(r.year), r.value, r.interval, r.verdict.brief] for r in sheet.readings])
    if not (lineup.main or lineup.forecast):
        for shown in headline(runs[0]) if converged(runs[0]) else ():
            more = [["..."]] * (len(shown.rows) > ROWS_SHOWN)
            lines += ["", shown.caption, *_aligned([shown.header, *shown.rows[:ROWS_SHOWN], *more])]
    checks = "; ".join(sheet.cross_checks)
    paragraphs = [sheet.state, checks and f"Cross-checks: {checks}.", str(sheet.statement)]
    return lines + [line for words in paragraphs if words for line in ("", _wrapped(words))]


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(len(row[column]) for row in rows if column < len(row)) for column in range(len(rows[0]))]
    return [
        "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False) if width).rstrip()
        for row in rows
    ]
