"""Tables 1-4. What rests on the survey is marked as simulated while the survey is."""

from collections.abc import Iterator
from typing import Any

from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.tables import Box, Grid, PaperTable, boxes, grid, named, plain
from yearclass.papers.vazquez_cervino.inputs import AGES, YEARS
from yearclass.papers.vazquez_cervino.parameters import STATISTICS, Parameters, label_of
from yearclass.papers.vazquez_cervino.yearly import printed_f, yearly_f
from yearclass.results import StudyResults

MEANINGS = {
    "recruitment": "abundance at the youngest age",
    "initial_n": "abundance in the first year",
    "year_effect": "fishing mortality",
    "age_effect": "partial recruitment",
    "catchability": "survey catchability",
    "ssq": "sum of squares",
}
COLUMNS = ("Estimate", "Mean", "S.e.", "Skew", "Mean, log", "S.e., log", "Skew, log")
BLOCKS = {"abundances": range(1, 16), "yearly F": range(16, 25), "age effects": range(25, 31)}
YEARLY = {"estimate": "Estimate", "mean": "Bootstrap mean", "moving_average": "Moving average", "vpa": "VPA F 3-5"}


def tables(study: StudyResults, printed: Printed, ledger: Ledger) -> Iterator[PaperTable]:
    run = study["separable"]
    ours = Parameters(run, printed)
    numbered = list(enumerate(ours.names, 1))
    rows: list[dict[str, Any]] = [
        {"number": number, "parameter": name, "meaning": MEANINGS[label.quantity], "year": label.year, "age": label.age}
        | {"quantity_in_estimates": label.quantity}
        for number, name in numbered
        for label in [label_of(name, "")]
    ]
    caption = "The parameters, and their names in estimates.csv."
    yield PaperTable("table-1", f"Table 1. {caption}", rows, grids=[_scheme(ours.names), plain(rows, caption)])

    source = " Ours are from the printed values and their Jacobian, with no survey." * run.simulated
    rows = [{"number": number, "parameter": name, **ours.statistics[name]} for number, name in numbered]
    names, columns = (
        {name: f"{number} {name}" for number, name in numbered},
        dict(zip(STATISTICS, COLUMNS, strict=True)),
    )
    caption = f"Table 2. The estimates and their bootstrap, plain and log-transformed.{source}"
    grids = [grid(boxes(printed, ledger, "table-2"), "Parameter", names, columns, caption)]
    grids += [plain(rows, simulated=True)] * run.simulated
    yield PaperTable("table-2", "Table 2, from our fit: plain and as log(1 + x).", rows, run.simulated, grids)

    pairs = [(first, second) for first, second in printed["table-3"] if int(first) >= int(second)]
    rows = [
        {"number": number, "parameter": name} | {b: ours.correlation(a, b) for a, b in pairs if int(a) == number}
        for number, name in numbered[:-1]
    ]
    cells = boxes(printed, ledger, "table-3")
    grids = [
        grid(cells, "", named(block), named(block), f"Table 3. Correlations among the {words}.{source}")
        for words, block in BLOCKS.items()
    ]
    yield PaperTable("table-3", "Table 3. Correlations among our bootstrap estimates.", rows, run.simulated, grids)

    caption = "Table 4. Yearly F from the printed values, with the moving average recomputed."
    grids = [grid(boxes(printed, ledger, "table-4"), "Parameter", None, YEARLY)]
    yield PaperTable("table-4", caption, printed_f(printed), grids=grids)
    yield PaperTable("table-4-fitted", "Table 4, from our fit.", yearly_f(ours.statistics), run.simulated)


def _scheme(names: list[str]) -> Grid:
    """Where each parameter stands among the survey's years and ages."""

    def box(name: str, otherwise: str) -> Box:
        return Box(name if name in names else otherwise)

    rows = [
        [Box(str(age))]
        + [box(f"N{year}" if age == AGES[0] else f"N {age}" * (year == YEARS[0]), "·") for year in YEARS]
        + [box(f"{letter} {age}", "1") for letter in "FS"]
        for age in AGES
    ]
    rows.append([Box("F"), *(box(f"F{year}", "") for year in YEARS), Box(""), Box("")])
    caption = "Table 1. The parameters: each cohort's first abundance, yearly F, partial recruitment and catchability."
    return Grid(["Age", *map(str, YEARS), "PR", "q"], rows, caption)
