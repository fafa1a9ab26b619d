"""Figures of `new-fishery`."""

from collections.abc import Iterator

from yearclass.report import plots
from yearclass.report.figures import COLOURS, Drawing, canvas
from yearclass.results import AnalysisResults


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    figure, (left, right) = canvas(1, 2)
    for number, (name, rows) in enumerate(run.table("composition").groupby("fit", sort=False)):
        if not number:
            left.bar(rows["age"], rows["observed"], color="#cfcfcf", label="Observed")
        left.plot(
            rows["age"],
            rows["fitted"],
            plots.DASHES[number],
            color=COLOURS[number],
            label=str(name).capitalize().replace("-m", "-M"),
        )
    plots.label_axes(left, "Age", "Share of the catch numbers")
    plots.band(right, run.select("selectivity"), "age", run.interval, "Converged")
    plots.label_axes(right, "Age", "Selectivity")
    plots.legend_below(figure, right, left)
    yield Drawing("composition", "The age composition with its fits, and the selectivity of the converged one.", figure)
    figure, grid = canvas(2, 2, 2.3)
    for column, parameter in enumerate("fm"):
        rows = run.table(f"{parameter}_profile")
        recruits = plots.with_unit("Recruitment", run.select("recruitment"))
        for axes, name, label in (
            (grid[column], "objective", "SSQ, with penalties"),
            (grid[column + 2], "recruitment", recruits),
        ):
            axes.plot(rows[parameter], rows[name], label="Best fit with this parameter held")
            axes.plot(run.value(parameter), run.value(name), "o", label="Estimate")
            if parameter == "f":
                plots.log_scale(axes, "x")
            if name == "recruitment":
                plots.log_scale(axes, "y")
            else:
                axes.set_ylim(bottom=0)
            plots.label_axes(axes, f"{parameter.upper()} (per year)", label)
    plots.legend_below(figure, grid[0])
    yield Drawing(
        "profiles", "Profiles over F and M. Where the sum of squares is flat, the data do not fix recruitment.", figure
    )
