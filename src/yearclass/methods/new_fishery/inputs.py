"""One season's catch at age, with its M and weights."""

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods.biology import YEARS_IN_A_MEAN, Biology
from yearclass.methods.messages import Messages
from yearclass.methods.new_fishery.settings import Settings

GROWTH_ROLES = ("growth_rate", "growth_t0", "asymptotic_weight")


class Season:
    """A catch of 0 at an age is an observation like any other. `year` is 0 for a catch table without years."""

    def __init__(self, settings: Settings, data: Dataset, say: Messages) -> None:
        self.settings, self.data, self.say = settings, data, say
        table = data["catch_numbers"]
        self.year = self._year(table)
        self.ages = self._ages(table)
        if self.ages[0] < 1 or len(self.ages) < 6:
            raise InputError("this method needs six or more ages, all above 0, for its four parameters. Set 'ages'.")
        self.catch = table.complete([self.year], self.ages)[0]
        if (self.catch > 0).sum() < 5:
            raise InputError(f"{table.source}: fewer than five ages have any catch.")
        self.biology = Biology(data, self.ages, say)
        m = self._at_age("natural_mortality")
        if not np.allclose(m, m[0], rtol=1e-12):
            raise InputError(f"{data['natural_mortality'].source}: this method takes one value of M for all ages.")
        self.m, self.weights = float(m[0]), self._weights()

    def _year(self, table: Table) -> int:
        if not table.years:
            return self.settings.year or 0
        fished = [year for year, row in zip(table.years, table.values, strict=True) if (row > 0).any()]
        year = self.settings.year or (fished or table.years)[0]
        if fished and year in table.years and year not in fished:
            raise InputError(f"{table.source}: there is no catch in {year}. Set 'year' to one of {describe(fished)}.")
        if earlier := [each for each in fished if each < year]:
            self.say.alerts.append(
                f"{table.source} has catches in {describe(earlier)}, but this method needs a stock that was not fished "
                f"before {year}. Use the first season, or a method for a series of catches."
            )
        if later := [each for each in fished if each > year]:
            self.say.notes.append(f"This method takes one season, {year}; the catches of {describe(later)} are unused.")
        return year

    def _ages(self, table: Table) -> tuple[int, ...]:
        """By default, from the season's first value to its last. A plus group has no one age, so it is left out."""
        row = dict(zip(table.ages or (), table.window([self.year], table.ages or ())[0], strict=True))
        known = [age for age, catch in row.items() if not np.isnan(catch)]
        true_ages = table.ages[:-1] if table.ages and table.plus_group else table.ages
        if known and not self.settings.ages:
            true_ages = span(known[0], known[-1] - bool(table.plus_group)) or true_ages
        ages = choose("ages", self.settings.ages, true_ages, table.source)
        if others := [age for age in known if age not in ages and row[age] > 0]:
            share = sum(row[age] for age in others) / sum(row[age] for age in known)
            plus = "+" * bool(table.plus_group and others[-1] == known[-1])
            self.say.notes.append(
                f"Ages {describe(others)}{plus}, with {share:.1%} of the fish caught, are left out of the fit, of "
                "biomass and of the TAC."
            )
        return ages

    def _at_age(self, role: str) -> Array:
        if self.year or not (years := self.biology.years_of(role)[-YEARS_IN_A_MEAN:]):
            return np.asarray(self.biology.grid(role, [self.year])[0])
        self.say.notes.append(f"The catch has no year, so '{role}' is the mean of {describe(years)}. Or set 'year'.")
        return self.biology.mean(role, years)

    def _weights(self) -> Array | None:
        notes, growth = self.say.notes, any(role in self.data for role in GROWTH_ROLES)
        if "catch_weights" in self.data:
            notes += ["Weights are 'catch_weights'; the growth parameters are unused."] * growth
            return self._at_age("catch_weights")
        if not growth:
            notes.append("There is no TAC: it needs 'catch_weights', or the three growth parameters.")
            return None
        exponent, (rate, t0, asymptote) = self.settings.growth_exponent, map(self.data.number, GROWTH_ROLES)
        notes.append(f"Weights are from the growth curve at mid-year, with exponent {exponent:g}.")
        return dynamics.von_bertalanffy_weight(np.array(self.ages) + 0.5, rate, t0, asymptote, exponent)
