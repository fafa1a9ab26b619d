"""The survey's years and ages that the method uses, and its plus group."""

from dataclasses import replace

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling, zeros
from yearclass.methods.biology import plus_group_members
from yearclass.methods.effort_mortality.settings import Settings
from yearclass.methods.messages import Messages


class SurveyWindow:
    """`index` is (years, ages): 0 where no fish was seen, NaN where none was looked for."""

    def __init__(self, settings: Settings, data: Dataset, say: Messages) -> None:
        self.settings, self.say = settings, say
        table = _chosen(settings, data, say)
        given = table.ages or ()
        wanted = choose("years", settings.years, table.years, table.source)
        table = zeros.sampled(replace(table, values=table.window(wanted, given), years=wanted), say)
        self.table = table = _trimmed(table)
        assert table.years
        assert table.ages
        self.years, oldest = table.years, self._oldest(data)
        self.z_ages = self._z_ages(oldest, given)
        self.ages = span(self.z_ages[0], oldest)
        # Past the regressions, an age that never gave a fish adds nothing to the older fish.
        empty = np.isnan(table.values).all(axis=0) & (np.array(table.ages) > self.z_ages[-1] + 1)
        within = np.array(table.ages) < pooling.last_ages(table)[:, None]
        self.table = table = replace(table, values=np.where(empty & within, 0.0, table.values))
        summed = pooling.add_up(table, oldest, say.notes) if settings.plus_group else table
        self.index = summed.window(self.years, self.ages)
        say.notes.append(f"Biomass is of ages {describe(self.ages)}{'+' * settings.plus_group} of '{table.name}'.")
        if len(gaps := np.array(self.years)[np.isnan(self.index).any(axis=1)]):
            say.notes.append(
                f"'{table.name}' lacks some or all ages in {describe(gaps)}. A biomass, effort or Z that needs them is "
                "left empty."
            )

    def _oldest(self, data: Dataset) -> int:
        settings, table = self.settings, self.table
        assert table.ages
        roles = (data.first_of("stock_weights", "catch_weights"), "selectivity", "maturity")
        oldest = min(ages[-1] for ages in (table.ages, *(data[role].ages for role in roles if role in data)) if ages)
        if not settings.plus_group:
            return oldest - bool(table.plus_group and oldest == table.ages[-1])
        # A plus group that began at a younger age for a run of years can only be used from that age.
        ends = pooling.last_ages(table)
        youngest = int(min([oldest, *ends[1:][ends[1:] == ends[:-1]]]))
        if table.plus_group is False or youngest <= (settings.ages or table.ages[:1])[-1]:
            return oldest
        if youngest < oldest:
            when = describe(np.array(table.years)[ends == youngest])
            self.say.notes.append(f"'{table.name}' ends at age {youngest} in {when}, so the plus group starts there.")
        return youngest

    def _z_ages(self, oldest: int, given: tuple[int, ...]) -> tuple[int, ...]:
        """`given` are the survey's ages, sampled or not."""
        table, wanted = self.table, self.settings.ages
        assert table.ages
        if not (usable := span(table.ages[0], oldest - 1)):
            raise InputError(f"{table.source}: fewer than two of its ages have weights.")
        allowed = span(given[0], (given[-1] if oldest == table.ages[-1] else oldest) - 1)
        asked = choose("ages", wanted, allowed, f"'{table.name}', less the oldest age that has biology,")
        ages = [age for age in asked if age in usable]
        unseen = np.array(table.ages)[np.isnan(table.values).all(axis=0)]
        if not ages:
            raise InputError(
                f"{table.source}: 'ages' is {list(wanted or ())}, but only {describe(usable)} can be used."
            )
        if not len(breaks := unseen[(unseen >= ages[0]) & (unseen <= ages[-1] + 1)]):
            return tuple(ages)
        problem = f"{table.source}: age {breaks[0]} was never sampled, so no cohort can be followed through it"
        if breaks[0] - 2 < ages[0]:
            raise InputError(f"{problem}. Set 'ages' to start after it.")
        self.say.warnings.append(f"{problem}. The regressions end at age {breaks[0] - 2}.")
        return span(ages[0], int(breaks[0]) - 2)

    def members(self, biology: Dataset) -> Table | None:
        """The shares of the plus group's ages. Only an open-ended survey is spread over the biology's older ages."""
        table, top = self.table, self.ages[-1]
        assert table.ages
        if not self.settings.plus_group:
            return None
        if table.plus_group is False:
            return pooling.members(table, top, table.ages[-1])
        return plus_group_members(biology, table, top)


def _chosen(settings: Settings, data: Dataset, say: Messages) -> Table:
    surveys = {table.name: table for table in data.all("survey") if table.ages and table.years}
    if not surveys:
        raise InputError("no survey has indices by year and age.")
    name = next(iter(surveys)) if settings.series is None and len(surveys) == 1 else settings.series
    if name not in surveys:
        raise InputError(f"this method takes one survey: set 'series' to one of: {', '.join(surveys)}.")
    if others := [f"'{table.name}'" for table in data.all("survey") if table.name != name]:
        say.notes.append(f"This method takes one survey, '{name}'. Not used: {', '.join(others)}.")
    return surveys[name]


def _trimmed(table: Table) -> Table:
    """Without the years and ages at either end that were not sampled."""
    if not (table.values > 0).any():
        raise InputError(f"{table.source}: '{table.name}' has no fish in the years used.")
    rows, columns = np.nonzero(~np.isnan(table.values))
    assert table.years
    assert table.ages
    years, ages = table.years[rows.min() : rows.max() + 1], table.ages[columns.min() : columns.max() + 1]
    return replace(table, values=table.window(years, ages), years=years, ages=ages, draws=None)
