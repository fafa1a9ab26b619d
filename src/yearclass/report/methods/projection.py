"""Figures and the catch-option table of `projection`."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from yearclass.methods.base import Rows
from yearclass.methods.projection.advice_tables import catch_options
from yearclass.methods.projection.option import STATUS_QUO
from yearclass.report import plots
from yearclass.report.figures import COLOURS, GREY, Drawing, canvas, panels
from yearclass.report.words import NAMES, name_of
from yearclass.results import AnalysisResults


def tables(run: AnalysisResults) -> dict[str, Rows]:
    return {"catch_options": catch_options(run.estimates.to_dict("records"), run.table("options").to_dict("records"))}


def profile(axes: Axes, run: AnalysisResults) -> None:
    """The chance that taking a catch needs more than status quo F, which is the chance that status quo gives less."""
    rows = run.table("profile")
    axes.plot(rows["value"], rows["probability"], label="Probability profile")
    plots.mark(axes, run.value("catch_profile", STATUS_QUO), "Point estimate", 1)
    axes.set_ylim(0, 1)
    plots.label_axes(
        axes, plots.with_unit(f"Catch in {rows['year'].iloc[0]}", rows), "Probability that F exceeds status quo"
    )


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    shown = ["catch", "biomass" if run.select("ssb", None).empty else "ssb", "fbar"]
    figure, grid = panels(len(shown), 1, 2.0)
    for axes, quantity in zip(grid, shown, strict=True):
        axes.sharex(grid[0])
        plots.band(axes, run.select(quantity, STATUS_QUO), "year", run.interval, STATUS_QUO)
        for number, option in enumerate(run.table("options")["option"].iloc[1:]):
            rows, dash = run.select(quantity, option), plots.DASHES[1 + (number + number // 6) % 3]
            axes.plot(
                rows["year"],
                rows["estimate"],
                linestyle=dash,
                color=COLOURS[1 + number % 6],
                label=plots.short(name_of(option)),
            )
        if quantity == "ssb" and not run.select("ssb_limit").empty:
            axes.axhline(run.value("ssb_limit"), color=GREY, linewidth=2, label="SSB limit")
        axes.set_ylim(bottom=0)
        plots.label_axes(axes, "Year", plots.with_unit(NAMES[quantity], run.select(quantity, STATUS_QUO)))
    plots.legend_below(figure, *grid)
    yield Drawing("projection", "The projection under each option. The band belongs to status quo.", figure)
    if not run.table("profile").empty:
        figure, (axes,) = canvas()
        profile(axes, run)
        plots.legend(axes)
        yield Drawing("catch-profile", "The risk that a given catch means fishing harder than status quo.", figure)
