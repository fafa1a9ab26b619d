"""What a fit hands on to the analyses that name it under `from`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from yearclass.data.table import Array, Table
from yearclass.errors import InputError
from yearclass.resampling.quantities import Label


@dataclass(frozen=True)
class StockFacts:
    """The part that is the same in every replicate."""

    ages: tuple[int, ...]
    plus_group: bool
    fbar_ages: tuple[int, int]
    last_year: int  # of data; biology is averaged up to it
    last_f_year: int  # in which F is estimated, not assumed
    relative: bool = False  # numbers are on a survey's scale
    biology: dict[str, Table] = field(default_factory=dict)  # tables that the fit had to adapt, by role


@dataclass(frozen=True)
class Stock:
    """Numbers at the start of each year, and F, both (replicates, years, ages)."""

    facts: StockFacts
    years: tuple[int, ...]
    numbers: Array
    fishing: Array

    def recent_f(self, count: int) -> Array:
        """F (replicates, years, ages) in the last years in which it is estimated."""
        end = self.years.index(self.facts.last_f_year) + 1
        return self.fishing[:, max(0, end - count) : end]


class StockReader:
    """Finds `n` and `f` among a fit's numbers once, then makes a Stock of any block of them."""

    def __init__(self, facts: StockFacts, labels: Sequence[Label]) -> None:
        self.facts = facts
        self.columns = {label[:4]: column for column, label in enumerate(labels)}
        names = {label.quantity for label in labels}
        if not {"n", "f"} <= names:
            raise InputError("the fit under 'from' gives Z but no F. Give it 'natural_mortality'.")
        self.years = tuple(sorted({label.year for label in labels if label.quantity == "n" and label.year is not None}))
        self.numbers, self.fishing = self._positions("n"), self._positions("f")

    def _positions(self, quantity: str) -> list[list[int]]:
        return [[self.columns.get((quantity, "", y, a), -1) for a in self.facts.ages] for y in self.years]

    def __call__(self, values: Array) -> Stock:
        padded = np.pad(values, ((0, 0), (0, 1)), constant_values=np.nan)
        return Stock(self.facts, self.years, padded[:, self.numbers], padded[:, self.fishing])
