"""Figures of `effort-mortality`."""

from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from yearclass.data.table import Array
from yearclass.report import plots
from yearclass.report.figures import COLOURS, GREY, Drawing, canvas, panels
from yearclass.report.words import NAMES
from yearclass.results import AnalysisResults

Z_LABEL = "Apparent Z (per year)"
RESULTS = {
    "zbar": "Yearly Z, pooled ages",
    "z": "Yearly Z, one age",
    "biomass": "Fishable biomass",
    "ssb": "SSB",
    "effort": "Effort",
    "intercept": "Pooled intercept",
    "slope": "Pooled slope",
    **{name: NAMES[name] for name in ("effort_01", "effort_max")},
}


def series(axes: Axes, run: AnalysisResults, quantity: str) -> None:
    rows = run.select(quantity, None if quantity in ("zbar", "residual") else "")
    plots.bars(axes, rows["year"], rows)
    plots.zero_line(axes)
    name = {"biomass": "Fishable biomass", "zbar": "Apparent Z"}.get(quantity, NAMES[quantity])
    plots.label_axes(axes, "Year", plots.with_unit(name, rows), rows["group"].iloc[0].capitalize())


def coefficients(axes: Axes, run: AnalysisResults, quantity: str) -> None:
    rows, labels = run.select(quantity, None), list(run.table("regressions")["ages"].str.removeprefix("ages "))
    places = [*map(float, range(len(rows) - 1)), len(rows) - 0.3]
    plots.bars(axes, places[:-1], rows.iloc[:-1], "o-", "By age")
    plots.bars(axes, places[-1:], rows.iloc[-1:], "s", "Pooled")
    plots.zero_line(axes)
    plots.label_axes(axes, "Age", plots.with_unit(quantity.capitalize(), rows))
    axes.set_xticks(places, labels)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def z_vector(axes: Axes, run: AnalysisResults) -> None:
    lines, level = run.table("regressions").iloc[:-1], run.value("effort", "status quo")
    effort = np.array([0, run.select("effort")["estimate"].max()])
    for number, line in enumerate(lines.to_dict("records")):
        colour = COLOURS[number % len(COLOURS)]
        axes.plot(
            effort,
            line["intercept"] + line["slope"] * effort,
            plots.DASHES[number // len(COLOURS) % 4],
            label=f"Age {line['ages']}",
            color=colour,
        )
        axes.plot(level, line["intercept"] + line["slope"] * level, "o", color=colour)
    axes.axvline(level, color=GREY, linewidth=0.8, label="Status quo")
    plots.label_axes(axes, "Effort (C/B)", Z_LABEL)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def yield_curve(axes: Axes, effort: Array, yields: Array, unit: str, points: Mapping[str, float]) -> None:
    axes.plot(effort, yields)
    for number, (name, level) in enumerate(points.items(), 1):
        plots.mark(axes, level, f"{NAMES[name]} = {level:.2g}", number)
    axes.set(xlim=(0, None), ylim=(0, None))
    plots.label_axes(axes, "Effort (C/B)", f"Yield per survey recruit ({unit})")
    plots.legend(axes)


def fitted_yield(axes: Axes, run: AnalysisResults) -> None:
    curve, points = run.table("curve"), {name: run.value(name) for name in ("effort_01", "effort_max")}
    seen = run.select("effort")["estimate"]
    axes.axvspan(seen.min(), seen.max(), color="#000000", alpha=0.05, linewidth=0, label="Effort seen")
    yield_curve(axes, curve["effort"].to_numpy(), curve["yield_per_recruit"].to_numpy(), curve["unit"][0], points)


def regressions(run: AnalysisResults) -> Figure:
    lines, points = run.table("regressions"), run.table("regression_points")
    figure, grid = panels(len(lines), 3, 1.75)
    for axes, line in zip(grid, lines.to_dict("records"), strict=True):
        rows = points[points["ages"] == line["ages"]].dropna(subset=["effort", "z"])
        ends = np.array([0, points["effort"].max()])
        axes.plot(rows["effort"], rows["z"], "o", markersize=3)
        axes.plot(ends, line["intercept"] + line["slope"] * ends)
        equation = f"Z = {line['intercept']:.2f} {line['slope']:+.2f} C/B, r² = {line['r_squared']:.2f}"
        name = line["ages"].capitalize() if line["ages"].startswith("ages") else f"Age {line['ages']}"
        axes.set_title(f"{name}\n{equation if np.isfinite(line['slope']) else 'too few points'}", fontsize=8)
    figure.supxlabel("Effort (C/B)", fontsize=9)
    figure.supylabel(Z_LABEL, fontsize=9)
    return figure


def sensitivity(run: AnalysisResults) -> Figure:
    """A panel for each source of error, with a bar for each result."""
    table = run.table("sensitivity")
    sources = [source for source in dict.fromkeys(table.get("source", ())) if source != "all"]
    figure, grid = canvas(1, max(len(sources), 1), 2.5)
    if not sources:
        grid[0].set_axis_off()
        grid[0].set_title("No errors are assumed.")
    for axes, source in zip(grid, sources, strict=False):
        shares = table[table["source"] == source].set_index("result")["share"]
        shown = [name for name in RESULTS if name in shares]
        axes.barh([RESULTS[name] for name in shown], 100 * shares[shown], 0.65)
        axes.set(title=source.replace("_", " ").capitalize(), xticks=[0, 50, 100], xlim=(0, 115))
        axes.invert_yaxis()
        axes.tick_params(labelleft=axes is grid[0], left=False)
        axes.grid(axis="y", visible=False)
    figure.supxlabel("Width of the interval with this error alone (% of that with all errors)", fontsize=9)
    return figure


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    bars = f" Bars hold {run.interval} of the risk analysis." * bool(run.replicates)
    figure, grid = canvas(3, height=1.9)
    for axes, quantity in zip(grid, ("biomass", "effort", "zbar"), strict=True):
        axes.sharex(grid[0])
        series(axes, run, quantity)
    yield Drawing("stock", f"Fishable biomass, effort and apparent Z.{bars}", figure)
    yield Drawing("regressions", "Apparent Z against effort at each age.", regressions(run))
    figure, grid = canvas(2, height=2.2)
    for axes, quantity in zip(grid, ("intercept", "slope"), strict=True):
        coefficients(axes, run, quantity)
    yield Drawing("coefficients", f"The regressions' intercepts and slopes.{bars}", figure)
    lags = run.table("autocorrelation")
    figure, grid = panels(1 + (not lags.empty), 2, 2.6)
    series(grid[0], run, "residual")
    if not lags.empty:
        grid[1].bar(lags["lag"], lags["partial_autocorrelation"], 0.4)
        grid[1].axhspan(-lags["bound"][0], lags["bound"][0], color=GREY, alpha=0.15, linewidth=0, zorder=0)
        grid[1].set_ylim(-1, 1)
        plots.label_axes(grid[1], "Lag (years)", "Partial autocorrelation")
    yield Drawing(
        "residuals", "Mean residuals and their partial autocorrelation. In the grey band it may be chance.", figure
    )
    figure, (axes,) = canvas()
    fitted_yield(axes, run)
    yield Drawing("yield", "Equilibrium yield against effort. An undefined reference point is not drawn.", figure)
    yield Drawing("sensitivity", "The risk analysis with each source of error alone.", sensitivity(run))
