"""Units of numbers, weights and biomass."""

import re
from typing import Literal

from yearclass.options import Strict

FISH = {"fish": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}
KILOGRAMS = {"g": 1e-3, "kg": 1.0, "t": 1e3, "thousand t": 1e6}
HARVEST_RATE = "hr"
# How files spell each unit. FLR writes thousands as 1000, 1e3 or 10^3.
_SPELLINGS = {
    "fish": r"1|fish|individuals",
    "thousands": r"thousands?|1,?000s?|'?000'?s?|1e\+?0?3|10\^3",
    "millions": r"millions?|1000000|1e\+?0?6|10\^6",
    "billions": r"billions?|1e\+?0?9|10\^9",
    "g": r"g|gr|gram(me)?s?",
    "kg": r"kgs?|kilos?|kilogram(me)?s?",
    "t": r"t|mt|(metric )?ton(ne)?s?",
    "thousand t": r"kt|(thousand|1000|'?000) ?(t|ton(ne)?s)",
    "percent": r"%|per ?cent",
    HARVEST_RATE: r"hr|harvest rate",
}


def unit_named(text: str) -> str | None:
    """Our name for a unit as a file spells it."""
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, text.strip().lower())), None)


def is_unit(text: str) -> bool:
    """Whether the text can only be a unit."""
    return unit_named(text) is not None and text.strip() != "1"


def sizes(dimension: str) -> dict[str, float]:
    """The units that a role of this dimension can be given in."""
    return {"numbers": FISH, "weight": KILOGRAMS, "biomass": KILOGRAMS}.get(dimension, {"percent": 0.01})


class Units(Strict):
    """The units of a study's inputs, unless a file states its own, and of all its results."""

    numbers: Literal["fish", "thousands", "millions", "billions"] = "thousands"
    weight: Literal["g", "kg"] = "kg"
    biomass: Literal["kg", "t", "thousand t"] = "t"

    @property
    def to_biomass(self) -> float:
        """What numbers times weights is multiplied by to be in the unit of biomass."""
        return FISH[self.numbers] * KILOGRAMS[self.weight] / KILOGRAMS[self.biomass]
