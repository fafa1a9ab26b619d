"""Figures of `survey-separable`."""

from collections.abc import Iterator

from yearclass.report import cohorts, plots, residuals
from yearclass.report.figures import GREY, Drawing, panels
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    surveys = residuals.by_fleet(run.table("residuals"))
    yield cohorts.stock(run)
    yield _age_effects(run)
    yield residuals.bubbles(surveys)
    yield residuals.observed_and_fitted(surveys)
    if tables := residuals.fitted_cells(surveys):
        yield cohorts.consistency(tables, "index")
        yield cohorts.catch_curves(tables, "index")
    yield from cohorts.retrospective(run)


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
