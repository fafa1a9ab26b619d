"""What every method provides."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.methods.stock import Stock, StockFacts
from yearclass.options import Strict
from yearclass.resampling.quantities import Draws, Quantity

Rows = list[dict[str, Any]]

PER_YEAR = "per year"
RELATIVE = "relative"  # the unit of anything on a survey's scale
DEFAULT_REPLICATES = 1000


@dataclass
class Fit:
    """A point estimate. Its quantities have one replicate."""

    quantities: list[Quantity]  # those that `replicate` returns too, in the same order
    fixed: list[Quantity] = field(default_factory=list)  # those without intervals
    tables: dict[str, Rows] = field(default_factory=dict)  # diagnostics, each written as <name>.csv
    state: Array = field(default_factory=lambda: np.empty(0))  # what `replicate` starts from
    stock: StockFacts | None = None
    relative: bool = False


class Model(ABC):
    """One analysis, ready to fit. Making it checks the settings against the data, and raises InputError."""

    settings_class: ClassVar[type[Strict]]
    roles: ClassVar[tuple[str, ...]]  # all that it may read
    needs: ClassVar[tuple[tuple[str, ...], ...]]  # without `from`: one role of each group
    takes_stock: ClassVar[bool] = False
    gives_stock: ClassVar[bool] = False
    interval: ClassVar[float] = 0.90

    def __init__(self, settings: Any, data: Dataset, stock: Stock | None = None) -> None:
        self.data = data.inheriting(stock.facts.biology) if stock else data
        self.stock = stock
        self.warnings: list[str] = []  # what could make a number mislead
        self.notes: list[str] = []  # what was assumed

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        """Zero where there is nothing to resample. `inherited` is the count of the fit under `from`, if any."""
        return 0

    @abstractmethod
    def fit(self) -> Fit:
        """The point estimate."""

    def replicate(self, state: Array, rng: np.random.Generator, size: int, stock: Stock | None) -> Draws:
        """A block of replicates, from as many replicates of the earlier fit where it has them."""
        raise TypeError(f"{type(self).__name__} has no replicates")
