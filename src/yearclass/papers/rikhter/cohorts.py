"""Tables 1-4: the VPA under three choices of M, whose catches are not printed."""

import numpy as np

from yearclass.methods.vpa import back_calculate
from yearclass.papers.ledger import Entry, Ledger
from yearclass.papers.printed import Printed
from yearclass.papers.published import Published
from yearclass.papers.rikhter.inputs import (
    AGES,
    SECOND_SOURCE,
    SOURCE_VERSION,
    YEARS,
    M,
    falls_too_little,
    inferred_catch,
)
from yearclass.results import StudyResults

CLOSE = 0.01


class Version:
    """Our numbers for one of Tables 1-3. `source` is the table that their catches come from; None for real ones."""

    def __init__(self, study: StudyResults, printed: Printed, version: int) -> None:
        run = study[f"version-{version}"]
        self.simulated, self.source = run.simulated, None
        rows = run.select("n")
        self._numbers = dict(zip(zip(rows["year"], rows["age"], strict=True), rows["estimate"], strict=True))
        if run.input("catch_numbers")[0].name == "inferred_catch":
            self.source = SECOND_SOURCE if version == SOURCE_VERSION else SOURCE_VERSION
        if self.source == SECOND_SOURCE:
            m, f = (run.input(role)[0].window(YEARS, AGES) for role in ("natural_mortality", "terminal_f"))
            equation = study.settings(run.name).get("equation", "baranov")
            numbers, _ = back_calculate(inferred_catch(printed, SECOND_SOURCE), m, f, equation, plus_group=False)
            self._numbers = {(YEARS[row], AGES[column]): value for (row, column), value in np.ndenumerate(numbers)}

    def numbers(self, born: int, age: int) -> float:
        return float(self._numbers.get((born + age, age), np.nan))


def stock_biomass(printed: Printed, version: int, year: int) -> float:
    """Table 4 from the printed numbers and Table 5's weights, in thousand t."""
    cells = (
        (printed[f"table-{version}"].cell(age, year - age), printed["table-5"].cell("weight", age)) for age in AGES
    )
    return sum(numbers.value * weight.value for numbers, weight in cells) / 1000


def compare_cohorts(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    tables = {version: _numbers(ledger, Version(study, printed, version), printed, version) for version in M}
    counts = []
    for version, entries in tables.items():
        gaps = np.array([abs(entry.computed / entry.published.value - 1) for entry in entries])
        counts.append(f"{(gaps <= CLOSE).sum()} of {np.isfinite(gaps).sum()} in Table {version}")
    ledger.claim(
        "A VPA with a terminal F of 0.7 gives the numbers at age of Tables 1-3.",
        *(entry for entries in tables.values() for entry in entries),
        summary=f"Of the cells that can be recomputed, these are within {CLOSE:.0%}: {', '.join(counts)}.",
    )
    _biomass(ledger, printed)


def _numbers(ledger: Ledger, ours: Version, printed: Printed, version: int) -> list[Entry]:
    entries, table, missing = [], f"table-{version}", "The catch at age is not printed"
    for (age, born), cell in printed[table].items():
        if np.isnan(cell.value):
            continue
        published = Published.in_cell(printed, table, age, born, f"{born} class at age {age}, millions")
        computed = ours.numbers(int(born), int(age))
        negative = falls_too_little(printed, version, int(born), int(age))
        flag = " This cell and the next imply a negative catch." * negative
        if cell.starred:
            ledger.needs_data(published, f"Starred: made from the next age with a Z that is not printed.{flag}")
        elif ours.simulated:
            entries.append(ledger.needs_data(published, f"{missing}.{flag}"))
        elif ours.source is None:
            entries.append(ledger.compare(published, computed, cause=flag.strip()))
        elif np.isnan(computed):
            note = f"{missing}, and Table {ours.source} implies no usable one for this cohort.{flag}"
            entries.append(ledger.needs_data(published, note))
        else:
            entries.append(
                ledger.approximate(published, computed, f"From catches inferred from Table {ours.source}.{flag}")
            )
    return entries


def _biomass(ledger: Ledger, printed: Printed) -> None:
    table = printed["table-4"]
    for year in YEARS:
        for version in M:
            words = f"biomass in {year}, version {version}, thousand t"
            published = Published.in_cell(printed, "table-4", year, f"version_{version}", words)
            if np.isnan(biomass := stock_biomass(printed, version, year)):
                ledger.needs_data(published, f"A cell of Table {version} is lost.")
            else:
                ledger.approximate(published, biomass, "Yearly weights are not printed; Table 5's are used.")
        words = f"biomass in {year} from the survey, thousand t"
        ledger.needs_data(
            Published.in_cell(printed, "table-4", year, "catchability", words), "The survey is not printed."
        )
    gaps = {
        version: np.abs(
            [
                np.log(table.cell(year, f"version_{version}").value / table.cell(year, "catchability").value)
                for year in YEARS
            ]
        )
        for version in M
    }
    note, best = "From the ratios of Table 4's printed columns.", min(M, key=lambda version: gaps[version].mean())
    factors = ", ".join(f"{np.exp(gap.mean()):.2f}" for gap in gaps.values())
    ledger.claim(
        "By its own Table 4, the version with M = 0.4 agrees best with the survey, and worst in 1970.",
        ledger.compare(ledger["best-version"], best, note=note),
        worst := ledger.compare(ledger["worst-year"], YEARS[gaps[best].argmax()], note=note),
        summary=f"In the printed Table 4, the three versions are off the survey by mean factors of {factors}. The best "
        f"is furthest off in {worst.ours}.",
    )
