"""Table 1, and the numbers behind Figure 2c."""

from collections.abc import Iterator

from yearclass.papers.ledger import Ledger
from yearclass.papers.mahe_darby.inputs import COLUMNS
from yearclass.papers.mahe_darby.inputs import tables as input_tables
from yearclass.papers.mahe_darby.readings import AS_STATED, spawning_biomass
from yearclass.papers.printed import Printed
from yearclass.papers.tables import PaperTable, as_printed, boxes, grid, plain
from yearclass.results import StudyResults

HEADINGS = dict(zip(COLUMNS, ("N", "CWt", "SWt", "M", "PR"), strict=True))


def tables(study: StudyResults, printed: Printed, ledger: Ledger) -> Iterator[PaperTable]:
    names = dict(zip(COLUMNS, ("n_thousands", "catch_weight_kg", "stock_weight_kg", "m", "f"), strict=True))
    rows, inputs = as_printed(printed["table-1"], "age", names), input_tables(printed)
    for column, row in enumerate(rows):
        row |= {f"{name}_cv": inputs[f"{name}_cv"].values[0, column] for name in COLUMNS}
    captions = {
        "table-1": "Table 1. Inputs: N in thousands, weights in kg. The paper shrank the starred numbers.",
        "table-1-cv": "Table 1, continued. The CVs: lognormal for N, else normal. Age 14's are lost, so it takes 13's.",
    }
    grids = [grid(boxes(printed, ledger, name), "Age", None, HEADINGS, text) for name, text in captions.items()]
    yield PaperTable("table-1", "Table 1. Inputs and their CVs. The oldest age's CVs are assumed.", rows, grids=grids)
    readings = spawning_biomass(run := study["projection"])
    rows = [
        {"year": year, **{words: series[year] for words, series in readings.items()}}
        for year in readings[AS_STATED].index
    ]
    caption = "Figure 2c as numbers. The 10+ biomass under four readings, in t."
    yield PaperTable("figure-2c", caption, rows, run.simulated, [plain(rows, simulated=run.simulated, digits=5)])
