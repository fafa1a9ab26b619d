"""What a reader is told, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from yearclass.data.table import Table

DecimalMark = Literal[".", ","]
Layout = Literal["years-by-ages", "ages-by-years", "long"]


@dataclass(frozen=True)
class ReadOptions:
    """Settings for what a file does not say itself. None: work it out, or refuse if it is truly ambiguous."""

    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    layout: Layout | None = None


@dataclass(frozen=True)
class Reading:
    """All that one file holds."""

    kind: Literal["lowestoft-data", "lowestoft-tuning", "lowestoft-index", "table", "r"]
    tables: tuple[Table, ...]  # one per fleet, value column or series
    notes: tuple[str, ...] = ()  # what was ignored or assumed
    title: str = ""
    type_code: int | None = None  # Lowestoft data files
    listed: tuple[Path, ...] = ()  # index files: the files that they name, as found on disk
    warnings: tuple[str, ...] = ()  # what was ignored, although it could change what the values mean
    units: Mapping[str, str] = field(default_factory=dict)  # by series, as the file spells them
    roles: Mapping[str, str] = field(default_factory=dict)  # by series, where the format fixes them
    fbar_ages: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # by series: those of its FLStock
    objects: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by series: its R object, within any lists
    refused: tuple[str, ...] = ()  # why other objects of the file could not be read


def middle_and_duration(start: float, end: float) -> tuple[float, float]:
    return round((start + end) / 2, 12), round(end - start, 12)  # 0.15, not 0.15000000000000002


def setting(key: str, *values: str) -> str:
    """How to give a setting, for the end of a message."""
    choices = " or ".join(f'{key}: "{value}"' for value in values)
    return f"set {choices} beside 'file:' in the study file (--{key} for 'yearclass read')"
