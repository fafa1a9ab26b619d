"""Recent fishing and biology, from a fit or from the data: what per-recruit, msy and projection all start from."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import Field

from yearclass import dynamics
from yearclass.data.dataset import Dataset, choose, within
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods.biology import BY_AGE, MOST_YEARS_PAST_THE_END, Biology, plus_group_members
from yearclass.methods.conditions import Conditions, conditions, explain_weights
from yearclass.methods.equilibrium import Equilibrium
from yearclass.methods.messages import Messages
from yearclass.methods.stock import Stock
from yearclass.methods.zeros import Mask
from yearclass.options import Range, Strict

RECENT_ROLES = BY_AGE
FISHING_ROLES = ("selectivity", "fishing_mortality")


class RecentSettings(Strict):
    ages: Range | None = Field(None, description="Default: those of the data. With `from`, always the fit's.")
    plus_group: bool | None = Field(None, description="Default: as the fit or the file says, or else true.")
    fbar_ages: Range | None = Field(None, description="Ages of mean F. Default: the fit's.")
    average_years: int = Field(3, ge=1, description="Recent years over which F and biology are averaged.")


class Recent:
    """Means over the years up to `last`: by default the fit's last, or else each table's own.

    Weights are in the study's unit of weight.
    """

    def __init__(
        self,
        settings: RecentSettings,
        data: Dataset,
        stock: Stock | None,
        leading_role: str,
        say: Messages,
        last: int | None = None,
    ) -> None:
        self.say, self.count = say, settings.average_years
        self._given_f: dict[tuple[str, tuple[int, ...]], Array] = {}
        self.last = stock.facts.last_year if stock else last
        self.data = data = _without_the_fits_roles(data, say) if stock else data
        fbar_ages = settings.fbar_ages
        if stock:
            facts = stock.facts
            self.ages, self.plus_group, fbar_ages = facts.ages, facts.plus_group, fbar_ages or facts.fbar_ages
            if settings.ages not in (None, (self.ages[0], self.ages[-1])):
                raise InputError("with 'from', the ages are those of the fit: set 'ages' there.")
        else:
            table = data[leading_role]
            self.ages = choose("ages", settings.ages, table.ages, table.source)
            self.plus_group = table.plus_group is not False
        if settings.plus_group is not None:
            self.plus_group = settings.plus_group
        top = self.ages[-1]
        say.notes.append(f"Age {top} is a plus group." if self.plus_group else f"No fish lives past age {top}.")
        self.fbar_ages = within("fbar_ages", fbar_ages, self.ages) if fbar_ages else None
        self.biology = Biology(data, self.ages, say, self._members(stock) if self.plus_group else None)
        self._choose_fishing(stock)
        self.usual = usual = conditions(data, self.mean, self.fished, say)
        self.m, self.maturity, self.spawning_shares = usual.m, usual.maturity, usual.spawning_shares
        self.catch_weights, self.stock_weights = usual.catch_weights, usual.stock_weights
        self.landed_weights = usual.landed_weights
        self._explain()

    def _members(self, stock: Stock | None) -> Table | None:
        """From the fit or the stock's numbers; without either, as at equilibrium under recent mortality."""
        data, top = self.data, self.ages[-1]
        counts = stock.facts.members if stock else next(iter(data.tables.get("numbers", ())), None)
        if counts and counts.ages and len(counts.ages) > 1 and counts.ages[0] <= top <= counts.ages[-1]:
            return plus_group_members(data, counts, top)
        older = span(top, max([top, *(ages[-1] for role in BY_AGE if role in data and (ages := data[role].ages))]))
        z = np.full(len(older), stock.recent_f(self.count)[0, :, -1].mean() if stock else 0.0)
        for table in (data[role] for role in ("natural_mortality", "fishing_mortality") if role in data):
            columns = [min(age, (table.ages or older)[-1]) for age in older]
            rates = dynamics.mean_of_known(table.window((table.years or (0,))[-self.count :], columns).T)
            z += np.where(np.isnan(rates), 0.0, rates)
        alive = dynamics.survivorship(np.maximum(np.nan_to_num(z), 1e-3), plus_group=True)
        return Table((alive / alive.sum())[None], None, older, source="the equilibrium at recent mortality")

    def years(self, role: str) -> tuple[int, ...]:
        """Those over which a role is averaged."""
        if not (have := self.biology.years_of(role)):
            return (self.last or 0,)
        # A table of forecast years alone has nothing earlier to give.
        end = have[-1] if self.last is None or have[0] == self.last + 1 else min(self.last, have[-1])
        return span(min(end, max(have[0], end - self.count + 1)), end)

    def mean(self, role: str, default: float | None = None, needed: Mask | bool = True) -> Array:
        return self.biology.mean(role, self.years(role), default, needed)

    def in_year(self, year: int) -> Conditions:
        """With what the tables give for a forecast year, and recent means for the rest."""
        return self._conditions(self.biology, year, self.fished, self.say)

    def _conditions(self, biology: Biology, year: int | None, fished: Mask, say: Messages) -> Conditions:
        def value(role: str, default: float | None, needed: Mask | bool) -> Array:
            if year is not None and year in biology.years_of(role):
                return np.asarray(biology.grid(role, [year], default, needed)[0])
            return biology.mean(role, self.years(role), default, needed)

        return conditions(self.data, value, fished, say)

    def _choose_fishing(self, stock: Stock | None) -> None:
        """The years of status quo F; and those of its pattern, which differ only if there was no fishing then."""
        self.f_years = self.pattern_years = tuple[int, ...]()
        if "fishing_mortality" in self.data:
            table = self.data["fishing_mortality"]
            self.f_years = self.years("fishing_mortality")
            years = [year for year in table.years or self.f_years if year <= self.f_years[-1]]
            levels = np.nansum(table.window(years, self.ages), axis=1)
        elif stock:
            years = [year for year in stock.years if year <= stock.facts.last_f_year]
            self.f_years, levels = tuple(years[-self.count :]), np.nansum(stock.fishing[0, : len(years)], axis=1)
        if self.f_years:
            fished = [year for year, level in zip(years, levels, strict=True) if level > 0]
            self.pattern_years = self.f_years if set(fished) & set(self.f_years) else tuple(fished[-self.count :])
        if not self.pattern_years and "selectivity" not in self.data:
            raise InputError("no year has any fishing to show the selection at age: give 'selectivity'.")
        pattern = self.pattern(stock)[0]
        if np.isnan(pattern).any():
            raise InputError(f"recent F is undefined at ages {describe(np.array(self.ages)[np.isnan(pattern)])}.")
        # Every replicate measures F at the same age, or its F would be the largest of several noisy ones.
        self.f_ages = self.fbar_ages or (self.ages[int(pattern.argmax())],) * 2
        self.fished = pattern > 0
        if not self.fbar(pattern) > 0:
            raise InputError(f"there is no recent fishing at ages {describe(span(*self.f_ages))}: change 'fbar_ages'.")

    def f_in(self, stock: Stock | None, years: tuple[int, ...]) -> Array:
        """Mean F (replicates, ages) over some years. A year without fishing counts, and an unknown cell does not."""
        if "fishing_mortality" in self.data:
            return self._from_table("fishing_mortality", years, stock)
        assert stock
        return dynamics.mean_of_known(stock.fishing[:, [stock.years.index(year) for year in years]].swapaxes(1, 2))

    def _from_table(self, role: str, years: tuple[int, ...], stock: Stock | None) -> Array:
        """The same in every replicate, so worked out once for all blocks."""
        if (role, years) not in self._given_f:
            self._given_f[role, years] = self.biology.mean(role, years)
        return np.tile(self._given_f[role, years], (len(stock.numbers) if stock else 1, 1))

    def pattern(self, stock: Stock | None) -> Array:
        """F at age (replicates, ages), at any level."""
        if "selectivity" in self.data:
            return self._from_table("selectivity", self.years("selectivity"), stock)
        return self.f_in(stock, self.pattern_years)

    def status_quo(self, stock: Stock | None) -> Array | None:
        """The level of recent F by replicate; None if only a selectivity is given."""
        return self.fbar(self.f_in(stock, self.f_years)) if self.f_years else None

    def _explain(self) -> None:
        data, notes = self.data, self.say.notes
        dated = {role: self.years(role) for role in RECENT_ROLES if self.biology.years_of(role)}
        dated |= {"fishing_mortality": self.f_years} if self.f_years and self.f_years != (self.last or 0,) else {}
        for years in dict.fromkeys(dated.values()):
            roles = ", ".join("F" if role == "fishing_mortality" else role for role in dated if dated[role] == years)
            old = self.last and self.last - years[-1] > MOST_YEARS_PAST_THE_END
            (self.say.warnings if old else notes).append(
                f"Averaged over {describe(years)}{', long before the start' * bool(old)}: {roles}."
            )
        if "selectivity" in data:
            level = ", at the level of recent F" * bool(self.f_years)
            notes.append(f"The pattern of F at age is 'selectivity'{level}.")
        elif self.pattern_years != self.f_years:
            self.say.warnings.append(
                f"There was no fishing in {describe(self.f_years)}, so status quo F is 0. Any other F has the pattern "
                f"at age of {describe(self.pattern_years)}."
            )
        explain_weights(data, self.say)

    def fbar(self, f: Array) -> Array:
        """The level of an F vector: its mean over `fbar_ages`, or without those its value at the most selected age."""
        return dynamics.mean_over_ages(f, self.ages, self.f_ages)

    def f_meaning(self) -> str:
        if self.fbar_ages:
            return f"the mean over ages {describe(span(*self.fbar_ages))}"
        return f"that of age {self.f_ages[0]}, the most selected"

    def selection(self, f: Array) -> Array:
        """F (replicates, ages) scaled to a level of one; NaN for a replicate without fishing."""
        level = self.fbar(f)[:, None]
        return np.asarray(f / np.where(level > 0, level, np.nan))

    def equilibrium(self, selection: Array) -> Equilibrium:
        """Over all the ages that the tables have: the mean weight of a plus group changes with F."""
        biology = self.usual_at_all_ages
        selection = self.selection_at_all_ages(selection)
        return Equilibrium(selection, biology.m, biology.landed_weights, biology.spawning, self.plus_group)

    def selection_at_all_ages(self, selection: Array) -> Array:
        """From (rows, ages), with each age of the plus group on its own."""
        return np.column_stack([selection[:, :-1], selection[:, -1:] * self._shape])

    @cached_property
    def usual_at_all_ages(self) -> Conditions:
        return self.at_all_ages(None) if self.biology.members else self.usual

    def at_all_ages(self, year: int | None) -> Conditions:
        """As `in_year`, with each age of the plus group on its own."""
        whole = self.biology.spread() if self.biology.members else self.biology
        return self._conditions(whole, year, np.append(self.fished[:-1], self.fished[-1] * self._shape > 0), Messages())

    @cached_property
    def _shape(self) -> Array:
        """F at each age of the plus group over its pooled F."""
        if not self.biology.members:
            return np.ones(1)
        whole, top = self.biology.spread(), len(self.ages) - 1
        if (role := self.data.first_of(*FISHING_ROLES)) in self.data and self.fished[-1]:
            years = self.years(role) if role == "selectivity" else self.pattern_years
            return np.asarray(whole.mean(role, years)[top:] / self.biology.mean(role, years)[-1])
        return np.ones(len(whole.ages) - top)


def _without_the_fits_roles(data: Dataset, say: Messages) -> Dataset:
    """With `from`, the fit gives numbers and F, unless the analysis names its own."""
    replaced = [role for role in ("numbers", *FISHING_ROLES) if role in data and role not in data.own]
    say.notes += [
        f"The study's '{role}' is not used here, as the fit gives that."
        + " To use it, give it in this analysis." * (role in FISHING_ROLES)
        for role in replaced
    ]
    return replace(data, tables={role: tables for role, tables in data.tables.items() if role not in replaced})
