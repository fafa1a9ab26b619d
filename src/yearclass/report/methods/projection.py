"""Figures of `projection`."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from yearclass.methods.projection.option import STATUS_QUO
from yearclass.report import plots
from yearclass.report.figures import COLOURS, GREY, Drawing, canvas, panels
from yearclass.report.headline import holds_numbers
from yearclass.report.lineup import advised
from yearclass.report.words import NAMES, name_of
from yearclass.results import AnalysisResults

MOST_OPTIONS = 6  # beside the one with the band; more lines could not be told apart


def _first(run: AnalysisResults) -> str:
    """Status quo, unless the projection ends within its interim."""
    return str(run.table("options")["option"].iloc[0])


def _benchmark(run: AnalysisResults) -> str:
    return STATUS_QUO if _first(run) == STATUS_QUO else "the interim's F"


def profile(axes: Axes, run: AnalysisResults) -> None:
    """The chance that taking a catch needs more than status quo F, which is the chance that status quo gives less."""
    rows = run.table("profile")
    axes.plot(rows["value"], rows["probability"], label="Probability profile")
    plots.mark(axes, run.value("catch_profile", _first(run)), "Point estimate", 1)
    axes.set_ylim(0, 1)
    plots.label_axes(
        axes, plots.with_unit(f"Catch in {rows['year'].iloc[0]}", rows), f"Probability that F exceeds {_benchmark(run)}"
    )


def _others(run: AnalysisResults, banded: str) -> tuple[list[str], bool]:
    """The options that are met, each path once, and whether that is all of them."""
    options = run.table("options")
    met = [name for name, status in zip(options["option"], options["status"], strict=True) if holds_numbers(status)]
    paths: dict[bytes, str] = {}
    for name in (banded, *met):
        paths.setdefault(run.by("year", "fbar", name).round(6).to_numpy().tobytes(), name)
    others = list(paths.values())[1 : 1 + MOST_OPTIONS]
    return others, 1 + len(others) == len(options)


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    shown = ["catch", "biomass" if run.select("ssb", None).empty else "ssb", "fbar"]
    banded = advised(run) or _first(run)
    others, whole = _others(run, banded)
    figure, grid = panels(len(shown), 1, 2.0)
    for axes, quantity in zip(grid, shown, strict=True):
        axes.sharex(grid[0])
        plots.band(axes, run.select(quantity, banded), "year", run.interval, plots.short(name_of(banded)))
        for number, option in enumerate(others, 1):
            rows = run.select(quantity, option)
            axes.plot(
                rows["year"],
                rows["estimate"],
                plots.DASHES[1 + number % 3],
                color=COLOURS[number],
                label=plots.short(name_of(option)),
            )
        if quantity == "ssb" and not run.select("ssb_limit").empty:
            axes.axhline(run.value("ssb_limit"), color=GREY, linewidth=2, label="SSB limit")
        axes.set_ylim(bottom=0)
        plots.label_axes(axes, "Year", plots.with_unit(NAMES[quantity], run.select(quantity, banded)))
    plots.legend_below(figure, *grid)
    which = "each option" if whole else "the first options that are met and differ"
    band = f" The band belongs to {name_of(banded)}." * bool(run.replicates)
    yield Drawing("projection", f"The projection under {which}.{band}", figure)
    if not run.table("profile").empty:
        figure, (axes,) = canvas()
        profile(axes, run)
        plots.legend(axes)
        yield Drawing(
            "catch-profile", f"The risk that a given catch means fishing harder than {_benchmark(run)}.", figure
        )
