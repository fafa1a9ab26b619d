"""The recent years whose biology and selection are averaged for the equilibrium, and drawn in the simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, span
from yearclass.methods.conditions import Conditions
from yearclass.methods.messages import Messages
from yearclass.methods.msy.settings import Settings
from yearclass.methods.recent import FISHING_ROLES, RECENT_ROLES, Recent
from yearclass.methods.stock import Stock

_OF_THE_FISHERY = (*FISHING_ROLES, "landed_fraction")


@dataclass(frozen=True)
class Years:
    """Each array is (years, ages). Weights are scaled so that biomass comes in the study's unit."""

    m: Array
    mature_weight: Array
    f_share: Array
    m_share: Array
    landed_weight: Array  # of one landed fish
    # These two have years of their own.
    selection: Array
    landed_fraction: Array
    plus_group: bool


class Period(Recent):
    """As `Recent`, but biology and selection may each have years of their own."""

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None, say: Messages) -> None:
        self.settings = settings
        if stock and settings.selection_years:
            estimated = [year for year in stock.years if year <= stock.facts.last_f_year]
            chosen = choose("selection_years", settings.selection_years, estimated, "the fit's F")
            stock = replace(stock, facts=replace(stock.facts, last_f_year=chosen[-1]))
            settings = settings.model_copy(update={"average_years": len(chosen)})
        self.stock = stock
        super().__init__(settings, data, stock, data.first_of(*FISHING_ROLES), say)

    def years(self, role: str) -> tuple[int, ...]:
        if not (have := self.biology.years_of(role)):
            return super().years(role)
        key = "selection_years" if role in _OF_THE_FISHERY else "biology_years"
        if chosen := getattr(self.settings, key):
            # An assessment's last year is often past the end of the tables of the catch.
            first, last = chosen[0], have[-1] if chosen[0] <= have[-1] < chosen[1] <= (self.last or 0) else chosen[1]
            return choose(key, (first, last), have, self.data[role].source)
        last = super().years(role)[-1]
        return span(min(last, max(have[0], last - self.settings.average_years + 1)), last)

    def usual_selection(self) -> Array:
        """(1, ages), with a mean F of one."""
        return self.selection(self.pattern(self.stock))

    def _dated(self, roles: Sequence[str]) -> tuple[int, ...]:
        """The recent years of that role which has most, so that a short table cuts no other short."""
        return max((self.years(role) for role in roles if len(self.biology.years_of(role)) > 1), key=len, default=())

    def _selections(self) -> dict[int, Array]:
        """Of each year with fishing. An unknown cell takes the usual selection, at that year's level."""
        usual = self.usual_selection()[0]
        if "selectivity" in self.data:
            patterns = {year: self.biology.grid("selectivity", [year])[0] for year in self._dated(["selectivity"])}
        elif "fishing_mortality" in self.data and not self.data["fishing_mortality"].years:
            patterns = {}
        else:
            patterns = {year: self.f_in(self.stock, (year,))[0] for year in self.pattern_years}
        found = {}
        for year, pattern in patterns.items():
            if (weight := usual[known := ~np.isnan(pattern)].sum()) > 0:
                whole = np.where(known, pattern, usual * pattern[known].sum() / weight)
                if self.fbar(whole) > 0:
                    found[year] = self.selection(whole[None])[0]
        return found or dict.fromkeys(self._dated(["landed_fraction"]) or [0], usual)

    def by_year(self) -> Years:
        """Over the same ages as the equilibrium, so that the plus group's mean weight follows each target F."""
        living = self._dated([role for role in RECENT_ROLES if role not in _OF_THE_FISHERY])
        usual, selections = self.usual_at_all_ages, self._selections()
        biology = [self.at_all_ages(year) for year in living] or [usual]
        scale = self.data.units.to_biomass
        usual_weight = _per_landed_fish(usual, usual.catch_weights)
        spawning = [spawning for each in biology if (spawning := each.spawning)]
        return Years(
            np.array([each.m for each in biology]),
            np.array([each.mature_weight for each in spawning]) * scale,
            np.array([each.f_share for each in spawning]),
            np.array([each.m_share for each in spawning]),
            np.array([_per_landed_fish(each, usual_weight) for each in biology]) * scale,
            self.selection_at_all_ages(np.array(list(selections.values()))),
            np.array([self.at_all_ages(year).landed_fraction for year in selections]),
            self.plus_group,
        )


def _per_landed_fish(conditions: Conditions, otherwise: Array) -> Array:
    landed = conditions.landed_fraction
    known = (landed > 0) & (conditions.landed_weights > 0)
    return np.where(known, conditions.landed_weights / np.where(known, landed, 1), otherwise)
