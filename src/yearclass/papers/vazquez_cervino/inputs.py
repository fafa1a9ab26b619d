"""A simulated survey, in place of the one that the paper does not print."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from yearclass.data.table import Array, Table, span
from yearclass.papers.printed import Printed
from yearclass.simulation import simulate_numbers, simulated_table

YEARS, AGES = span(1988, 1997), span(1, 8)
M = 0.2
# The stand-in for data must not change with a study's seed.
SEED = 1998


def estimates(printed: Printed) -> dict[str, float]:
    """Table 2's, in its order, with SS last."""
    return {row: cell.value for (row, column), cell in printed["table-2"].items() if column == "estimate"}


def expected_index(estimate: Mapping[str, float]) -> Array:
    """(years, ages), with NaN for the two cohorts that are seen only once."""
    recruits = np.array([estimate.get(f"N{year}", np.nan) for year in YEARS])
    first_year = np.array([recruits[0], *(estimate.get(f"N {age}", np.nan) for age in AGES[1:])])
    partial, catchability = (np.array([estimate.get(f"{letter} {age}", 1.0) for age in AGES]) for letter in "FS")
    z = np.outer([estimate[f"F{year}"] for year in YEARS[:-1]], partial) + M
    return np.asarray(simulate_numbers(first_year, recruits[1:], z) * catchability)


def tables(printed: Printed) -> dict[str, Table]:
    estimate = estimates(printed)
    index = expected_index(estimate)
    freedom = np.isfinite(index).sum() - (len(estimate) - 1)
    index *= np.exp(np.sqrt(estimate["SS"] / freedom) * np.random.default_rng(SEED).standard_normal(index.shape))
    survey = simulated_table("simulated_survey", index, YEARS, AGES)
    return {survey.name: replace(survey, source="simulated from Vázquez and Cerviño (1998), Table 2")}
