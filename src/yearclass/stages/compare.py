"""A paper's ledger rows, and its figures and tables under its own numbering."""

from yearclass import tidy
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import read_printed
from yearclass.papers.registry import paper_module
from yearclass.report.figures import save_figures
from yearclass.results import StudyResults
from yearclass.stages.task import Task


def run(task: Task) -> None:
    paper, results, printed = task.settings["paper"], StudyResults(task.made()), read_printed(task.results, task.inputs)
    ledger = Ledger.of(results)
    paper_module(paper, "comparison").compare(ledger, results, printed)
    tidy.write_rows(task.output("reproduction.csv"), ledger.finished())
    display = paper_module(paper, "display")
    captions = []
    for table in display.tables(results, printed):
        tidy.write_rows(task.output("tables", f"{table.name}.csv"), table.rows, table.simulated)
        captions.append({"name": table.name, "caption": table.caption, "simulated": table.simulated})
    tidy.write_json(task.output("tables", "captions.json"), captions)
    save_figures(display.figures(results, printed), task.output_folder("figures"), simulated=False)
