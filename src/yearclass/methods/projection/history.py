"""The stock's numbers up to the year in which a projection starts: from a fit, a table, or another model's draws."""

from dataclasses import replace

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling
from yearclass.methods.base import Block
from yearclass.methods.recent import Recent
from yearclass.methods.stock import Stock


def start_of(first: int | None, data: Dataset, stock: Stock | None) -> tuple[int, int]:
    """The first year of the projection, and the last of the years that its means are taken over."""
    if stock:
        if "numbers" in data.own:
            raise InputError("with 'from', 'numbers' comes from the fit and cannot be given too.")
        year = stock.years[-1] if stock.facts.relative else stock.facts.last_year + 1
        if first not in (None, year):
            raise InputError(f"with 'from', the projection starts in {year}, where the fit ends.")
        return year, stock.facts.last_year
    numbers = data["numbers"]
    if numbers.years:
        if first and first < numbers.years[0]:
            raise InputError(f"'first_year' is {first}, but {numbers.source} starts in {numbers.years[0]}.")
        first = choose("first_year", (first, first) if first else None, numbers.years, numbers.source)[-1]
    elif first is None:
        raise InputError(f"{numbers.source} has no years: set 'first_year' to the year that these numbers are for.")
    fished = data["fishing_mortality"].years if "fishing_mortality" in data else None
    if fished and fished[0] > first:
        raise InputError(f"{data['fishing_mortality'].source} starts in {fished[0]}, after the first year, {first}.")
    return first, first - 1 if fished and fished[-1] < first else first


def is_hindcast(first: int, data: Dataset, stock: Stock | None) -> bool:
    """Do the stock's own tables run past the start? Their later years are then hindsight, not a forecast."""
    tables = [data[role] for role in ("numbers", "fishing_mortality") if role in data and not stock]
    return any(table.years and table.years[-1] > first for table in tables)


class History:
    def __init__(self, first: int, data: Dataset, stock: Stock | None, recent: Recent) -> None:
        self.recent, self.ages, self.table = recent, recent.ages, None
        if stock:
            self.years, self.source = span(stock.years[0], first), "the fit under 'from'"
            # A fit whose last state is the last catch year has yet to be carried into the first year.
            self.stepped = stock.years[-1] < first
        else:
            self.table = self._pooled(data["numbers"])
            self.years, self.source = span((self.table.years or [first])[0], first), self.table.source
            self.stepped = False
        self.point = self.numbers(stock)[0]

    def _pooled(self, table: Table) -> Table:
        table.require((), self.ages)
        if not self.recent.plus_group:
            return table
        table = pooling.add_up(table, self.ages[-1], self.recent.say.notes)
        if table.draws is None:
            return table
        median = np.median(table.draws, axis=0)
        return replace(table, values=np.where(np.isnan(median), table.values, median))

    @property
    def draws(self) -> int:
        """How many of another model's."""
        return 0 if self.table is None or self.table.draws is None else len(self.table.draws)

    def numbers(self, stock: Stock | None, block: Block | None = None) -> Array:
        """(replicates, years, ages), with one replicate where all are the same."""
        if stock:
            numbers = stock.numbers[:, : len(self.years)]
            if not self.stepped:
                return numbers
            alive = dynamics.survivors(numbers[:, -1:], stock.sample.grid("z", self.years[-2:-1], self.ages))
            return np.concatenate([numbers, dynamics.age_one_year(alive, np.nan, stock.facts.plus_group)], axis=1)
        table = self.table
        assert table is not None
        central = table.window(self.years, self.ages)[None]
        if block is None or table.draws is None:
            return central
        turn = (block.first + np.arange(block.size)) % self.draws
        rows = [table.years.index(year) for year in self.years] if table.years else [0]
        columns = [table.ages.index(age) for age in self.ages] if table.ages else [0] * len(self.ages)
        drawn = table.draws[:, rows][:, :, columns][turn]
        return np.where(np.isnan(drawn), central, drawn)

    def mortality(self, stock: Stock | None, year: int, column: int) -> Array:
        """Z of one cell, by replicate. Where its F is not known, the recent F at that age stands in."""
        recent, age = self.recent, self.ages[column]
        if stock:
            f = stock.sample.at("f", year=year, age=age)
        elif "fishing_mortality" in recent.data:
            f = recent.data["fishing_mortality"].window([year], [age])[0]
        else:
            f = np.zeros(1)
        usual = recent.f_in(stock, recent.f_years)[:, column] if recent.f_years else 0.0
        m = recent.data["natural_mortality"].window([year], [age])[0, 0]
        return np.asarray(np.where(np.isnan(f), usual, f) + (m if m > 0 else recent.m[column]))

    def unknown(self) -> list[int]:
        """The columns of the first year whose numbers are not known.

        A zero in a series is a year class that was never seen, unless no fish is that old, nor was a year before.
        In a single year's numbers it was written on purpose, but for the recruits.
        """
        last = self.point[-1]
        unseen = last == 0
        if len(self.years) > 1:
            older_fish = np.logical_or.accumulate(last[::-1] > 0)[::-1]
            before = self.point[-2]
            unseen &= older_fish | np.append(True, (before[:-1] > 0) & (before[1:] > 0))
        else:
            unseen[1:] = False
        return np.flatnonzero(unseen | np.isnan(last)).tolist()

    def positive_rows(self, key: str, wanted: tuple[int, int] | None, column: int, without_last: bool) -> list[int]:
        """The years that a geometric mean can be taken over."""
        series, known = self.point[:, column], self.years[: len(self.years) - without_last]
        years = [year for year in choose(key, wanted, self.years, "the history of numbers") if year in known]
        return [row for row, year in enumerate(self.years) if year in years and series[row] > 0]

    def mean_basis(self, rows: list[int]) -> str:
        return f"the geometric mean of {describe(self.years[row] for row in rows)}"
