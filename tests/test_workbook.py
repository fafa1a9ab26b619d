"""What someone who gets only tables.xlsx learns of the advice."""

import openpyxl
import pytest
from test_sheet import EXACT, POINTS, build

from yearclass import tidy
from yearclass.report.advice import Sheet
from yearclass.report.workbook import write_workbook
from yearclass.results import StudyResults

ADVICE = "{method: projection, from: exact, replicates: 0}"


def book_of(study):
    out = study.folder.parent
    made = sorted(path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file())
    write_workbook(out / "tables.xlsx", out, made)
    return openpyxl.load_workbook(out / "tables.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def verdicts(book, analysis):
    (title,) = (
        row["sheet"] for row in records(book["Contents"]) if row["file"].endswith(f"{analysis}/catch_options.csv")
    )
    return {row["advised"]: row["verdict"] for row in records(book[title])}


@pytest.mark.parametrize(("alert", "lead"), [("=1+1", "Provisional advice"), ("Implausible: SSB is 0.", "Not fit for")])
def test_the_workbook_opens_on_the_sheets_verdict_and_alerts(tmp_path, alert, lead):
    folder = build(tmp_path, EXACT, f"advice: {ADVICE}").folder
    messages = folder / "exact" / "messages.json"
    tidy.write_json(messages, tidy.read_json(messages) | {"alerts": [alert]})
    study = StudyResults(folder)
    book, statement = book_of(study), Sheet(study).statement
    said = {row["item"]: row["text"] for row in records(book.active)}
    assert said["Verdict"] == statement.lead and statement.lead.startswith(lead) and said["Reasons"] == statement.rest
    assert said["Warning from exact"] == alert and "f" not in {cell.data_type for row in book.active for cell in row}
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Verdict"]
    assert verdicts(book, "advice") == {"true": f"{statement.lead} See 'Verdict'.", "false": None}


def test_another_projections_advised_row_does_not_pass_for_the_advice(tmp_path):
    first = f"first: {{method: projection, from: exact, replicates: 0, reference_points: {POINTS}}}"
    book = book_of(build(tmp_path, EXACT, first, f"second: {ADVICE}"))
    assert verdicts(book, "first")["true"].startswith("Advice for 2018")
    assert verdicts(book, "second")["true"].startswith("Not the advice")
