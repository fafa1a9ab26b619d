"""The data as the model takes them: every fleet and all biology on one grid of years and ages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from yearclass.data.table import Array
from yearclass.dynamics import Spawning
from yearclass.errors import InputError
from yearclass.methods.zeros import Mask

Kind = Literal["catch", "numbers", "ssb", "fishable", "total"]
FEWEST_YEARS = 4


@dataclass(frozen=True)
class Fleet:
    """The catch or a survey. An index of biomass stands in the first column."""

    name: str
    kind: Kind
    values: Array  # (years, ages): positive, or NaN
    weights: Array  # in the likelihood; NaN where there is none
    columns: tuple[int, ...]  # the ages that it covers
    plus_group: bool = False  # its oldest age holds all older fish
    timing: float = 0.0

    @property
    def by_age(self) -> bool:
        return self.kind in ("catch", "numbers")

    @property
    def seen(self) -> Mask:
        return np.asarray(~np.isnan(self.values))

    @property
    def seen_ages(self) -> Mask:
        return np.asarray(self.seen.any(axis=0))

    def only(self, kept: Mask | bool) -> "Fleet":
        return replace(self, values=np.where(kept, self.values, np.nan))


@dataclass(frozen=True)
class Inputs:
    """Arrays are (years, ages). Weights give biomass in the study's unit."""

    years: tuple[int, ...]
    ages: tuple[int, ...]
    plus_group: bool
    fleets: tuple[Fleet, ...]  # the catch first
    closed: Mask  # by year: known to have had no fishing
    m: Array
    spawning: Spawning | None
    stock_weights: Array | None
    catch_weights: Array | None  # NaN in years that need none

    @property
    def catch_rows(self) -> slice:
        """From the first to the last year whose catch is known."""
        known = np.flatnonzero(self.fleets[0].seen.any(axis=1) | self.closed)
        return slice(int(known[0]), int(known[-1]) + 1)

    @property
    def last_catch_year(self) -> int:
        return self.years[self.catch_rows][-1]

    @property
    def fished(self) -> Mask:
        """By year. Past the last catch F stays as it was, so a closure goes on."""
        return np.asarray(~self.closed[np.minimum(np.arange(len(self.years)), self.catch_rows.stop - 1)])

    def peeled(self, count: int) -> "Inputs":
        """As the data stood `count` years earlier. A survey that is a year ahead or behind was so then too."""
        years, last = np.array(self.years), self.last_catch_year
        fleets = []
        for fleet in self.fleets:
            own = years[fleet.seen.any(axis=1)].max(initial=0)
            end = own if fleet.kind != "catch" and own >= last - 1 else last
            fleets.append(fleet.only(years[:, None] <= end - count))
        closed = self.closed & (years <= last - count)
        return self._with(fleets, closed, slice(rows_with_data(fleets, closed).start, len(years) - count))

    def without(self, survey: Fleet) -> "Inputs":
        fleets = [fleet.only(fleet is not survey) for fleet in self.fleets]
        return self._with(fleets, self.closed, rows_with_data(fleets, self.closed))

    def _with(self, fleets: Sequence[Fleet], closed: Mask, rows: slice) -> "Inputs":
        def cut(values: Array | None) -> Array | None:
            return None if values is None else values[rows]

        spawning = self.spawning and Spawning(*(values[rows] for values in vars(self.spawning).values()))
        return Inputs(
            self.years[rows],
            self.ages,
            self.plus_group,
            cut_fleets(fleets, rows),
            closed[rows],
            self.m[rows],
            spawning,
            cut(self.stock_weights),
            cut(self.catch_weights),
        )


def cut_fleets(fleets: Sequence[Fleet], rows: slice) -> tuple[Fleet, ...]:
    return tuple(replace(fleet, values=fleet.values[rows], weights=fleet.weights[rows]) for fleet in fleets)


def rows_with_data(fleets: Sequence[Fleet], closed: Mask) -> slice:
    """From the first observation to the last, or to a later year without fishing."""
    seen = np.array([fleet.seen.any(axis=1) for fleet in fleets])
    if seen[0].sum() < FEWEST_YEARS:
        raise InputError(f"the model needs catches at age in {FEWEST_YEARS} years at least, and has {seen[0].sum()}.")
    if not seen[1:].any():
        raise InputError("no survey has a positive value at the model's years and ages.")
    return slice(int(seen.any(axis=0).argmax()), int(np.flatnonzero(seen.any(axis=0) | closed)[-1]) + 1)
