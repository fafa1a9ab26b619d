"""SAM's model.cfg, as plain content: for each key a number, a list, or a list of rows. NA is -1."""

import math
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from yearclass.data.readers.text import decode_lines, load
from yearclass.errors import InputError
from yearclass.limits import MAX_AGES

Config = dict[str, Any]

_SINGLE = ("minAge", "maxAge", "corFlag", "stockRecruitmentModelCode", "noScaledYears")
_BY_FLEET = ("maxAgePlusGroup", "obsCorStruct", "keyBiomassTreat", "obsLikelihoodFlag", "fixVarToWeight")
_LISTS = (*_BY_FLEET, "keyVarLogN", "keyScaledYears", "fbarRange", "constRecBreaks")
_FLEET_BY_AGE = ("keyLogFsta", "keyLogFpar", "keyQpow", "keyVarF", "keyVarObs", "keyCorObs")
_MATRICES = (*_FLEET_BY_AGE, "keyParScaledYA", "keyXtraSd")
_ONE_FOR_ALL_IN_OLDER_FILES = ("maxAgePlusGroup", "fixVarToWeight")
_CHOICES: dict[str, dict[int | str, str]] = {
    "corFlag": {0: "independent", 1: "equal correlation", 2: "AR(1)"},
    "stockRecruitmentModelCode": {0: "random walk", 1: "Ricker", 2: "Beverton-Holt", 3: "constant by period"},
    "keyBiomassTreat": {-1: "not a biomass index", 0: "SSB", 2: "fishable biomass", 5: "total biomass"},
    "obsCorStruct": {"ID": "independent", "AR": "AR(1)", "US": "unstructured"},
    "obsLikelihoodFlag": {"LN": "lognormal"},
    "maxAgePlusGroup": {0: "no", 1: "yes"},
    "fixVarToWeight": {0: "relative weight", 1: "variance"},
}
# Options that SAM has and this model lacks: they must be switched off, by 0 or by a negative key.
_OFF_AT_ZERO = {
    **dict.fromkeys(("fracMixF", "fracMixN", "fracMixObs"), "errors with heavy tails"),
    "stockWeightModel": "a process model of stock weights",
    "catchWeightModel": "a process model of catch weights",
    "matureModel": "a process model of maturity",
    "mortalityModel": "a process model of natural mortality",
    "logNMeanAssumption": "a bias correction of log N",
    "initState": "a prior on the first year's states",
}
_OFF_BELOW_ZERO = {"predVarObsLink": "a variance linked to the prediction", "keyVarLogP": "a process of proportions"}
# These act only through an option that is refused.
_IDLE = (
    *("keyStockWeightMean", "keyStockWeightObsVar", "keyCatchWeightMean", "keyCatchWeightObsVar", "keyMatureMean"),
    *("keyMortalityMean", "keyMortalityObsVar", "hockeyStickCurve"),
)
_KNOWN = (*_SINGLE, *_LISTS, *_MATRICES, *_OFF_AT_ZERO, *_OFF_BELOW_ZERO, *_IDLE)
_LARGEST_NUMBER = 9999


class ConfigError(ValueError):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"${key} {problem}")
        self.key = key


def read_config(path: Path) -> Config:
    """Refuses by name whatever the model does not support."""
    content: dict[str, list[list[Any]]] = {}
    opened: dict[str, int] = {}
    for number, line in enumerate(decode_lines(path.name, load(path), None, []), 1):
        words = line.partition("#")[0].split()
        if words and words[0].startswith("$"):
            if (key := words.pop(0)[1:]) in content:
                raise InputError(f"{path.name}, line {number}: ${key} was already given on line {opened[key]}.")
            content[key], opened[key] = [], number
        if words and not content:
            raise InputError(f"{path.name}, line {number}: a SAM configuration starts with a key, such as $minAge.")
        if words:
            content[key].append([_value(word) for word in words])
    if not content:
        raise InputError(f"{path.name}: has no key of a SAM configuration, such as $minAge.")
    try:
        return checked(content)
    except ConfigError as error:
        raise InputError(f"{path.name}, line {opened[error.key]}: {error}.") from None


def _value(word: str) -> float | str:
    word = word.strip("\"'")
    if word in ("NA", "<NA>"):
        return -1
    return float(word) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word) else word


def checked(content: Mapping[str, Any]) -> Config:
    """In its usual form, without the keys that are empty or switched off. Checking the result again changes nothing."""
    config: Config = {}
    for key, given in content.items():
        if key not in _KNOWN:
            close = get_close_matches(key, _KNOWN, 1)
            raise ConfigError(key, "is not a key that is known here" + "".join(f" (is it ${c}?)" for c in close))
        if key in _IDLE:
            continue
        listed = given if isinstance(given, list) else [given]
        rows = [[_cell(key, cell) for cell in (row if isinstance(row, list) else [row])] for row in listed]
        cells = [cell for row in rows for cell in row]
        if key in _OFF_AT_ZERO or key in _OFF_BELOW_ZERO:
            if on := [cell for cell in cells if (cell not in (0, -1) if key in _OFF_AT_ZERO else cell >= 0)]:
                what = (_OFF_AT_ZERO | _OFF_BELOW_ZERO)[key]
                raise ConfigError(key, f"holds {on[0]:g}, which asks for {what}. That is not supported")
        elif key in _SINGLE and len(cells) > 1:
            several = ". Several catch fleets are not supported" * (key == "corFlag")
            raise ConfigError(key, f"takes one value, but has {len(cells)}{several}")
        elif cells:
            config[key] = cells[0] if key in _SINGLE else cells if key in _LISTS else rows
    for key, problem in _problems(config):
        raise ConfigError(key, problem)
    return config


