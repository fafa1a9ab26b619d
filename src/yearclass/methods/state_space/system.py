"""A model as a list of normal residuals, in a form that knows nothing of fish.

Each residual is a constant, plus states, less parameters, less functions of log sums. A sum's terms are
exp(log N + constant + psi(log F)).
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array
from yearclass.methods.state_space.banded import Index
from yearclass.methods.zeros import Mask


class Shape(IntEnum):
    """How a log sum L enters a prediction."""

    LINEAR = 0  # L
    POWER = 1  # exp(parameter) L
    RICKER = 2  # L - exp(parameter + L)
    BEVERTON_HOLT = 3  # L - log(1 + exp(parameter + L))


@dataclass(frozen=True)
class Columns:
    """A table whose fields are arrays of one length."""

    @classmethod
    def of(cls, *columns: Any) -> Self:
        return cls(*(np.array(column).ravel() for column in np.broadcast_arrays(*columns)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


@dataclass(frozen=True)
class Residuals(Columns):
    source: Index  # a fleet's number, or one of the processes
    year: Index  # a position, as is the age
    age: Index
    constant: Array
    log_sd: Array  # the part that no parameter gives


@dataclass(frozen=True)
class Links(Columns):
    """A sparse matrix from states or parameters to residuals."""

    row: Index
    column: Index
    sign: Array

    def times(self, values: Array, rows: int) -> Array:
        return total(self.row, self.sign * values[self.column], rows)

    def back(self, by_row: Array, columns: int) -> Array:
        return total(self.column, self.sign * by_row[self.row], columns)


@dataclass(frozen=True)
class Sums(Columns):
    row: Index
    sign: Array  # in the prediction
    shape: Index
    parameter: Index  # of the shape, or -1


@dataclass(frozen=True)
class Terms(Columns):
    """psi is `log_f` x log F - `f_share` x F; or for a catch, the log of Baranov's share."""

    sum: Index
    n: Index  # its states, or -1
    f: Index
    constant: Array
    f_share: Array
    log_f: Array
    is_catch: Mask
    m: Array


@dataclass(frozen=True)
class Correlated:
    """Residuals that are correlated within each year."""

    rows: Index  # (years, members), -1 where one is missing
    parameters: Index
    matrix: Callable[
        [NDArray[Any]], NDArray[Any]
    ]  # (any, parameters) to (any, members, members); takes complex numbers
    chain: bool  # given its neighbours, a member is independent of the rest


@dataclass(frozen=True)
class System:
    size: int  # of all states
    per_year: int
    residuals: Residuals
    states: Links
    means: Links
    sds: Links  # into the log s.d.
    sums: Sums
    terms: Terms
    correlated: list[Correlated]


def total(where: Index, values: Array, length: int) -> Array:
    """The values added up by their place."""
    return np.bincount(where, values, length).astype(float, copy=False)
