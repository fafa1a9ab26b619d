"""Table 1, and the risk analysis with each source of error alone."""

from collections.abc import Iterator

from yearclass.methods.effort_mortality.settings import Settings
from yearclass.papers.de_cardenas.inputs import prose_sensitivity
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.tables import PaperTable, as_printed, boxes, grid
from yearclass.results import StudyResults

HEADINGS = {"selectivity": "Selectivity", "weight": "Mean weight, kg", "maturity": "Maturity"}
RESULTS = {"zbar": "z_of_the_pooled_ages", "z": "z_at_one_age"}


def tables(study: StudyResults, printed: Printed, ledger: Ledger) -> Iterator[PaperTable]:
    names = {"selectivity": "selectivity", "weight": "weight_kg", "maturity": "maturity"}
    rows, shown = (
        as_printed(printed["table-1"], "age", names),
        grid(boxes(printed, ledger, "table-1"), "Age", None, HEADINGS),
    )
    yield PaperTable("table-1", "Table 1. Selectivity, mean weight and maturity at age.", rows, grids=[shown])
    widths: dict[str, dict[str, float]] = {}
    for row in prose_sensitivity(printed, Settings(**study.settings("regressions"))):
        widths.setdefault(row["source"].replace("_", " "), {})[RESULTS[row["result"]]] = row["width"]
    caption = (
        "Each source of error alone. The width of the 95% interval of a year's Z, for the age structure that the "
        "text's regressions imply."
    )
    rows = [{"source": source, **found} for source, found in widths.items()]
    yield PaperTable("sensitivity", caption, rows or [{"source": "none"}])
