"""Which surveys are fitted, what each measures, and at which ages."""

from dataclasses import dataclass

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.readers.sam_config import Config, fleet_count
from yearclass.data.table import Table, describe, span
from yearclass.errors import InputError
from yearclass.methods.messages import Messages
from yearclass.methods.state_space.inputs import Kind
from yearclass.methods.state_space.settings import Settings, Survey

_BIOMASS_CODES: dict[int, Kind] = {0: "ssb", 2: "fishable", 5: "total"}
_BIOMASS_NEEDS = {"ssb": ("stock_weights", "maturity"), "fishable": ("catch_weights",), "total": ("stock_weights",)}


@dataclass(frozen=True)
class Chosen:
    table: Table
    options: Survey
    weights: Table | None
    row: int  # in the configuration's matrices
    config: Config
    say: Messages

    def kind(self, data: Dataset) -> Kind:
        table, options = self.table, self.options
        code = self.config["keyBiomassTreat"][self.row] if "keyBiomassTreat" in self.config else None
        if table.ages:
            if options.biomass:
                raise InputError(f"'biomass' is for an index without ages, but '{table.name}' has ages.")
            if code not in (None, -1):
                self.say.warnings.append(f"'{table.name}' has ages, so its $keyBiomassTreat of {code} has no effect.")
            return "numbers"
        if code == -1:
            raise InputError(
                f"'{table.name}' has no ages, but $keyBiomassTreat in 'config' is -1 for fleet {self.row + 1}. Are the "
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
            if role not in data:
                raise InputError(f"'{table.name}' is an index of biomass, which needs '{role}' under 'data'.")
        return kind

    def ages(self, modelled: tuple[int, ...], with_plus_group: bool) -> tuple[tuple[int, ...], bool]:
        """Those that are fitted, and whether the last of them holds all older fish."""
        table, options = self.table, self.options
        have = table.ages or ()
        ages = [age for age in choose("ages", options.ages, have, table.source) if age in modelled]
        if "keyVarObs" in self.config:
            rows = [self.config[key][self.row] for key in ("keyVarObs", "keyLogFpar") if key in self.config]
            keyed = [age for age, key in zip(modelled, np.max(rows, axis=0), strict=True) if key >= 0]
            mismatch = f"'config' has ages {describe(keyed)} for fleet {self.row + 1}, "
            mismatch += f"but '{table.name}' has {describe(have)}."
            if not set(keyed) & set(ages):
                raise InputError(f"{mismatch} Are the surveys in the order of the configuration?")
            if set(keyed) - set(ages):
                self.say.warnings.append(f"{mismatch} Check that the surveys are in the order of the configuration.")
            ages = [age for age in ages if keyed[0] <= age <= keyed[-1]]
        flags = self.config.get("maxAgePlusGroup", ())
        stated = bool(flags[self.row]) if len(flags) > 1 else options.plus_group
        if not ages:
            return (), False
        at_the_top, marked = ages[-1] == modelled[-1], bool(table.plus_group) and ages[-1] == have[-1]
        plus_group = (at_the_top or marked if stated is None else stated) and (with_plus_group or not at_the_top)
        if marked and not plus_group:
            self.say.warnings.append(
                f"'{table.name}': age {ages[-1]} is marked as a plus group, but is fitted as one age."
            )
        elif at_the_top and ages[-1] < have[-1] and with_plus_group and not plus_group:
            self.say.warnings.append(f"'{table.name}': age {ages[-1]} alone is fitted to the model's whole plus group.")
        if plus_group and ages[-1] < have[-1]:
            self.say.notes.append(f"'{table.name}': ages {describe(span(ages[-1], have[-1]))} form its plus group.")
        if unused := [age for age in have if age not in ages and not (plus_group and age > ages[-1])]:
            self.say.notes.append(f"'{table.name}': ages {describe(unused)} are not used.")
        return tuple(ages), plus_group


def choose_surveys(settings: Settings, data: Dataset, say: Messages) -> list[Chosen]:
    """In the order of the data."""
    config = settings.config or {}
    by_name = {table.name: table for table in data.all("survey")}
    wanted = dict.fromkeys(by_name) if settings.surveys is None else settings.surveys
    for name in wanted:
        if name not in by_name:
            raise InputError(f"'surveys' names '{name}', but the data have only: {', '.join(by_name)}.")
        if not by_name[name].years:
            raise InputError(f"{by_name[name].source}: this method needs an index by year.")
    say.notes += [f"'{name}' is not under 'surveys', and is not used." for name in by_name if name not in wanted]
    if config and list(wanted) != [name for name in by_name if name in wanted]:
        raise InputError("'config' takes the surveys in their order under 'data': give 'surveys' that order too.")
    if (count := fleet_count(config)) not in (None, len(wanted) + 1):
        raise InputError(
            f"'config' is for {count} fleets, but the data have {len(wanted) + 1}: the catch, {', '.join(wanted)}. "
            "Choose its surveys with 'surveys'. Tags and several catch fleets are not supported."
        )
    weights, names = _weights(data), [name for name in by_name if name in wanted]
    return [
        Chosen(by_name[name], wanted[name] or Survey(), weights.get(name), number, config, say)
        for number, name in enumerate(names, 1)
    ]


def _weights(data: Dataset) -> dict[str, Table]:
    tables, names = data.tables.get("survey_likelihood_weights", ()), [t.name for t in data.all("survey")]
    if len(tables) == len(names) == 1:
        return {names[0]: tables[0]}
    for table in tables:
        if table.name not in names:
            raise InputError(
                f"{table.source}: the likelihood weights '{table.name}' match no survey. Give them the 'name' of "
                f"one of: {', '.join(names)}."
            )
    return {table.name: table for table in tables}
