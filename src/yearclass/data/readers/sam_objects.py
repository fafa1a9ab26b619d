"""SAM's R objects as tables: the list that setup.sam.data() makes, and a fit, which holds such a list."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yearclass.data.readers.flr import Series, labelled, timed
from yearclass.data.readers.grid import check_size
from yearclass.data.readers.r_objects import RValue
from yearclass.data.table import Array, Table
from yearclass.errors import InputError

_BIOLOGY = {
    **{"catchMeanWeight": "catch_weights", "landMeanWeight": "landings_weights", "disMeanWeight": "discards_weights"},
    **{"stockMeanWeight": "stock_weights", "landFrac": "landed_fraction", "natMor": "natural_mortality"},
    **{"propMat": "maturity", "propF": "f_before_spawning", "propM": "m_before_spawning"},
}
_RESULTS = {"logssb": ("ssb", "ssb"), "logR": ("recruits", "recruits"), "logfbar": ("fbar", "")}
_CATCH, _SURVEYS = 0, (2, 3)  # SAM's types of fleet


def _data(value: RValue) -> RValue:
    return value.members.get("data", value) if "sdrep" in value.members else value


def is_sam(value: RValue) -> bool:
    return {"logobs", "aux", "fleetTypes", "sampleTimes"} <= _data(value).members.keys()


def read_sam(value: RValue, source: str, notes: list[str]) -> Iterator[Series]:
    data, absent = _data(value), RValue()
    ages = value.members.get("conf", absent).members.get("fbarRange", absent).flat
    fbar_ages = (int(ages[0]), int(ages[1])) if len(ages) == 2 else None
    yield from (replace(series, fbar_ages=fbar_ages) for series in _fleets(data, source, notes))
    for key, role in _BIOLOGY.items():
        part = data.members.get(key, absent)
        years, columns, *_ = [axis.words for axis in part["dimnames"].items or ()] or ([], [])
        if part.flat and len(part.flat) == len(years) * len(columns):
            values = np.reshape(part.flat, (1, len(years), len(columns)), order="F")
            yield Series(labelled(values, years, columns, key, f"{source}, '{key}'", notes), role)
    reported = value.members.get("sdrep", absent).members.get("value", absent)
    years = _labels(np.array(data.members.get("years", absent).flat))
    for key, (name, role) in _RESULTS.items():
        logs = [log for label, log in zip(reported["names"].words, reported.flat, strict=False) if label == key]
        if logs and len(logs) == len(years):
            yield Series(labelled(_exp(np.array(logs))[None, :, None], years, ["all"], name, source, notes), role)


def _labels(numbers: Array) -> list[str]:
    return [f"{number:g}" for number in numbers]


def _exp(logs: Array) -> Array:
    with np.errstate(over="ignore"):  # what is infinite is then noted, and read as missing
        return np.exp(logs)


def _fleets(data: RValue, source: str, notes: list[str]) -> Iterator[Series]:
    parts = data.members
    observed, kinds, times = _exp(np.array(parts["logobs"].flat)), parts["fleetTypes"].flat, parts["sampleTimes"].flat
    if len(parts["aux"].flat) < 3 * len(observed) or len(times) != len(kinds):
        raise InputError(f"{source}: its observations do not fit their years, fleets and ages.")
    if (count := kinds.count(_CATCH)) != 1:
        raise InputError(f"{source}: has {count} catch fleets, but an assessment here takes their sum. Add them up.")
    year, fleet, age = np.reshape(parts["aux"].flat[: 3 * len(observed)], (3, -1))
    names = dict(enumerate(data["fleetNames"].words, 1))
    notes.append(f"{source}: SAM keeps observations as logs, so a zero in its input is missing here.")
    for number, (kind, time) in enumerate(zip(kinds, times, strict=True), 1):
        name, own = "catch" if kind == _CATCH else names.get(number, f"fleet {number}"), fleet == number
        where = f"{source}, fleet '{name}'"
        if kind not in (_CATCH, *_SURVEYS) or not own.any():
            notes.append(f"{where}: is of SAM's type {kind:g}, and was not read.")
            continue
        table = _table(year[own], age[own], observed[own], name, where, notes)
        yield Series(table, "catch_numbers") if kind == _CATCH else Series(timed(table, time, time, notes), "survey")


def _table(year: Array, age: Array, observed: Array, name: str, source: str, notes: list[str]) -> Table:
    (years, rows), (ages, columns) = (np.unique(axis, return_inverse=True) for axis in (year, age))
    check_size(source, 0, len(years) * len(ages))
    values = np.full((1, len(years), len(ages)), np.nan)
    values[0, rows, columns] = observed
    return labelled(values, _labels(years), _labels(ages), name, source, notes)
