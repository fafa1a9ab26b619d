"""Figures of `state-space`."""

from collections.abc import Iterator

from yearclass.report import cohorts, residuals
from yearclass.report.figures import Drawing
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    if (table := run.table("residuals")).empty:
        return
    yield cohorts.stock(run)
    yield residuals.over_time(residuals.by_fleet(table))
    yield from cohorts.retrospective(run)
