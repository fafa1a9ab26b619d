"""Units of numbers, weights and biomass."""

from typing import Literal

from yearclass.options import Strict

FISH = {"fish": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "thousand t": 1e6}


class Units(Strict):
    """The units of a study's inputs, unless a file states its own, and of all its results."""

    numbers: Literal["fish", "thousands", "millions", "billions"] = "thousands"
    weight: Literal["g", "kg"] = "kg"
    biomass: Literal["kg", "t", "thousand t"] = "t"

    @property
    def to_biomass(self) -> float:
        """What numbers times weights is multiplied by to be in the unit of biomass."""
        return FISH[self.numbers] * KILOGRAMS[self.weight] / KILOGRAMS[self.biomass]
