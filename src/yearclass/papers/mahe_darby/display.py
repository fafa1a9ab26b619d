"""Table 1 and Figures 1 and 2."""

from collections.abc import Iterator

from yearclass.methods.projection.settings import STATUS_QUO
from yearclass.papers.mahe_darby.comparison import RISK_CATCH
from yearclass.papers.mahe_darby.inputs import COLUMNS
from yearclass.papers.mahe_darby.inputs import tables as input_tables
from yearclass.papers.printed import Printed
from yearclass.papers.tables import PaperTable, as_printed
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.report.methods.projection import profile
from yearclass.results import StudyResults


def tables(study: StudyResults, printed: Printed) -> Iterator[PaperTable]:
    headings = dict(zip(COLUMNS, ("n_thousands", "catch_weight_kg", "stock_weight_kg", "m", "f"), strict=True))
    rows, inputs = as_printed(printed["table-1"], "age", headings), input_tables(printed)
    for column, row in enumerate(rows):
        row |= {f"{name}_cv": inputs[f"{name}_cv"].values[0, column] for name in COLUMNS}
    yield PaperTable("table-1", "Table 1. Inputs and their CVs. The oldest age's CVs are assumed.", rows)


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    run = study["projection"]
    figure, (axes,) = canvas()
    profile(axes, run)
    plots.mark(axes, RISK_CATCH, "Catch named in the text", 2)
    plots.legend(axes)
    yield Drawing("figure-1", "Figure 1. Probability profile of the status quo catch in 2001.", figure, run.simulated)
    figure, panels = canvas(3, height=2.3)
    series = {"catch": "(a) Catch", "biomass_5_plus": "(b) 5+ biomass", "biomass_10_plus": "(c) 10+ biomass"}
    for axes, (quantity, title) in zip(panels, series.items(), strict=True):
        plots.trend(axes, run, quantity, title, STATUS_QUO)
    panels[0].set_xlim(panels[1].get_xlim())  # the catch ends a year before the biomass
    plots.legend(panels[0])
    yield Drawing("figure-2", "Figure 2. Medium-term projection at status quo F.", figure, run.simulated)
