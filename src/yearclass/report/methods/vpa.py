"""Figures of `vpa`."""

from collections.abc import Iterator

from yearclass.report import cohorts
from yearclass.report.figures import Drawing
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    yield cohorts.stock(run)
    yield cohorts.f_at_age(run, "F by year and age. The last year's is assumed, not estimated.")
    yield cohorts.catch_curves(run.input("catch_numbers"), "catch numbers")
    yield cohorts.consistency(run.input("catch_numbers"), "catch")
    yield from cohorts.retrospective(run)
