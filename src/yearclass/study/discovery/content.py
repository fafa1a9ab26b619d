"""Whether a table's shape and values suit a role, and how two tables compare."""

import numpy as np

from yearclass.data.roles import ROLES
from yearclass.data.table import Array, Table

PARTS = ("catch", "landings", "discards")
_MOST_M, _MOST_F = 5.0, 20.0
_FEWEST_CELLS = 6


def has_ages(table: Table) -> bool:
    return len(table.ages or ()) > 1


def positive(values: Array) -> Array:
    return values[values > 0]


def by_shape(role: str, table: Table) -> str:
    """The role, where a name leaves it to the shape: 'catch' with ages is numbers, and without them a total."""
    part = role.removesuffix("_weights")
    if role in PARTS:
        return f"{role}_numbers" if has_ages(table) else f"{role}_total"
    if part in PARTS and table.years and not table.ages:
        return f"{part}_total"
    if role == "fishing_mortality" and table.years and not table.ages:
        return "fbar"
    # Older SAM runs keep the numbers landed in lf.dat.
    return "landings_numbers" if role == "landed_fraction" and (table.values > 100).any() else role


def mean_at_age(table: Table) -> Array:
    """Of the values above zero, at the ages that have any."""
    return np.array([np.median(known) for column in table.values.T if len(known := positive(column))])


def objection(role: str, table: Table, *, named: bool) -> str:
    """Why the table cannot play the role, if it cannot. Without a name to go by, it must look the part too."""
    known = table.values[~np.isnan(table.values)]
    if not len(known):
        return "every value is missing"
    if role.endswith("_total") or role in ("ssb", "recruits", "fbar"):
        if has_ages(table) or not table.years:
            return "it is not one value a year"
    elif role.endswith("numbers") and not (has_ages(table) or (role == "numbers" and table.ages)):
        return "it has no ages"
    elif role in ("survey", "landings_numbers", "discards_numbers") and not table.years:
        return "it has no years"
    may_be_zero = role.endswith("spawning") or (named and role in ("natural_mortality", "maturity"))
    if not known.any() and not may_be_zero:
        return "every value is 0"
    sums = positive(np.nansum(table.values, axis=1))
    if role.endswith("_numbers") and len(sums) > 2 and any(np.allclose(sums, whole, rtol=0.02) for whole in (1, 100)):
        return "its years all add up to the same, like shares at age"
    at_age, third = mean_at_age(table), max(len(mean_at_age(table)) // 3, 1)
    falls = len(at_age) > 2 and at_age[-third:].mean() < 0.9 * at_age[:third].mean()
    if falls and (role in ("stock_weights", "catch_weights", "landings_weights") or (role == "maturity" and not named)):
        return "its values fall with age"
    if role == "stock_weights" and len(at_age) > 2 and np.ptp(at_age) == 0 < np.ptp(positive(known)):
        return "its values change by year but not by age, like weights in a likelihood"
    most = {"natural_mortality": _MOST_M, "fishing_mortality": _MOST_F, "fbar": _MOST_F}.get(role, np.inf)
    if role in ROLES and ROLES[role].dimension == "share":
        most = 100 if is_percent(role, table) else 1 + 1e-6
    return f"it has values up to {known.max():g}" if known.max() > most else ""


def is_percent(role: str, table: Table) -> bool:
    return role in ROLES and ROLES[role].dimension == "share" and bool((table.values > 5).any())


def side_by_side(one: Table, other: Table) -> tuple[Array, Array]:
    """Their values in the same cells, NaN unless both have one. If their oldest ages differ, so may a plus group."""
    years, ages = one.years or other.years or [0], one.ages or other.ages or [0]
    if one.ages and other.ages and one.ages[-1] != other.ages[-1]:
        ages = [age for age in ages if age < min(one.ages[-1], other.ages[-1])] or ages
    first, second = one.window(years, ages), other.window(years, ages)
    absent = np.isnan(first + second)
    return np.where(absent, np.nan, first), np.where(absent, np.nan, second)


def share(part: Table, whole: Table) -> float:
    """Of their sums over the cells that both have."""
    first, second = (float(np.nansum(values)) for values in side_by_side(part, whole))
    return first / second if second > 0 else np.nan


def typical_ratio(one: Table, other: Table) -> float | None:
    first, second = side_by_side(one, other)
    both = (first > 0) & (second > 0)
    return float(np.exp(np.median(np.log(first[both]) - np.log(second[both])))) if both.any() else None


def likeness(one: Table, other: Table) -> float:
    """The correlation of their logs about each age's mean: near 1 for two versions of the same data, in any unit."""
    first, second = side_by_side(one, other)
    both = (first > 0) & (second > 0)
    if both.sum() < _FEWEST_CELLS or has_ages(one) != has_ages(other):
        return 0.0
    logs = np.log(np.where(both, [first, second], 1.0))
    logs = (logs - logs.sum(axis=1, keepdims=True) / np.maximum(both.sum(axis=0), 1)) * both
    spread = float(np.sqrt((logs**2).sum(axis=(1, 2)).prod()))
    return (
        float((logs[0] * logs[1]).sum() / spread) if spread > 1e-12 else float(np.allclose(first[both], second[both]))
    )


def sum_of_products(numbers: Table, weights: Table) -> Table:
    """By year. A weight that is not known adds nothing."""
    years, ages = numbers.years or [0], numbers.ages or [0]
    return Table(np.nansum(numbers.values * weights.window(years, ages), axis=1, keepdims=True), numbers.years, None)
