"""Correlations between ages, and the precision of all residuals that follows from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array
from yearclass.methods.state_space.banded import Index
from yearclass.methods.state_space.system import Correlated, System, total

Numbers = NDArray[Any]  # real or complex
_COMPLEX_STEP = 1e-30


def of_steps(count: int, equal: bool, parameters: Numbers) -> Numbers:
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    return np.asarray(np.tanh(parameters)[:, :, None] ** (np.minimum(apart, 1) if equal else apart))


def by_distance(parameter_of_gap: Index, members: Index, parameters: Numbers) -> Numbers:
    """The correlation halves with each unit of distance, and each gap between ages adds its own."""
    gaps = np.arange(len(parameter_of_gap))
    between = (gaps >= np.minimum.outer(members, members)[..., None]) & (
        gaps < np.maximum.outer(members, members)[..., None]
    )
    return np.asarray(np.exp(-np.log(2) * np.einsum("pg,ijg->pij", np.exp(parameters)[:, parameter_of_gap], between)))


def unstructured(count: int, parameters: Numbers) -> Numbers:
    lower = np.tile(np.eye(count, dtype=parameters.dtype), (len(parameters), 1, 1))
    lower[:, *np.tril_indices(count, -1)] = parameters
    lower /= np.sqrt((lower * lower).sum(axis=2, keepdims=True))
    return np.asarray(lower @ lower.swapaxes(1, 2))


class _Patterns:
    """One group's years, sorted by which members they have: each pattern's matrix is inverted once."""

    def __init__(self, group: Correlated) -> None:
        self.group, there = group, group.rows >= 0
        patterns, pattern, counts = np.unique(there, axis=0, return_inverse=True, return_counts=True)
        self.counts, self.both = counts, patterns[:, :, None] & patterns[:, None, :]
        linked = there[:, :, None] & there[:, None, :]
        rank = patterns.cumsum(axis=1)
        self.follows = self.both & (rank[:, :, None] - rank[:, None, :] == 1)
        if group.chain:
            rank = there.cumsum(axis=1)
            linked &= np.abs(rank[:, :, None] - rank[:, None, :]) <= 1
        year, first, second = np.nonzero(linked)
        self.left, self.right = group.rows[year, first], group.rows[year, second]
        self.cell = np.ravel_multi_index((pattern.ravel()[year], first, second), self.both.shape)
        self.steps = 1j * _COMPLEX_STEP * np.eye(len(group.parameters))

    def invert(self, parameters: Array) -> tuple[Array, Array, float]:
        """Each pattern's inverse, the matrix's derivatives, and half the log determinant over all years."""
        stepped = self.group.matrix(parameters[self.group.parameters] + self.steps)
        identity = np.eye(self.both.shape[1])
        if self.group.chain:
            # Written out, the inverse keeps its digits at correlations near 1.
            neighbours = stepped[0].real * self.follows
            whitening = (identity - neighbours) / np.sqrt(1 - (neighbours**2).sum(axis=2, keepdims=True))
        else:
            whitening = np.linalg.inv(np.linalg.cholesky(np.where(self.both, stepped[0].real, identity)))
        half = -self.counts @ np.log(whitening.diagonal(axis1=1, axis2=2)).sum(axis=1)
        return whitening.swapaxes(1, 2) @ whitening, stepped.imag / _COMPLEX_STEP, float(half)


@dataclass(frozen=True)
class Weights:
    """The precision at one set of parameters."""

    values: Array
    sd: Array  # of each residual
    half_log_determinant: float  # of the covariance
    inverses: list[tuple[Array, Array, float]]


class Precision:
    """The cells of the residuals' precision W that are not 0, at `left` and `right`, in both triangles."""

    def __init__(self, system: System) -> None:
        self.system, self.count = system, len(system.residuals.source)
        self.groups = [_Patterns(group) for group in system.correlated]
        self.alone = np.setdiff1d(np.arange(self.count), np.concatenate([[-1], *(group.left for group in self.groups)]))
        self.left = np.concatenate([self.alone, *(group.left for group in self.groups)])
        self.right = np.concatenate([self.alone, *(group.right for group in self.groups)])

    def at(self, parameters: Array) -> Weights:
        """Raises LinAlgError where a correlation matrix is not positive definite."""
        log_sd = self.system.residuals.log_sd + self.system.sds.times(parameters, self.count)
        sd, inverses = np.exp(log_sd), [group.invert(parameters) for group in self.groups]
        cells = (inverse.ravel()[group.cell] for group, (inverse, _, _) in zip(self.groups, inverses, strict=True))
        values = np.concatenate([np.ones(len(self.alone)), *cells]) / (sd[self.left] * sd[self.right])
        return Weights(values, sd, float(log_sd.sum()) + sum(half for _, _, half in inverses), inverses)

    def times(self, weights: Weights, vector: Array) -> Array:
        return total(self.left, weights.values * vector[self.right], self.count)

    def gradient(self, weights: Weights, by_cell: Array, count: int) -> Array:
        """In the parameters: of a function with these derivatives in W's cells, plus `half_log_determinant`."""
        scaled = by_cell * weights.values
        by_log_sd = 1 - total(self.left, scaled, self.count) - total(self.right, scaled, self.count)
        gradient = self.system.sds.back(by_log_sd, count)
        by_cell, first = by_cell / (weights.sd[self.left] * weights.sd[self.right]), len(self.alone)
        for group, (inverse, slopes, _) in zip(self.groups, weights.inverses, strict=True):
            by_inverse = total(group.cell, by_cell[first : first + len(group.cell)], inverse.size).reshape(
                inverse.shape
            )
            by_matrix = (group.counts[:, None, None] / 2 * inverse - inverse @ by_inverse @ inverse) * group.both
            gradient[group.group.parameters] += slopes.reshape(len(slopes), -1) @ by_matrix.sum(axis=0).ravel()
            first += len(group.cell)
        return gradient
