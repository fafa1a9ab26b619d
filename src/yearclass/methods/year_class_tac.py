"""A TAC from year-class strength and Kutty's yield per recruit.

Source: Rikhter (1974), "A forecasting method and an approximate estimate of total allowable catch of red hake from
Southern New England in 1974-1975".
"""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from yearclass import dynamics
from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling
from yearclass.methods.base import RELATIVE, Fit, Model
from yearclass.methods.biology import Biology, plus_group_members
from yearclass.methods.stock import Stock
from yearclass.options import NotNegative, Range, Strict, Whole, exactly_one
from yearclass.resampling.quantities import Quantity, single


class Rule(Strict):
    """How strong a year class is taken to be."""

    value: NotNegative | None = None
    same_as: Whole | None = None
    mean_of: list[Whole] | None = Field(None, min_length=1)
    mean_over: Range | None = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        exactly_one(self, "value", "same_as", "mean_of", "mean_over")
        return self

    def classes(self) -> list[int]:
        if self.mean_over:
            return list(span(*self.mean_over))
        return self.mean_of or ([] if self.same_as is None else [self.same_as])


class Settings(Strict):
    ages: Range | None = Field(None, description="Default: those of the catch weights, or of the fit.")
    tac_years: Range | None = Field(None, description="Default: the two years after the last known recruits.")
    year_classes: dict[Whole, Rule] = Field(
        {},
        description="By year of birth: `value`, `same_as`, `mean_of` or `mean_over`. Default: the mean of all known.",
    )
    average_years: int = Field(3, ge=1, description="Recent years over which tables by year are averaged.")
    round_loss_to: int | None = Field(None, ge=1, description="Decimals to which 1 - exp(-F) is rounded.")


def kutty_yield(survivorship: Array, loss: Array, weights: Array) -> tuple[Array, float]:
    """Yield at age per recruit from annual fishing losses, and its total by the trapezoid rule (Kutty 1968)."""
    at_age = survivorship * loss * weights
    return at_age, float(np.trapezoid(at_age))


