"""Yield and spawning biomass per recruit (Thompson and Bell), and the reference points on them."""

from dataclasses import dataclass

import numpy as np

from yearclass import dynamics, reference_points
from yearclass.data.table import Array
from yearclass.dynamics import Spawning
from yearclass.errors import InputError
from yearclass.reference_points import Rows

# The search for reference points ends where the most selected age has this F.
HIGHEST_F = 10.0


@dataclass(frozen=True)
class Equilibrium:
    """`selection` is (replicates, ages), and F multiplies it. `m` may be so too; the rest is by age."""

    selection: Array
    m: Array
    yield_weight: Array  # landed weight per fish caught
    spawning: Spawning | None
    plus_group: bool

    def __post_init__(self) -> None:
        if self.plus_group and (self.m[..., -1] <= 0).any():
            raise InputError("'natural_mortality' is 0 in the plus group, so an unfished stock would grow without end.")

    def _at(self, level: Array, rows: Rows) -> tuple[Array, Array, Array]:
        f = level[..., None] * self.selection[rows, None, :]
        m = self.m if self.m.ndim == 1 else self.m[rows, None, :]
        return dynamics.survivorship(f + m, self.plus_group), f, m

    def yield_per_recruit(self, level: Array, rows: Rows) -> Array:
        numbers, f, m = self._at(level, rows)
        return (numbers * dynamics.exploitation_rate(f, m)) @ self.yield_weight

    def ssb_per_recruit(self, level: Array, rows: Rows) -> Array:
        if self.spawning is None:
            raise InputError("SSB per recruit needs 'maturity' and 'stock_weights'.")
        return self.spawning.biomass(*self._at(level, rows))

    def highest_level(self) -> float:
        """Where every search ends."""
        peaks = self.selection.max(axis=1)
        peaks = peaks[peaks > 0]
        return HIGHEST_F / float(np.median(peaks)) if len(peaks) else HIGHEST_F

    def _grid(self) -> Array:
        return reference_points.search_grid(self.highest_level())

    def reference_point(self, name: str) -> Array:
        """`f01`, `fmax` or `fspr<percent>`, for each replicate; NaN where it is undefined."""
        size = len(self.selection)
        if name == "f01":
            return reference_points.tenth_of_slope(self.yield_per_recruit, self._grid(), size)
        if name == "fmax":
            return reference_points.maximum(self.yield_per_recruit, self._grid(), size)
        return reference_points.falls_to(self.ssb_per_recruit, float(name[4:]) / 100, self._grid(), size)


def why_undefined(name: str) -> str:
    """The reason that goes with a NaN from `reference_point`."""
    causes = {
        "f01": "the slope of yield per recruit never falls to a tenth",
        "fmax": "yield per recruit has no maximum",
    }
    cause = causes.get(name, "SSB per recruit never falls that low")
    return f"{name} is undefined: {cause} (looked for up to F = {HIGHEST_F:g} at the most selected age)."
