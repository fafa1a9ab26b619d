"""From an .RData, .rda or .rds file to plain values. Nothing in it is run: functions and environments are dropped."""

import bz2
import gzip
import io
import lzma
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from yearclass.data.readers.text import too_large_unpacked
from yearclass.errors import InputError
from yearclass.limits import MAX_FILE_BYTES

_PACKINGS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_DEEPEST = 10_000
_WORKSPACE = rb"RD[ABX][23]\r?\n"
_SERIALISED = re.compile(rb"(%s)?(X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n)" % _WORKSPACE)


@dataclass(frozen=True)
class RValue:
    """A vector or list, with its attributes. The slots of an S4 object are attributes too."""

    numbers: np.ndarray[Any, np.dtype[np.float64]] | None = None
    texts: list[str] | None = None
    items: list["RValue"] | None = None
    attributes: Mapping[str, "RValue"] = field(default_factory=dict)

    def __getitem__(self, name: str) -> "RValue":
        """An attribute; an empty value if there is none."""
        return self.attributes.get(name) or RValue()

    @property
    def words(self) -> list[str]:
        return self.texts or []

    @property
    def flat(self) -> list[float]:
        return [] if self.numbers is None else list(self.numbers.tolist())

    @property
    def members(self) -> dict[str, "RValue"]:
        """The items of a list that have names."""
        return dict(zip(self["names"].words, self.items or (), strict=False))


def is_r_file(content: bytes) -> bool:
    """Or else a compressed file of another kind."""
    return bool(_SERIALISED.match(content)) or any(re.match(mark, content) for mark in _PACKINGS)


def load_objects(name: str, stem: str, content: bytes) -> dict[str, RValue]:
    """By their names in R. The one object of an .rds file takes the file's."""
    try:
        content = _unpacked(name, content)
        with warnings.catch_warnings(), _deep_recursion():
            warnings.simplefilter("ignore")  # of file extensions, which we do not go by
            top = _parse(name, content)
        return dict(_pairs(top)) if re.match(_WORKSPACE, content) else {stem: _value(top)}
    except (InputError, ImportError):
        raise
    except Exception as error:  # the parser passes on whatever a wrong byte causes
        raise InputError(
            f"{name}: is damaged, or holds a kind of R object that cannot be read. "
            "In R, save the stock and its indices alone, with save() or saveRDS()."
        ) from error


@contextmanager
def _deep_recursion() -> Iterator[None]:
    """The parser goes a level deeper for each object of a workspace, and for each line of a function."""
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, _DEEPEST))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


def _parse(name: str, content: bytes) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    from yearclass.data.readers.r_parser import WorkspaceParser

    lengths: list[float] = []

    def bounded(key: bytes, state: Any) -> Any:
        """R stores 1:n as three numbers, whatever n is."""
        lengths.append(float(state.value[0]))
        if not 0 <= lengths[-1] <= sum(lengths) <= MAX_FILE_BYTES / 8:
            raise too_large_unpacked(name)
        return DEFAULT_ALTREP_MAP[key](state)

    compact = dict(DEFAULT_ALTREP_MAP)
    compact.update({key: partial(bounded, key) for key in (b"compact_intseq", b"compact_realseq")})
    if usual := re.match(rb"(RDX.\n)?X\n", content):
        body = memoryview(content)[usual.end() :]
        return WorkspaceParser(body, expand_altrep=True, altrep_constructor_dict=compact).parse_all().object
    return parse_data(content, altrep_constructor_dict=compact).object


def _unpacked(name: str, content: bytes) -> bytes:
    for mark, unpack in _PACKINGS.items():
        if re.match(mark, content):
            with unpack(io.BytesIO(content)) as stream:
                content = stream.read(MAX_FILE_BYTES + 1)
            break
    if not _SERIALISED.match(content):
        raise InputError(f"{name}: is a compressed file, but not one of R's. Unpack it first.")
    if len(content) > MAX_FILE_BYTES:
        raise too_large_unpacked(name)
    return content


def _pairs(node: Any) -> Iterator[tuple[str, RValue]]:
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            yield _text((node.tag.referenced_object or node.tag).value), _value(node.value[0])
        node = node.value[1]


def _text(node: Any) -> str:
    if node.value is None:
        return "NA"
    try:
        return str(node.value.decode())
    except UnicodeDecodeError:  # saved on Windows
        return str(node.value.decode("cp1252", "replace"))


def _value(node: Any) -> RValue:
    kind = node.info.type.name
    if kind not in ("REAL", "INT", "LGL", "STR", "VEC", "S4"):
        return RValue()
    attributes = dict(_pairs(node.attributes))
    if kind == "STR":
        return RValue(texts=[_text(each) for each in node.value], attributes=attributes)
    if kind == "VEC":
        return RValue(items=[_value(each) for each in node.value], attributes=attributes)
    if kind == "S4":
        return RValue(attributes=attributes)
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    # R's NA is a signalling NaN, which numpy would warn of in every sum.
    return RValue(np.where(np.isnan(values), np.nan, values), attributes=attributes)
