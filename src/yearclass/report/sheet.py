"""The figures of the advice sheet: its four panels, and the methods side by side.

Each panel is a figure of its own, so that the page can set them four, two or one abreast.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from yearclass.report import plots
from yearclass.report.comparison import Comparison
from yearclass.report.figures import COLOURS, GREY, Drawing
from yearclass.report.history import RATES, History, Series
from yearclass.report.levels import Level, Levels
from yearclass.report.lineup import Lineup, converged
from yearclass.results import StudyResults

PANELS = ("catch", "biomass", "recruitment", "fbar", "zbar", "ssb")
FIGURES = (*(f"sheet-{name}" for name in PANELS), *(f"methods-{name}" for name in PANELS[1:]))
SIZE = (3.4, 2.55)  # inches: two abreast fill a page
BLUE, ORANGE = COLOURS[:2]
LEVEL_STYLES = {"target": ("#A86F00", "-"), "precautionary": ("#333333", ":"), "limit": ("#B3261E", "--")}
CHECK_COLOURS = (*COLOURS[1:5], GREY)
TALLEST_INTERVAL = 2.0  # times the highest estimate, so that one very uncertain year does not flatten the others
LEGEND_LINE = 0.075  # its share of a panel's height
_LARGER_UNITS = {
    "kg": ("t", "thousand t"),
    "t": ("thousand t", "million t"),
    "fish": ("thousands", "millions"),
    "thousands": ("millions", "billions"),
    "millions": ("billions",),
}


def figures(study: StudyResults) -> Iterator[Drawing]:
    lineup = Lineup(study)
    main = lineup.main
    if not (main and converged(main) and lineup.keys(main).get("figures", True)):
        return
    history = History(lineup, main)
    levels, comparison = Levels(lineup, history.scale()), Comparison(lineup, history)
    for series in history.panels:
        yield _standard(history, series, levels.of(series))
    for series in comparison.series:
        if any(series.quantity in other.values for other in comparison.others):
            yield _side_by_side(comparison, series)


def _panel(simulated: bool) -> tuple[Figure, Axes]:
    """With fixed margins, which line the panels up, and cost far less than a layout engine."""
    figure = Figure(figsize=SIZE)
    return figure, figure.add_axes((0.115, 0.095, 0.86, 0.74 if simulated else 0.8))


def _standard(history: History, series: Series, levels: Sequence[Level]) -> Drawing:
    run, rows = history.run, series.rows
    figure, axes = _panel(run.simulated)
    highest = [rows["estimate"].max(), *(level.value for level in levels)]
    if series is history.catch:
        _catch(axes, history, series)
    elif series is history.recruitment:
        _bars(axes, rows["estimate"], color=BLUE, alpha=0.55)
        axes.vlines(rows.index, rows["lower"], rows["upper"], color="#00395c", linewidth=min(0.9, 28 / len(rows)))
    else:
        _line(axes, series, BLUE)
    # Points with one value share a line.
    for value in dict.fromkeys(level.value for level in levels):
        same = [level for level in levels if level.value == value]
        colour, dash = LEVEL_STYLES[same[0].kind]
        label = " = ".join([same[0].label, *(level.name for level in same[1:])])
        axes.axhline(value, color=colour, linestyle=dash, linewidth=1.1, label=label)
    shown = history.fitted_catch if series is history.catch and history.fitted_catch else series
    cut = _finish(axes, series, max(highest), shown.rows["upper"].max())
    spread = f", with {run.interval} intervals{', cut off at the top' * cut}" * bool(shown.rows["lower"].notna().any())
    return Drawing(f"sheet-{series.quantity}", f"{series.title}, from '{run.name}'{spread}.", figure, run.simulated)


def _bars(axes: Axes, heights: "pd.Series[float]", **style: Any) -> None:
    """As one artist, where `Axes.bar` would make and draw one for each year."""
    edges = np.add.outer(np.asarray(heights.index), [-0.4, 0.4]).ravel()
    tops = np.column_stack([np.nan_to_num(np.asarray(heights, float)), np.zeros(len(edges) // 2)]).ravel()
    axes.fill_between(edges, tops, step="post", linewidth=0, **style)


def _catch(axes: Axes, history: History, series: Series) -> None:
    catch, discards = series.rows["estimate"], history.discards()
    if discards is None:
        _bars(axes, catch, color=BLUE, label="Observed" if history.fitted_catch else None)
    else:
        _bars(axes, catch.where(discards > 0), color=COLOURS[4], label="Discards")
        _bars(axes, catch - discards, color=BLUE, label="Landings")
        if (undivided := catch.where(discards.isna())).notna().any():
            _bars(axes, undivided, color=GREY, label="Not divided")
    if history.fitted_catch:
        _line(axes, history.fitted_catch, "#1b2530", "Fitted", 0.9)


def _line(axes: Axes, series: Series, colour: str, label: str | None = None, width: float = 1.7) -> None:
    rows = series.rows
    axes.plot(
        rows.index, rows["estimate"], color=colour, linewidth=width, label=label, marker="." * rows["estimate"].hasnans
    )
    axes.fill_between(rows.index, rows["lower"], rows["upper"], color=colour, alpha=0.18, linewidth=0)


def _side_by_side(comparison: Comparison, series: Series) -> Drawing:
    run, name = comparison.main.run, series.quantity
    simulated = run.simulated or any(other.simulated for other in comparison.others if name in other.values)
    figure, axes = _panel(simulated)
    _line(axes, series, BLUE, plots.short(run.name)[:24], 2.0)
    highest = [series.rows["estimate"].max()]
    for number, other in enumerate(comparison.others):
        if (values := other.values.get(name)) is not None:
            axes.plot(
                values.index,
                values,
                color="black" if other.given else CHECK_COLOURS[number % 5],
                linestyle=plots.DASHES[(number + 1) % 4],
                linewidth=1.2,
                marker="o" * int(values.count() < 3),
                label=plots.short(other.name)[:24] + ", scaled" * (name in other.scaled),
            )
            highest.append(values.max())
    _finish(axes, series, max(highest), series.rows["upper"].max())
    band = f" The band is the {run.interval} interval of '{run.name}'." * bool(series.rows["lower"].notna().any())
    return Drawing(f"methods-{name}", f"{series.title}, by each method.{band}", figure, simulated)


def _finish(axes: Axes, series: Series, highest: float, upper: float) -> bool:
    """Scales from zero, a title with the unit, and a legend above the data. Was the interval cut off?"""
    top = float(np.fmax(highest, np.minimum(upper, TALLEST_INTERVAL * highest))) or 1.0
    labels = axes.get_legend_handles_labels()[1]
    columns = next((count for count in (3, 2) if sum(sorted(map(len, labels))[-count:]) + 6 * count <= 50), 1)
    lines = -(-len(labels) // columns)
    axes.set_ylim(0, top * 1.04 / max(0.4, 1 - LEGEND_LINE * lines))
    if labels:
        spacing = {"borderpad": 0.1, "columnspacing": 1, "labelspacing": 0.25, "handletextpad": 0.5}
        backing = {"frameon": True, "edgecolor": "none", "framealpha": 1, "fancybox": False}
        axes.legend(
            loc=(0.02, 1 - LEGEND_LINE * lines), ncols=columns, fontsize=8, handlelength=1.7, **spacing, **backing
        )
    unit, divisor = series.unit, 1
    for larger in _LARGER_UNITS.get(unit, ()):
        if top / divisor >= 3000:
            unit, divisor = larger, 1000 * divisor
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / divisor:g}"))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.margins(x=0.02)
    axes.grid(False, axis="x")
    axes.tick_params(labelsize=8.5, length=2.5, pad=2)
    axes.set_title(series.title + f" ({unit})" * (series.quantity not in RATES), fontweight="bold", x=-0.12, y=1.02)
    return bool(upper > axes.get_ylim()[1])
