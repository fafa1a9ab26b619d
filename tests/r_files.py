"""Writing R's files without R, by the description of the format in the manual 'R Internals'."""

import gzip
import struct
from dataclasses import dataclass, field

import numpy as np

NA = bytes.fromhex("7ff00000000007a2")
DIMENSIONS = ["age", "year", "unit", "season", "area", "iter"]


@dataclass
class R:
    """A value with attributes. Without a value, an S4 object."""

    value: object = None
    attributes: dict = field(default_factory=dict)


def _whole(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _characters(text):
    return _whole(9 | 8 << 12, len(text.encode())) + text.encode()


def _pairs(pairs):
    tagged = (_whole(2 | 1 << 10, 1) + _characters(name) + _serialised(value) for name, value in pairs.items())
    return b"".join(tagged) + _whole(254)


def _serialised(given):
    if isinstance(given, bytes):
        return given
    if isinstance(given, dict):
        given = R(list(given.values()), {"names": tuple(given)})
    value, attributes = (given.value, given.attributes) if isinstance(given, R) else (given, {})
    if value is None:
        kind, body = 25, b""
    elif isinstance(value, list):
        kind, body = 19, _whole(len(value)) + b"".join(map(_serialised, value))
    elif (flat := np.ravel(value, order="F")).dtype.kind == "U":
        kind, body = 16, _whole(len(flat)) + b"".join(map(_characters, flat))
    elif flat.dtype.kind == "i":
        kind, body = 13, _whole(len(flat), *flat)
    else:
        kind, body = 14, _whole(len(flat)) + b"".join(NA if np.isnan(x) else struct.pack(">d", x) for x in flat)
    return _whole(kind | bool(attributes) << 9) + body + (_pairs(attributes) if attributes else b"")


def save_rds(path, value, pack=gzip.compress):
    path.write_bytes(pack(b"X\n" + _whole(2, 0x40300, 0x20300) + _serialised(value)))
    return path


def save(path, **objects):
    path.write_bytes(gzip.compress(b"RDX3\nX\n" + _whole(3, 0x40300, 0x30500, 5) + b"UTF-8" + _pairs(objects)))
    return path


def sequence(count):
    """1:count, as R stores it."""
    kind = [_whole(2, 1) + _characters(name) for name in ("compact_intseq", "base")]
    return _whole(238) + b"".join(kind) + _whole(2, 13, 1, 13, 254) + _serialised((count, 1.0, 1.0)) + _whole(254)


def _labels(first, count):
    return ("all",) if first is None else tuple(str(first + step) for step in range(count))


def matrix(values, first_year=2001, first_age=1, **attributes):
    values = np.array(values, float)
    names = [_labels(first_year, len(values)), _labels(first_age, values.shape[1])]
    return R(values, {"dim": values.shape, "dimnames": names, **attributes})


def data_frame(**columns):
    first = next(iter(columns.values()))
    rows = (-(2**31), -len(getattr(first, "value", first)))
    return R(list(columns.values()), {"names": tuple(columns), "class": "data.frame", "row.names": rows})


def quant(values, units="NA", first_year=2001, first_age=1, third="iter"):
    """From values (years, ages), or with one more axis in front, which becomes the dimension `third`."""
    values = np.array(values, float, ndmin=3).T
    shape = [*values.shape[:2], *(values.shape[2] if name == third else 1 for name in DIMENSIONS[2:])]
    labels = [_labels(first, size) for first, size in zip((first_age, first_year, 1, 1, 1, 1), shape, strict=True)]
    names = R(labels, {"names": tuple(DIMENSIONS)})
    return R(values, {"dim": tuple(shape), "dimnames": names, "units": units, "class": "FLQuant"})


def _range(**limits):
    return R(np.array(list(limits.values()), float), {"names": tuple(limits)})


def fl_stock(slots, plusgroup=np.nan, fbar=(2, 4)):
    empty = dict.fromkeys(("catch.n", "stock.wt", "m"), quant([[np.nan]]))
    limits = _range(plusgroup=plusgroup, minfbar=fbar[0], maxfbar=fbar[1])
    return R(None, empty | slots | {"range": limits, "desc": "SIMULATED", "class": "FLStock"})


def fl_index(index, start=0.5, end=0.75, **slots):
    return R(None, {"index": index, "range": _range(plusgroup=1, startf=start, endf=end), "class": "FLIndex", **slots})
