"""Tables 1-4 and Figure 1. What rests on the survey is marked as simulated while the survey is."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from yearclass.papers.printed import Printed
from yearclass.papers.tables import PaperTable
from yearclass.papers.vazquez_cervino.inputs import YEARS
from yearclass.papers.vazquez_cervino.parameters import Parameters, label_of, moving_average
from yearclass.report import plots
from yearclass.report.figures import Drawing, canvas
from yearclass.results import StudyResults

MEANINGS = {
    "recruitment": "abundance at the youngest age",
    "initial_n": "abundance in the first year",
    "year_effect": "fishing mortality",
    "age_effect": "partial recruitment",
    "catchability": "survey catchability",
    "ssq": "sum of squares",
}


def _yearly_f(statistics: dict[str, dict[str, float]]) -> list[dict[str, Any]]:
    rows = [statistics[f"F{year}"] for year in YEARS[:-1]]
    averages = moving_average([row["mean"] for row in rows])
    return [
        {"year": year, "estimate": row["estimate"], "bootstrap_mean": row["mean"], "moving_average": average}
        for year, row, average in zip(YEARS, rows, averages, strict=False)
    ]


def _printed_f(printed: Printed) -> list[dict[str, Any]]:
    table = printed["table-2"]
    rows = _yearly_f({name: {key: table.cell(name, key).value for key in ("estimate", "mean")} for name, _ in table})
    vpa = [cell.value for (_, column), cell in printed["table-4"].items() if column == "vpa"]
    return [row | {"vpa_f_3_5": f} for row, f in zip([*rows, {"year": YEARS[-1]}], vpa, strict=True)]


def tables(study: StudyResults, printed: Printed) -> Iterator[PaperTable]:
    run = study["separable"]
    ours, numbered = Parameters(run, printed), list(enumerate(dict.fromkeys(row for row, _ in printed["table-2"]), 1))
    rows: list[dict[str, Any]] = [
        {"number": number, "parameter": name, "meaning": MEANINGS[label.quantity], "year": label.year, "age": label.age}
        | {"quantity_in_estimates": label.quantity}
        for number, name in numbered
        for label in [label_of(name, "")]
    ]
    yield PaperTable("table-1", "Table 1. The parameters, and their names in estimates.csv.", rows)
    rows = [{"number": number, "parameter": name, **ours.statistics[name]} for number, name in numbered]
    yield PaperTable(
        "table-2", "Table 2. Our estimates and their bootstrap, plain and as log(1 + x).", rows, run.simulated
    )
    pairs = [(first, second) for first, second in printed["table-3"] if int(first) >= int(second)]
    rows = [
        {"number": number, "parameter": name} | {b: ours.correlation(a, b) for a, b in pairs if int(a) == number}
        for number, name in numbered[:-1]
    ]
    yield PaperTable("table-3", "Table 3. Correlations among our bootstrap estimates.", rows, run.simulated)
    yield PaperTable(
        "table-4", "Table 4. Yearly F from the printed values, with the moving average recomputed.", _printed_f(printed)
    )
    yield PaperTable("table-4-fitted", "Table 4, from our fit.", _yearly_f(ours.statistics), run.simulated)


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    run = study["separable"]
    versions = (
        ("figure-1", "Figure 1. Yearly F of cod, from the printed values.", _printed_f(printed), False),
        ("figure-1-fitted", "Figure 1, from our fit.", _yearly_f(Parameters(run, printed).statistics), run.simulated),
    )
    lines = (
        ("estimate", "Survey estimate", "o:"),
        ("moving_average", "Bootstrap moving average", "s-"),
        ("vpa_f_3_5", "VPA, ages 3-5", "^--"),
    )
    for name, caption, rows, simulated in versions:
        figure, (axes,) = canvas()
        for key, label, style in lines:
            if key in rows[0]:
                axes.plot([row["year"] for row in rows], [row.get(key, np.nan) for row in rows], style, label=label)
        plots.label_axes(axes, "Year", "F (per year)")
        axes.set_ylim(bottom=0)
        plots.legend_below(figure, axes)
        yield Drawing(name, caption, figure, simulated)
