"""Tables 1-7, each with the published value beside ours."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from yearclass.papers.digits import written
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.rikhter.cohorts import Version, stock_biomass
from yearclass.papers.rikhter.comparison import FORECASTS
from yearclass.papers.rikhter.inputs import AGES, CLASSES, YEARS, M, falls_too_little, implied_catch
from yearclass.papers.tables import Box, PaperTable, boxes, grid, named
from yearclass.results import StudyResults

MORTALITY = {1: "M = 0.8", 2: "M = 0.6", 3: "M = 0.6 at age 2 and 0.4 above"}
ROWS = {
    "survivorship": "N_t",
    "weight": "W_t, g",
    "yield": "F_t N_t W_t, g",
    "lifetime_catch": "Catch over the class's life, thousand t",
    "share": "Share of the age, %",
    "catch": "Catch at the age, thousand t",
}


def tables(study: StudyResults, printed: Printed, ledger: Ledger) -> Iterator[PaperTable]:
    yield from (_numbers(study, printed, ledger, version) for version in M)
    yield _biomass(printed, ledger)
    for table in _forecasts(study, printed):
        cells = boxes(printed, ledger, table.name)
        yield table._replace(grids=[grid(cells, "Age", {row: ROWS[row] for row, _ in cells})])


def _numbers(study: StudyResults, printed: Printed, ledger: Ledger, version: int) -> PaperTable:
    ours, name = Version(study, printed, version), f"table-{version}"
    rows = [
        {"year_class": born, "age": age, "published": printed[name].cell(age, born).value}
        | {"computed": ours.numbers(born, age)}
        | dict(zip(("implied_catch", "flag"), implied_catch(printed, version, born, age), strict=True))
        for born in CLASSES
        for age in AGES
        if born + age in YEARS
    ]
    caption = f"Table {version}. Numbers by year class, in millions, with {MORTALITY[version]}."
    caption += f" Ours are from the catches that Table {ours.source} implies." * bool(ours.source)
    cells, catches = boxes(printed, ledger, name), {}
    for born, age in ((born, age) for born in CLASSES for age in AGES if born + age in YEARS):
        catch, place = implied_catch(printed, version, born, age)[0], (str(age), str(born))
        catches[place] = Box(written(catch, 2))
        if falls_too_little(printed, version, born, age):
            cells[place] = replace(cells[place], text=f"{cells[place].text}†")
    marks = " A star: not made by the VPA. A dagger: with the next age, it implies a negative catch."
    implied = grid(
        catches, "Age", named(AGES), named(CLASSES), f"The catches that Table {version} implies, in millions."
    )
    grids = [grid(cells, "Age", caption=caption + marks), replace(implied, aside=True)]
    return PaperTable(name, caption, rows, ours.simulated, grids)


def _biomass(printed: Printed, ledger: Ledger) -> PaperTable:
    rows = [{"year": year, "published_survey": printed["table-4"].cell(year, "catchability").value} for year in YEARS]
    for version in M:
        for year, row in zip(YEARS, rows, strict=True):
            row[f"published_{version}"] = printed["table-4"].cell(year, f"version_{version}").value
            row[f"computed_{version}"] = stock_biomass(printed, version, year)
    columns = {f"version_{version}": f"VPA, M = {m[-1]}" for version, m in M.items()} | {"catchability": "Survey"}
    caption = "Table 4. Stock biomass, in thousand t. Ours is the printed numbers times Table 5's weights."
    return PaperTable("table-4", caption, rows, grids=[grid(boxes(printed, ledger, "table-4"), "Year", None, columns)])


def _forecasts(study: StudyResults, printed: Printed) -> Iterator[PaperTable]:
    table, run = printed["table-5"], study["tac-1974"]
    rows: list[dict[str, Any]] = [
        {"age": age, "survivorship": table.cell("survivorship", age).value, "weight_g": table.cell("weight", age).value}
        | {"published_yield_g": table.cell("yield", age).value, "computed_yield_g": run.value("yield_at_age", age=age)}
        for age in AGES
    ]
    rows.append(
        {
            "age": "Yw/R",
            "published_yield_g": table.cell("yield", "Yw/R").value,
            "computed_yield_g": run.value("yield_per_recruit"),
        }
    )
    yield PaperTable("table-5", "Table 5. Yield per recruit, after Kutty.", rows)
    for number, year in FORECASTS.items():
        table, run = printed[f"table-{number}"], study[f"tac-{year}"]
        rows = [
            {"age": age, "year_class": year - age, "recruits_millions": run.value("year_class_strength", age=age)}
            | {"published_lifetime_catch": table.cell("lifetime_catch", age).value}
            | {"computed_lifetime_catch": run.value("lifetime_catch", age=age)}
            | {"share_percent": printed["table-6"].cell("share", age).value}
            | {"published_catch": table.cell("catch", age).value, "computed_catch": run.value("catch_at_age", age=age)}
            for age in AGES
        ]
        rows.append(
            {"age": "total", "published_catch": list(table.values())[-1].value, "computed_catch": run.value("catch")}
        )
        yield PaperTable(f"table-{number}", f"Table {number}. Optimum catch in {year}, in thousand t.", rows)
