"""Symmetric banded matrices. A band is flat: column by column, from the diagonal down."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array

Index = NDArray[np.intp]


@cache
def _lapack() -> Any:
    from scipy.linalg import lapack

    return lapack


class Band:
    """The shape of such a matrix. `width` counts the diagonals below the main one."""

    def __init__(self, size: int, width: int) -> None:
        self.size, self.width, self.length = size, width, size * (width + 1)
        # Cut into squares of this side, the matrix has only those on the diagonal and those just below.
        self.side = side = max(width, 1)
        self.squares = -(-size // side)
        column, offset = np.divmod(np.arange(self.length), width + 1)
        self._in_squares = ((column // side) * 2 * side + column % side + offset) * side + column % side
        self._inside = column + offset < size

    def cell(self, row: Index, column: Index) -> Index:
        return np.asarray(np.minimum(row, column) * (self.width + 1) + np.abs(row - column))

    def cholesky(self, values: Array) -> "Factor | None":
        """None unless the matrix is positive definite."""
        lower, failed = _lapack().dpbtrf(values.reshape(self.size, -1).T, lower=1)
        return None if failed or not np.isfinite(lower[0]).all() else Factor(self, lower)

    def inverse(self, lower: Array) -> Array:
        """The inverse's cells within the band, by Takahashi's recursion from the last square to the first."""
        side = self.side
        strips = np.zeros((self.squares, 2 * side, side))
        strips[:, :side] = np.eye(side)  # pads the last square
        strips.reshape(-1)[self._in_squares] = lower.T.reshape(-1) * self._inside
        roots = np.array([_lapack().dtrtri(square, lower=1)[0] for square in strips[:, :side]])
        carried = -strips[:, side:] @ roots
        strips[:, :side] = roots.swapaxes(1, 2) @ roots
        for square in range(self.squares - 2, -1, -1):
            strips[square, side:] = below = strips[square + 1, :side] @ carried[square]
            strips[square, :side] += carried[square].T @ below
        return np.asarray(strips.reshape(-1)[self._in_squares])


@dataclass(frozen=True)
class Factor:
    """L of the matrix L L'."""

    band: Band
    lower: Array

    def solve(self, right: Array) -> Array:
        return np.asarray(_lapack().dpbtrs(self.lower, right, lower=1)[0])

    def half_log_determinant(self) -> float:
        return float(np.log(self.lower[0]).sum())

    def inverse(self) -> Array:
        return self.band.inverse(self.lower)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Normal deviations (count, size) that have this matrix as their precision."""
        noise = rng.standard_normal((count, self.band.size)).T
        return np.asarray(_lapack().dtbtrs(self.lower, noise, uplo="L", trans="T")[0].T)

    def standardise(self, deviations: Array) -> Array:
        """The reverse of a draw."""
        size = self.band.size
        standard = np.zeros(size)
        for offset, diagonal in enumerate(self.lower):
            standard[: size - offset] += diagonal[: size - offset] * deviations[offset:]
        return standard