class YearClassTac(Model):
    settings_class = Settings
    roles = (
        *("recruits", "fishing_mortality", "natural_mortality", "survivorship", "catch_weights", "catch_shares"),
        "catch_numbers",
    )
    needs = (
        *(("recruits",), ("fishing_mortality",), ("catch_weights",)),
        *(("survivorship", "natural_mortality"), ("catch_shares", "catch_numbers")),
    )
    tables = ("year_classes",)
    takes_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings = settings
        weights = data["catch_weights"]
        self.ages = choose("ages", settings.ages, stock.facts.ages if stock else weights.ages, weights.source)
        if len(self.ages) < 2:
            raise InputError("the trapezoid rule needs at least two ages.")
        self.last = stock.facts.last_year if stock else None
        pooled = stock and stock.facts.plus_group and self.ages[-1] == stock.facts.ages[-1]
        counts = stock.facts.members if stock and pooled else None
        if not stock and "catch_numbers" in data and data["catch_numbers"].plus_group:
            counts = data["catch_numbers"] if (data["catch_numbers"].ages or [0])[-1] == self.ages[-1] else None
        members = plus_group_members(data, counts, self.ages[-1]) if counts else None
        self.biology = Biology(data, self.ages, self, members)
        self.weights = self._recent("catch_weights")
        if stock and "fishing_mortality" not in data.own:
            f = dynamics.mean_of_known(stock.recent_f(settings.average_years)[0].T)[self._columns(stock)]
            self.warnings.append("This TAC is at recent F. For a target F, give 'fishing_mortality' in the analysis.")
        else:
            f = self._recent("fishing_mortality")
        self.loss = 1 - dynamics.survivors(1.0, f)
        if settings.round_loss_to:
            self.loss = self.loss.round(settings.round_loss_to)
        if "survivorship" in data:
            self.survivorship = self._recent("survivorship")
        else:
            self.survivorship = dynamics.survivorship(f + self._recent("natural_mortality"), plus_group=False)
        self.shares = self._shares()
        self.known = self._known_classes()
        next_year = max(self.known) + self.ages[0] + 1
        self.years = span(*(settings.tac_years or (next_year, next_year + 1)))
        self.classes = self._all_classes()

    def _years(self, have: Sequence[int]) -> Sequence[int]:
        return ([year for year in have if year <= (self.last or year)] or [*have] or [0])[
            -self.settings.average_years :
        ]

    def _recent(self, role: str) -> Array:
        return self.biology.mean(role, self._years(self.biology.years_of(role)))

    def _recent_catch(self) -> Array:
        """Of the last years with any, as a year without fishing shows no age composition."""
        table = self.data["catch_numbers"]
        table = pooling.add_up(table, self.ages[-1], self.notes) if self.biology.members else table
        fished = [year for year, row in zip(table.years or (), table.values, strict=False) if (row > 0).any()]
        return np.asarray(table.complete(self._years(fished), self.ages).mean(axis=0))

    def _columns(self, stock: Stock) -> list[int]:
        return [stock.facts.ages.index(age) for age in self.ages]

    def _shares(self) -> Array:
        if "catch_shares" not in self.data:
            caught = self._recent_catch() * self.weights
            if not caught.sum() > 0:
                raise InputError(f"{self.data['catch_numbers'].source}: there is no recent catch to take shares from.")
            return np.asarray(caught / caught.sum())
        shares = self._recent("catch_shares")
        if abs(shares.sum() - 1) > 0.02:
            self.warnings.append(f"The catch shares add up to {shares.sum():.3f}, not 1. They are used as given.")
        return shares

    def _known_classes(self) -> dict[int, float]:
        if self.stock:
            years, recruits = self.stock.years, self.stock.numbers[0, :, self._columns(self.stock)[0]]
        else:
            years = choose("years", None, self.data["recruits"].years, self.data["recruits"].source)
            recruits = self.data.by_year("recruits", years)
        if zero := [year for year, n in zip(years, recruits, strict=True) if n == 0]:
            self.warnings.append(f"Recruits are 0 in {describe(zero)}, which is taken as not known.")
        if not (recruits > 0).any():
            raise InputError("no year class is known: all recruits are 0 or missing.")
        return {year - self.ages[0]: float(n) for year, n in zip(years, recruits, strict=True) if n > 0}

    def _all_classes(self) -> dict[int, tuple[float, str]]:
        """Strength, and where it comes from. Rules are applied in order of birth, so one may use an earlier one."""
        classes = {born: (value, "estimated") for born, value in self.known.items()}
        for born, rule in sorted(self.settings.year_classes.items()):
            if unknown := [other for other in rule.classes() if other not in classes]:
                raise InputError(f"the rule for year class {born} uses {describe(unknown)}, which is not known.")
            if rule.value is not None:
                classes[born] = rule.value, "given"
            else:
                mean = float(np.mean([classes[other][0] for other in rule.classes()]))
                classes[born] = mean, f"{'as' if rule.same_as else 'mean of'} {describe(rule.classes())}"
        needed = span(self.years[0] - self.ages[-1], self.years[-1] - self.ages[0])
        if unknown := [born for born in needed if born not in classes]:
            self.notes.append(
                f"Year classes {describe(unknown)} have no estimate or rule: the mean of the known is used."
            )
            mean = float(np.mean(list(self.known.values())))
            classes |= dict.fromkeys(unknown, (mean, f"mean of {describe(self.known)}"))
        return dict(sorted(classes.items()))

    def fit(self) -> Fit:
        units = self.data.units
        relative = bool(self.stock and self.stock.facts.relative)
        number_unit, biomass_unit = (RELATIVE, RELATIVE) if relative else (units.numbers, units.biomass)
        at_age, per_recruit = kutty_yield(self.survivorship, self.loss, self.weights)
        strength = np.array([[[self.classes[year - age][0] for age in self.ages] for year in self.years]])
        lifetime = strength * per_recruit * units.to_biomass
        catch = lifetime * self.shares
        quantities = [
            single("yield_per_recruit", per_recruit, units.weight),
            Quantity("yield_at_age", at_age[None], units.weight, ages=self.ages),
            Quantity("year_class_strength", strength, number_unit, self.years, self.ages),
            Quantity("lifetime_catch", lifetime, biomass_unit, self.years, self.ages),
            Quantity("catch_at_age", catch, biomass_unit, self.years, self.ages),
            Quantity("catch", catch.sum(axis=2), biomass_unit, self.years),
        ]
        rows = [
            {"year_class": born, "recruits": value, "unit": number_unit, "basis": basis}
            for born, (value, basis) in self.classes.items()
        ]
        return Fit(quantities, tables={"year_classes": rows}, relative=relative)


MODEL = YearClassTac
