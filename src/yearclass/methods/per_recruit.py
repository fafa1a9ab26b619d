"""Yield and SSB per recruit, with F0.1, Fmax and F at a given spawning potential ratio."""

from collections.abc import Collection
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.methods.base import PER_YEAR, Block, Fit, Model
from yearclass.methods.equilibrium import Equilibrium, why_undefined
from yearclass.methods.recent import FISHING_ROLES, RECENT_ROLES, Recent, RecentSettings
from yearclass.methods.stock import Stock
from yearclass.resampling.quantities import Draws, Quantity


class Settings(RecentSettings):
    spr: list[Annotated[float, Field(gt=0, lt=100)]] = Field(
        [30, 40], description="Percentages of unfished SSB per recruit for which F is found."
    )


class PerRecruit(Model):
    settings_class = Settings
    roles = RECENT_ROLES
    needs = (("selectivity", "fishing_mortality"), ("natural_mortality",), ("catch_weights", "stock_weights"))
    tables = ("curve",)
    takes_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings = settings
        self.recent = Recent(settings, data, stock, data.first_of(*FISHING_ROLES), self)
        self.as_given = "selectivity" in self.recent.data and not self.recent.fbar_ages
        self.notes.append(
            "F multiplies the selectivity as given." if self.as_given else f"F is {self.recent.f_meaning()}."
        )
        if "landed_fraction" in data:
            self.notes.append("Yield is landings; discards add to mortality only.")
        self.points = ["f01", "fmax"]
        if self.recent.maturity is not None:
            self.points += [f"fspr{percent:g}" for percent in dict.fromkeys(settings.spr)]
        self._equilibrium(stock)

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return inherited or 0

    def _selection(self, stock: Stock | None) -> Array:
        pattern = self.recent.pattern(stock)
        return pattern if self.as_given else self.recent.selection(pattern)

    def _equilibrium(self, stock: Stock | None) -> Equilibrium:
        return self.recent.equilibrium(self._selection(stock))

    def _quantities(self, stock: Stock | None) -> list[Quantity]:
        equilibrium, weight = self._equilibrium(stock), self.data.units.weight
        rows = np.arange(len(equilibrium.selection))
        levels = {name: equilibrium.reference_point(name) for name in self.points}
        quantities = [Quantity(name, level, PER_YEAR) for name, level in levels.items()]
        if not self.as_given and (now := self.recent.status_quo(stock)) is not None:
            levels["status quo"] = now
            quantities.append(Quantity("fbar", levels["status quo"], PER_YEAR, group="status quo"))
        for name, level in {**levels, "unfished": np.zeros(len(rows))}.items():
            at = level[:, None], rows
            quantities.append(Quantity("yield_per_recruit", equilibrium.yield_per_recruit(*at), weight, group=name))
            if equilibrium.spawning:
                quantities.append(Quantity("ssb_per_recruit", equilibrium.ssb_per_recruit(*at), weight, group=name))
        return [*quantities, Quantity("selectivity", self._selection(stock), ages=self.recent.ages)]

    def fit(self) -> Fit:
        quantities = self._quantities(self.stock)
        levels = {q.name: float(q.values[0]) for q in quantities if q.unit == PER_YEAR}
        self.warnings += [why_undefined(name) for name, level in levels.items() if np.isnan(level)]
        if not self.recent.plus_group and self.stock:
            self.warnings.append(
                f"The fit has no plus group, so fish older than {self.recent.ages[-1]} count for nothing here, which "
                "raises the reference points. Set 'plus_group: true' in this analysis to let the oldest age live on."
            )
        equilibrium, first = self._equilibrium(self.stock), np.zeros(1, np.intp)
        grid = np.linspace(0, max([1.0, *(1.3 * level for level in levels.values() if level > 0)]), 201)
        curves = {"f": grid, "yield_per_recruit": equilibrium.yield_per_recruit(grid[None], first)[0]}
        if equilibrium.spawning:
            curves["ssb_per_recruit"] = equilibrium.ssb_per_recruit(grid[None], first)[0]
        rows = [
            {**{name: values[row] for name, values in curves.items()}, "unit": self.data.units.weight}
            for row in range(len(grid))
        ]
        return Fit(quantities, tables={"curve": rows})

    def replicate(self, state: Array, block: Block) -> Draws:
        return Draws(self._quantities(block.stock))


MODEL = PerRecruit
