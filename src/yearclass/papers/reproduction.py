"""What a paper's study writes beyond its analyses. The two steps do not depend on each other."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from yearclass import tidy
from yearclass.papers.digits import significant
from yearclass.papers.ledger import Entry, Ledger
from yearclass.papers.printed import CORRECTION_COLUMNS, Printed, read_records
from yearclass.papers.published import read_paper
from yearclass.papers.registry import paper_module
from yearclass.papers.tables import Grid, PaperTable, plain
from yearclass.results import StudyResults


def write_numbers(study: StudyResults, printed: Printed, folder: Path) -> None:
    """The ledger, the claims and the tables; and paper.json, which has them as the page shows them."""
    paper, sources = study.about["paper"], study.folder / "sources" / "printed"
    about, prose = read_paper(paper, sources)
    ledger = Ledger(paper, prose)
    paper_module(paper, "comparison").compare(ledger, study, printed)
    ledger.check_finished()
    tables: list[PaperTable] = list(paper_module(paper, "tables").tables(study, printed, ledger))
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    claims = [{"paper": paper, **claim.row()} for claim in ledger.claims]
    tidy.write_rows(folder / "claims.csv", claims)
    tidy.write_rows(folder / "reproduction.csv", [{"paper": paper, **entry.row()} for entry in ledger.entries])
    for table in tables:
        # Every row gets every column, so that the mark of simulated data comes last.
        empty = dict.fromkeys(key for row in table.rows for key in row)
        tidy.write_rows(folder / "tables" / f"{table.name}.csv", [empty | row for row in table.rows], table.simulated)
    captions = [{"name": table.name, "caption": table.caption, "simulated": table.simulated} for table in tables]
    tidy.write_json(folder / "tables" / "captions.json", captions)
    shown = {
        "paper": paper,
        "claims": claims,
        "findings": [{"cause": cause, "rows": [*map(_shown, rows)]} for cause, rows in ledger.findings().items()],
        "ledger": [_shown(entry) for entry in ledger.entries],
        "grids": [asdict(each) for table in tables for each in _grids(table)],
        "corrections": read_records(sources / "corrections.csv", CORRECTION_COLUMNS),
    }
    tidy.write_json(folder / "paper.json", about | shown)


def _shown(entry: Entry) -> dict[str, Any]:
    note = " ".join(filter(None, (entry.note, entry.cause)))
    numbers = {"published": entry.theirs, "computed": entry.ours, "tolerance": significant(entry.tolerance, 2)}
    return entry.row() | numbers | {"note": note}


def _grids(table: PaperTable) -> list[Grid]:
    """A grid without a caption takes the table's."""
    grids = table.grids or [plain(table.rows, simulated=table.simulated)]
    return [replace(each, caption=each.caption or table.caption) for each in grids]


def write_figures(study: StudyResults, printed: Printed, folder: Path) -> None:
    from yearclass.report.figures import save_figures

    (folder / "figures").mkdir(parents=True, exist_ok=True)
    drawings = paper_module(study.about["paper"], "display").figures(study, printed)
    save_figures(drawings, folder / "figures", simulated=False)