def _cell(key: str, cell: Any) -> Any:
    if key in _CHOICES:
        if not isinstance(cell, str | int | float) or cell not in _CHOICES[key]:
            shown = f"{cell:g}" if isinstance(cell, float) else cell
            if cell == -1 and key.startswith("obs"):
                raise ConfigError(key, "holds NA, as for tags or a sum of fleets. Those are not supported")
            choices = ", ".join(f"{code} ({meaning})" for code, meaning in _CHOICES[key].items())
            raise ConfigError(key, f"holds {shown}, which is not supported. It takes {choices}")
        return cell if isinstance(cell, str) else int(cell)
    if not isinstance(cell, int | float) or not math.isfinite(cell) or abs(cell) > _LARGEST_NUMBER:
        raise ConfigError(key, f"holds '{cell}', where a number up to {_LARGEST_NUMBER} belongs")
    if key == "constRecBreaks" or key in _OFF_AT_ZERO:
        return float(cell)
    if cell != int(cell):
        raise ConfigError(key, f"holds {cell:g}, where a whole number belongs")
    return max(int(cell), -1)


def fleet_count(config: Config) -> int | None:
    """The catch and the surveys; None if no key tells."""
    return next((len(config[key]) for key in _fleet_keys(config)), None)


def age_count(config: Config) -> int | None:
    """None if no key tells."""
    if "minAge" in config and "maxAge" in config:
        return int(config["maxAge"] - config["minAge"] + 1)
    return next((width for _, width in _widths(config)), None)


def _fleet_keys(config: Config) -> list[str]:
    keys = [key for key in (*_FLEET_BY_AGE, *_BY_FLEET) if key in config]
    return [key for key in keys if key not in _ONE_FOR_ALL_IN_OLDER_FILES or len(config[key]) > 1]


def _widths(config: Config) -> Iterator[tuple[str, int]]:
    """The number of ages that each row implies."""
    for key in (*_FLEET_BY_AGE, "keyParScaledYA"):
        yield from ((key, len(row) + (key == "keyCorObs")) for row in config.get(key, ()))
    if "keyVarLogN" in config:
        yield "keyVarLogN", len(config["keyVarLogN"])


def _problems(config: Config) -> Iterator[tuple[str, str]]:
    """Where keys disagree with each other. Only the first is asked for, so each check may rely on those before."""
    fleets, ages = fleet_count(config), age_count(config)
    for key in ("minAge", "maxAge", "noScaledYears"):
        if config.get(key, 0) < 0:
            yield key, "is negative or NA"
    if "minAge" in config and "maxAge" in config and not 2 <= (ages or 0) <= MAX_AGES:
        yield "maxAge", f"must lie 1 to {MAX_AGES - 1} years above $minAge"
    for key in _fleet_keys(config):
        if len(config[key]) != fleets:
            yield key, f"is for {len(config[key])} fleets, but ${_fleet_keys(config)[0]} is for {fleets}"
    for key, width in _widths(config):
        if width != ages:
            yield key, f"has a row for {width} ages, but the model has {ages}"
    if any(max(row) >= 0 for row in config.get("keyLogFsta", ())[1:]):
        yield "keyLogFsta", "gives F to more than the first fleet. Several catch fleets are not supported"
    for fleet, rows in enumerate(zip(config.get("keyVarObs", ()), config.get("keyLogFpar", ()), strict=False), 1):
        if fleet > 1 and max(map(max, rows)) < 0:
            yield "keyVarObs", f"has no key for fleet {fleet}, as for tags or a sum of fleets. Those are not supported"
    if min(config.get("keyVarLogN", [0])) < 0:
        yield "keyVarLogN", "needs a key at every age"
    if (fbar := config.get("fbarRange")) and (len(fbar) != 2 or not 0 <= fbar[0] <= fbar[1]):
        yield "fbarRange", "takes two ages, the lowest first"
    if (breaks := config.get("constRecBreaks", [])) != sorted(set(breaks)):
        yield "constRecBreaks", "must rise from each year to the next"
    years, scales = config.get("keyScaledYears", []), config.get("keyParScaledYA", [])
    if (count := config.get("noScaledYears", len(years))) and not count == len(set(years)) == len(scales) == len(years):
        key = "noScaledYears" if "noScaledYears" in config else "keyScaledYears"
        yield key, f"asks for {count} years, each once in $keyScaledYears and with a row in $keyParScaledYA"
    for row in config.get("keyXtraSd", ()):
        if len(row) != 4 or not 1 <= row[0] <= (fleets or row[0]):
            yield "keyXtraSd", "takes rows of a fleet (1 is the catch), a year, an age and a key"
