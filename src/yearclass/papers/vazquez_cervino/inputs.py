"""A simulated survey, in place of the one that the paper does not print."""

from dataclasses import replace

import numpy as np

from yearclass.data.table import Table, span
from yearclass.papers.printed import Printed
from yearclass.simulation import simulate_numbers, simulated_table

YEARS, AGES = span(1988, 1997), span(1, 8)
M = 0.2
# The stand-in for data must not change with a study's seed.
SEED = 1998


def tables(printed: Printed) -> dict[str, Table]:
    estimate = {row: cell.value for (row, column), cell in printed["table-2"].items() if column == "estimate"}
    recruits = np.array([estimate.get(f"N{year}", np.nan) for year in YEARS])
    first_year = np.array([recruits[0], *(estimate.get(f"N {age}", np.nan) for age in AGES[1:])])
    partial, catchability = (np.array([estimate.get(f"{letter} {age}", 1.0) for age in AGES]) for letter in "FS")
    z = np.outer([estimate[f"F{year}"] for year in YEARS[:-1]], partial) + M
    index = simulate_numbers(first_year, recruits[1:], z) * catchability
    freedom = np.isfinite(index).sum() - (len(estimate) - 1)
    index *= np.exp(np.sqrt(estimate["SS"] / freedom) * np.random.default_rng(SEED).standard_normal(index.shape))
    survey = simulated_table("simulated_survey", index, YEARS, AGES)
    return {survey.name: replace(survey, source="simulated from Vázquez and Cerviño (1998), Table 2")}
