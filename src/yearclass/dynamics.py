"""Population dynamics, each equation once. Age is the last axis; any axes may stand before it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yearclass.data.table import Array

Rate = Array | float


def survivors(numbers: Rate, z: Rate) -> Array:
    """Numbers left after total mortality z."""
    return np.asarray(numbers * np.exp(-z))


def exploitation_rate(f: Rate, m: Rate, duration: float = 1.0) -> Array:
    """Baranov: the share of the fish at the start that is caught within `duration` years."""
    # At Z = 0 the formula is 0/0; a tiny Z gives its limit.
    z = np.where(f + m == 0, 1e-300, f + m)
    return np.asarray(f * (-np.expm1(-z * duration) / z))


def f_for_share(share: Array, m: Array) -> Array:
    """Baranov turned round: the F that catches this share of the fish within a year. NaN if none does."""
    share = np.where(share < 1, share, np.nan)
    f = -np.log1p(-share)
    # The share caught is concave in F, so Newton's steps from below never overshoot.
    for _ in range(200):
        z, caught = np.maximum(f + m, 1e-300), exploitation_rate(f, m)
        step = (share - caught) * z / (m * (-np.expm1(-z) / z) + np.where(z > 1e-300, f, z) * np.exp(-z))
        f = f + step
        if not (np.abs(step) > 1e-13 * f).any():
            break
    return np.asarray(f)


def age_one_year(alive: Array, recruits: Rate, plus_group: bool) -> Array:
    """Next year's numbers at age, from those alive at the end of this year."""
    numbers = np.empty_like(alive)
    numbers[..., 0] = recruits
    numbers[..., 1:] = alive[..., :-1]
    if plus_group:
        numbers[..., -1] += alive[..., -1]
    return numbers


def survivorship(z: Array, plus_group: bool) -> Array:
    """Equilibrium numbers at age per recruit. A plus group holds all older ages, without end."""
    numbers = survivors(1.0, np.cumsum(z, axis=-1) - z)
    if plus_group:
        numbers[..., -1] /= -np.expm1(-z[..., -1])
    return numbers


def biomass(numbers: Array, weights: Array) -> Array:
    """Numbers times weights, summed. An age of zero weight adds nothing even if its numbers are unknown."""
    counted = numbers if weights.all() else np.where(weights == 0, 0.0, numbers)
    return np.asarray(np.einsum("...a,...a->...", counted, weights))


def mean_over_ages(values: Array, ages: Sequence[int], age_range: tuple[int, int]) -> Array:
    """The unweighted mean over a range of ages, as in Fbar."""
    return np.asarray(values[..., age_range[0] - ages[0] : age_range[1] - ages[0] + 1].mean(axis=-1))


def mean_of_known(values: Array) -> Array:
    """Along the last axis, leaving NaN out."""
    count = (~np.isnan(values)).sum(axis=-1)
    return np.asarray(np.nansum(values, axis=-1) / np.where(count > 0, count, np.nan))


def geometric_mean(values: Array) -> Array:
    """Along the last axis."""
    return np.asarray(np.exp(np.log(values).mean(axis=-1)))


def von_bertalanffy_weight(ages: Array, rate: float, t0: float, asymptote: float, exponent: float) -> Array:
    """Weight at age."""
    return np.asarray(asymptote * np.maximum(-np.expm1(-rate * (ages - t0)), 0) ** exponent)


@dataclass(frozen=True)
class Spawning:
    """What turns numbers at the start of a year into spawning biomass."""

    mature_weight: Array
    f_share: Array  # of the year's F that falls before spawning
    m_share: Array

    def biomass(self, numbers: Array, f: Rate, m: Rate) -> Array:
        # With spawning before any fishing, SSB is known even where the year's F is not.
        before = np.where(self.f_share == 0, 0.0, self.f_share * f) + np.where(self.m_share == 0, 0.0, self.m_share * m)
        return biomass(survivors(numbers, before), self.mature_weight)
