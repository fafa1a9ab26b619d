"""What the head of each advice sheet says, as rows for the workbook."""

from collections.abc import Mapping, Sequence

from yearclass.report.advice import sheet_of
from yearclass.report.alerts import leading
from yearclass.report.lineup import Lineup
from yearclass.results import StudyResults

Rows = list[dict[str, str]]
VERDICT = "Verdict"  # the title of these rows in the workbook
NOT_THE_ADVICE = "Not the advice: the advice sheet does not use this projection."


def verdict_rows(study: StudyResults) -> Rows:
    """A paper has no sheet, and only its failed plausibility checks."""
    if study.about["paper"]:
        said = [(f"Warning from {each.source}", each.text) for each in leading(Lineup(study)) if each.implausible]
    else:
        sheet = sheet_of(study)
        simulated = any(run.simulated for run in sheet.lineup.runs)
        said = [
            ("Data", "SIMULATED DATA. Results with this mark describe no real stock." * simulated),
            *((f"Warning from {alert.origin}", alert.text) for alert in sheet.alerts),
            ("Verdict", sheet.statement.lead),
            ("Reasons", sheet.statement.rest),
            ("The stock", sheet.state),
            *(("Note to the options", text) for text in (sheet.scenarios.cautions if sheet.scenarios else ())),
            ("Analyses", sheet.basis),
        ]
    return [{"study": study.name, "item": item, "text": text} for item, text in said if text]


def with_verdict(options: Sequence[Mapping[str, str]], study: StudyResults, analysis: str) -> Rows:
    """A projection marks its advised row whatever the sheet makes of it, so the sheet's word goes beside the mark."""
    sheet = None if study.about["paper"] else sheet_of(study)
    shown = sheet and sheet.scenarios and sheet.scenarios.run.name == analysis
    verdict = f"{sheet.statement.lead} See '{VERDICT}'." if sheet and shown else NOT_THE_ADVICE
    return [{**row, "verdict": verdict * (row.get("advised") == "true")} for row in options]
