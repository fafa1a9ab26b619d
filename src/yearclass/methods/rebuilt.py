"""What is reported of a stock that was rebuilt from its catches, by a VPA of any kind."""

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array, describe
from yearclass.methods.base import PER_YEAR
from yearclass.methods.catches import IF_ONLY_SPARED, Catches
from yearclass.methods.stock import StockFacts
from yearclass.resampling.quantities import Quantity


class Rebuilt:
    def __init__(self, catches: Catches, fbar_ages: tuple[int, int]) -> None:
        self.catches, biology, years = catches, catches.biology, catches.years
        self.m = biology.grid("natural_mortality", years)
        self.stock_weights = biology.stock_weights(years) if "stock_weights" in catches.data else None
        self.catch_weights, self.spawning = catches.weights(), biology.spawning(years)
        self.facts = StockFacts(
            catches.ages, catches.plus_group, fbar_ages, years[-1], years[-1], False, catches.members
        )
        self.emptied = catches.folded & (catches.numbers == 0)
        if self.emptied.any():
            ages, when = np.array(catches.ages)[self.emptied.any(axis=0)], np.array(years)[self.emptied.any(axis=1)]
            catches.say.warnings.append(
                f"Numbers are 0 at ages {describe(ages)} where the catch ends younger, in {describe(when)}, as its "
                f"last age is taken to hold those fish. {IF_ONLY_SPARED}"
            )

    def carried_forward(self, numbers: Array, f: Array) -> Array:
        """With the survivors of the year before in each unknown cell that has no catch: no catch is not no fish."""
        catches, numbers = self.catches, np.where(self.emptied, 0.0, numbers)
        for year in range(1, len(catches.years)):
            alive = dynamics.survivors(numbers[..., year - 1, :], f[..., year - 1, :] + self.m[year - 1])
            idle = np.isnan(numbers[..., year, :]) & (catches.numbers[year] == 0)
            np.copyto(numbers[..., year, :], dynamics.age_one_year(alive, np.nan, catches.plus_group), where=idle)
        return numbers

    def quantities(self, numbers: Array, f: Array) -> list[Quantity]:
        """From numbers and F (replicates, years, ages)."""
        catches, units = self.catches, self.catches.data.units
        years, ages, z = catches.years, catches.ages, f + self.m
        # The year after the catches has no recruits yet, so its youngest age stays undefined.
        after = dynamics.age_one_year(dynamics.survivors(numbers[:, -1:], z[:, -1:]), np.nan, catches.plus_group)
        quantities = [
            Quantity("n", np.concatenate([numbers, after], axis=1), units.numbers, (*years, years[-1] + 1), ages),
            Quantity("f", f, PER_YEAR, years, ages),
            Quantity("z", z, PER_YEAR, years, ages),
            Quantity("fbar", dynamics.mean_over_ages(f, ages, self.facts.fbar_ages), PER_YEAR, years),
            Quantity("recruitment", numbers[:, :, 0], units.numbers, years),
        ]
        caught = np.broadcast_to(catches.numbers, numbers.shape)
        for name, weights, fish in (("biomass", self.stock_weights, numbers), ("catch", self.catch_weights, caught)):
            if weights is not None:
                quantities.append(Quantity(name, dynamics.biomass(fish, weights), units.biomass, years))
        if self.spawning:
            quantities.append(Quantity("ssb", self.spawning.biomass(numbers, f, self.m), units.biomass, years))
        return quantities
