"""The printed tables as inputs, and the catches that Tables 1-3 imply."""

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array, Table, span
from yearclass.papers.printed import Printed

SOURCE = "Rikhter (1974)"
AGES, CLASSES, YEARS = span(2, 6), span(1960, 1970), span(1966, 1972)
# From the headings of Tables 1-3.
TERMINAL_F = 0.7
M = {1: (0.8,) * 5, 2: (0.6,) * 5, 3: (0.6, 0.4, 0.4, 0.4, 0.4)}
# The study's catches come from Table 3. That table is itself judged against those from Table 2.
SOURCE_VERSION, SECOND_SOURCE = 3, 2


def implied_catch(printed: Printed, version: int, born: int, age: int) -> tuple[float, str]:
    """The catch that turns a cell into the cohort's next one; and what is wrong with it, if anything."""
    table, m = printed[f"table-{version}"], M[version][age - AGES[0]]
    cell, last = table.cell(age, born), age == AGES[-1] or born + age == YEARS[-1]
    if np.isnan(cell.value) or cell.starred:
        return np.nan, "starred: not made by the VPA" if cell.starred else "lost"
    f = TERMINAL_F if last else float(np.log(cell.value / table.cell(age + 1, born).value)) - m
    return cell.value * float(dynamics.exploitation_rate(f, m)), "negative catch" * (f < 0)


def falls_too_little(printed: Printed, version: int, born: int, age: int) -> bool:
    """Does the cohort lose less than M takes, from this cell to its next? Only a negative catch could do that."""
    table, m = printed[f"table-{version}"], M[version][age - AGES[0]]
    return age < AGES[-1] and bool(table.cell(age + 1, born).value > dynamics.survivors(table.cell(age, born).value, m))


def inferred_catch(printed: Printed, version: int) -> Array:
    """(years, ages), with NaN where this table implies no usable catch."""
    implied = [[implied_catch(printed, version, year - age, age) for age in AGES] for year in YEARS]
    return np.array([[np.nan if flaw else value for value, flaw in row] for row in implied])


def tables(printed: Printed) -> dict[str, Table]:
    catch = inferred_catch(printed, SOURCE_VERSION)
    recruits = np.array([[printed["table-3"].cell(AGES[0], year - AGES[0]).value] for year in YEARS])
    return {
        "inferred_catch": Table(catch, YEARS, AGES, "inferred_catch", f"inferred from {SOURCE}, Table 3"),
        "recruits": Table(recruits, YEARS, None, "recruits", f"{SOURCE}, Table 3"),
        "survivorship": printed["table-5"].by_age("survivorship", f"{SOURCE}, Table 5", row="survivorship"),
        "weight": printed["table-5"].by_age("weight", f"{SOURCE}, Table 5", row="weight"),
        "share": printed["table-6"].by_age("share", f"{SOURCE}, Table 6", row="share"),
    }
