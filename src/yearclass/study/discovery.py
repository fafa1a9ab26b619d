"""Working out the part that each file of a folder plays, from its name, its type code and its content."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from yearclass.data.dataset import Dataset
from yearclass.data.readers import workbook
from yearclass.data.readers.files import read_file
from yearclass.data.readers.reading import Reading, ReadOptions
from yearclass.data.readers.text import load
from yearclass.data.roles import ROLES
from yearclass.data.table import Table
from yearclass.data.units import Units
from yearclass.errors import InputError
from yearclass.study.document import Document
from yearclass.study.keys import Source
from yearclass.study.loading import Input
from yearclass.study.sources import SourceReader

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".tun", ".idx", ".ind", "")
MAX_FILES = 500
# Tried in order on a name in lower case with spaces between its words. None: known, but used by no method.
_WEIGHTS, _NUMBERS = r"(weights?|wts?|waa)", r"(numbers?|n|nos?|at age)"
NAMES: tuple[tuple[str, str | None], ...] = (
    (r"dw|discards?|cv|covariance", None),
    (r"pf|fprop|harvest spwn|f before spawning", "f_before_spawning"),
    (r"pm|mprop|m spwn|m before spawning", "m_before_spawning"),
    (r"lf|landed fraction|landings? fraction", "landed_fraction"),
    (rf"lw|landings? {_WEIGHTS}", "landings_weights"),
    (rf"cw|weca|catch {_WEIGHTS}", "catch_weights"),
    (rf"sw|west|{_WEIGHTS}", "stock_weights"),
    (r"mo|mat|matprop|maturity|ogive", "maturity"),
    (r"nm|natmor|natural mortality|^m$", "natural_mortality"),
    (r"sel|selectivity|selection", "selectivity"),
    (r"terminal f", "terminal_f"),
    (r"faa|harvest|fishing mortality|^f$", "fishing_mortality"),
    (r"surveys?|index|indices|cpue|tuning", "survey"),
    (rf"cn|canum|caa|(catch|landings?) {_NUMBERS}", "catch_numbers"),
    (r"la|caton|catch|catches|landings?|yield", "catch_total"),
    (rf"naa|stock {_NUMBERS}|numbers|^n$", "numbers"),
    (r"recruits|recruitment", "recruits"),
)
TYPE_CODES = {
    **{1: "catch_total", 2: "catch_numbers", 3: "catch_weights", 4: "stock_weights", 5: "natural_mortality"},
    **{6: "maturity", 7: "f_before_spawning", 8: "m_before_spawning", 11: "fishing_mortality", 12: "numbers"},
    **{24: "catch_total", 25: "catch_numbers", 26: "catch_weights"},
}
# Where a stock has these, the codes 1-3 are landings only.
WITH_DISCARDS = (24, 25, 26)
UNIT_WORDS = {
    "numbers": {"millions": "millions?", "thousands": "thousands?|000s", "billions": "billions?"},
    "weight": {"kg": "kg|kilograms?", "g": "g|grams?"},
    "biomass": {"thousand t": "kt|thousand (t|tonnes)", "t": "t|tonnes?", "kg": "kg"},
}


@dataclass
class Found:
    """A source for a role, with why it was taken for that."""

    path: Path
    role: str
    reason: str
    tables: tuple[Table, ...]
    options: dict[str, Any] = field(default_factory=dict)
    with_discards: bool = False


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _by_name(name: str) -> tuple[bool, str | None]:
    """Whether the name is known, and its role."""
    return next(
        ((True, role) for pattern, role in NAMES if re.search(rf"\b({pattern})\b", _words(name))), (False, None)
    )


def _unit(role: str, *texts: str) -> dict[str, str]:
    for text in texts:
        for unit, pattern in UNIT_WORDS.get(ROLES[role].dimension, {}).items():
            if re.search(rf"\b({pattern})\b", _words(text)):
                return {"unit": unit}
    return {}


class Discovery:
    """`chosen` has the sources of each role; `unused` says what became of every other file."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder}: is not a folder.")
        paths = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
        paths = [path for path in paths if path.suffix.lower() in SUFFIXES]
        if len(paths) > MAX_FILES:
            raise InputError(f"{folder}: has over {MAX_FILES} data files. Give the folder of one stock.")
        self.unused: list[str] = []
        self.listed: list[Path] = []
        found = [each for path in paths for each in self._examine(path)]
        found += [each for path in self.listed if path not in paths for each in self._examine(path)]
        found.sort(key=lambda each: (not each.with_discards, each.path not in self.listed, len(each.path.name)))
        self.chosen: dict[str, list[Found]] = {}
        for each in found:
            rivals = self.chosen.setdefault(each.role, [])
            taken = {table.name for rival in rivals for table in rival.tables}
            if not rivals or (each.role == "survey" and taken.isdisjoint(table.name for table in each.tables)):
                rivals.append(each)
            else:
                self.unused.append(f"{each.path.name}: could be {each.role} too, in place of {rivals[0].path.name}.")
        self.units, self.checks = Units(), list[str]()
        self.config: Path | None = next(folder.glob("model.cfg"), None)
        self.fbar_ages: tuple[int, int] | None = None
        self.plus_group: bool | None = None
        self.assessed: dict[str, Table] = {}
        self.overlapping: dict[str, str] = {}
        self.lacking: dict[str, str] = {}
        if "natural_mortality" not in self.chosen:
            self.lacking["natural_mortality"] = "give one number, {age: value} or a file"
        reader, tables = SourceReader(Document("study.yaml"), Path(), self.units, {}), {}
        for role, sources in list(self.chosen.items()):
            given = [Source(file=str(each.path), **each.options) for each in sources]
            try:
                tables[role] = [table for table, _ in reader.read(Input(role, given, (role,)))]
            except InputError as error:
                self.unused.append(str(error).removeprefix("study.yaml "))
                del self.chosen[role]
        if not tables:
            problems = "".join(f"\n  {line}" for line in self.unused[:10])
            raise InputError(
                f"{folder}: no file's role was recognised. Name files like catch_numbers.csv or survey.csv.{problems}"
            )
        self.dataset = Dataset(tables, self.units)

    def _examine(self, path: Path) -> Iterator[Found]:
        try:
            content = load(path)
            sheets = (
                [grid.sheet for grid in workbook.sheets(path.name, content, None)]
                if workbook.is_workbook(content)
                else []
            )
        except InputError as error:
            self.unused.append(str(error))
            return
        for sheet in sheets if len(sheets) > 1 else [None]:
            try:
                reading = read_file(path, ReadOptions(sheet=sheet))
            except InputError as error:
                self.unused.append(str(error))
                continue
            if reading.kind == "lowestoft-index":
                self.listed = max(self.listed, list(reading.listed), key=len)
            elif found := list(self._roles(path, sheet, reading)):
                yield from found
            else:
                self.unused.append(
                    f"{path.name}{f', sheet {sheet}' * bool(sheet)}: no role was recognised, or no method needs it."
                )

    def _roles(self, path: Path, sheet: str | None, reading: Reading) -> Iterator[Found]:
        options = {"sheet": sheet} if sheet else {}
        name = sheet if sheet and _by_name(sheet)[0] else path.stem
        # Names come before type codes, which real files often copy from one another.
        (known, role), reason = _by_name(name), "by its name"
        if reading.kind == "lowestoft-tuning":
            role, reason = "survey", "a Lowestoft tuning file"
        elif not known and reading.type_code:
            role, reason = TYPE_CODES.get(reading.type_code), f"by its type code, {reading.type_code}"
        if role:
            tables = reading.tables if role == "survey" else reading.tables[:1]
            if len(tables) < len(reading.tables):
                options |= {"series": tables[0].name}
                reason += f"; its other series: {', '.join(table.name for table in reading.tables[1:])}"
            elif sheet and len(tables) == 1:
                options |= {"name": sheet}
                tables = (replace(tables[0], name=sheet),)
            role = "catch_numbers" if role == "catch_total" and len(tables[0].ages or ()) > 1 else role
            options |= _unit(role, name, tables[0].name, reading.title) if reading.kind != "lowestoft-tuning" else {}
            yield Found(path, role, reason, tables, options, reading.type_code in WITH_DISCARDS)
        elif not known:
            for table in reading.tables:
                if role := _by_name(table.name)[1]:
                    yield Found(
                        path,
                        role,
                        "by the series' name",
                        (table,),
                        options | {"series": table.name} | _unit(role, table.name),
                    )
