"""Figures of `state-space`."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from yearclass.report import cohorts, plots, residuals
from yearclass.report.figures import COLOURS, Drawing, panels
from yearclass.report.words import NAMES
from yearclass.results import AnalysisResults

_TRENDS = ("ssb", "fbar", "recruitment")


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    if (table := run.table("residuals")).empty:
        return
    yield cohorts.stock(run)
    yield _fishing(run)
    yield residuals.over_time(residuals.by_fleet(table))
    if len(ahead := table.assign(residual=table["one_step_ahead"]).dropna(subset="residual")):
        yield residuals.bubbles(residuals.by_fleet(ahead), "One-step-ahead residuals", "s.d.", subject="Observed")
    if len(processes := run.table("process_residuals")):
        by_process = residuals.by_fleet(processes.rename(columns={"process": "survey"}))
        yield residuals.bubbles(by_process, "Process residuals", "s.d.", "process-residuals", "Step")
    yield from cohorts.retrospective(run)
    if len(left_out := run.table("leave_out")):
        yield _leave_out(run, left_out)
    if "median" in (refitted := run.select("self_test_fbar")) and refitted["median"].notna().any():
        yield _self_test(run)


def _fishing(run: AnalysisResults) -> Drawing:
    f, catch = run.select("f"), run.select("catch")
    figure, grid = panels(1 + (not catch.empty), 2, 2.7)
    totals = f[f["year"].isin(run.select("fbar")["year"])].groupby("year")["estimate"].sum()
    fished = list(totals.index[totals > 0])
    for year in sorted({fished[0], fished[len(fished) // 2]} - {fished[-1]}):
        rows = f[f["year"] == year]
        grid[0].plot(rows["age"], rows["estimate"], "--", linewidth=1, label=f"F in {year:.0f}")
    last = f[f["year"] == fished[-1]]
    plots.bars(grid[0], last["age"], last, label=f"F in {fished[-1]:.0f}")
    grid[0].set_ylim(bottom=0)
    plots.label_axes(grid[0], "Age", "F (per year)")
    plots.legend_below(figure, grid[0])
    if catch.empty:
        return Drawing("fishing", "F at age in three years.", figure)
    observed = run.select("observed_catch")
    plots.band(grid[1], catch, "year", run.interval, "Predicted")
    grid[1].plot(observed["year"], observed["estimate"], "x", color=COLOURS[-1], markersize=3.5, label="Reported")
    grid[1].set_ylim(bottom=0)
    plots.label_axes(grid[1], "Year", plots.with_unit("Catch", catch))
    plots.legend(grid[1])
    return Drawing("fishing", "F at age in three years, and the predicted against the reported catch.", figure)


def _trend_panels(run: AnalysisResults, name: str, caption: str) -> tuple[Drawing, dict[str, Axes]]:
    shown = [quantity for quantity in _TRENDS if len(run.select(quantity))]
    figure, grid = panels(len(shown), 1, 1.9)
    for axes, quantity in zip(grid, shown, strict=True):
        axes.sharex(grid[0])
        plots.label_axes(axes, "Year", plots.with_unit(NAMES[quantity], run.select(quantity)))
    return Drawing(name, caption, figure), dict(zip(shown, grid, strict=True))


def _leave_out(run: AnalysisResults, table: pd.DataFrame) -> Drawing:
    drawing, grid = _trend_panels(run, "leave-out", "The fit without each survey in turn.")
    for quantity, axes in grid.items():
        plots.band(axes, run.select(quantity), "year", run.interval, "All surveys")
        for number, (survey, rows) in enumerate(residuals.by_fleet(table[table["quantity"] == quantity]).items()):
            style = plots.DASHES[1 + number % 3]
            axes.plot(rows["year"], rows["value"], style, linewidth=1.2, label=plots.short(f"Without {survey}"))
        axes.set_ylim(bottom=0)
    plots.legend_below(drawing.figure, *grid.values())
    return drawing


def _self_test(run: AnalysisResults) -> Drawing:
    caption = "Self-test: refits to observations simulated from the fit. A median that leaves the fit shows a bias."
    drawing, grid = _trend_panels(run, "self-test", caption)
    for quantity, axes in grid.items():
        rows = run.select(f"self_test_{quantity}")
        plots.band(axes, rows.assign(estimate=rows["median"]), "year", run.interval, "Median of the refits")
        axes.plot(rows["year"], rows["estimate"], color=COLOURS[-1], linewidth=1, label="The fit, as the truth")
        axes.set_ylim(bottom=0)
    plots.legend_below(drawing.figure, *grid.values())
    return drawing._replace(simulated=True)
