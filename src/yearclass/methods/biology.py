"""Tables by age as every method sees them: pooled into the plus group, with each gap filled by a stated rule."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.derived import NEAREST_YEARS, nearest_known
from yearclass.data.table import Array, Table, describe, span
from yearclass.dynamics import Spawning
from yearclass.errors import InputError
from yearclass.methods import pooling, zeros
from yearclass.methods.messages import Messages
from yearclass.methods.zeros import Mask

YEARS_IN_A_MEAN = NEAREST_YEARS  # past a table's end, the nearest years are its last
MOST_YEARS_PAST_THE_END = 3
BY_AGE = (
    *zeros.WEIGHTS,
    *("natural_mortality", "maturity", "f_before_spawning", "m_before_spawning", "landed_fraction"),
    *("fishing_mortality", "selectivity"),
)
_FILLED = (*zeros.WEIGHTS, "natural_mortality", "maturity", "landed_fraction", "selectivity", "catch_shares")
_STANDS_IN = {
    "stock_weights": "catch_weights",
    "catch_weights": "stock_weights",
    "landings_weights": "catch_weights",
    "discards_weights": "catch_weights",
}


def plus_group_members(data: Dataset, counts: Table, top: int) -> Table:
    """Shares of each age in a plus group, up to the oldest age of any table."""
    oldest = max([top, *(ages[-1] for role in BY_AGE if role in data and (ages := data[role].ages))])
    return pooling.members(counts, top, oldest)


class Biology:
    """`members` has the shares of the plus group's ages; without it, older ages in a table are left out."""

    def __init__(self, data: Dataset, ages: Sequence[int], say: Messages, members: Table | None = None) -> None:
        self.data, self.ages, self.say = data, tuple(ages), say
        self.members = members if members and len(members.ages or ()) > 1 else None
        self.plus_age = self.ages[-1] if self.members else None

    def spread(self) -> "Biology":
        """With each age of the plus group on its own. It says nothing that the pooled tables have not."""
        assert self.members and self.members.ages
        whole = Biology(self.data, span(self.ages[0], self.members.ages[-1]), Messages())
        whole.plus_age = self.plus_age
        return whole

    def grid(self, role: str, years: Sequence[int], default: float | None = None, needed: Mask | bool = True) -> Array:
        """Complete values (years, ages), in the study's units.

        A gap takes the mean of the nearest years. Only one where the value is `needed` draws a warning.
        """
        if default is not None and role not in self.data:
            return np.full((len(years), len(self.ages)), default)
        return self._pooled(role, years, np.broadcast_to(needed, (len(years), len(self.ages))), averaged=False)

    def mean(self, role: str, years: Sequence[int], default: float | None = None, needed: Mask | bool = True) -> Array:
        """The mean at age over these years, of the known cells alone. No later year enters it."""
        if default is not None and role not in self.data:
            return np.full(len(self.ages), default)
        wanted = np.broadcast_to(needed, (len(years), len(self.ages)))
        return np.asarray(self._pooled(role, years, wanted, averaged=True).mean(axis=0))

    def years_of(self, role: str) -> tuple[int, ...]:
        """From the first to the last year in which the table has any known value; empty if it has no years."""
        if role not in self.data or not (table := zeros.known(role, self.data[role])).years:
            return ()
        have = np.array(table.years)[~np.isnan(table.values).all(axis=1)]
        return span(int(have[0]), int(have[-1])) if len(have) else table.years

    def stock_weights(self, years: Sequence[int]) -> Array:
        """Scaled so that biomass comes in the study's unit."""
        mature = self._mature(years)
        return self.grid("stock_weights", years, needed=mature) * self.data.units.to_biomass

    def _mature(self, years: Sequence[int]) -> Mask | bool:
        if "maturity" in self.data:
            return np.asarray(self.grid("maturity", years) > 0)
        # Ages before the first that has a weight are left out of biomass by convention.
        weighed = (self.data["stock_weights"].window(years, self.ages) > 0).any(axis=0)
        return np.logical_or.accumulate(weighed) if weighed.any() else True

    def spawning(self, years: Sequence[int]) -> Spawning | None:
        """By year and age; None without stock weights and maturity."""
        if "stock_weights" not in self.data or "maturity" not in self.data:
            return None
        return Spawning(
            self.stock_weights(years) * self.grid("maturity", years),
            self.grid("f_before_spawning", years, 0.0),
            self.grid("m_before_spawning", years, 0.0),
        )

    def _pooled(self, role: str, years: Sequence[int], needed: Mask, averaged: bool) -> Array:
        table, top = self.data[role], self.ages[-1]
        if not self.members:
            return self._filled(role, years, self.ages, needed, averaged, self.say)
        assert self.members.ages
        older, alive = self.members.ages, pooling.shares_in(self.members, years)
        wanted = np.column_stack([needed[:, :-1], needed[:, -1:] & (alive > 0)])
        values = self._filled(role, years, (*self.ages[:-1], *older), wanted, averaged, self.say)

        @cache
        def table_of(other: str) -> Array | None:
            if other == role:
                return values[:, len(self.ages) - 1 :]
            try:
                return self._filled(other, years, older, np.zeros(alive.shape, bool), averaged, Messages())
            except InputError:  # not given, or not for these years
                return None

        if table.ages and table.ages[-1] > top:
            self.say.notes.append(
                f"In the plus group, tables with ages past {top} are means over those ages, weighted by the fish in "
                f"each as {self.members.source} shows them."
            )
        return np.column_stack([values[:, : len(self.ages) - 1], pooling.pooled(role, alive, table_of)])

    def _filled(
        self, role: str, years: Sequence[int], ages: Sequence[int], needed: Mask, averaged: bool, say: Messages
    ) -> Array:
        given = self.data[role]
        table, have = zeros.known(role, given), self.years_of(role)
        # A table's last age stands for the older members of the plus group.
        ages = [min(age, max(table.ages[-1], self.plus_age or self.ages[-1])) for age in ages] if table.ages else ages
        late = [year for year in years if have and year > have[-1]]
        if len(late) > MOST_YEARS_PAST_THE_END or (late and role == "fishing_mortality"):
            late = []
        unfished = role != "stock_weights" and role in zeros.WEIGHTS
        table.require(
            [year for year in years if year not in late],
            [age for age, column in zip(ages, needed.T, strict=True) if column.any() or not unfished],
        )
        if self.plus_age is not None and role in _FILLED:
            table = pooling.extended(table, self.plus_age)
        values = table.window(years, ages)
        if role in _FILLED:
            self._fill_from_other_years(table, values, years, ages, averaged)
        elif late:
            values[-len(late) :] = table.window(have[-YEARS_IN_A_MEAN:], ages).mean(axis=0)
        if late:
            say.notes.append(
                f"{table.source} ends in {have[-1]}; {describe(late)} take{'s' * (len(late) == 1)} the mean of "
                f"{describe(have[-YEARS_IN_A_MEAN:])}."
            )
        gaps = np.isnan(table.window(years, ages)) & ~np.isin(years, late)[:, None] & ~np.isnan(values) & needed
        if gaps.any():
            rule = (
                "left out of the recent mean" if averaged else "filled with the mean of the nearest years at that age"
            )
            say.warnings.append(f"{_cells(table, gaps, years, ages)}: 0 or empty is taken as not known, and {rule}.")
        if np.isnan(values).any():
            self._fill_whole_ages(role, values, years, ages, needed, say)
        if role in ("natural_mortality", "maturity") and not given.values.any():
            say.alerts.append(f"{table.source} is 0 at every age. Check that '{role}' names the right file.")
        return values

    @staticmethod
    def _fill_from_other_years(
        table: Table, values: Array, years: Sequence[int], ages: Sequence[int], averaged: bool
    ) -> None:
        if not table.years:
            return
        whole, own = table.window(table.years, ages), np.array(table.years)
        if averaged:
            np.copyto(values, dynamics.mean_of_known(values.T), where=np.isnan(values))
            whole[own > years[-1]] = np.nan
        for row, column in np.argwhere(np.isnan(values)):
            if len(nearest := nearest_known(whole[:, column], years[row] - table.years[0])):
                values[row, column] = whole[nearest, column].mean()

    def _fill_whole_ages(
        self, role: str, values: Array, years: Sequence[int], ages: Sequence[int], needed: Mask, say: Messages
    ) -> None:
        """An age that no year gives."""
        table, gaps = self.data[role], np.isnan(values)
        if role in zeros.WEIGHTS and (idle := gaps.any(axis=0) & ~needed.any(axis=0)).any():
            values[gaps & idle] = 0
            if role == "stock_weights":
                lost = describe(np.array(ages)[idle])
                say.notes.append(f"{table.source} has no weight at ages {lost}, so biomass leaves those out.")
        if not (gaps := np.isnan(values)).any():
            return
        place, rule = _cells(table, gaps, years, ages), ""
        if (other := _STANDS_IN.get(role, "")) in self.data:
            stand_in = zeros.known(other, self.data[other])
            borrowed = stand_in.window(years, ages)
            self._fill_from_other_years(stand_in, borrowed, years, ages, averaged=False)
            values[gaps], rule = borrowed[gaps], f"that of '{other}' stands in"
        elif role == "landed_fraction" and not (gaps & needed).any():
            values[gaps] = 0
            return
        elif role in ("natural_mortality", "maturity") and (table.window(years, ages)[gaps] == 0).all():
            for row, column in np.argwhere(gaps & ~gaps.all(axis=1, keepdims=True)):
                donors = np.flatnonzero(~gaps[row])
                values[row, column] = values[row, donors[np.abs(donors - column).argmin()]]
            rule = "that of the nearest age stands in"
        if len(left := np.argwhere(np.isnan(values))):
            year, age = years[left[0][0]], ages[left[0][1]]
            what = "0, which here means not known" if table.window([year], [age])[0, 0] == 0 else "missing"
            more = f" (and {len(left) - 1} more cells)" if len(left) > 1 else ""
            raise InputError(f"{table.place(year, age)}: the value is {what}{more}.")
        # The weights of the catch's parts only split it.
        said = say.warnings if role in ("landings_weights", "discards_weights") else say.alerts
        said.append(f"{place}: no year has a value, so {rule}. Give the real values of '{role}'.")


def _cells(table: Table, where: Mask, years: Sequence[int], ages: Sequence[int]) -> str:
    rows, columns = np.nonzero(where)
    place = [table.source]
    for axis, has, labels in (
        ("year", table.years, np.array(years)[rows]),
        ("age", table.ages, np.array(ages)[columns]),
    ):
        place += [f"{axis}{'s' * (len(set(labels)) > 1)} {describe(labels)}"] * bool(has)
    return ", ".join(place)
