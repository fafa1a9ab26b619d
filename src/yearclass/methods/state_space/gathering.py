"""From a study's tables to the model's inputs, accounting for every cell that is left out."""

from dataclasses import replace

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.readers.sam_config import age_count, fleet_count
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling, zeros
from yearclass.methods.biology import MOST_YEARS_PAST_THE_END, Biology
from yearclass.methods.catches import Catches
from yearclass.methods.messages import Messages
from yearclass.methods.state_space.inputs import Fleet, Inputs, Kind, cut_fleets, rows_with_data
from yearclass.methods.state_space.settings import Settings, Survey

CATCH = "Catch"
_BIOLOGY = ("natural_mortality", "stock_weights", "maturity", "f_before_spawning", "m_before_spawning")
_BIOMASS_CODES: dict[int, Kind] = {0: "ssb", 2: "fishable", 5: "total"}
_BIOMASS_NEEDS = {"ssb": ("stock_weights", "maturity"), "fishable": ("catch_weights",), "total": ("stock_weights",)}
_MANY_ZEROS = 0.05


class Gathered:
    """`surveys` has each chosen table with its options, in the order of `inputs.fleets`."""

    def __init__(self, settings: Settings, data: Dataset, say: Messages) -> None:
        self.settings, self.config, self.data, self.say = settings, settings.config or {}, data, say
        self.surveys = self._choose_surveys()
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
            usually_plus=True,
        )
        self.ages = span(first, last if asked else catches.ages[-1])
        if len(self.ages) < 2:
            raise InputError("the model needs two ages at least.")
        self.members = catches.members if self.ages[-1] == catches.ages[-1] else None
        self.biology = Biology(data, self.ages, say, self.members)
        self.weights = self._survey_weights()
        self.inputs = self._inputs([self._catch(), *map(self._survey, range(len(self.surveys)))])

    def _choose_surveys(self) -> list[tuple[Table, Survey]]:
        by_name = {table.name: table for table in self.data.all("survey")}
        wanted = dict.fromkeys(by_name) if self.settings.surveys is None else self.settings.surveys
        for name in wanted:
            if name not in by_name:
                raise InputError(f"'surveys' names '{name}', but the data have only: {', '.join(by_name)}.")
            if not by_name[name].years:
                raise InputError(f"{by_name[name].source}: this method needs an index by year.")
        self.say.notes += [
            f"'{name}' is not under 'surveys', and is not used." for name in by_name if name not in wanted
        ]
        if self.config and list(wanted) != [name for name in by_name if name in wanted]:
            raise InputError("'config' takes the surveys in their order under 'data': give 'surveys' that order too.")
        if (count := fleet_count(self.config)) not in (None, len(wanted) + 1):
            raise InputError(
                f"'config' is for {count} fleets, but the data have {len(wanted) + 1}: the catch, {', '.join(wanted)}. "
                "Choose its surveys with 'surveys'. Tags and several catch fleets are not supported."
            )
        return [(table, wanted[name] or Survey()) for name, table in by_name.items() if name in wanted]

    def _choose_years(self, caught: tuple[int, ...]) -> tuple[int, ...]:
        have = [*caught, *(year for table, _ in self.surveys for year in table.years or ())]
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
        surveyed = [age for table, options in self.surveys for age in options.ages or table.ages or ()]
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

    def _survey_weights(self) -> dict[str, Table]:
        tables, names = self.data.tables.get("survey_likelihood_weights", ()), [t.name for t in self.data.all("survey")]
        if len(tables) == len(names) == 1:
            return {names[0]: tables[0]}
        for table in tables:
            if table.name not in names:
                raise InputError(
                    f"{table.source}: the likelihood weights '{table.name}' match no survey. Give them the 'name' of "
                    f"one of: {', '.join(names)}."
                )
        return {table.name: table for table in tables}

    def _catch(self) -> Fleet:
        catches = self.catches
        self.caught = catches.table.window(self.years, self.ages)
        self.caught[:, ~np.isin(self.ages, catches.ages)] = np.nan
        columns = tuple(self.ages.index(age) for age in catches.ages)
        self.closed = (self.caught[:, columns] == 0).all(axis=1)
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
        return self._fleet(CATCH, "catch", values, weights, columns, summed)

    def _survey(self, number: int) -> Fleet:
        given, options = self.surveys[number]
        table, kind = zeros.sampled(given, self.say), self._kind(number)
        years = choose("years", options.years, table.years, table.source)
        if table.ages:
            ages, plus_group = self._survey_ages(number, table.ages)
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
        fleet = self._fleet(name, kind, values, self.weights.get(table.name), columns, plus_group)
        if not fleet.seen.any():
            self.say.warnings.append(f"'{name}' has no positive value at the model's years and ages, and is not used.")
        timing = table.timing if options.timing is None else options.timing
        if timing is None and kind in ("numbers", "total"):
            self.say.warnings.append(f"'{name}' has no 'timing', and is taken to be at mid-year.")
        return replace(fleet, timing=0.5 if timing is None else timing)

    def _kind(self, number: int) -> Kind:
        table, options = self.surveys[number]
        code = self.config["keyBiomassTreat"][number + 1] if "keyBiomassTreat" in self.config else None
        if table.ages:
            if options.biomass:
                raise InputError(f"'biomass' is for an index without ages, but '{table.name}' has ages.")
            if code not in (None, -1):
                self.say.warnings.append(f"'{table.name}' has ages, so its $keyBiomassTreat of {code} has no effect.")
            return "numbers"
        if code == -1:
            raise InputError(
                f"'{table.name}' has no ages, but $keyBiomassTreat in 'config' is -1 for fleet {number + 2}. Are the "
                "surveys in the order of the configuration?"
            )
        for key in ("ages", "plus_group", "catchability_groups", "variance_groups", "correlation"):
            if getattr(options, key) is not None:
                raise InputError(f"'{key}' does not apply to '{table.name}', which has no ages.")
        if code is None and not options.biomass:
            self.say.notes.append(
                f"'{table.name}' has no ages, and is taken as an index of SSB. 'biomass' changes that."
            )
        kind = options.biomass or _BIOMASS_CODES[code or 0]
        for role in _BIOMASS_NEEDS[kind]:
            if role not in self.data:
                raise InputError(f"'{table.name}' is an index of biomass, which needs '{role}' under 'data'.")
        return kind

    def _survey_ages(self, number: int, have: tuple[int, ...]) -> tuple[tuple[int, ...], bool]:
        """Those that are fitted, and whether the last of them holds all older fish."""
        table, options = self.surveys[number]
        ages = [age for age in choose("ages", options.ages, have, table.source) if age in self.ages]
        if "keyVarObs" in self.config:
            rows = [self.config[key][number + 1] for key in ("keyVarObs", "keyLogFpar") if key in self.config]
            keyed = [age for age, key in zip(self.ages, np.max(rows, axis=0), strict=True) if key >= 0]
            mismatch = (
                f"'config' has ages {describe(keyed)} for fleet {number + 2}, but '{table.name}' has {describe(have)}."
            )
            if not set(keyed) & set(ages):
                raise InputError(f"{mismatch} Are the surveys in the order of the configuration?")
            if set(keyed) - set(ages):
                self.say.warnings.append(f"{mismatch} Check that the surveys are in the order of the configuration.")
            ages = [age for age in ages if keyed[0] <= age <= keyed[-1]]
        flags = self.config.get("maxAgePlusGroup", ())
        stated = bool(flags[number + 1]) if len(flags) > 1 else options.plus_group
        plus_group = bool(ages) and self._is_plus_group(table, ages[-1], stated)
        if ages and ages[-1] == have[-1] and table.plus_group and not plus_group:
            self.say.warnings.append(
                f"'{table.name}': age {ages[-1]} is marked as a plus group, but is fitted as one age."
            )
        elif ages and ages[-1] == self.ages[-1] < have[-1] and self.catches.plus_group and not plus_group:
            self.say.warnings.append(f"'{table.name}': age {ages[-1]} alone is fitted to the model's whole plus group.")
        if plus_group and ages[-1] < have[-1]:
            self.say.notes.append(f"'{table.name}': ages {describe(span(ages[-1], have[-1]))} form its plus group.")
        if unused := [age for age in have if age not in ages and not (plus_group and age > ages[-1])]:
            self.say.notes.append(f"'{table.name}': ages {describe(unused)} are not used.")
        return tuple(ages), plus_group

    def _is_plus_group(self, table: Table, age: int, stated: bool | None) -> bool:
        if age == self.ages[-1] and not self.catches.plus_group:
            return False
        if stated is not None:
            return stated
        return age == self.ages[-1] or (bool(table.plus_group) and age == (table.ages or ())[-1])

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
        weights[wanted] = biology.grid("catch_weights", np.array(years)[wanted].tolist(), needed=needed[wanted])
        oldest = inputs.fleets[0].columns[-1]
        weights[:, oldest:] = weights[:, oldest, None]
        return replace(inputs, catch_weights=weights * data.units.to_biomass)

    def observed_catch(self) -> Array | None:
        """In weight, by year; NaN where the catch of a fished age is not known."""
        if (weights := self.inputs.catch_weights) is None:
            return None
        total = (self.caught * weights)[:, (self.caught > 0).any(axis=0)].sum(axis=1)
        if "catch_total" in self.data and self.data["catch_total"].years:
            total = np.where(np.isnan(total), self.data.by_year("catch_total", self.inputs.years), total)
        return np.asarray(total)
