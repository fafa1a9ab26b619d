"""From survey tables to the log indices that are fitted, accounting for every cell left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from yearclass.data.dataset import choose
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling, zeros
from yearclass.methods.base import Rows
from yearclass.methods.messages import Messages
from yearclass.methods.survey_separable.settings import Settings, Survey
from yearclass.methods.surveys import surveys_at_age


@dataclass
class Fleet:
    """One survey on the model's years and ages."""

    name: str
    index: Array  # (years, ages), NaN where not fitted
    timing: float  # share of the model's year gone at the survey
    weight: float
    plus_column: int | None  # the column that holds all older ages too
    log_catchability: Array  # the part that is given, not estimated


class Observations:
    """The fitted cells of all surveys. `fleet`, `row` and `column` say where each of `log_index` belongs."""

    def __init__(self, settings: Settings, tables: Sequence[Table], say: Messages) -> None:
        self.settings, self.notes, self.warnings = settings, say.notes, say.warnings
        self.pooled: list[Table] = []
        self.adjusted: Rows = []
        chosen = [
            (zeros.sampled(table, say), options or Survey())
            for table, options in surveys_at_age(tables, settings.surveys, say)
        ]
        ages = [choose("ages", options.ages, table.ages, table.source) for table, options in chosen]
        years = [choose("years", options.years, table.years, table.source) for table, options in chosen]
        self.ages = choose("ages", settings.ages, span(min(map(min, ages)), max(map(max, ages))), "the survey")
        self.years = choose("years", settings.years, span(min(map(min, years)), max(map(max, years))), "the survey")
        plus_ages = [_plus_age(table, options, own) for (table, options), own in zip(chosen, ages, strict=True)]
        top = self.ages[-1]
        reaches = any(age is not None and age <= top for age in plus_ages)
        if settings.plus_group and not reaches and max(map(max, ages)) == top:
            # Nothing else would fill the plus group, so the setting can only mean the surveys' own oldest age.
            plus_ages = [top if _may_be_plus_group(*pair, top) else None for pair in chosen]
        self.plus_group = reaches if settings.plus_group is None else settings.plus_group
        fleets = [self._fleet(*pair, years[k], ages[k], plus_ages[k]) for k, pair in enumerate(chosen)]
        if settings.single_cell_cohorts == "drop":
            self._drop_single_cells(fleets)
        self.fleets = [fleet for fleet in fleets if not np.isnan(fleet.index).all()]
        self.warnings += [
            f"Survey '{f.name}' has no usable cell here and is not used." for f in fleets if np.isnan(f.index).all()
        ]
        if not self.fleets:
            raise InputError("no survey has a positive value at these years and ages.")
        self._trim_years()
        self._set_year_start()
        self.fleet, self.row, self.column = np.nonzero(~np.isnan([fleet.index for fleet in self.fleets]))
        self.index = np.array([fleet.index for fleet in self.fleets])[self.fleet, self.row, self.column]
        self.log_index = np.log1p(self.index) if settings.zero_policy == "log1p" else np.log(self.index)
        self.root_weight = np.sqrt([fleet.weight for fleet in self.fleets])[self.fleet]

    def _fleet(
        self, table: Table, options: Survey, years: tuple[int, ...], ages: tuple[int, ...], plus_age: int | None
    ) -> Fleet:
        top = self.ages[-1]
        index = table.window(self.years, self.ages)
        index[~np.isin(self.years, years)] = np.nan
        index[:, ~np.isin(self.ages, ages)] = np.nan
        plus_column = None
        pooled_from = min(top, ages[-1])
        older = [age for age in (table.ages or ()) if age >= pooled_from and (plus_age or age <= ages[-1])]
        if (
            self.plus_group
            and (plus_age is not None or ages[-1] > top)
            and pooled_from in self.ages
            and pooled_from in ages
        ):
            plus_column = self.ages.index(pooled_from)
            own = span(ages[0], older[-1])
            self.pooled.append(replace(table, values=table.window(years, own), years=years, ages=own))
            index[:, [plus_column]] = pooling.add_up(self.pooled[-1], pooled_from, self.notes).window(
                self.years, [pooled_from]
            )
            self.notes.append(f"'{table.name}': age {pooled_from} is fitted as a plus group (ages {describe(older)}).")
        elif plus_age in self.ages:
            self._leave_out(table.name, index, np.array(self.ages) == plus_age, "a plus group, and the model has none")
        elif self.plus_group:
            if _may_be_plus_group(table, options, top):
                self.warnings.append(
                    f"'{table.name}': age {top} was taken as a true age. Say whether it is with 'plus_group' under "
                    "'surveys': true if it holds the older fish too, else false."
                )
            # In the first year the model cannot tell the oldest true age from the rest of its plus group.
            first_cell = np.zeros(index.shape, bool)
            first_cell[0, -1] = True
            self._leave_out(table.name, index, first_cell, "a true age inside the first year's plus group")
        if unused := [age for age in table.ages or () if age not in set(self.ages) & set(ages)]:
            unused = [age for age in unused if plus_column is None or age not in older]
            self.notes += [f"'{table.name}': ages {describe(unused)} are not used."] * bool(unused)
        covered = np.outer(np.isin(self.years, years), np.isin(self.ages, ages))
        if missing := int((covered & np.isnan(table.window(self.years, self.ages))).sum()):
            self.notes.append(f"'{table.name}': {missing} cells are missing.")
        self._treat_zeros(table.name, index)
        if self.settings.surba and not np.isnan(index).all():
            seen = index[:, ~np.isnan(index).all(axis=0)]
            index /= np.nanmean(seen, axis=0).mean()
        timing = table.timing if options.timing is None else options.timing
        given = np.log([options.catchability.get(age, 1.0) for age in self.ages])
        return Fleet(table.name, index, np.nan if timing is None else timing, options.weight, plus_column, given)

    def _record(self, name: str, index: Array, where: np.ndarray, treatment: str) -> int:
        cells = np.argwhere(np.broadcast_to(where, index.shape) & ~np.isnan(index))
        self.adjusted += [
            {"survey": name, "year": self.years[r], "age": self.ages[c], "value": index[r, c], "treatment": treatment}
            for r, c in cells
        ]
        return len(cells)

    def _leave_out(self, name: str, index: Array, where: np.ndarray, reason: str) -> None:
        if count := self._record(name, index, where, f"left out: {reason}"):
            self.notes.append(f"'{name}': {count} cells are left out ({reason}).")
        index[np.broadcast_to(where, index.shape)] = np.nan

    def _treat_zeros(self, name: str, index: Array) -> None:
        empty, policy = index == 0, self.settings.zero_policy
        if not empty.any():
            return
        replacement, treatment = 0.0, "kept, as the fit is to log(1 + index), which depends on the index's unit"
        if policy == "missing" or not (index > 0).any():
            replacement, treatment = np.nan, "treated as missing, which can make mortality look lower"
        elif policy == "fraction":
            fraction = self.settings.zero_fraction or (1.0 if self.settings.surba else 0.5)
            replacement = fraction * float(index[index > 0].min())
            treatment = f"replaced by {fraction:g} x the smallest positive value"
        count = self._record(name, index, empty, f"zero, {treatment}")
        self.warnings.append(f"'{name}': {count} of {int((~np.isnan(index)).sum())} cells are zero; {treatment}.")
        index[empty] = replacement

    def _drop_single_cells(self, fleets: list[Fleet]) -> None:
        cohort = np.subtract.outer(np.arange(len(self.years)), np.arange(len(self.ages))) + len(self.ages) - 1
        seen = np.bincount(cohort.ravel(), (~np.isnan([fleet.index for fleet in fleets])).sum(axis=0).ravel())
        for fleet in fleets:
            alone = (seen[cohort] == 1) & (np.arange(len(self.ages)) != fleet.plus_column)
            self._leave_out(fleet.name, fleet.index, alone, "the only cell of its cohort")

    def _trim_years(self) -> None:
        surveyed = np.flatnonzero(~np.isnan([fleet.index for fleet in self.fleets]).all(axis=(0, 2)))
        keep = slice(surveyed[0], surveyed[-1] + 1)
        if empty := set(self.years) - set(self.years[keep]):
            self.notes.append(f"Years {describe(empty)} have no survey and lie outside the fit.")
        self.gap_years = sorted(set(self.years[keep]) - {self.years[row] for row in surveyed})
        self.years = self.years[keep]
        for fleet in self.fleets:
            fleet.index = fleet.index[keep]

    def _set_year_start(self) -> None:
        if untimed := [fleet for fleet in self.fleets if np.isnan(fleet.timing)]:
            names = ", ".join(f"'{fleet.name}'" for fleet in untimed)
            (self.warnings if len(self.fleets) > 1 else self.notes).append(
                f"No timing is given for {names}, so the year is taken to start at the survey."
            )
            for fleet in untimed:
                fleet.timing = 0.0
        earliest = min(fleet.timing for fleet in self.fleets)
        # Splitting the mortality between late surveys into calendar years amplifies errors from each year to the
        # one before. SURBA's penalty damps that.
        start = self.settings.year_start or ("survey" if earliest >= 0.5 and not self.settings.surba else "calendar")
        if start == "survey" and earliest > 0:
            self.warnings.append(
                f"Years run from survey to survey, not by the calendar: numbers stand at {earliest:.2f} of the year "
                "named, and its mortality runs to the same date a year later."
            )
            for fleet in self.fleets:
                fleet.timing -= earliest

    def as_known_earlier(self, table: Table, peel: int) -> Table:
        """A survey that is a year behind the others, as an autumn one is in spring, was so in earlier years too."""
        fleet = next((fleet for fleet in self.fleets if fleet.name == table.name), None)
        if fleet is None or np.isnan(fleet.index[-2:]).all(axis=1).tolist() != [False, True]:
            return table
        unknown = np.array(table.years)[:, None] >= self.years[-1] - peel
        return replace(table, values=np.where(unknown, np.nan, table.values))

    def plus_group_counts(self) -> Table | None:
        """The survey that shows most of the plus group's ages."""
        return max(
            self.pooled, key=lambda table: (table.ages[-1:] if table.ages else (), table.values.size), default=None
        )

    def peak_age(self) -> int:
        """The age with the largest mean index in the survey with most cells: younger fish are not fully caught."""
        fleet = np.argmax(np.bincount(self.fleet))
        mine = self.fleet == fleet
        cells = np.bincount(self.column[mine], minlength=len(self.ages))
        means = np.bincount(self.column[mine], self.index[mine], len(self.ages)) / np.maximum(cells, 1)
        return self.ages[int(np.argmax(means))]


def _may_be_plus_group(table: Table, options: Survey, age: int) -> bool:
    """Is this the survey's oldest age, with no word on whether it holds the older fish too?"""
    return table.plus_group is None and options.plus_group is None and (table.ages or [None])[-1] == age


def _plus_age(table: Table, options: Survey, ages: tuple[int, ...]) -> int | None:
    """The age from which this survey's cells are pooled, if any."""
    at_the_top = bool(table.ages and ages[-1] == table.ages[-1])
    pooled = bool(table.plus_group) and at_the_top if options.plus_group is None else options.plus_group
    return ages[-1] if pooled else None
