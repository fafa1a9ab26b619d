"""Figures of `survey-separable`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from yearclass.data.table import Table, span
from yearclass.report import cohorts, plots
from yearclass.report.figures import COLOURS, GREY, Drawing, panels
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    surveys = {str(name): rows for name, rows in run.table("residuals").groupby("survey", sort=False)}
    yield cohorts.stock(run)
    yield _age_effects(run)
    yield _bubbles(surveys)
    yield _observed_and_fitted(surveys)
    tables = [_as_table(name, rows) for name, rows in surveys.items() if rows["age"].nunique() > 1]
    if tables:
        yield cohorts.consistency(tables, "index")
        yield cohorts.catch_curves(tables, "index")
    yield from cohorts.retrospective(run)


def _as_table(name: str, rows: pd.DataFrame) -> Table:
    """The cells that were fitted."""
    years, ages = (span(rows[axis].min(), rows[axis].max()) for axis in ("year", "age"))
    grid = rows.pivot(index="year", columns="age", values="observed").reindex(index=list(years), columns=list(ages))
    return Table(grid.to_numpy(float), years, ages, name)


def _age_effects(run: AnalysisResults) -> Drawing:
    effects, catchability = run.select("age_effect"), run.select("catchability", None)
    figure, grid = panels(1 + (not catchability.empty), 2, 2.7)
    plots.bars(grid[0], effects["age"], effects, "o")
    grid[0].axhline(1, color=GREY, linewidth=0.8)
    plots.label_axes(grid[0], "Age", "Age effect on mortality")
    for number, (survey, rows) in enumerate(catchability.groupby("group", sort=False)):
        plots.bars(grid[1], rows["age"] + 0.06 * number, rows, "os^Dv"[number % 5] + "-", plots.short(str(survey)))
    if not catchability.empty:
        plots.log_scale(grid[1], "y")
        plots.label_axes(grid[1], "Age", "Relative catchability")
        plots.legend_below(figure, grid[1])
    caption = "Effects by age. Those fixed at 1, and ages that share an effect, are not drawn."
    return Drawing("age-effects", caption + f" Bars are {run.interval} intervals." * bool(run.replicates), figure)


def _bubbles(surveys: dict[str, pd.DataFrame]) -> Drawing:
    figure, grid = panels(len(surveys), 1)
    largest = max(max(rows["residual"].abs().max() for rows in surveys.values()), 1e-3)
    for axes, (name, rows) in zip(grid, surveys.items(), strict=True):
        axes.sharex(grid[0])
        for above, fill in ((True, COLOURS[0]), (False, "none")):
            some = rows[(rows["residual"] > 0) == above]
            area = 200 * some["residual"].abs() / largest
            axes.scatter(some["year"], some["age"], area, facecolors=fill, edgecolors=COLOURS[not above], alpha=0.8)
        axes.set_ylim(rows["age"].min() - 0.7, rows["age"].max() + 0.7)
        plots.label_axes(axes, "Year", "Age", name)
    for fill, colour, word in ((COLOURS[0], COLOURS[0], "above"), ("none", COLOURS[1], "below")):
        grid[0].scatter(
            [], [], 100, facecolors=fill, edgecolors=colour, label=f"Index {word} the fit by {largest / 2:.2g} in logs"
        )
    plots.legend_below(figure, grid[0])
    return Drawing(
        "residuals",
        "Log residuals, by area. A column of one kind is a year effect; a diagonal, a cohort effect.",
        figure,
    )


def _observed_and_fitted(surveys: dict[str, pd.DataFrame]) -> Drawing:
    figure, grid = panels(len(surveys), 2, 2.8)
    for axes, (name, rows) in zip(grid, surveys.items(), strict=True):
        logs = np.log(rows.loc[(rows["observed"] > 0) & (rows["fitted"] > 0), ["fitted", "observed"]].to_numpy(float))
        axes.plot(logs[:, 0], logs[:, 1], "o", markersize=3, alpha=0.6)
        axes.plot(*[[logs.min(), logs.max()]] * 2, color=GREY, linewidth=0.8)
        plots.label_axes(axes, "Log fitted index", "Log observed index", name)
    return Drawing("observed-fitted", "Observed against fitted indices. The line is a perfect fit.", figure)
