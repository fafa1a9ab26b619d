"""Reference points of any equilibrium curve, for many replicates at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array

Rows = NDArray[np.intp]
# Takes levels of fishing (rows, points) and the replicate that each row belongs to; returns (rows, points).
Curve = Callable[[Array, Rows], Array]


def search_grid(highest: float) -> Array:
    """Levels at which a curve is first looked at, to bracket a root."""
    return np.concatenate([[0.0], np.geomspace(highest / 5000, highest, 48)])


def root_between(curve: Curve, target: Array, lower: Array, upper: Array) -> Array:
    """Where each replicate's curve meets its target; NaN if it does not within the bracket."""
    from scipy.optimize.elementwise import find_root

    def gap(level: Array, rows: Array) -> Array:
        index = rows.astype(np.intp)
        return curve(level[:, None], index)[:, 0] - target[index]

    rows = np.arange(len(target), dtype=float)
    found = find_root(gap, (lower, upper), args=(rows,), tolerances={"xrtol": 1e-11})
    return np.where(found.success, found.x, np.nan)


def falls_to(curve: Curve, share: float, grid: Array, size: int) -> Array:
    """The lowest level at which the curve is down to `share` of its unfished value; NaN if it never is."""
    values = curve(np.tile(grid, (size, 1)), np.arange(size))
    target = share * values[:, 0]
    first = np.argmax(values < target[:, None], axis=1)
    found = root_between(curve, target, grid[np.maximum(first - 1, 0)], grid[first])
    return np.where((first > 0) & (values[:, 0] > 0), found, np.nan)


def tenth_of_slope(curve: Curve, grid: Array, size: int) -> Array:
    """F0.1: where the slope of yield is a tenth of that at the origin."""
    return falls_to(_slope(curve, grid), 0.1, grid, size)


def maximum(curve: Curve, grid: Array, size: int) -> Array:
    """Fmax. NaN where yield only rises or levels off: the end of the search is no maximum."""
    values = curve(np.tile(grid, (size, 1)), np.arange(size))
    top = np.clip(np.argmax(values, axis=1), 1, len(grid) - 2)
    found = root_between(_slope(curve, grid), np.zeros(size), grid[top - 1], grid[top + 1])
    return np.where(values.max(axis=1) > values[:, -1] * (1 + 1e-9), found, np.nan)


def first_peak(curve: Curve, grid: Array, size: int) -> Array:
    """Where yield first stops rising, for a curve whose far end means nothing. NaN if it never does."""
    return falls_to(_slope(curve, grid), 0.0, grid, size)


def _slope(curve: Curve, grid: Array) -> Curve:
    step = grid[-1] * 1e-7
    return lambda level, rows: (curve(level + step, rows) - curve(level - step, rows)) / (2 * step)
