"""Recent selection and biology, from a fit or from the data: what per-recruit and projection both start from."""

import numpy as np
from pydantic import Field

from yearclass import dynamics
from yearclass.data.dataset import Dataset, choose, within
from yearclass.data.table import Array, describe, span
from yearclass.dynamics import Spawning
from yearclass.errors import InputError
from yearclass.methods.biology import Biology
from yearclass.methods.equilibrium import Equilibrium
from yearclass.methods.messages import Messages
from yearclass.methods.stock import Stock
from yearclass.options import Range, Strict

RECENT_ROLES = (
    *("fishing_mortality", "selectivity", "natural_mortality", "catch_weights", "stock_weights", "maturity"),
    *("f_before_spawning", "m_before_spawning", "landed_fraction", "landings_weights"),
)


class RecentSettings(Strict):
    ages: Range | None = Field(None, description="Default: those of the data. With `from`, always the fit's.")
    plus_group: bool | None = Field(None, description="Default: as the fit or the file says, or else true.")
    fbar_ages: Range | None = Field(None, description="Ages of mean F. Default: the fit's.")
    average_years: int = Field(3, ge=1, description="Recent years over which F and biology are averaged.")


class Recent:
    """Biology by age, averaged over recent years. Weights are in the study's unit of weight."""

    def __init__(
        self, settings: RecentSettings, data: Dataset, stock: Stock | None, leading_role: str, notes: list[str]
    ) -> None:
        self.data, self.count = data, settings.average_years
        self.last = stock.facts.last_year if stock else None
        fbar_ages = settings.fbar_ages
        if stock:
            facts = stock.facts
            self.ages, self.plus_group, fbar_ages = facts.ages, facts.plus_group, fbar_ages or facts.fbar_ages
            if settings.ages not in (None, (self.ages[0], self.ages[-1])):
                raise InputError("with 'from', the ages are those of the fit: set 'ages' there.")
            f_years = [year for year in stock.years if year <= facts.last_f_year][-self.count :]
            biology_years = span(max(stock.years[0], facts.last_year - self.count + 1), facts.last_year)
            notes.append(f"F is averaged over {describe(f_years)}, and biology over {describe(biology_years)}.")
            ends = {role: (data[role].years or [0])[-1] for role in RECENT_ROLES if role in data}
            if early := [role for role, end in ends.items() if end == facts.last_year - 1]:
                notes.append(f"Averaged up to {facts.last_year - 1}, where they end: {', '.join(early)}.")
        else:
            table = data[leading_role]
            self.ages = choose("ages", settings.ages, table.ages, table.source)
            self.plus_group = table.plus_group is not False
            notes.append(f"Tables by year are averaged over their last {self.count} years.")
        if settings.plus_group is not None:
            self.plus_group = settings.plus_group
        notes.append(
            f"Age {self.ages[-1]} is a plus group." if self.plus_group else f"No fish lives past age {self.ages[-1]}."
        )
        self.fbar_ages = within("fbar_ages", fbar_ages, self.ages) if fbar_ages else None
        self.biology = Biology(data, self.ages, Messages(), stock.facts.members if stock else None)
        self.m = self.mean("natural_mortality")
        self.catch_weights = self.mean(data.first_of("catch_weights", "stock_weights"))
        self.stock_weights = self.mean(data.first_of("stock_weights", "catch_weights"))
        for role in ("catch_weights", "stock_weights"):
            if role not in data:
                notes.append(f"No '{role}' are given, so one set of weights serves for both catch and stock.")
        self.landed_weights = self.catch_weights
        if "landed_fraction" in data:
            landed = self.mean(data.first_of("landings_weights", "catch_weights", "stock_weights"))
            self.landed_weights = self.mean("landed_fraction") * landed
        self.maturity = self.mean("maturity") if "maturity" in data else None
        self.spawning_shares = self.mean("f_before_spawning", 0.0), self.mean("m_before_spawning", 0.0)

    def mean(self, role: str, default: float | None = None) -> Array:
        have = self.biology.years_of(role) or (0,)
        end = have[-1] if self.last is None or self.last == have[-1] + 1 else self.last
        return self.biology.mean(role, span(min(end, max(have[0], end - self.count + 1)), end), default)

    def spawning(self, stock_weights: Array) -> Spawning | None:
        return None if self.maturity is None else Spawning(stock_weights * self.maturity, *self.spawning_shares)

    def fbar(self, f: Array) -> Array:
        """The level of an F vector: its mean over `fbar_ages`, or without those its largest value."""
        return dynamics.mean_over_ages(f, self.ages, self.fbar_ages) if self.fbar_ages else np.asarray(f.max(axis=-1))

    def f_meaning(self) -> str:
        return (
            f"the mean over ages {describe(span(*self.fbar_ages))}"
            if self.fbar_ages
            else "that of the most selected age"
        )

    def selection(self, f: Array) -> Array:
        """F (replicates, ages) scaled to a level of one; NaN for a replicate without fishing."""
        level = self.fbar(f)[:, None]
        return np.asarray(f / np.where(level > 0, level, np.nan))

    def equilibrium(self, selection: Array) -> Equilibrium:
        return Equilibrium(selection, self.m, self.landed_weights, self.spawning(self.stock_weights), self.plus_group)

    def require_fishing(self, f: Array) -> None:
        """Refuse a point estimate of recent F that nothing can be scaled from."""
        if np.isnan(f).any():
            ages = [age for age, value in zip(self.ages, f[0], strict=True) if np.isnan(value)]
            raise InputError(f"recent F is undefined at ages {describe(ages)}.")
        if not self.fbar(f)[0] > 0:
            raise InputError("recent F is zero, so it shows no selection pattern. Raise 'average_years'.")
