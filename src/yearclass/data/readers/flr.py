"""FLR's classes as tables. They are told by their slots, so that classes derived from them are read too."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from yearclass.data.readers.axes import consecutive_axis, read_labels
from yearclass.data.readers.draws import joint
from yearclass.data.readers.grid import Grid, Row, check_size
from yearclass.data.readers.labels import Axis, label, says_simulated
from yearclass.data.readers.r_objects import RValue
from yearclass.data.readers.reading import middle_and_duration
from yearclass.data.table import Array, Table
from yearclass.errors import InputError

# The totals `landings`, `discards` and `stock` are read too, but have no role.
STOCK_SLOTS = {
    **{"catch": "catch_total", "catch.n": "catch_numbers", "catch.wt": "catch_weights"},
    **{"landings": "", "landings.n": "landings_numbers", "landings.wt": "landings_weights"},
    **{"discards": "", "discards.n": "discards_numbers", "discards.wt": "discards_weights"},
    **{"stock": "", "stock.n": "numbers", "stock.wt": "stock_weights"},
    **{"m": "natural_mortality", "mat": "maturity", "harvest": "fishing_mortality"},
    **{"harvest.spwn": "f_before_spawning", "m.spwn": "m_before_spawning"},
}
_PARTS = {2: "units (such as sexes)", 3: "seasons", 4: "areas"}


@dataclass(frozen=True)
class Series:
    table: Table
    role: str = ""
    unit: str = ""
    fbar_ages: tuple[int, int] | None = None


def is_quant(value: RValue) -> bool:
    return value.numbers is not None and len(value["dim"].flat) in (5, 6) and "units" in value.attributes


def is_stock(value: RValue) -> bool:
    return all(is_quant(value[slot]) for slot in ("catch.n", "stock.wt", "m"))


def is_index(value: RValue) -> bool:
    return is_quant(value["index"]) and "range" in value.attributes


def read_quant(value: RValue, name: str, source: str, notes: list[str]) -> Iterator[Series]:
    """Nothing, if it holds no value. Years without any value at either end are cut off."""
    if value.numbers is None or np.isnan(value.numbers).all():
        return
    shape = [int(size) for size in value["dim"].flat]
    labels = [axis.words for axis in value["dimnames"].items or ()]
    if np.prod(shape) != len(value.numbers) or [len(axis) for axis in labels[:2]] != shape[:2]:
        raise InputError(f"{source}: its dimensions do not fit its values or their names.")
    for position, part in _PARTS.items():
        if shape[position] > 1:
            raise InputError(
                f"{source}: has {shape[position]} {part}, but an assessment here is of one stock by whole years. "
                "In R, combine them first, as simplify() does, or take one."
            )
    if (quant := next(iter(value["dimnames"]["names"].words), "age")).lower().startswith("len"):
        raise InputError(f"{source}: is by '{quant}', but must be by age.")
    draws = np.ascontiguousarray(value.numbers.reshape((*shape[:2], -1), order="F").T)
    unit = " ".join(word for word in " ".join(value["units"].words).split() if word != "NA")
    yield Series(labelled(draws, labels[1], labels[0], name, source, notes), unit=unit)


def labelled(draws: Array, years: list[str], ages: list[str], name: str, source: str, notes: list[str]) -> Table:
    """A table from values (replicates, years, ages) and the names along their last two axes."""
    if np.isinf(draws).any():
        notes.append(f"{source}: {int(np.isinf(draws).sum())} infinite values were read as missing.")
    if (negative := np.isfinite(draws) & (draws < 0)).any():
        notes.append(f"{source}: {int(negative.sum())} negative numbers were read as missing.")
    draws = np.where(np.isfinite(draws) & ~negative, draws, np.nan)
    if len(known := np.flatnonzero(~np.isnan(draws).all(axis=(0, 2)))):
        draws, years = draws[:, known[0] : known[-1] + 1], years[known[0] : known[-1] + 1]
    # FLR names an axis that a quantity does not have 'all', '-1' or, for years, '1'.
    year_run, rows, _ = (None, [0], None) if years == ["1"] else _axis(years, "year", source, notes)
    age_run, columns, plus_group = _axis(ages, "age", source, notes)
    shape = (len(draws), len(year_run or [0]), len(age_run or [0]))
    check_size(source, 0, int(np.prod(shape)))
    placed = np.full(shape, np.nan)
    placed[np.ix_(range(len(draws)), rows, columns)] = draws
    return joint(Table(placed[0], year_run, age_run, name, source, plus_group), placed)


def _axis(
    names: list[str], axis: Axis, source: str, notes: list[str]
) -> tuple[tuple[int, ...] | None, list[int], bool | None]:
    if len(names) == 1 and not label(names[0], axis):
        return None, [0], None
    row = Row(0, tuple(names))
    grid, places = Grid(source, [row], notes=notes), [(row, column) for column in range(len(names))]
    numbers, plus_group = read_labels(grid, places, axis)
    if len(set(numbers)) < len(numbers):
        raise InputError(f"{source}: has the same {axis} twice.")
    run = consecutive_axis(grid, places, axis, numbers)
    return run, [number - run[0] for number in numbers], plus_group


def _range(value: RValue) -> dict[str, float]:
    pairs = zip(value["range"]["names"].words, value["range"].flat, strict=False)
    return {name: number for name, number in pairs if np.isfinite(number)}


def _is_simulated(value: RValue) -> bool:
    return any(map(says_simulated, (*value["name"].words, *value["desc"].words)))


def read_stock(value: RValue, source: str, notes: list[str]) -> Iterator[Series]:
    limits = _range(value)
    fbar_ages = (int(limits["minfbar"]), int(limits["maxfbar"])) if {"minfbar", "maxfbar"} <= set(limits) else None
    for slot, role in STOCK_SLOTS.items():
        for series in read_quant(value[slot], slot, f"{source}, slot '{slot}'", notes):
            table = series.table
            is_plus = bool(table.ages and table.ages[-1] == limits.get("plusgroup"))
            table = replace(table, plus_group=is_plus or table.plus_group, simulated=_is_simulated(value))
            if slot == "harvest" and not series.unit:
                notes.append(f"{table.source}: has no unit, and is taken to be F, not a harvest rate.")
            yield Series(table, role, series.unit, fbar_ages)


def read_index(value: RValue, name: str, source: str, notes: list[str]) -> Iterator[Series]:
    """Its `plusgroup` is left aside: FLR sets that to the last age, whatever that age holds."""
    found, used = list(read_quant(value["index"], name, source, notes)), ["index"]
    if not found:
        used = ["catch.n", "effort"]
        parts = [series.table for slot in used for series in read_quant(value[slot], name, source, notes)]
        if len(parts) < 2:
            raise InputError(f"{source}: has no values in its slot 'index'.")
        effort = parts[1].window(parts[0].years or [0], [0])
        found = [Series(replace(parts[0], values=parts[0].values / np.where(effort > 0, effort, np.nan), draws=None))]
        notes.append(f"{source}: its slot 'index' is empty, so the index is 'catch.n' over 'effort'.")
    varied = (slot for slot in ("index.var", "sel.pattern") if len(set(filter(np.isfinite, value[slot].flat))) > 1)
    notes += [f"{source}: its slot '{slot}' was not read." for slot in varied]
    limits = _range(value)
    table = timed(found[0].table, limits.get("startf", np.nan), limits.get("endf", np.nan), notes)
    yield Series(replace(table, simulated=_is_simulated(value)), "survey", found[0].unit)


def timed(table: Table, start: float, end: float, notes: list[str]) -> Table:
    if not 0 <= start <= end <= 1:
        notes.append(f"{table.source}: has no start and end as shares of the year, so its timing is unknown.")
        return table
    timing, duration = middle_and_duration(start, end)
    return replace(table, timing=timing, duration=duration)
