"""Figures of `per-recruit`."""

from collections.abc import Iterator

from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas, panels
from yearclass.report.headline import reference_points
from yearclass.report.words import name_of
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    curve = run.table("curve")
    shown = {
        name: title for name, title in (("yield_per_recruit", "Yield"), ("ssb_per_recruit", "SSB")) if name in curve
    }
    levels = {name_of(name): run.value(name) for name in reference_points(run)} | {
        "Status quo": run.value("fbar", "status quo")
    }
    figure, grid = panels(len(shown), 2, 3.0)
    for axes, (name, title) in zip(grid, shown.items(), strict=True):
        axes.plot(curve["f"], curve[name])
        for number, (label, level) in enumerate(levels.items(), 1):
            plots.mark(axes, level, f"{label} = {level:.3g}", number)
        axes.set(xlim=(0, None), ylim=(0, None))
        plots.label_axes(axes, "F (per year)", plots.with_unit(f"{title} per recruit", curve))
    plots.legend_below(figure, grid[0])
    yield Drawing("per-recruit", "Equilibrium curves and reference points. An undefined point is not drawn.", figure)
    figure, (axes,) = canvas(height=2.3)
    plots.band(axes, run.select("selectivity"), "age", run.interval)
    axes.set_ylim(bottom=0)
    plots.label_axes(axes, "Age", "Selection")
    plots.legend(axes)
    yield Drawing("selection", "The selection pattern behind the curves.", figure)
