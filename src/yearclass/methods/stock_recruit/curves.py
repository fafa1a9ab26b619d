"""The three curves, with a for the slope at the origin in each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array

CurveName = Literal["ricker", "beverton-holt", "hockey-stick"]
CURVES: tuple[CurveName, ...] = get_args(CurveName)
RICKER, BEVERTON_HOLT, HOCKEY_STICK = CURVES
TITLES: dict[str, str] = {RICKER: "Ricker", BEVERTON_HOLT: "Beverton-Holt", HOCKEY_STICK: "hockey-stick"}


@dataclass(frozen=True)
class Curves:
    """One curve for each replicate, of any mix of kinds. Replicates are the last axis of what its methods take."""

    kind: NDArray[np.intp]  # a place in CURVES
    a: Array
    b: Array

    @classmethod
    def named(cls, name: str, a: Array | float, b: Array | float) -> "Curves":
        a, b = np.broadcast_arrays(np.atleast_1d(a), np.atleast_1d(b))
        return cls(np.full(len(a), list(TITLES).index(name)), a, b)

    @classmethod
    def chosen(cls, candidates: Sequence["Curves"], choice: NDArray[np.intp]) -> "Curves":
        """For each replicate, the candidate at its `choice`."""
        kind, a, b = (np.choose(choice, [getattr(each, name) for each in candidates]) for name in ("kind", "a", "b"))
        return cls(kind, a, b)

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, rows: NDArray[np.intp]) -> "Curves":
        return Curves(self.kind[rows], self.a[rows], self.b[rows])

    def are(self, name: CurveName) -> NDArray[np.bool_]:
        return np.asarray(self.kind == CURVES.index(name))

    @cached_property
    def _terms(self) -> tuple[Array, Array, Array]:
        """b as each kind reads it, and for the other kinds a value that has no effect."""
        ricker, beverton_holt = (np.where(self.are(name), self.b, 0.0) for name in (RICKER, BEVERTON_HOLT))
        return ricker, beverton_holt, np.where(self.are(HOCKEY_STICK), self.b, np.inf)

    def recruits(self, ssb: Array) -> Array:
        ricker, beverton_holt, breakpoint = self._terms
        return np.asarray(self.a * np.minimum(ssb, breakpoint) * np.exp(-ricker * ssb) / (1 + beverton_holt * ssb))

    def sustained_ssb(self, ssb_per_recruit: Array) -> Array:
        """At equilibrium. It holds only where a x SSB per recruit is at least 1: below that, the stock dies out."""
        gain = self.a * ssb_per_recruit
        bending = np.where(self.are(RICKER), np.log(np.maximum(gain, 1e-300)), gain - 1) / self.b
        return np.where(self.are(HOCKEY_STICK), gain * self.b, bending)
