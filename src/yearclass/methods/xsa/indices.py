"""From survey tables to the indices that tune the VPA, accounting for every cell left out."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from yearclass.data.dataset import choose, within
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import zeros
from yearclass.methods.base import Rows
from yearclass.methods.messages import Messages
from yearclass.methods.surveys import surveys_at_age
from yearclass.methods.xsa.settings import Settings, Survey, Taper


def taper_weights(years: Sequence[int], taper: Taper | None) -> Array:
    if taper is None:
        return np.ones(len(years))
    back = np.minimum((years[-1] - np.array(years)) / taper.years, 1)
    return np.asarray((1 - back**taper.power) ** taper.power)


class Groups:
    """Sums along the last axis, by a label from 0 to `count` - 1."""

    def __init__(self, labels: NDArray[np.intp], count: int) -> None:
        self.labels, self.count = labels, count
        self._order = None if (np.diff(labels) >= 0).all() else np.argsort(labels, kind="stable")
        self._present, self._starts = np.unique(np.sort(labels), return_index=True)

    def sum(self, values: Array) -> Array:
        sums = np.zeros((*values.shape[:-1], self.count))
        ordered = values if self._order is None else values.take(self._order, axis=-1)
        sums[..., self._present] = np.add.reduceat(ordered, self._starts, axis=-1)
        return sums

    def spread(self, values: Array) -> Array:
        """Each group's value at each of its members."""
        return values.take(self.labels, axis=-1)


