"""The assessment model, written as a system of residuals (Nielsen and Berg 2014; Berg and Nielsen 2016).

Each year's states are log N by age, then log F by key.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.state_space import correlations
from yearclass.methods.state_space.banded import Index
from yearclass.methods.state_space.inputs import Fleet, Inputs
from yearclass.methods.state_space.keys import CellKeys, FleetKeys, Keys
from yearclass.methods.state_space.parameters import FAMILIES, Parameter
from yearclass.methods.state_space.system import Correlated, Links, Residuals, Shape, Sums, System, Terms
from yearclass.methods.zeros import Mask

# The sources of residuals, beside the fleets.
N_PROCESS, F_PROCESS, TIE = -1, -2, -3
USUAL_F = 0.3
TIE_SD = 1.0
_KEYS_IN_A_FAMILY = 1_000_000


def _codes(family: str, keys: Any) -> Index:
    """Numbers that sort as the parameters do."""
    return np.where(np.asarray(keys) < 0, -1, list(FAMILIES).index(family) * _KEYS_IN_A_FAMILY + np.asarray(keys))


def unseen_first_ages(inputs: Inputs) -> Mask:
    """The first year's ages whose cohort is never observed by itself, before it joins the plus group or dies out."""
    seen = np.zeros(inputs.m.shape, bool)
    for fleet in inputs.fleets:
        seen |= fleet.seen & fleet.by_age
    seen[1:, -1] &= not inputs.plus_group
    return np.array([not seen.diagonal(age).any() for age in range(len(inputs.ages))])


