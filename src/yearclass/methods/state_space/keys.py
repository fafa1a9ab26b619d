"""Which cells share which parameter, from a configuration file or from the keys in plain words.

As in SAM, a key is a number from 0, equal keys share a parameter, and -1 stands for none.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from yearclass.data.readers.sam_config import Config
from yearclass.data.table import describe, span
from yearclass.errors import InputError
from yearclass.methods.messages import Messages
from yearclass.methods.state_space.banded import Index
from yearclass.methods.state_space.inputs import Fleet, Inputs
from yearclass.methods.state_space.parameters import Parameter
from yearclass.methods.state_space.settings import Cells, Errors, Groups, Settings, Survey

_F_CORRELATIONS = ("independent", "equal", "ar1")
_RECRUITMENTS = ("random-walk", "ricker", "beverton-holt", "constant")
_CORRELATIONS = {"ID": "independent", "AR": "ar1", "US": "unstructured"}

CellKeys = dict[tuple[int, int], int]  # by year and column


@dataclass(frozen=True)
class FleetKeys:
    """Arrays are by age."""

    catchability: Index
    power: Index
    variance: Index
    correlation: str
    gaps: Index  # from each age to the next
    weights_are_variances: bool
    extra_sd: CellKeys


@dataclass(frozen=True)
class Keys:
    f_states: Index
    f_variance: Index
    f_correlation: str
    n_variance: Index
    recruitment: str
    recruitment_breaks: tuple[float, ...]
    catch_scaling: CellKeys
    fleets: tuple[FleetKeys, ...]

    def parameters(self) -> list[Parameter]:
        """Those that a key names, whether or not any data bear on them."""
        periods = range(len(self.recruitment_breaks) + 1) if self.recruitment == "constant" else ()
        named: dict[str, Iterable[int]] = {
            "logFpar": chain(*(fleet.catchability for fleet in self.fleets)),
            "logQpow": chain(*(fleet.power for fleet in self.fleets)),
            "logSdLogFsta": self.f_variance[self.f_states >= 0],
            "logSdLogObs": chain(*(fleet.variance for fleet in self.fleets if not fleet.weights_are_variances)),
            "transfIRARdist": chain(*(fleet.gaps for fleet in self.fleets if fleet.correlation == "ar1")),
            "rec_pars": periods,
            "logScale": self.catch_scaling.values(),
            "logXtraSd": chain(*(fleet.extra_sd.values() for fleet in self.fleets)),
        }
        return [Parameter(family, int(key)) for family, keys in named.items() for key in sorted(set(keys)) if key >= 0]


def choose_keys(settings: Settings, surveys: Sequence[Survey], inputs: Inputs, say: Messages) -> tuple[Keys, Inputs]:
    """With the inputs less those cells that the keys leave out."""
    keys = _Words(inputs).keys(settings, surveys)
    if settings.config is not None:
        keys = _configured(keys, settings.config, inputs, say)
    ages, caught = np.array(inputs.ages), inputs.fleets[0].seen_ages
    if (dropped := caught & (keys.f_states < 0)).any():
        say.warnings.append(f"Ages {describe(ages[dropped])} are set to be unfished, so their catches are left out.")
    if (idle := (keys.f_states >= 0) & ~np.isin(keys.f_states, keys.f_states[caught])).any():
        say.warnings.append(f"Ages {describe(ages[idle])} have no catch to estimate their F from, so it is 0.")
    if (unfished := keys.f_states < 0).any():
        # Young fish often escape the gear. A gap among the older ones is likelier a lost column.
        odd = (unfished & ~caught & np.logical_or.accumulate(caught)).any()
        (say.warnings if odd else say.notes).append(f"F is 0 at ages {describe(ages[unfished])}.")
    if not (caught & (keys.f_states >= 0)).any():
        raise InputError("no age with a catch is left to be fished.")
    if keys.recruitment in ("ricker", "beverton-holt") and inputs.spawning is None:
        raise InputError(f"recruitment by '{keys.recruitment}' needs 'stock_weights' and 'maturity' under 'data'.")
    fleets = [inputs.fleets[0].only(keys.f_states >= 0), *inputs.fleets[1:]]
    usable = (_usable(fleet, own, ages, say) for fleet, own in zip(fleets, keys.fleets, strict=True))
    return keys, replace(inputs, fleets=tuple(usable))


def _usable(fleet: Fleet, keys: FleetKeys, ages: Index, say: Messages) -> Fleet:
    has_variance = (keys.variance >= 0) | (keys.weights_are_variances & ~np.isnan(fleet.weights))
    if (lost := (fleet.seen & ~has_variance).any(axis=0)).any():
        say.warnings.append(f"'{fleet.name}': ages {describe(ages[lost])} have no $keyVarObs, and are left out.")
    fleet = fleet.only(has_variance)
    seen = np.flatnonzero(fleet.seen_ages)
    if fleet.kind != "catch" and (keys.catchability[seen] < 0).any():
        say.warnings.append(f"'{fleet.name}' has cells with no $keyLogFpar: their catchability is 1, as in SAM.")
    if keys.correlation == "ar1" and len(seen) and (keys.gaps[seen[0] : seen[-1]] < 0).any():
        raise InputError(f"'config': '{fleet.name}' is \"AR\", so $keyCorObs needs a key between each two of its ages.")
    if fleet.kind == "total" and keys.power[0] >= 0:
        raise InputError(f"'{fleet.name}' is an index of total biomass, which takes no power ($keyQpow).")
    return fleet


class _Words:
    """Numbers the keys of each kind in the order in which they first appear."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.ages = inputs, inputs.ages
        self.numbers: dict[str, dict[Hashable, int]] = {}

    def keys(self, settings: Settings, surveys: Sequence[Survey]) -> Keys:
        ages, catch = self.ages, self.inputs.fleets[0]
        if unknown := set(settings.unfished_ages or ()) - set(ages):
            raise InputError(f"'unfished_ages' has {describe(unknown)}, but the model has ages {describe(ages)}.")
        caught = catch.seen_ages
        caught[catch.columns[-1] :] = caught[catch.columns[-1]]
        fished = [
            age for age, has in zip(ages, caught, strict=True) if has and age not in (settings.unfished_ages or ())
        ]
        starts = [age for age in fished[:-1] if age <= ages[catch.columns[-1]]]
        options = [settings.catch or Errors(), *surveys]
        return Keys(
            self._grouped("f_groups", "", settings.f_groups, fished, starts),
            self._grouped("f_variance_groups", "", settings.f_variance_groups, ages),
            settings.f_correlation or "ar1",
            self._grouped("n_variance_groups", "", settings.n_variance_groups, ages, ages[:2]),
            settings.recruitment or "random-walk",
            tuple(sorted(settings.recruitment_breaks or ())),
            self._cells("catch_scaling", catch, settings.catch_scaling),
            tuple(self._fleet(*pair) for pair in zip(self.inputs.fleets, options, strict=True)),
        )

    def _fleet(self, fleet: Fleet, options: Errors) -> FleetKeys:
        name, seen = fleet.name, fleet.seen_ages
        ages = [self.ages[column] for column in fleet.columns if seen[column:].any() and seen[: column + 1].any()]
        catchability, power = np.full((2, len(self.ages)), -1)
        if isinstance(options, Survey):
            catchability = self._grouped("catchability_groups", name, options.catchability_groups, ages, ages[:-1])
            if isinstance(options.power, list) and not fleet.by_age:
                raise InputError(f"'{name}' has no ages, so its 'power' is true or false.")
            whole = [(ages[0], ages[-1])] if options.power and ages else []
            for first, last in options.power if isinstance(options.power, list) else whole:
                self._require("power", name, (first, last), ages)
                power[np.isin(self.ages, span(first, last))] = self._number("power", (name, first))
        if options.likelihood_weights and np.isnan(fleet.weights).all():
            role = "catch_likelihood_weights" if fleet.kind == "catch" else "survey_likelihood_weights"
            raise InputError(f"'likelihood_weights' is set for '{name}', but '{role}' has none for it.")
        correlated = ages[:-1] if options.correlation == "ar1" else []
        return FleetKeys(
            catchability,
            power,
            self._grouped("variance_groups", name, options.variance_groups, ages),
            options.correlation or "independent",
            self._grouped("correlation_groups", name, options.correlation_groups, correlated)[:-1],
            options.likelihood_weights == "variance",
            self._cells("extra_sd", fleet, options.extra_sd),
        )

    def _number(self, kind: str, label: Hashable) -> int:
        known = self.numbers.setdefault(kind, {})
        return known.setdefault(label, len(known))

    @staticmethod
    def _require(kind: str, owner: str, named: Sequence[int], have: Sequence[int], axis: str = "ages") -> None:
        if unknown := set(named) - set(have):
            whose = f" of '{owner}'" * bool(owner)
            raise InputError(f"'{kind}'{whose} names {describe(unknown)}, but it applies to {axis} {describe(have)}.")

    def _grouped(
        self, kind: str, owner: str, groups: Groups | None, ages: Sequence[int], usual: Sequence[int] = ()
    ) -> Index:
        """Ages before the first that is named form a group of their own."""
        starts = usual if groups is None else groups
        self._require(kind, owner, list(starts), ages)
        keys = np.full(len(self.ages), -1)
        for age in ages:
            start = max((first for first in starts if first <= age), default=-1)
            label = groups[start] if isinstance(groups, dict) and start >= 0 else (owner, start)
            keys[self.ages.index(age)] = self._number(kind, label)
        return keys

    def _cells(self, kind: str, fleet: Fleet, entries: list[Cells] | None) -> CellKeys:
        keys: CellKeys = {}
        ages = [self.ages[column] for column in fleet.columns]
        for place, entry in enumerate(entries or ()):
            self._require(kind, fleet.name, entry.years, self.inputs.years, "years")
            self._require(kind, fleet.name, entry.ages or (), ages)
            columns = [self.ages.index(age) for age in span(*entry.ages)] if entry.ages else fleet.columns
            cells = [(year, column) for year in span(*entry.years) for column in columns]
            if set(cells) & set(keys):
                raise InputError(f"two entries of '{kind}' overlap in {describe(span(*entry.years))}.")
            keys |= dict.fromkeys(cells, self._number(kind, (fleet.name, place)))
        return keys


