"""Table 1, section 6's runs, section 5's TAC, and fits that show what the penalties decide."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from yearclass.data.units import FISH
from yearclass.papers.digits import significant
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.tables import Box, Grid, PaperTable, as_printed, plain, printed_text
from yearclass.papers.zuleta_moreno.comparison import AT_POINT, CONVERGED
from yearclass.papers.zuleta_moreno.runs import FIRST, RUNS, Run
from yearclass.results import StudyResults

AGES_IN_A_COLUMN = 6
HEADINGS = {"f": "F", "a": "a", "ssq": "SSQ", "recruitment": "Recruits, millions"}


def tables(study: StudyResults, printed: Printed, ledger: Ledger) -> Iterator[PaperTable]:
    yield _table_1(printed)
    runs = {name: Run(study, ledger.prose, name) for name in RUNS}
    rows: list[dict[str, Any]] = []
    for name, run in runs.items():
        for fit, parameters in (("published point", run.published[0]), ("converged", run.converged.parameters)):
            rows.append({"run": name, "fit": fit, **run.at(parameters)})
            rows[-1]["recruitment"] *= 1e6 / FISH[study.about["units"]["numbers"]]
        for group in ("nelder-mead", "variance weights") if run.curve is run.studied else ():
            rows.append(
                {"run": name, "fit": group} | {key: run.analysis.value(key, group) for key in list(rows[0])[2:]}
            )
    caption = "Section 6 by each way of fitting. SSQ is unweighted and without penalties."
    yield PaperTable("section-6", caption, rows, grids=[_section_6(ledger, runs), plain(rows)])
    main = runs[FIRST].analysis
    chosen = main.estimates[main.estimates["quantity"].isin(["biomass", "f01", "catch"])].to_dict("records")
    columns = ("quantity", "estimate", "lower", "upper", "unit")
    caption = "Section 5. Biomass, F0.1 and the TAC at F0.1 (catch), from the converged fit of the first run."
    yield PaperTable("section-5", caption, [{key: row[key] for key in columns} for row in chosen])
    rows = [
        {"fitted_to": words}
        | dict(zip(("f", "a", "b", "m"), found.parameters.tolist(), strict=True))
        | {"most_selected_age": runs[FIRST].peak_age(found.parameters)}
        for words, found in runs[FIRST].controls.items()
    ]
    caption = "What the penalties decide. Catches that are plainly wrong give the first run's a, b and M all the same."
    yield PaperTable("penalties", caption, rows, grids=[plain(rows, digits=4)])


def _table_1(printed: Printed) -> PaperTable:
    growth = {column: cell for (_, column), cell in printed["table-1-growth"].items()}
    rows = as_printed(printed["table-1"], "age", {"catch": "catch_fish"})
    pairs = [[Box(row["age"]), Box(f"{row['catch_fish']:,.0f}")] for row in rows]
    columns = [pairs[start : start + AGES_IN_A_COLUMN] for start in range(0, len(pairs), AGES_IN_A_COLUMN)]
    body = [[box for pair in line for box in pair] for line in zip_longest(*columns, fillvalue=[Box(""), Box("")])]
    k, t0, weight = map(printed_text, growth.values())
    caption = f"Table 1. Catch at age, in fish. Growth: K = {k}, t0 = {t0} years, W∞ = {weight} kg."
    return PaperTable(
        "table-1",
        "Table 1. Catch at age, and growth parameters (per year, years, kg).",
        [row | {name: cell.value for name, cell in growth.items()} for row in rows],
        grids=[Grid(["Age", "Catch (N)"] * len(columns), body, caption)],
    )


def _section_6(ledger: Ledger, runs: dict[str, Run]) -> Grid:
    """The prose's runs as a table."""
    entries, body = {entry.published: entry for entry in ledger.entries}, []
    places = [
        ("f", CONVERGED),
        ("a", CONVERGED),
        *((key, way) for key in ("ssq", "recruitment") for way in (AT_POINT, CONVERGED)),
    ]
    for name, run in runs.items():
        line = [Box(run.title)]
        for quantity, way in places:
            if published := ledger.prose.get(f"{name}-{quantity}"):
                entry = entries[published.qualified(way)]
                line.append(Box(entry.theirs, entry.ours, entry.verdict))
            else:
                parameters = run.converged.parameters if way == CONVERGED else run.published[0]
                line.append(Box("\N{EN DASH}", significant(run.at(parameters)[quantity])))
        body.append(line)
    header = ["Run", *(f"{HEADINGS[quantity]}, {way}" for quantity, way in places)]
    return Grid(header, body, "Section 6 as a table. The t_c of the last two runs is inferred.")
