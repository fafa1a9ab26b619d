"""The whole stock at equilibrium: yield and SSB per recruit, joined to a stock-recruit curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yearclass import reference_points
from yearclass.data.table import Array
from yearclass.methods import base
from yearclass.methods.equilibrium import Equilibrium
from yearclass.methods.stock_recruit.curves import HOCKEY_STICK, Curves
from yearclass.reference_points import Rows

TARGETS = 44
# Shares of the F that ends the search. The last but one shows a peak just short of a hockey stick's collapse.
_SHARES = np.insert(reference_points.search_grid(1.0), -1, 1 - 1e-4)


@dataclass(frozen=True)
class Steady:
    """One pattern of selection, under each of many curves. Levels of F are (curves, points)."""

    per_recruit: Equilibrium
    to_biomass: float
    curves: Curves

    def _unbounded(self, level: Array, rows: Rows) -> tuple[Array, Array, Array]:
        """Yield, recruits and SSB, carried smoothly past Fcrash so that a search can cross it."""
        at, curves = (level, np.zeros(len(level), np.intp)), self.curves[rows]
        spawners = np.maximum(self.per_recruit.ssb_per_recruit(*at) * self.to_biomass, 1e-100)
        ssb = curves.sustained_ssb(spawners.T).T
        return ssb / spawners * self.per_recruit.yield_per_recruit(*at) * self.to_biomass, ssb / spawners, ssb

    def _gain(self, level: Array, rows: Rows) -> Array:
        """Recruits in the next generation for each in this one, at a low SSB."""
        spawners = self.per_recruit.ssb_per_recruit(level, np.zeros(len(level), np.intp)) * self.to_biomass
        return self.curves.a[rows, None] * spawners

    def at(self, level: Array) -> dict[str, Array]:
        rows = np.arange(len(self.curves))
        lost = self._gain(level, rows) < 1 - 1e-9
        values = (np.where(lost, 0.0, np.maximum(each, 0)) for each in self._unbounded(level, rows))
        return dict(zip(("yield", "recruits", "ssb"), values, strict=True))

    @cached_property
    def viable(self) -> Array:
        """Does the stock replace itself without fishing?"""
        return np.asarray(self._gain(np.zeros((len(self.curves), 1)), np.arange(len(self.curves)))[:, 0] > 1)

    @cached_property
    def fcrash(self) -> Array:
        size, highest = len(self.curves), self.per_recruit.highest_level()
        return reference_points.root_between(self._gain, np.ones(size), np.zeros(size), np.full(size, highest))

    @cached_property
    def fmsy(self) -> Array:
        """A hockey stick's yield may still be rising where the stock collapses. Its Fmsy is then Fcrash."""
        end = np.where(np.isnan(self.fcrash), self.per_recruit.highest_level(), self.fcrash)

        def landings(share: Array, rows: Rows) -> Array:
            return self._unbounded(share * end[rows, None], rows)[0]

        found = end * reference_points.maximum(landings, _SHARES, len(end))
        found = np.where(np.isnan(found) & self.curves.are(HOCKEY_STICK), self.fcrash, found)
        return np.where(self.viable, found, np.nan)

    def tables(self, highest: float, unbounded: bool) -> dict[str, base.Rows]:
        """Of the first curve. One that is `unbounded` has no equilibrium."""
        if unbounded:
            return {}
        levels = {"unfished": 0.0, "fmsy": float(self.fmsy[0]), "fcrash": float(self.fcrash[0])}
        levels |= {name: float(self.per_recruit.reference_point(name)[0]) for name in ("f01", "fmax", "fspr30")}

        def rows(f: Array) -> base.Rows:
            at = self.at(f[None])
            return [{"f": f[row]} | {name: values[0, row] for name, values in at.items()} for row in range(len(f))]

        points = [{"point": name} | row for name, row in zip(levels, rows(np.array([*levels.values()])), strict=True)]
        # Just past Fcrash nothing is left, whatever the curve.
        points[2] |= {name: 0.0 for name in ("yield", "recruits", "ssb") if levels["fcrash"] > 0}
        ends = [f for f in (levels["fmsy"], levels["fcrash"], levels["fcrash"] * (1 + 1e-6)) if f < highest]
        return {
            "equilibrium": rows(np.union1d(highest * np.linspace(0, 1, 121) ** 2, ends)),
            "equilibrium_points": points,
        }


def default_targets(stocks: Sequence[Steady]) -> Array:
    """Evenly spaced at first, and then in a constant ratio, until far past the collapse: a rule holds that off."""
    per_recruit = stocks[0].per_recruit
    crashes = np.array([stock.fcrash[0] for stock in stocks if stock.viable[0]])
    highest = min(per_recruit.highest_level() / 2, 2.5 * np.nan_to_num(crashes, nan=np.inf).max())
    bend = np.nanmin([highest / 6, *crashes / 2, 1.5 * per_recruit.reference_point("f01")[0]])
    return np.asarray(bend * np.sinh(np.linspace(0, np.arcsinh(highest / bend), TARGETS)))
