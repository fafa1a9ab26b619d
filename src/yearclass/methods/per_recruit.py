"""Yield and SSB per recruit, with F0.1, Fmax and F at a given spawning potential ratio."""

from collections.abc import Collection
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.methods.base import PER_YEAR, Block, Fit, Model
from yearclass.methods.equilibrium import Equilibrium, why_undefined
from yearclass.methods.recent import RECENT_ROLES, Recent, RecentSettings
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
        own = [role for role in ("selectivity", "fishing_mortality") if role in data.own]
        # With `from`, the fit gives the selection, unless the analysis names its own.
        self.role = own[0] if own else None if stock else data.first_of("selectivity", "fishing_mortality")
        self.recent = Recent(settings, self.data, stock, self.role or "", self.notes)
        self.recent.require_fishing(self._fishing(stock))
        self.as_given = self.role == "selectivity" and not self.recent.fbar_ages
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

    def _fishing(self, stock: Stock | None) -> Array:
        if stock and not self.role:
            return np.asarray(stock.recent_f(self.settings.average_years).mean(axis=1))
        return np.tile(self.recent.mean(self.role or ""), (len(stock.numbers) if stock else 1, 1))

    def _equilibrium(self, stock: Stock | None) -> Equilibrium:
        fishing = self._fishing(stock)
        return self.recent.equilibrium(fishing if self.as_given else self.recent.selection(fishing))

    def _quantities(self, stock: Stock | None) -> list[Quantity]:
        equilibrium, weight = self._equilibrium(stock), self.data.units.weight
        rows = np.arange(len(equilibrium.selection))
        levels = {name: equilibrium.reference_point(name) for name in self.points}
        quantities = [Quantity(name, level, PER_YEAR) for name, level in levels.items()]
        if self.role != "selectivity":
            levels["status quo"] = self.recent.fbar(self._fishing(stock))
            quantities.append(Quantity("fbar", levels["status quo"], PER_YEAR, group="status quo"))
        for name, level in {**levels, "unfished": np.zeros(len(rows))}.items():
            at = level[:, None], rows
            quantities.append(Quantity("yield_per_recruit", equilibrium.yield_per_recruit(*at), weight, group=name))
            if equilibrium.spawning:
                quantities.append(Quantity("ssb_per_recruit", equilibrium.ssb_per_recruit(*at), weight, group=name))
        return [*quantities, Quantity("selectivity", equilibrium.selection, ages=self.recent.ages)]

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
