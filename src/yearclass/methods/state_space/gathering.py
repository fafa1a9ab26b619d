"""From a study's tables to the model's inputs, accounting for every cell that is left out."""

from dataclasses import replace

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.readers.sam_config import age_count
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling, zeros
from yearclass.methods.biology import MOST_YEARS_PAST_THE_END, Biology, plus_group_members
from yearclass.methods.catches import Catches
from yearclass.methods.messages import Messages
from yearclass.methods.state_space.inputs import Fleet, Inputs, Kind, cut_fleets, rows_with_data
from yearclass.methods.state_space.settings import Settings
from yearclass.methods.state_space.surveys import Chosen, choose_surveys

CATCH = "Catch"
_BIOLOGY = ("natural_mortality", "stock_weights", "maturity", "f_before_spawning", "m_before_spawning")
_MANY_ZEROS = 0.05


class Gathered:
    """`surveys` are in the order of `inputs.fleets`, after the catch."""

    def __init__(self, settings: Settings, data: Dataset, say: Messages) -> None:
        self.settings, self.config, self.data, self.say = settings, settings.config or {}, data, say
        self.surveys = choose_surveys(settings, data, say)
        table = data["catch_numbers"]
        if not (table.years and table.ages):
            raise InputError(f"{table.source}: this method needs catch numbers by year and age.")
        self.years = self._choose_years(table.years)
        first, last = self._choose_ages(table.ages)
        asked = bool(settings.ages or {"minAge", "maxAge"} & set(self.config) or age_count(self.config))
        plus_group = bool(self.config["maxAgePlusGroup"][0]) if "maxAgePlusGroup" in self.config else None
        self.catches = catches = Catches(
            data,
            (max(self.years[0], table.years[0]), min(self.years[-1], table.years[-1])),
            (max(first, table.ages[0]), min(last, table.ages[-1])) if asked else None,
            settings.plus_group if plus_group is None else plus_group,
            say,
            true_zeros=settings.true_zeros,
            usually_plus=True,
        )
        self.ages = span(first, last if asked else catches.ages[-1])
        if len(self.ages) < 2:
            raise InputError("the model needs two ages at least.")
        self.members = self._members()
        self.biology = Biology(data, self.ages, say, self.members)
        self.inputs = self._inputs([self._catch(), *map(self._survey, self.surveys)])

    def _choose_years(self, caught: tuple[int, ...]) -> tuple[int, ...]:
        have = [*caught, *(year for survey in self.surveys for year in survey.table.years or ())]
        years = choose("years", self.settings.years, span(min(have), max(have)), "the catch, with the surveys,")
        for role in () if self.settings.years else _BIOLOGY:
            covered = Biology(self.data, (), self.say).years_of(role)
            kept = tuple(
                year for year in years if not covered or 0 <= year - covered[0] < len(covered) + MOST_YEARS_PAST_THE_END
            )
            # A table that ends well before the catch does is refused later: recent years are never left out.
            if kept != years and caught[-1] in kept:
                lost = describe(set(years) - set(kept))
                self.say.warnings.append(f"Years {lost} are left out, as {self.data[role].source} does not cover them.")
                years = kept
        if not set(years) & set(caught):
            raise InputError(f"'years' is {describe(years)}, but the catch is of {describe(caught)}.")
        return years

    def _choose_ages(self, caught: tuple[int, ...]) -> tuple[int, int]:
        surveyed = [age for survey in self.surveys for age in survey.options.ages or survey.table.ages or ()]
        starts = [ages[0] for role in _BIOLOGY if role in self.data and (ages := self.data[role].ages)]
        first = min(caught[0], max(min(surveyed, default=caught[0]), max(starts, default=caught[0])))
        first, last = self.settings.ages or (self.config.get("minAge", first), self.config.get("maxAge", caught[-1]))
        if (count := age_count(self.config)) not in (None, last - first + 1):
            raise InputError(f"'config' has keys for {count} ages, not for {first}-{last}. Give $minAge and $maxAge.")
        if not set(span(first, last)) & set(caught) or last > max([*caught, *surveyed]):
            key = "'ages'" if self.settings.ages else "'config' ($minAge, $maxAge)"
            raise InputError(f"{key} asks for ages {first}-{last}, but the catch has {describe(caught)}.")
        if first > caught[0]:
            self.say.notes.append(f"The catch at ages {describe(span(caught[0], first - 1))} is not used.")
        return first, last

    def _members(self) -> Table | None:
        """Of the plus group. Past the catch's ages, the survey that reaches furthest shows them."""
        catches, top = self.catches, self.ages[-1]
        if top == catches.ages[-1] or not catches.plus_group:
            return catches.members
        reaching = (survey.table for survey in self.surveys if top in (survey.table.ages or ()))
        return plus_group_members(
            self.data, max(reaching, key=lambda table: (table.ages or ())[-1:], default=catches.table), top
        )

    def _catch(self) -> Fleet:
        catches = self.catches
        self.caught = catches.table.window(self.years, self.ages)
        self.caught[:, ~np.isin(self.ages, catches.ages)] = np.nan
        columns = tuple(self.ages.index(age) for age in catches.ages)
        self.closed = (self.caught[:, (self.caught > 0).any(axis=0)] == 0).all(axis=1)
        if self.closed.any():
            when = describe(np.array(self.years)[self.closed])
            if self.settings.zero_catch_years == "missing":
                self.say.notes[:] = [note for note in self.say.notes if "taken as no fishing" not in note]
                self.say.notes.append(f"The catch of {when} is 0 at all ages, and is taken as not known.")
                self.caught[self.closed], self.closed = np.nan, np.zeros_like(self.closed)
            else:
                self.say.warnings.append(
                    f"F is 0 in {when}, as nothing was caught. If the catch is only not known there, as SAM would "
                    "take it, set 'zero_catch_years: missing'."
                )
        values = np.where(self.closed[:, None], np.nan, self.caught)
        weights = next(iter(self.data.tables.get("catch_likelihood_weights", ())), None)
        # Where a configuration has older ages than the catch, SAM takes the catch's oldest as a true age.
        summed = catches.plus_group and (self.settings.config is None or bool(self.data["catch_numbers"].plus_group))
        if catches.ages[-1] < self.ages[-1]:
            meaning = "all older fish too" if summed else "that age alone"
            self.say.notes.append(f"The model outlasts the catch's age {catches.ages[-1]}, which counts {meaning}.")
        return self._fleet(CATCH, "catch", values, weights, columns, summed)

    def _survey(self, survey: Chosen) -> Fleet:
        given, options = survey.table, survey.options
        table, kind = zeros.sampled(given, self.say), survey.kind(self.data)
        years = choose("years", options.years, table.years, table.source)
        if table.ages:
            ages, plus_group = survey.ages(self.ages, self.catches.plus_group)
            if plus_group and ages[-1] < table.ages[-1]:
                # An age that holds only zeros is a true zero within a sum.
                zero = (given.values == 0) & (given.values > 0).any(axis=1, keepdims=True)
                table = pooling.add_up(
                    replace(table, values=np.where(zero, 0.0, table.values)), ages[-1], self.say.notes
                )
            columns = tuple(self.ages.index(age) for age in ages)
        else:
            columns, plus_group = (0,), False
        covered = np.outer(np.isin(self.years, years), np.isin(range(len(self.ages)), columns))
        values = np.where(covered, table.window(self.years, self.ages), np.nan)
        name = table.name + " (survey)" * (table.name == CATCH)
        fleet = self._fleet(name, kind, values, survey.weights, columns, plus_group)
        if not fleet.seen.any():
            self.say.warnings.append(f"'{name}' has no positive value at the model's years and ages, and is not used.")
        timing = table.timing if options.timing is None else options.timing
        if timing is None and kind in ("numbers", "total"):
            self.say.warnings.append(f"'{name}' has no 'timing', and is taken to be at mid-year.")
        return replace(fleet, timing=0.5 if timing is None else timing)

    def _fleet(
        self, name: str, kind: Kind, values: Array, weights: Table | None, columns: tuple[int, ...], plus_group: bool
    ) -> Fleet:
        caught = values[:, (values > 0).any(axis=0)]
        if zero := int((caught == 0).sum()):
            known = int((caught >= 0).sum())
            text = f"'{name}': {zero} of {known} cells are 0, and are taken as missing, as the fit is to logs."
            if zero > _MANY_ZEROS * known:
                self.say.warnings.append(f"{text} That makes rare ages look more common; consider fewer ages.")
            else:
                self.say.notes.append(text)
        given = np.full(values.shape, np.nan)
        if weights:
            by_age = kind in ("catch", "numbers") or not weights.ages
            given = weights.window(self.years, self.ages if by_age else (weights.ages or ())[:1] * len(self.ages))
            weighted = int((~np.isnan(given) & (values > 0)).sum())
            said = self.say.notes if weighted else self.say.warnings
            said.append(f"'{name}': {weighted} of {int((values > 0).sum())} cells have a weight from {weights.source}.")
            if idle := int(((given == 0) & (values > 0)).sum()):
                self.say.warnings.append(f"'{name}': {idle} cells have a likelihood weight of 0, and are left out.")
        return Fleet(name, kind, np.where((values > 0) & (given != 0), values, np.nan), given, columns, plus_group)

    def _inputs(self, fleets: list[Fleet]) -> Inputs:
        rows, data, biology = rows_with_data(fleets, self.closed), self.data, self.biology
        years, self.caught = self.years[rows], self.caught[rows]
        if empty := set(self.years) - set(years):
            self.say.notes.append(f"Years {describe(empty)} have no observation, and lie outside the fit.")
        inputs = Inputs(
            years,
            self.ages,
            self.catches.plus_group,
            cut_fleets(fleets, rows),
            self.closed[rows],
            biology.grid("natural_mortality", years),
            biology.spawning(years),
            biology.stock_weights(years) if "stock_weights" in data else None,
            None,
        )
        if "catch_weights" not in data:
            return inputs
        wanted = np.zeros(len(years), bool)
        wanted[inputs.catch_rows] = True
        for fleet in inputs.fleets:
            wanted |= fleet.seen.any(axis=1) & (fleet.kind == "fishable")
        needed = (self.caught != 0) & (self.caught > 0).any(axis=0)
        weights = np.full(needed.shape, np.nan)
        catch, weighed = inputs.fleets[0], np.array(years)[wanted].tolist()
        weights[wanted] = biology.grid("catch_weights", weighed, needed=needed[wanted])
        older = weights[:, catch.columns[-1] :]
        if catch.plus_group and older.shape[1] > 1:
            # The catch's last age holds all older fish, and has their mean weight.
            pooled = self.catches.biology.grid("catch_weights", weighed, needed=needed[wanted][:, catch.columns])
            older[wanted] = pooled[:, -1:]
        np.copyto(older, older[:, :1].copy(), where=older == 0)
        return replace(inputs, catch_weights=weights * data.units.to_biomass)

    def observed_catch(self) -> Array | None:
        """In weight, by year; NaN where the catch of a fished age is not known."""
        if (weights := self.inputs.catch_weights) is None:
            return None
        total = (self.caught * weights)[:, (self.caught > 0).any(axis=0)].sum(axis=1)
        if "catch_total" in self.data and self.data["catch_total"].years:
            total = np.where(np.isnan(total), self.data.by_year("catch_total", self.inputs.years), total)
        return np.asarray(total)
