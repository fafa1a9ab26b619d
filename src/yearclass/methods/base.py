"""What every method provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.methods.messages import Messages
from yearclass.methods.stock import Stock, StockFacts
from yearclass.options import Strict
from yearclass.resampling.quantities import Draws, Quantity
from yearclass.resampling.sample import Sample

Rows = list[dict[str, Any]]

PER_YEAR = "per year"
RELATIVE = "relative"  # the unit of anything on a survey's scale
DEFAULT_REPLICATES = 1000


class Cost(NamedTuple):
    """What one block of replicates takes, beyond a bare process. From the model's size, never from a clock."""

    megabytes: float = 0.0
    seconds: float = 1.0


@dataclass
class Fit:
    """A point estimate. Its quantities have one replicate."""

    quantities: list[Quantity]  # those that `replicate` returns too, in the same order
    fixed: list[Quantity] = field(default_factory=list)  # those without intervals
    tables: dict[str, Rows] = field(default_factory=dict)  # diagnostics, each written as <name>.csv
    state: Array = field(default_factory=lambda: np.empty(0))  # what `replicate` starts from
    stock: StockFacts | None = None
    relative: bool = False
    converged: bool = True  # if not, the analyses that start from it give no numbers
    cost: Cost = field(default_factory=Cost)


class Link(NamedTuple):
    """An analysis whose results a setting asks for, beside the fit under `from`."""

    method: str
    name: str | None = None  # None: the study's only analysis of that method with the same `from`


@dataclass(frozen=True)
class Block:
    """What a block of replicates is made from. Earlier analyses come with a row for each replicate."""

    first: int  # the number of its first replicate, from 0
    size: int
    rng: np.random.Generator
    stock: Stock | None = None
    linked: Mapping[str, Sample] = field(default_factory=dict)


class Pilot(NamedTuple):
    """A block that a point estimate is solved on. It is drawn whole, so as to give the same replicates again later."""

    block: Block
    sound: NDArray[np.bool_]  # those that count: the others failed in an earlier analysis, and hold its estimate


class Model(Messages, ABC):
    """One analysis, ready to fit. Making it checks the settings against the data, and raises InputError."""

    settings_class: ClassVar[type[Strict]]
    roles: ClassVar[tuple[str, ...]]  # all that it may read
    needs: ClassVar[tuple[tuple[str, ...], ...]]  # without `from`: one role of each group
    tables: ClassVar[tuple[str, ...]] = ()  # all that `fit` may return, so that a rule can name their files
    concluded_tables: ClassVar[tuple[str, ...]] = ()  # the same for `conclude`; a method that has any concludes
    reader_tables: ClassVar[tuple[str, ...]] = ()  # and for `tabulate`
    # Settings that may name a file, each with the reader that turns the file into the setting's value.
    file_settings: ClassVar[Mapping[str, Callable[[Path], Any]]] = {}
    takes_stock: ClassVar[bool] = False
    gives_stock: ClassVar[bool] = False
    links_others: ClassVar[bool] = False  # it has `links`, and so cannot be linked to
    own_draws: ClassVar[bool] = False  # it may have more replicates than the fit under `from`
    interval: ClassVar[float] = 0.90

    # `Analysis` sets these two before `fit`, so a constructor cannot use them.
    linked: Mapping[str, Sample] = {}  # the point estimates of `links`
    pilot: Sequence[Pilot] = ()  # the analysis's own first blocks, if it `pilots`

    def __init__(self, settings: Any, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__()
        self.data, self.stock = data, stock

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        """Zero where there is nothing to resample. `inherited` is the count of the fit under `from`, if any."""
        return 0

    @classmethod
    def links(cls, settings: Any) -> dict[str, Link]:
        """By the key that names each."""
        return {}

    @classmethod
    def pilots(cls, settings: Any) -> bool:
        """Does the point estimate itself need replicates, as a catch at a stated risk does?"""
        return False

    @abstractmethod
    def fit(self) -> Fit:
        """The point estimate."""

    def replicate(self, state: Array, block: Block) -> Draws:
        """A block of replicates."""
        raise TypeError(f"{type(self).__name__} has no replicates")

    @staticmethod
    def tabulate(estimates: Rows, diagnostics: Mapping[str, Rows]) -> dict[str, Rows]:
        """Tables for readers, from the finished rows of estimates.csv and the fit's tables."""
        return {}

    def conclude(self, state: Array, extras: Iterable[Array]) -> Fit:
        """What follows only from all replicates together, as `fixed` and `tables`.

        `extras` gives each block's `Draws.extra`, of the converged replicates.
        """
        raise TypeError(f"{type(self).__name__} has nothing to conclude")
