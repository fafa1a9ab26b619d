"""Figures of `vpa`."""

from collections.abc import Iterator

from yearclass.report import cohorts, plots
from yearclass.report.figures import Drawing, canvas
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    yield cohorts.stock(run)
    f = run.select("f").pivot(index="age", columns="year", values="estimate")
    figure, (axes,) = canvas()
    figure.colorbar(axes.pcolormesh(f.columns, f.index, f.to_numpy(), cmap="viridis", vmin=0), label="F (per year)")
    axes.grid(False)
    plots.label_axes(axes, "Year", "Age")
    yield Drawing("f-at-age", "F by year and age. The last year's is assumed, not estimated.", figure)
    yield cohorts.catch_curves(run.input("catch_numbers"), "catch numbers")
    yield cohorts.consistency(run.input("catch_numbers"), "catch")
    yield from cohorts.retrospective(run)
