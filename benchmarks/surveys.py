"""Simulated surveys with a known truth, for the benchmarks."""

from dataclasses import replace

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, span
from yearclass.dynamics import survivorship
from yearclass.methods.survey_separable.model import SurveySeparable
from yearclass.methods.survey_separable.settings import Settings
from yearclass.simulation import simulate_numbers, simulated_table

M = 0.2
FULL_AGE = 4


def true_f(years: int, peak: float) -> Array:
    """F rises to `peak` and falls again, with some jitter from year to year."""
    wave = 0.35 + 0.55 * np.sin(np.linspace(0.2, 2.8, years)) + 0.1 * np.cos(2.3 * np.arange(years))
    return peak * wave


def simulated_model(
    rng: np.random.Generator, years: int, ages: int, sd: float, peak: float, plus_group: bool = False
) -> SurveySeparable:
    """A survey with lognormal error `sd`, and the model that is right for it."""
    age = np.arange(1, ages + 1)
    z = np.outer(true_f(years, peak), np.minimum(age / FULL_AGE, 1) ** 1.5) + M
    recruits = 1e4 * np.exp(0.6 * rng.standard_normal(years))
    numbers = simulate_numbers(recruits[0] * survivorship(z[0], plus_group), recruits[1:], z, plus_group)
    index = numbers * np.minimum(age / FULL_AGE, 1) * np.exp(sd * rng.standard_normal(numbers.shape))
    survey = simulated_table("simulated", index, span(2001, 2000 + years), span(1, ages), 0.0)
    data = {
        "survey": [replace(survey, plus_group=plus_group)],
        "natural_mortality": [simulated_table("M", np.array(M), None, None)],
    }
    settings = Settings(full_recruitment_age=FULL_AGE, full_catchability_age=FULL_AGE, peels=0)
    return SurveySeparable(settings, Dataset(data))
