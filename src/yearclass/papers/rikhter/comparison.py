"""The forecasts, which lack nothing; and the VPA tables, which lack their catches."""

import numpy as np

from yearclass.papers.ledger import Entry, Ledger, peak_of
from yearclass.papers.printed import Printed
from yearclass.papers.published import Published
from yearclass.papers.rikhter.cohorts import compare_cohorts
from yearclass.papers.rikhter.inputs import AGES
from yearclass.results import AnalysisResults, StudyResults

FORECASTS = {6: 1974, 7: 1975}
_PRODUCT = (
    "The total for a class of 500 million, which the 1969 and 1971 classes share, is printed as 52.6. At 104.7 g it is "
    "52.35."
)
_LEFT_OUT = (
    "Table 7's 1973 class is not the mean that the text states. The printed value results if the 1968 class is left "
    "out of a sum that is still divided by nine. Its catch and the 1975 total inherit this."
)
_REPEATED = "Table 6 repeats the total of age 2 at age 6: a misprint, as the printed catch at age 6 follows from ours."
CAUSES = {
    (6, "lifetime_catch", 3): _PRODUCT,
    (6, "lifetime_catch", 5): _PRODUCT,
    (6, "lifetime_catch", 6): _REPEATED,
    (7, "lifetime_catch", 2): _LEFT_OUT,
    (7, "catch", 2): _LEFT_OUT,
    (7, "lifetime_catch", 4): _PRODUCT,
    (7, "lifetime_catch", 6): _PRODUCT,
}


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    compare_cohorts(ledger, study, printed)
    first, second = (study[f"tac-{year}"] for year in FORECASTS.values())
    per_recruit = _yield(ledger, first, printed)
    ledger.claim("A recruit yields 104.7 g over its life.", per_recruit)
    cause = "The 1972 class of Table 6, a mean of 399.5 million, is cut off to 399 and not rounded."
    ledger.compare(ledger["class-1972"], first.value("year_class_strength", age=2), cause=cause)
    # The rounding of the yield per recruit is carried into all that follows.
    relative = per_recruit.tolerance / per_recruit.published.value
    for (number, year), run, about in zip(FORECASTS.items(), (first, second), (50, 45), strict=True):
        total, rough = _forecast(ledger, run, printed, number, relative)
        summary = f"It is {total.ours} thousand t (Table {number}: {total.theirs}). {total.cause}".strip()
        ledger.claim(f"The optimum catch for {year} is about {about} thousand t.", total, rough, summary=summary)
    change = second.by("age", "catch_at_age") - first.by("age", "catch_at_age")
    ledger.claim(
        "The catch falls in 1975 because the 1972 class is weaker than the one before.",
        ledger.compare(ledger["tac-change"], change.sum()),
        ledger.compare(ledger["weak-class"], FORECASTS[7] - peak_of(-change)),
        summary=f"The total changes by {change.sum():+.1f} thousand t, and the catch at age {peak_of(-change)} by "
        f"{change.min():+.1f}.",
    )


def _yield(ledger: Ledger, run: AnalysisResults, printed: Printed) -> Entry:
    for age in AGES:
        published = Published.in_cell(printed, "table-5", "yield", age, f"yield at age {age}, g")
        ledger.compare(published, run.value("yield_at_age", age=age))
    # The paper adds up the yields as rounded.
    carried = float(np.trapezoid([printed["table-5"].cell("yield", age).rounding for age in AGES]))
    total = Published.in_cell(printed, "table-5", "yield", "Yw/R", "yield per recruit, g")
    note = "The tolerance includes the rounding of the yields at age."
    return ledger.compare(total, run.value("yield_per_recruit"), carried, note)


def _forecast(ledger: Ledger, run: AnalysisResults, printed: Printed, number: int, relative: float) -> list[Entry]:
    """Table 6 or 7. Gives the rows of its total, in the table and in the text."""
    table, year, note = (
        f"table-{number}",
        FORECASTS[number],
        "The tolerance includes the rounding of the yield per recruit",
    )
    for row, quantity in (("lifetime_catch", "lifetime_catch"), ("catch", "catch_at_age")):
        for age in AGES:
            words = f"{row.replace('_', ' ')} of the class aged {age}, thousand t"
            published, computed = Published.in_cell(printed, table, row, age, words), run.value(quantity, age=age)
            ledger.compare(published, computed, relative * computed, f"{note}.", CAUSES.get((number, row, age), ""))
    published = Published.in_cell(printed, table, *list(printed[table])[-1], f"optimum catch in {year}, thousand t")
    catch, cause = run.value("catch"), CAUSES.get((number, "catch", AGES[0]), "")
    summed = sum(printed[table].cell("catch", age).rounding for age in AGES)
    return [
        ledger.compare(published, catch, relative * catch + summed, f"{note} and of the catches at age.", cause),
        ledger.compare(ledger[f"tac-{year}"], catch, relative * catch, f"{note}.", cause),
    ]
