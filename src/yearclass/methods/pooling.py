"""Making a plus group: counts are added up, and every other table by age is a mean with the weighting that fits it.

The means conserve numbers, biomass, SSB at spawning time, catch, landings and discards.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array, Table, describe, span

# Gives a role's values (years, the plus group's ages), or None if there is no such table.
Lookup = Callable[[str], Array | None]

# Beside the numbers alive, what each table is weighted by.
_WEIGHTED_BY = {
    "catch_weights": ("caught",),
    "landed_fraction": ("caught",),
    "landings_weights": ("caught", "landed_fraction"),
    "discards_weights": ("caught", "discarded"),
    "maturity": ("stock_weights",),
    "m_before_spawning": ("stock_weights", "maturity"),
    "f_before_spawning": ("stock_weights", "maturity", "spared_by_m"),
}
_RATE_OF = {"m_before_spawning": "natural_mortality", "f_before_spawning": "fishing_mortality"}


def last_ages(table: Table) -> Array:
    """For each year, the oldest age that has a value; NaN for a year without any."""
    known = ~np.isnan(table.values)
    return np.where(known.any(axis=1), np.where(known, table.ages or 0, -1).max(axis=1), np.nan)


def add_up(table: Table, top: int, notes: list[str]) -> Table:
    """Counts, with all ages from `top` on as one.

    A year whose last cells are empty had a younger plus group, which holds those fish. A gap before a value is
    unknown, and so is then the sum.
    """
    if not table.ages or top not in table.ages:
        return table
    older = table.values[:, table.ages.index(top) :]
    beyond = np.array(span(top, table.ages[-1])) > np.fmax(last_ages(table), top)[:, None]
    if table.years and len(short := np.array(table.years)[beyond.any(axis=1) & ~np.isnan(older[:, 0])]):
        notes.append(
            f"{table.source}: the oldest ages are empty in {describe(short)}; the age before holds those fish."
        )

    def summed(values: Array) -> Array:
        first = values.shape[-1] - older.shape[-1]
        total = np.where(beyond, 0.0, values[..., first:]).sum(axis=-1, keepdims=True)
        return np.concatenate([values[..., :first], total], axis=-1)

    draws = None if table.draws is None else summed(table.draws)
    return replace(table, values=summed(table.values), draws=draws, ages=span(table.ages[0], top), plus_group=True)


def extended(table: Table, top: int) -> Table:
    """In a year in which a table ends inside the plus group, its last value stands for the older fish too."""
    if not table.ages:
        return table
    ends = last_ages(table)[:, None]
    last = np.take_along_axis(table.values, np.nan_to_num(ends - table.ages[0]).astype(int), axis=1)
    return replace(table, values=np.where((np.array(table.ages) > ends) & (ends >= top), last, table.values))


def members(counts: Table, top: int, oldest: int) -> Table:
    """Shares of the ages from `top` to `oldest` in the plus group, by year, from counts that are in proportion to them.

    A year without counts takes the mean shares. Where the counts end in a plus group of their own, that is spread
    over the older ages at the steady survival that its size implies.
    """
    assert counts.ages
    ages = span(min(top, counts.ages[-1]), max(oldest, counts.ages[-1]))
    values = np.nan_to_num(counts.window(counts.years or [0], ages))
    ends = last_ages(counts)
    for end in np.unique(ends[(ends >= ages[0]) & (ends < ages[-1])]).astype(int):
        rows = ends == end
        before, last = np.nansum(counts.window(counts.years or [0], [end - 1, end])[rows], axis=0)
        survival = min(last / (before + last), 0.95) if before > 0 else 0.0
        spread = dynamics.survivorship(np.full(ages[-1] - end + 1, -np.log(max(survival, 1e-12))), plus_group=True)
        values[rows, end - ages[0] :] = values[rows, end - ages[0], None] * spread / spread.sum()
    values = values[:, top - ages[0] :]
    totals = values.sum(axis=1, keepdims=True)
    shares = values / np.where(totals > 0, totals, np.nan)
    usual = dynamics.mean_of_known(shares.T) if totals.any() else np.eye(values.shape[1])[0]
    return Table(np.where(totals > 0, shares, usual), counts.years, span(top, ages[-1]), counts.name, counts.source)


def shares_in(group: Table, years: Sequence[int]) -> Array:
    """The members' shares in these years. A year outside the table has the mean of the three nearest."""
    assert group.ages
    shares = group.window(years, group.ages)
    for row, year in enumerate(years):
        if group.years and year not in group.years:
            shares[row] = (group.values[:3] if year < group.years[0] else group.values[-3:]).mean(axis=0)
    return shares


def pooled(role: str, alive: Array, table_of: Lookup) -> Array:
    """The plus group's value of a role in each year. `alive` is in proportion to its numbers at age."""
    values = table_of(role)
    assert values is not None
    weights = alive
    for factor in _WEIGHTED_BY.get(role, ()):
        product = weights * _factor(factor, table_of)
        # With nothing landed, say, any mean serves.
        weights = np.where(np.nansum(product, axis=1, keepdims=True) > 0, np.nan_to_num(product), weights)

    def mean(cells: Array) -> Array:
        return np.asarray(dynamics.biomass(cells, weights) / weights.sum(axis=1))

    result = mean(values)
    if role == "natural_mortality":
        result = -np.log(mean(np.exp(-values)))
    elif role == "fishing_mortality" and table_of("natural_mortality") is not None:
        result = dynamics.f_for_share(mean(_factor("caught", table_of)), pooled("natural_mortality", alive, table_of))
    elif role in _RATE_OF and (rate := table_of(_RATE_OF[role])) is not None:
        whole = pooled(_RATE_OF[role], alive, table_of)
        result = np.where(whole > 0, -np.log(mean(np.exp(-values * rate))) / np.where(whole > 0, whole, 1), result)
    # Rounding must not turn the same value at all ages into another.
    return np.where((values == values[:, :1]).all(axis=1) & (role not in _RATE_OF), values[:, 0], result)


def _factor(name: str, table_of: Lookup) -> Array:
    """1 where the tables that it follows from are not given: the fish of a plus group are then fished alike."""
    found = None
    if name == "caught":
        f, m = table_of("fishing_mortality"), table_of("natural_mortality")
        found = table_of("selectivity") if f is None or m is None else dynamics.exploitation_rate(f, m)
    elif name == "discarded":
        found = None if (landed := table_of("landed_fraction")) is None else 1 - landed
    elif name == "spared_by_m":
        share, m = table_of("m_before_spawning"), table_of("natural_mortality")
        found = None if share is None or m is None else np.exp(-share * m)
    else:
        found = table_of(name)
    return np.ones((1, 1)) if found is None else found
