"""A simulated stock and a study of it, to try everything on."""

from pathlib import Path

import numpy as np

from yearclass import dynamics, tidy
from yearclass.data.table import Array, span
from yearclass.simulation import simulate_numbers
from yearclass.study.drafting import opening

YEARS, AGES = span(2005, 2024), np.arange(1, 9)
M, TIMING = 0.2, 0.25
STUDY = """\
title: Example on simulated data
data:  # each is a file, one number, or an {age: value} map
  survey: {file: survey.csv, timing: 0.25}  # a share of the year
  catch_numbers: catch_numbers.csv
  catch_total: catch_total.csv
  catch_weights: catch_weights.csv
  stock_weights: stock_weights.csv
  natural_mortality: 0.2
  maturity: {1: 0, 2: 0.2, 3: 0.6, 4: 0.9, 5: 1, 6: 1, 7: 1, 8: 1}

main: assessment  # the fit on the advice sheet
analyses:  # the names are yours
  assessment:  # stock size and F, from the catches and the survey together
    method: state-space
    fbar_ages: [3, 6]
  points:  # Fmsy and the other reference points, by simulation
    method: msy
    from: assessment
    blim: 60000
  advice:  # the catch options, as ICES lays them out
    method: projection
    from: assessment
    reference_points: points
    previous_tac: 30000
  trend:  # a cross-check: F and relative stock size from the survey alone
    method: survey-separable
    full_recruitment_age: 4
    full_catchability_age: 3
    fbar_ages: [3, 6]
"""


def _simulate() -> dict[str, Array]:
    rng = np.random.default_rng(2024)
    f = np.outer(
        np.interp(YEARS, [2005, 2012, 2016, 2024], [0.3, 0.95, 0.7, 0.35]),
        np.interp(AGES, [1, 2, 3, 4], [0.09, 0.35, 0.75, 1]),
    )
    recruits = 80_000 * np.exp(0.45 * rng.standard_normal(len(YEARS)))
    numbers = simulate_numbers(
        recruits[0] * dynamics.survivorship(f[0] + M, True), recruits[1:], f + M, plus_group=True
    )
    weights = {
        when: np.tile(dynamics.von_bertalanffy_weight(AGES.astype(float) + when, 0.3, -0.5, 3.0, 3), (len(YEARS), 1))
        for when in (0, 0.5)
    }
    catch = numbers * dynamics.exploitation_rate(f, M) * np.exp(0.08 * rng.standard_normal(f.shape))
    survey = 0.01 * dynamics.survivors(numbers, TIMING * (f + M)) * np.minimum(AGES / 3, 1)
    return {
        "survey": survey * np.exp(0.15 * rng.standard_normal(f.shape)),
        "catch_numbers": catch,
        "catch_total": dynamics.biomass(catch, weights[0.5]),
        "catch_weights": weights[0.5],
        "stock_weights": weights[0],
    }


def example_files(folder: Path) -> dict[str, str]:
    """The text of each file, by name."""
    files = {"study.yaml": "\n".join([*opening(folder), STUDY])}
    for name, values in _simulate().items():
        header = ["catch"] if values.ndim == 1 else [f"age{age}{'+' * bool(age == AGES[-1])}" for age in AGES]
        rows = [
            [str(year), *(tidy.cell(float(f"{value:.4g}")) for value in np.atleast_1d(row))]
            for year, row in zip(YEARS, values, strict=True)
        ]
        files[f"{name}.csv"] = "\n".join(
            ["# SIMULATED data of no real stock", *map(",".join, [["year", *header], *rows]), ""]
        )
    return files