class Equations:
    """Only a parameter that acts on some residual exists, so a shorter series drops those that it leaves without data.

    The first year's states have no prior. With `tied`, those that no observation sees follow the age before, loosely.
    """

    def __init__(self, inputs: Inputs, keys: Keys, tied: bool) -> None:
        self.inputs, self.keys, self.tied = inputs, keys, tied
        years, ages = inputs.m.shape
        states = np.unique(keys.f_states[inputs.fleets[0].seen_ages])
        self.f_state = np.where(np.isin(keys.f_states, states), np.searchsorted(states, keys.f_states), -1)
        self.per_year = ages + len(states)
        start = self.per_year * np.arange(years)[:, None]
        self.n = start + np.arange(ages)
        self.f = np.where(self.f_state < 0, -1, start + ages + self.f_state)
        # In a year without fishing the walk of F goes on unseen, and kills nothing.
        self.fished = (self.f >= 0) & inputs.fished[:, None]
        self._parts: dict[str, list[Any]] = {
            name: [] for name in ("residuals", "states", "means", "sds", "sums", "terms")
        }
        self._correlated: list[Correlated] = []
        self._link("means", np.empty(0, int), np.empty(0, int), -1.0)
        self._fishing()
        self._numbers()
        for number, (fleet, own) in enumerate(zip(inputs.fleets, keys.fleets, strict=True)):
            if fleet.seen.any():
                self._observations(number, fleet, own)
        if tied:
            self._ties()
        self._finish()

    def _fishing(self) -> None:
        states, youngest = np.unique(self.f_state, return_index=True)
        youngest = youngest[states >= 0]
        year, age = (grid.ravel() for grid in np.meshgrid(np.arange(1, len(self.n)), youngest, indexing="ij"))
        rows = self._rows(F_PROCESS, year, age)
        self._link("states", rows, self.f[year, age], 1.0)
        self._link("states", rows, self.f[year - 1, age], -1.0)
        self._link("sds", rows, _codes("logSdLogFsta", self.keys.f_variance[age]), 1.0)
        if len(youngest) > 1 and (form := self.keys.f_correlation) != "independent":
            matrix = partial(correlations.of_steps, len(youngest), form == "equal")
            self._correlated.append(
                Correlated(rows.reshape(-1, len(youngest)), _codes("itrans_rho", [0]), matrix, form == "ar1")
            )

    def _numbers(self) -> None:
        inputs, ages = self.inputs, np.arange(len(self.inputs.ages))
        year, age = (grid[1:].ravel() for grid in np.indices(self.n.shape))
        rows = self._rows(N_PROCESS, year, age)
        self._link("states", rows, self.n[year, age], 1.0)
        self._link("sds", rows, _codes("logSdLogN", self.keys.n_variance[age]), 1.0)
        self._recruitment(rows[age == 0], year[age == 0])
        rows, before, age = rows[age > 0], year[age > 0] - 1, age[age > 0, None]
        parents = (ages == age - 1) | ((ages == age) & (age == ages[-1]) & inputs.plus_group)
        self._sum(rows, before, parents * np.exp(-inputs.m[before]), f_share=1.0)

    def _recruitment(self, rows: Index, year: Index) -> None:
        form = self.keys.recruitment
        if form == "random-walk":
            self._link("states", rows, self.n[year - 1, 0], -1.0)
        elif form == "constant":
            period = np.searchsorted(self.keys.recruitment_breaks, np.array(self.inputs.years)[year])
            self._link("means", rows, _codes("rec_pars", period), -1.0)
        else:
            self._link("means", rows, _codes("rec_pars", 0), -1.0)
            shape = Shape.RICKER if form == "ricker" else Shape.BEVERTON_HOLT
            self._ssb(rows, np.maximum(year - self.inputs.ages[0], 0), shape, _codes("rec_pars", 1))

    def _ssb(self, rows: Index, year: Index, shape: Any, parameter: Index) -> None:
        spawning = self.inputs.spawning
        assert spawning
        weights = spawning.mature_weight * np.exp(-spawning.m_share * self.inputs.m)
        self._sum(rows, year, weights[year], spawning.f_share[year], shape, parameter)

    def _observations(self, number: int, fleet: Fleet, keys: FleetKeys) -> None:
        year, age = np.nonzero(fleet.seen)
        weight = fleet.weights[year, age]
        weighted = ~np.isnan(weight)
        log_sd = np.log(np.where(weighted, weight, 1.0)) * (0.5 if keys.weights_are_variances else -0.5)
        rows = self._rows(number, year, age, np.log(fleet.values[year, age]), log_sd)
        variance = np.where(weighted & keys.weights_are_variances, -1, keys.variance[age])
        self._link("sds", rows, _codes("logSdLogObs", variance), 1.0)
        extra = np.where(weighted, -1, self._of_cells(keys.extra_sd, year, age))
        self._link("sds", rows, _codes("logXtraSd", extra), 1.0)
        if fleet.kind == "catch":
            self._link("means", rows, _codes("logScale", self._of_cells(self.keys.catch_scaling, year, age)), 1.0)
            self._sum(rows, year, self._counted(fleet, age) & self.fished[year], is_catch=True)
        else:
            self._link("means", rows, _codes("logFpar", keys.catchability[age]), -1.0)
            self._index(fleet, rows, year, age, _codes("logQpow", keys.power[age]))
        seen = np.flatnonzero(fleet.seen_ages)
        if keys.correlation != "independent" and len(seen) > 1:
            grid = np.full(self.n.shape, -1)
            grid[year, age] = rows
            self._correlate(grid[:, seen], seen, keys)

    def _counted(self, fleet: Fleet, age: Index) -> Mask:
        """For each observation, the ages that it counts."""
        ages, own = np.arange(len(self.inputs.ages)), age[:, None]
        return np.asarray((ages == own) | ((ages > own) & (own == fleet.columns[-1]) & fleet.plus_group))

    def _index(self, fleet: Fleet, rows: Index, year: Index, age: Index, power: Index) -> None:
        inputs, shape = self.inputs, np.where(power < 0, Shape.LINEAR, Shape.POWER)
        if fleet.kind == "ssb":
            self._ssb(rows, year, shape, power)
        elif fleet.kind == "fishable":
            assert inputs.catch_weights is not None
            selected = self.f[year] >= 0
            weights = selected * inputs.catch_weights[year] * np.exp(-inputs.m[year] / 2)
            self._sum(rows, year, weights, 0.5, shape, power, log_f=1.0)
            self._sum(rows, year, selected, 0.0, shape, power, log_f=1.0, sign=-1.0, of_fish=False)
        else:
            stock_weights = inputs.stock_weights
            counted = self._counted(fleet, age) if fleet.by_age or stock_weights is None else stock_weights[year]
            self._sum(rows, year, counted * np.exp(-fleet.timing * inputs.m[year]), fleet.timing, shape, power)

    def _correlate(self, rows: Index, seen: Index, keys: FleetKeys) -> None:
        if keys.correlation == "ar1":
            gaps, which = np.unique(keys.gaps[seen[0] : seen[-1]], return_inverse=True)
            matrix = partial(correlations.by_distance, which, seen - seen[0])
            self._correlated.append(Correlated(rows, _codes("transfIRARdist", gaps), matrix, True))
        else:
            # Earlier fleets' keys are counted from their ages, so that leaving one out renames nothing.
            before = self.keys.fleets[: [own is keys for own in self.keys.fleets].index(True)]
            sizes = [
                len(f.columns)
                for f, own in zip(self.inputs.fleets, before, strict=False)
                if own.correlation == "unstructured"
            ]
            own = sum(size * (size - 1) // 2 for size in sizes) + np.arange(len(seen) * (len(seen) - 1) // 2)
            matrix = partial(correlations.unstructured, len(seen))
            self._correlated.append(Correlated(rows, _codes("sigmaObsParUS", own), matrix, False))

    def _ties(self) -> None:
        age = np.unique(np.maximum(np.flatnonzero(unseen_first_ages(self.inputs)), 1))
        rows = self._rows(TIE, 0, age, self.inputs.m[0, age - 1] + USUAL_F * self.fished[0, age - 1], np.log(TIE_SD))
        self._link("states", rows, self.n[0, age], 1.0)
        self._link("states", rows, self.n[0, age - 1], -1.0)

    def _of_cells(self, keys: CellKeys, year: Index, age: Index) -> Index:
        first = self.inputs.years[0]
        return np.array([keys.get(cell, -1) for cell in zip((first + year).tolist(), age.tolist(), strict=True)])

    def _rows(self, source: int, year: Index | int, age: Index, constant: Any = 0.0, log_sd: Any = 0.0) -> Index:
        first = sum(len(part.source) for part in self._parts["residuals"])
        self._parts["residuals"].append(Residuals.of(source, year, age, constant, log_sd))
        return first + np.arange(len(age))

    def _link(self, part: str, rows: Index, columns: Index, sign: float) -> None:
        columns = np.broadcast_to(columns, rows.shape)
        self._parts[part].append(Links.of(rows[columns >= 0], columns[columns >= 0], sign))

    def _sum(
        self,
        rows: Index,
        year: Index,
        weights: Array | Mask,
        f_share: Array | float = 0.0,
        shape: Any = Shape.LINEAR,
        parameter: Index | int = -1,
        *,
        log_f: float = 0.0,
        sign: float = 1.0,
        is_catch: bool = False,
        of_fish: bool = True,
    ) -> None:
        """Predict each row by a sum over the ages of one year. `weights` and `f_share` are (rows, ages)."""
        first = sum(len(part.row) for part in self._parts["sums"])
        self._parts["sums"].append(Sums.of(rows, sign, shape, parameter))
        which, age = np.nonzero(weights > 0)
        cell = year[which], age
        share = np.broadcast_to(f_share, weights.shape)[which, age] * self.fished[cell]
        n = self.n[cell] if of_fish else -1
        f = np.where((share > 0) | bool(log_f) | is_catch, self.f[cell], -1)
        constant = np.log(weights[which, age].astype(float))
        self._parts["terms"].append(
            Terms.of(first + which, n, f, constant, share, log_f, is_catch, self.inputs.m[cell])
        )

    def _finish(self) -> None:
        parts = {name: type(found[0]).joined(found) for name, found in self._parts.items()}
        means, sds, sums = parts["means"], parts["sds"], parts["sums"]
        used = [means.column, sds.column, sums.parameter, *(group.parameters for group in self._correlated)]
        codes = np.setdiff1d(np.concatenate(used), [-1])
        self.parameters = [
            Parameter(list(FAMILIES)[code // _KEYS_IN_A_FAMILY], code % _KEYS_IN_A_FAMILY) for code in codes.tolist()
        ]

        def place(of: Index) -> Index:
            return np.where(of < 0, -1, np.searchsorted(codes, of))

        parts["means"], parts["sds"] = (replace(links, column=place(links.column)) for links in (means, sds))
        parts["sums"] = replace(sums, parameter=place(sums.parameter))
        correlated = [replace(group, parameters=place(group.parameters)) for group in self._correlated]
        self.system = System(self.per_year * len(self.n), self.per_year, correlated=correlated, **parts)

    def numbers_and_f(self, states: Array) -> tuple[Array, Array]:
        """From (replicates, states) to (replicates, years, ages)."""
        return np.exp(states[:, self.n]), np.where(self.fished, np.exp(states[:, self.f]), 0.0)
