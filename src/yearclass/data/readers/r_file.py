"""Every table in a file of R objects: FLR's and SAM's classes, matrices, data frames and lists of these."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from yearclass.data.readers import flr, sam_objects
from yearclass.data.readers.axes import MAX_SERIES
from yearclass.data.readers.flr import Series
from yearclass.data.readers.grid import Grid, Row, Stored, check_size
from yearclass.data.readers.header import find_frame
from yearclass.data.readers.labels import AXES, evident_label
from yearclass.data.readers.numbers import is_missing
from yearclass.data.readers.r_objects import RValue, load_objects
from yearclass.data.readers.reading import Layout, Reading, ReadOptions
from yearclass.data.readers.tabular import read_table
from yearclass.errors import InputError

_LISTED = 8


@lru_cache(maxsize=4)  # a study names one file for a dozen roles
def read_r(name: str, stem: str, content: bytes, layout: Layout | None) -> Reading:
    objects = load_objects(name, stem, content)
    notes: list[str] = []
    warnings: list[str] = []
    refused: list[str] = []
    others: list[str] = []
    found: dict[tuple[str, ...], list[Series]] = {}
    for path, value in (leaf for key, top in objects.items() for leaf in _leaves((key,), top)):
        source = name if len(objects) == len(path) == 1 else f"{name}, object '{'$'.join(path)}'"
        try:
            if series := list(_series(value, path, source, layout, notes, warnings)):
                found[path] = series
            else:
                others.append("$".join(path))
        except InputError as error:
            refused.append(str(error))
        if sum(map(len, found.values())) > MAX_SERIES:
            raise InputError(f"{name}: holds more than the limit of {MAX_SERIES} series.")
    if not found:
        wanted = "an FLStock, FLIndex, FLIndices or FLQuant, or a matrix or data frame by year or age"
        raise InputError(refused[0] if refused else f"{name}: holds no data. Expected {wanted}.")
    if others:
        more = f" and {len(others) - _LISTED} more" * (len(others) > _LISTED)
        notes.append(f"{name}: no table by year or age is in {', '.join(others[:_LISTED])}{more}.")
    named = list(_named(found))
    return Reading(
        "r",
        tuple(replace(series.table, name=title) for title, _, series in named),
        (*notes, *(f"{problem} It was left out." for problem in refused)),
        warnings=tuple(warnings),
        units={title: series.unit for title, _, series in named if series.unit},
        roles={title: series.role for title, _, series in named if series.role},
        fbar_ages={title: series.fbar_ages for title, _, series in named if series.fbar_ages},
        objects={title: path for title, path, _ in named},
        refused=tuple(refused),
    )


def _leaves(path: tuple[str, ...], value: RValue) -> Iterator[tuple[tuple[str, ...], RValue]]:
    """FLIndices, FLStocks and FLQuants are lists, like any other."""
    if not value.items or "data.frame" in value["class"].words or sam_objects.is_sam(value):
        yield path, value
        return
    names, seen = value["names"].words, set()
    for number, item in enumerate(value.items):
        own = (*names[number : number + 1], *item["name"].words[:1])
        key = next((text for text in map(str.strip, own) if text not in ("", "NA")), str(number + 1))
        key = f"{key} ({number + 1})" if key in seen else key
        seen.add(key)
        yield from _leaves((*path, key), item)


def _named(found: dict[tuple[str, ...], list[Series]]) -> Iterator[tuple[str, tuple[str, ...], Series]]:
    """Short names, but for the objects that share one with another."""
    counts = Counter(series.table.name for group in found.values() for series in group)
    for path, group in found.items():
        shared = any(counts[series.table.name] > 1 for series in group)
        for series in group:
            full = path if [series.table.name] == list(path[-1:]) and len(group) == 1 else (*path, series.table.name)
            yield "$".join(full) if shared else series.table.name, path, series


def _series(
    value: RValue, path: tuple[str, ...], source: str, layout: Layout | None, notes: list[str], warnings: list[str]
) -> Iterator[Series]:
    name = path[-1]
    if flr.is_stock(value):
        yield from flr.read_stock(value, source, notes)
    elif sam_objects.is_sam(value):
        yield from sam_objects.read_sam(value, source, notes)
    elif flr.is_index(value):
        own = next(iter(value["name"].words), "").strip() if len(path) == 1 else ""
        yield from flr.read_index(value, own if own not in ("", "NA") else name, source, notes)
    elif flr.is_quant(value):
        yield from flr.read_quant(value, name, source, notes)
    elif (frame := find_frame(Grid(source, _rows(value, source)), layout)) and frame.header.row.number == 0:
        reading = read_table(frame, name, ReadOptions(layout=layout))
        notes += reading.notes
        warnings += reading.warnings
        for table in reading.tables:
            # SAM's read.ices() gives each survey as a matrix with its start and end.
            if len(time := value["time"].flat) == 2:
                yield Series(flr.timed(table, time[0], time[1], notes), "survey")
            else:
                yield Series(table, unit=reading.units.get(table.name, ""))
    else:
        slots = {slot: part for slot, part in value.attributes.items() if flr.is_quant(part)}  # a fit, such as FLXSA's
        for slot in ("stock.n", "harvest"):
            for series in flr.read_quant(slots.get(slot, RValue()), slot, f"{source}, slot '{slot}'", notes):
                yield replace(series, role=flr.STOCK_SLOTS[slot])


def _cells(value: RValue) -> list[str]:
    levels = value["levels"].words
    if levels:
        return [levels[int(code) - 1] if 1 <= code <= len(levels) else "NA" for code in value.flat]
    return value.words or [
        "NA" if np.isnan(number) else Stored(repr(number).removesuffix(".0")) for number in value.flat
    ]


def _rows(value: RValue, source: str) -> list[Row]:
    """A data frame, matrix or named vector as R would write it. The header is row 0."""
    shape = [int(size) for size in value["dim"].flat]
    if value.items is not None:
        header, side = value["names"].words, value["row.names"]
        check_size(source, 0, sum(len(column.flat) + len(column.words) for column in value.items))
        columns, names = [_cells(column) for column in value.items], _cells(side)
        # Row names count only where they hold the years or ages.
        keyed = any(name.lower() in AXES for name in header) and not any(map(_is_label, header))
        is_counted = not side.words and not (names and evident_label(names[0], "year"))
        if is_counted or (keyed and not all(map(_is_label, names))) or {*map(str.lower, header)} >= {*AXES}:
            names = []
    elif len(shape) >= 2 and set(shape[2:]) <= {1} and len(labels := value["dimnames"].items or []) >= 2:
        check_size(source, shape[0], shape[0] * shape[1])
        header, names, cells = labels[1].words, labels[0].words, _cells(value)
        if header == ["-1"]:  # SAM's mark of a biomass index
            header = ["index"]
        columns = [cells[column * shape[0] : (column + 1) * shape[0]] for column in range(shape[1])]
    elif value.numbers is not None and len(header := value["names"].words) > 1 and all(map(_is_label, header)):
        columns, names = [[cell] for cell in _cells(value)], []
    else:
        return []
    if names:
        header, columns = ["", *header], [names, *columns]
    if len(header) != len(columns) or len({len(column) for column in columns}) != 1:
        return []
    rows = enumerate([header, *zip(*columns, strict=True)])
    return [Row(number, tuple(cells)) for number, cells in rows if not all(map(is_missing, cells))]


def _is_label(text: str) -> bool:
    return any(evident_label(text, axis) for axis in AXES)
