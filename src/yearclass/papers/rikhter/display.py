"""Table 4 as a figure. The paper has no figures of its own."""

from collections.abc import Iterator

from yearclass.papers.printed import Printed
from yearclass.papers.rikhter.cohorts import stock_biomass
from yearclass.papers.rikhter.inputs import YEARS, M
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.results import StudyResults


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    figure, panels = canvas(1, 3)
    for axes, version in zip(panels, M, strict=True):
        for column, label, style in (
            (f"version_{version}", "Published VPA", "o-"),
            ("catchability", "Published survey", "s:"),
        ):
            axes.plot(YEARS, [printed["table-4"].cell(year, column).value for year in YEARS], style, label=label)
        axes.plot(
            YEARS, [stock_biomass(printed, version, year) for year in YEARS], "^--", label="With Table 5's weights"
        )
        axes.sharey(panels[0])
        plots.label_axes(axes, "Year", "Biomass (thousand t)" * (version == 1), f"Version {version}")
    panels[0].set_ylim(bottom=0)
    plots.legend_below(figure, panels[0])
    yield Drawing("table-4", "Table 4 as a figure: stock biomass under the three choices of M.", figure)
