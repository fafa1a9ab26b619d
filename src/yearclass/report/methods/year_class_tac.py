"""Figures of `year-class-tac`."""

from collections.abc import Iterator

from yearclass.report import plots
from yearclass.report.figures import COLOURS, Drawing, canvas
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    figure, (left, right) = canvas(1, 2, 2.7)
    classes, catch = run.table("year_classes"), run.select("catch_at_age")
    for estimated, label, hatch in ((True, "Estimated", ""), (False, "Set by a rule", "///")):
        rows = classes[(classes["basis"] == "estimated") == estimated]
        if len(rows):
            left.bar(rows["year_class"], rows["recruits"], color=COLOURS[not estimated], hatch=hatch, label=label)
    plots.label_axes(left, "Year class", plots.with_unit("Recruits", classes))
    for number, (year, rows) in enumerate(catch.groupby("year")):
        right.plot(rows["age"], rows["estimate"], "o-", color=COLOURS[2 + number % 5], label=f"Catch in {year:.0f}")
    right.set_ylim(bottom=0)
    plots.label_axes(right, "Age", plots.with_unit("Catch", catch))
    plots.legend_below(figure, left, right)
    yield Drawing("year-classes", "Year-class strength, and the catch at age that follows from it.", figure)
