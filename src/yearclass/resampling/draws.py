"""Error distributions that the methods share."""

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array


def log_sd(cv: Array) -> Array:
    """The log-scale standard deviation of a lognormal with this CV."""
    return np.asarray(np.sqrt(np.log1p(cv**2)))


def lognormal_factors(rng: np.random.Generator, sd: Array | float, shape: tuple[int, ...], mean_one: bool) -> Array:
    """Multipliers whose median, or else whose mean, is one."""
    return np.asarray(np.exp(sd * rng.standard_normal(shape) - (sd**2 / 2 if mean_one else 0.0)))


def possible_deviates(rng: np.random.Generator, cv: Array, size: int) -> tuple[Array, NDArray[np.int64]]:
    """Normal deviates (size, len(cv)) with 1 + cv x deviate > 0, and how many were drawn again in each replicate."""
    deviates = rng.standard_normal((size, len(cv)))
    redrawn = np.zeros(size, dtype=np.int64)
    while (impossible := cv * deviates <= -1).any():
        redrawn += impossible.sum(axis=1)
        deviates[impossible] = rng.standard_normal(int(impossible.sum()))
    return deviates, redrawn


def logit_normal(rng: np.random.Generator, shares: Array, sd: float, size: int) -> Array:
    """Shares (years, ages) with one logit-scale error per age. Exact zeros and ones stay as they are."""
    odds_factor = np.exp(sd * rng.standard_normal((size, 1, shares.shape[-1])))
    return np.asarray(shares * odds_factor / (1 - shares + shares * odds_factor))