class Indices:
    """The cells of all surveys; `fleet`, `column` (age) and `row` (year) say where each belongs.

    A series is one survey's index at one age. `ages` are the true ages.
    """

    def __init__(
        self, settings: Settings, tables: Sequence[Table], years: tuple[int, ...], ages: tuple[int, ...], say: Messages
    ) -> None:
        self.years, self.ages, self.say = years, ages, say
        self.year_weights = taper_weights(years, settings.taper)
        self.plateau_age, self.power_ages = self._catchability_ages(settings)
        self.dropped: Rows = []
        self.names: list[str] = []
        grids, seasons = [], []
        for table, given in surveys_at_age(tables, settings.surveys, say):
            options = given or Survey()
            if np.isnan(grid := self._usable(zeros.sampled(table, say), options)).all():
                say.warnings.append(f"Survey '{table.name}' has no usable cell here and is not used.")
                continue
            self.names.append(table.name)
            grids.append(grid.T)
            seasons.append(self._season(table, options))
        if not grids:
            raise InputError(
                f"no survey has two positive values of one age within years {describe(years)} and true ages "
                f"{describe(ages)}{', in years that the taper gives weight' * bool(settings.taper)}."
            )
        self.seasons = np.array(seasons)
        self.fleet, self.column, self.row = np.nonzero(~np.isnan(grids))
        self.index = np.array(grids)[self.fleet, self.column, self.row]
        self.taper = self.year_weights[self.row]
        keys, labels = np.unique(self.fleet * len(ages) + self.column, return_inverse=True)
        self.series = Groups(labels, len(keys))
        self.series_fleet, self.series_age = keys // len(ages), keys % len(ages) + ages[0]
        self.points, self.total_taper = self.series.sum(np.sign(self.taper)), self.series.sum(self.taper)
        # The series whose catchability each series has: its own, or that of the plateau age.
        self.lender = np.searchsorted(keys, keys - np.maximum(self.series_age - self.plateau_age, 0))
        self.regressed = self._regressed(settings.min_regression_points)

    def _catchability_ages(self, settings: Settings) -> tuple[int, tuple[int, ...]]:
        ages, power = self.ages, settings.power_model_ages
        plateau = ages[-1] if settings.plateau_age is None else settings.plateau_age
        if plateau not in ages:
            raise InputError(f"'plateau_age' is {plateau}, but the true ages are {describe(ages)}.")
        if power and power[1] >= plateau:
            raise InputError(f"'power_model_ages' is {list(power)}, but must end below the plateau age, {plateau}.")
        return plateau, span(*within("power_model_ages", power, ages)) if power else ()

    def _usable(self, table: Table, options: Survey) -> Array:
        """On the years and true ages of the catch, with NaN for a cell that is not used."""
        name, notes = table.name, self.say.notes
        years = choose("years", options.years, table.years, table.source)
        ages = choose("ages", options.ages, table.ages, table.source)
        values, year, age = table.window(years, ages), np.array(years)[:, None], np.array(ages)

        def drop(where: zeros.Mask, reason: str) -> tuple[str, str]:
            """Gives the years and the ages of what was dropped."""
            rows, columns = np.nonzero(where & ~np.isnan(values))
            self.dropped += [
                {"survey": name, "year": years[r], "age": ages[c], "value": values[r, c], "reason": reason}
                for r, c in zip(rows, columns, strict=True)
            ]
            values[rows, columns] = np.nan
            return describe(year[rows, 0]), describe(age[columns])

        if lost := drop(~np.isin(year, self.years), "outside the years of the catch")[0]:
            notes.append(f"'{name}': years {lost} are outside those of the catch, and are not used.")
        if lost := drop(~np.isin(age, self.ages), "not a true age of the catch")[1]:
            notes.append(f"'{name}': ages {lost} are not true ages of the catch, and are not used.")
        marked = table.plus_group and table.ages and ages[-1] == table.ages[-1]
        plus_group = marked if options.plus_group is None else options.plus_group
        if plus_group and drop(age == ages[-1], "a plus group")[1]:
            notes.append(f"'{name}': age {ages[-1]} is a plus group, and is not used.")
        if empty := int((values == 0).sum()):
            self.say.warnings.append(
                f"'{name}': {empty} of {int((values >= 0).sum())} cells are zero and are left out, which can make "
                "weak year classes look stronger."
            )
            drop(values == 0, "zero")
        weights = np.interp(year, self.years, self.year_weights) * (values > 0)
        if lost := drop(weights.sum(axis=0) <= 1, "too few years")[1]:
            self.say.warnings.append(f"'{name}': ages {lost} have too few years of any weight, and are not used.")
        seen = age[(values > 0).any(axis=0)]
        if len(seen) and seen[0] > self.plateau_age:
            raise InputError(
                f"'{name}' starts at age {seen[0]}, above 'plateau_age' ({self.plateau_age}), so it has no "
                f"catchability. Raise 'plateau_age' to {seen[0]}, or leave it out of 'surveys'."
            )
        if self.plateau_age not in seen and (lost := drop(age > self.plateau_age, "no plateau age")[1]):
            self.say.warnings.append(f"'{name}' has no index at the plateau age, so ages {lost} are not used.")
        return Table(values, years, ages).window(self.years, self.ages)

    def _season(self, table: Table, options: Survey) -> tuple[float, float]:
        if options.timing:
            return options.timing
        if table.timing is None:
            self.say.warnings.append(
                f"No timing is given for '{table.name}', so it is taken to be at mid-year. Set 'timing'."
            )
            return 0.5, 0.5
        half = min((table.duration or 0.0) / 2, table.timing, 1 - table.timing)
        return table.timing - half, table.timing + half

    def _regressed(self, fewest: int) -> zeros.Mask:
        """The series that follow the power model."""
        logs = np.log(self.index)
        departures = logs - self.series.spread(self.series.sum(self.taper * logs) / self.total_taper)
        varies = self.series.sum(self.taper * departures**2) > 1e-12
        wanted, able = np.isin(self.series_age, self.power_ages), (self.points >= fewest) & (self.total_taper > 2)
        for fleet, name in enumerate(self.names):
            if (short := wanted & ~(able & varies) & (self.series_fleet == fleet)).any():
                self.say.notes.append(
                    f"'{name}': ages {describe(self.series_age[short])} have too few points for the power model, "
                    "and have constant catchability."
                )
        return np.asarray(wanted & able & varies)
