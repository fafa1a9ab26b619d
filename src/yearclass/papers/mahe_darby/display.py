"""Figures 1 and 2."""

from collections.abc import Iterator

from yearclass.methods.projection.settings import STATUS_QUO
from yearclass.papers.mahe_darby.comparison import RISK_CATCH
from yearclass.papers.printed import Printed
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.report.methods.projection import profile
from yearclass.results import StudyResults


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
    recruits = "held constant, as in the paper"
    if study.settings("projection").get("recruitment", {}).get("model") != "constant":
        recruits = (
            "drawn at random, so the bands are wider than the paper's. To hold it constant as the paper does, set "
            "'recruitment: {model: constant}'"
        )
    caption = f"Figure 2. Medium-term projection at status quo F. Future recruitment is {recruits}."
    yield Drawing("figure-2", caption, figure, run.simulated)
