"""What a method estimates, in one form for the point estimate and for a block of replicates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array

# probability: the values are 0 or 1, and the estimate is their mean over replicates.
# parameter: its correlations with the other parameters are reported.
# profile: its whole distribution is reported.
Kind = Literal["plain", "probability", "parameter", "profile"]

# The first columns of every block, before the quantities.
RECORD = ("converged", "iterations", "attempts", "redrawn")


class Label(NamedTuple):
    """What one number is."""

    quantity: str
    group: str
    year: int | None
    age: int | None
    unit: str
    kind: Kind

    def text(self) -> str:
        place = [self.group] * bool(self.group) + [f"{self.year}"] * (self.year is not None)
        place += [f"age {self.age}"] * (self.age is not None)
        return f"{self.quantity}[{'; '.join(place)}]" if place else self.quantity


@dataclass(frozen=True)
class Quantity:
    """`values` has a leading replicate axis, then one for years and one for ages where those are given."""

    name: str
    values: Array
    unit: str = ""
    years: Sequence[int] | None = None
    ages: Sequence[int] | None = None
    group: str = ""
    kind: Kind = "plain"

    def labels(self) -> Iterator[Label]:
        for year in [None] if self.years is None else self.years:
            for age in [None] if self.ages is None else self.ages:
                yield Label(self.name, self.group, year, age, self.unit, self.kind)


def single(name: str, value: float, unit: str = "", group: str = "") -> Quantity:
    """One number without replicates."""
    return Quantity(name, np.array([value], dtype=float), unit, group=group)


def pack(quantities: Sequence[Quantity]) -> Array:
    """A matrix (replicates, numbers) in the order of the labels."""
    return np.concatenate([quantity.values.reshape(len(quantity.values), -1) for quantity in quantities], axis=1)


@dataclass(frozen=True)
class Draws:
    """A block of replicates, with the record of how each one went."""

    quantities: list[Quantity]
    converged: NDArray[np.bool_] | bool = True
    iterations: NDArray[np.int64] | int = 0
    attempts: NDArray[np.int64] | int = 1
    redrawn: NDArray[np.int64] | int = 0  # impossible draws that were made again
    extra: Array | None = None  # (replicates, any): kept after the quantities, for the method's `conclude`

    def block(self) -> Array:
        size = len(self.quantities[0].values)
        record = [Quantity(column, np.full(size, getattr(self, column), float)) for column in RECORD]
        extra = [] if self.extra is None else [Quantity("extra", self.extra)]
        return pack([*record, *self.quantities, *extra])
