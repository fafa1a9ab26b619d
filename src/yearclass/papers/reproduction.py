"""What a paper's study writes beyond its analyses. The two steps do not depend on each other."""

from pathlib import Path

from yearclass import tidy
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import CORRECTION_COLUMNS, Printed, read_records
from yearclass.papers.registry import paper_module
from yearclass.results import StudyResults
from yearclass.study.document import Document


def write_numbers(study: StudyResults, printed: Printed, folder: Path) -> None:
    """The ledger, the claims, the tables, and the rest of the paper's section of the page."""
    paper, ledger, sources = study.about["paper"], Ledger.of(study), study.folder / "sources" / "printed"
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    paper_module(paper, "comparison").compare(ledger, study, printed)
    tidy.write_rows(folder / "reproduction.csv", ledger.finished())
    items = {
        row["item"]: sorted({r["verdict"] for r in ledger.rows if r["item"] == row["item"]}) for row in ledger.rows
    }
    claims = [{"paper": paper, "claim": item, "verdict": ", ".join(found)} for item, found in items.items()]
    tidy.write_rows(folder / "claims.csv", claims)
    captions = []
    for table in paper_module(paper, "display").tables(study, printed):
        tidy.write_rows(folder / "tables" / f"{table.name}.csv", table.rows, table.simulated)
        captions.append({"name": table.name, "caption": table.caption, "simulated": table.simulated})
    tidy.write_json(folder / "tables" / "captions.json", captions)
    corrections = read_records(sources / "corrections.csv", CORRECTION_COLUMNS)
    about = {"missing": "", **Document.read(sources / "about.yaml").content}
    tidy.write_json(folder / "paper.json", about | {"corrections": corrections})


def write_figures(study: StudyResults, printed: Printed, folder: Path) -> None:
    from yearclass.report.figures import save_figures

    (folder / "figures").mkdir(parents=True, exist_ok=True)
    drawings = paper_module(study.about["paper"], "display").figures(study, printed)
    save_figures(drawings, folder / "figures", simulated=False)
