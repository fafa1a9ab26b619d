"""The VPA tables, which lack their catches, and the forecasts, which lack nothing."""

import numpy as np

from yearclass.papers.ledger import Ledger, Published
from yearclass.papers.printed import Printed
from yearclass.papers.rikhter.inputs import AGES, SOURCE_VERSION, YEARS, M, implied_catch
from yearclass.results import StudyResults

NO_CATCHES = "The catch at age is not printed"
FORECASTS = {6: 1974, 7: 1975}
_PRODUCT = "The printed total is not the class's printed strength times the printed yield per recruit."
_LEFT_OUT = "The printed value results if the 1968 class is left out of a sum that is still divided by nine."
_REPEATED = "A misprint: it repeats the total of age 2. The printed catch at age 6 follows from ours."
CAUSES = {
    (6, "lifetime_catch", 3): _PRODUCT,
    (6, "lifetime_catch", 5): _PRODUCT,
    (6, "lifetime_catch", 6): _REPEATED,
    (7, "lifetime_catch", 2): _LEFT_OUT,
    (7, "catch", 2): _LEFT_OUT,
    (7, "lifetime_catch", 4): _PRODUCT,
    (7, "lifetime_catch", 6): _PRODUCT,
}


def stock_biomass(printed: Printed, version: int, year: int) -> float:
    """Table 4 from the printed numbers and Table 5's weights, in thousand t."""
    cells = (
        (printed[f"table-{version}"].cell(age, year - age), printed["table-5"].cell("weight", age)) for age in AGES
    )
    return sum(numbers.value * weight.value for numbers, weight in cells) / 1000


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    for version in M:
        _numbers(ledger, study, printed, version)
    for year in YEARS:
        for version in M:
            cell = printed["table-4"].cell(year, f"version_{version}")
            published = Published.in_cell("Table 4", f"biomass in {year}, version {version}, thousand t", cell)
            if np.isnan(biomass := stock_biomass(printed, version, year)):
                ledger.needs_data(published, f"A cell of Table {version} is lost.")
            else:
                ledger.approximate(published, biomass, "Yearly weights are not printed; Table 5's are used.")
        cell = printed["table-4"].cell(year, "catchability")
        ledger.needs_data(
            Published.in_cell("Table 4", f"biomass in {year} from the survey, thousand t", cell),
            "The survey is not printed.",
        )
    _forecasts(ledger, study, printed)


def _numbers(ledger: Ledger, study: StudyResults, printed: Printed, version: int) -> None:
    run = study[f"version-{version}"]
    inferred = run.input("catch_numbers")[0].name == "inferred_catch"
    for (age, born), cell in printed[f"table-{version}"].items():
        if np.isnan(cell.value):
            continue
        published = Published.in_cell(f"Table {version}", f"{born} class at age {age}, millions", cell)
        computed = run.value("n", year=int(born) + int(age), age=int(age))
        negative = implied_catch(printed, version, int(born), int(age))[0] < 0
        flag = " This cell and the next imply a negative catch." * negative
        if cell.starred:
            ledger.needs_data(published, "Starred: made from the next age with a Z that is not printed.")
        elif run.simulated or (inferred and version == SOURCE_VERSION):
            ledger.needs_data(published, f"{NO_CATCHES}, and ours is inferred from this table.{flag}")
        elif np.isnan(computed):
            ledger.needs_data(published, f"{NO_CATCHES}, and Table {SOURCE_VERSION} implies no usable one here.{flag}")
        elif inferred:
            ledger.approximate(published, computed, f"From catches inferred from Table {SOURCE_VERSION}.{flag}")
        else:
            ledger.compare(published, computed, cause=flag.strip())


def _forecasts(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    table, run = printed["table-5"], study["tac-1974"]
    for age in AGES:
        ledger.compare(
            Published.in_cell("Table 5", f"yield at age {age}, g", table.cell("yield", age)),
            run.value("yield_at_age", age=age),
        )
    # The paper adds up the yields as rounded, so their rounding is carried into all that follows.
    carried = float(np.trapezoid([table.cell("yield", age).rounding for age in AGES]))
    total = Published.in_cell("Table 5", "yield per recruit, g", table.cell("yield", "Yw/R"))
    ledger.compare(
        total, run.value("yield_per_recruit"), carried, "The tolerance includes the rounding of the yields at age."
    )
    relative = (carried + total.rounding) / total.value
    ledger.compare(
        ledger["class-1972"], run.value("year_class_strength", age=2), cause="The mean is cut off, not rounded."
    )
    note = "The tolerance includes the rounding of the yield per recruit."
    for number, year in FORECASTS.items():
        table, run, item = printed[f"table-{number}"], study[f"tac-{year}"], f"Table {number}"
        for row, quantity, name in (
            ("lifetime_catch", "lifetime_catch", "lifetime catch"),
            ("catch", "catch_at_age", "catch"),
        ):
            for age in AGES:
                published = Published.in_cell(item, f"{name} of the class aged {age}, thousand t", table.cell(row, age))
                computed = run.value(quantity, age=age)
                ledger.compare(published, computed, relative * computed, note, CAUSES.get((number, row, age), ""))
        cell, catch = (
            next(cell for key, cell in table.items() if key[0] == "catch" and not key[1].isdigit()),
            run.value("catch"),
        )
        summed = sum(table.cell("catch", age).rounding for age in AGES)
        cause = f"It inherits the error in the 1973 class. {_LEFT_OUT}" if number == 7 else ""
        published = Published.in_cell(item, f"optimum catch in {year}, thousand t", cell)
        ledger.compare(published, catch, relative * catch + summed, f"{note[:-1]} and of the catches at age.", cause)
        ledger.compare(ledger[f"tac-{year}"], catch, relative * catch, note, cause)