def _configured(usual: Keys, config: Config, inputs: Inputs, say: Messages) -> Keys:
    """A key that the file lacks keeps its default."""

    def row(key: str, fleet: int, default: Index) -> Index:
        return np.array(config[key][fleet]) if key in config else default

    fleets = []
    for number, (fleet, own) in enumerate(zip(inputs.fleets, usual.fleets, strict=True)):
        correlation = _CORRELATIONS[config["obsCorStruct"][number]] if "obsCorStruct" in config else "independent"
        gaps, fixed = row("keyCorObs", number, own.gaps), config.get("fixVarToWeight", [0])
        if correlation != "ar1" and (gaps >= 0).any():
            say.notes.append(f"'{fleet.name}' is not \"AR\" in $obsCorStruct, so its $keyCorObs have no effect.")
        are_variances = bool(fixed[number if len(fixed) > 1 else 0])
        if are_variances and np.isnan([one.weights for one in (inputs.fleets if len(fixed) == 1 else [fleet])]).all():
            say.alerts.append(
                "$fixVarToWeight is 1, but no weights are given for it, so the variances are estimated. SAM takes "
                "them from its data script: give them as 'catch_likelihood_weights' or 'survey_likelihood_weights'."
            )
        extra = {
            (year, age - inputs.ages[0] if fleet.by_age else 0): key
            for whose, year, age, key in config.get("keyXtraSd", ())
            if whose == number + 1
        }
        catchability = row("keyLogFpar", number, own.catchability)
        power, variance = row("keyQpow", number, own.power), row("keyVarObs", number, own.variance)
        fleets.append(FleetKeys(catchability, power, variance, correlation, gaps, are_variances, extra))
    scaled = zip(config.get("keyScaledYears", ()), config.get("keyParScaledYA", ()), strict=False)
    if config.get("noScaledYears") == 0 and "keyScaledYears" in config:
        say.notes.append("$noScaledYears is 0, so $keyScaledYears has no effect.")
        scaled = zip((), (), strict=True)
    keys = Keys(
        row("keyLogFsta", 0, usual.f_states),
        row("keyVarF", 0, usual.f_variance),
        _F_CORRELATIONS[config.get("corFlag", 2)],
        np.array(config.get("keyVarLogN", usual.n_variance)),
        _RECRUITMENTS[config.get("stockRecruitmentModelCode", 0)],
        tuple(config.get("constRecBreaks", ())),
        {(year, column): key for year, by_age in scaled for column, key in enumerate(by_age)},
        tuple(fleets),
    )
    if keys.recruitment_breaks and keys.recruitment != "constant":
        say.notes.append("$stockRecruitmentModelCode is not 3, so $constRecBreaks has no effect.")
    states, youngest = np.unique(keys.f_states, return_index=True)
    if (keys.f_variance[youngest[states >= 0]] < 0).any():
        raise InputError("'config': $keyVarF needs a key at the youngest age of each state in $keyLogFsta.")
    return keys
