"""Summaries of replicates, in time linear in their number and with one column in memory at a time."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from yearclass.data.table import Array
from yearclass.resampling.quantities import RECORD, Label
from yearclass.resampling.streams import BLOCK_SIZE

STATISTICS = ("mean", "se", "skew", "lower", "median", "upper", "lower_mc_error", "upper_mc_error", "used", "undefined")
PROFILE_PROBABILITIES = np.arange(1, 200) / 200
BUFFER_BYTES = 32_000_000


@dataclass
class Summary:
    """Statistics over the converged replicates."""

    statistics: Array  # (numbers, STATISTICS)
    correlations: Array  # among the labels of kind "parameter"
    profiles: dict[int, Array] = field(default_factory=dict)
    failed: int = 0
    retried: int = 0
    redrawn: int = 0


def first_replicates(blocks: Iterable[Array], replicates: int) -> Iterator[Array]:
    """The blocks, the last one cut to the number of replicates asked for."""
    for number, block in enumerate(blocks):
        yield block[: replicates - number * BLOCK_SIZE]


def percentile_and_error(ordered: Array, probability: float) -> tuple[float, float]:
    """A percentile and its Monte Carlo standard error, from the binomial spread of its rank."""
    spread = np.sqrt(probability * (1 - probability) / len(ordered))
    ranks = np.clip(probability + np.array([-2, 0, 2]) * spread, 0, 1) * (len(ordered) - 1)
    below = np.floor(ranks).astype(int)
    above = np.minimum(below + 1, len(ordered) - 1)
    low, middle, high = ordered[below] + (ranks - below) * (ordered[above] - ordered[below])
    return float(middle), float(high - low) / 4


def moments(values: Array) -> tuple[float, float, float]:
    """Mean, standard deviation and skewness."""
    mean = float(values.mean())
    centred = values - mean
    squares = centred * centred
    variance = float(squares.mean())
    constant = variance <= (1e-12 * mean) ** 2
    skew = np.nan if constant else float((squares * centred).mean()) / variance**1.5
    return mean, 0.0 if constant else float(np.sqrt(variance * len(values) / (len(values) - 1))), skew


def summarise(
    blocks: Iterable[Array], labels: Sequence[Label], replicates: int, level: float, scratch: Path | None = None
) -> Summary:
    """Summarise the blocks. They are turned column by column in a temporary file under `scratch`."""
    parameters = [column for column, label in enumerate(labels) if label.kind == "parameter"]
    summary = Summary(np.full((len(labels), len(STATISTICS)), np.nan), np.empty(0))
    products = _CrossProducts(len(parameters))
    remaining = (block[:, : len(RECORD) + len(labels)].copy() for block in first_replicates(blocks, replicates))
    blocks_at_once = max(1, BUFFER_BYTES // (8 * BLOCK_SIZE * (len(labels) + len(RECORD))))
    kept = 0
    with tempfile.TemporaryFile(dir=scratch) as turned:
        while batch := list(islice(remaining, blocks_at_once)):
            rows = np.concatenate(batch)
            converged = rows[:, RECORD.index("converged")] == 1
            summary.failed += int((~converged).sum())
            summary.retried += int((rows[:, RECORD.index("attempts")] > 1).sum())
            summary.redrawn += int(rows[:, RECORD.index("redrawn")].sum())
            values = rows[converged, len(RECORD) :]
            products.add(values[:, parameters])
            for column in range(len(labels)):
                turned.seek(8 * (column * replicates + kept))
                turned.write(values[:, column].tobytes())
            kept += len(values)
        for column, label in enumerate(labels):
            ordered = _sorted_column(turned, column * replicates, kept)
            summary.statistics[column] = _statistics(ordered, kept, level)
            if label.kind == "profile" and len(ordered):
                summary.profiles[column] = np.array(
                    [percentile_and_error(ordered, p)[0] for p in PROFILE_PROBABILITIES]
                )
    summary.correlations = products.correlations()
    return summary


def _sorted_column(turned: IO[bytes], start: int, count: int) -> Array:
    turned.seek(8 * start)
    values = np.frombuffer(turned.read(8 * count))
    values = values[np.isfinite(values)]
    values.sort()
    return values


def _statistics(ordered: Array, kept: int, level: float) -> list[float]:
    counts: list[float] = [len(ordered), kept - len(ordered)]
    # An interval from a minority of the replicates would describe some other quantity.
    if len(ordered) < max(2, kept / 2):
        return [np.nan] * (len(STATISTICS) - 2) + counts
    lower, lower_error = percentile_and_error(ordered, (1 - level) / 2)
    upper, upper_error = percentile_and_error(ordered, (1 + level) / 2)
    return [*moments(ordered), lower, percentile_and_error(ordered, 0.5)[0], upper, lower_error, upper_error, *counts]


class _CrossProducts:
    """Running sums for correlations, taken about the first replicate so that large means cost no digits."""

    def __init__(self, count: int) -> None:
        self.rows = 0
        self.origin = np.zeros(count)
        self.sums = np.zeros(count)
        self.products = np.zeros((count, count))

    def add(self, values: Array) -> None:
        if not self.rows and len(values):
            self.origin = values[0]
        shifted = values - self.origin
        self.rows += len(values)
        self.sums += shifted.sum(axis=0)
        self.products += shifted.T @ shifted

    def correlations(self) -> Array:
        covariance = self.products - np.outer(self.sums, self.sums) / max(self.rows, 1)
        variance = np.diag(covariance)
        spread = np.sqrt(np.where(variance > 0, variance, np.nan))
        return np.asarray(covariance / np.outer(spread, spread))
