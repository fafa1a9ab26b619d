"""Opening each file of a folder, and listing the roles that it could play."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path, PurePosixPath

import numpy as np

from yearclass.data.readers import workbook
from yearclass.data.readers.files import read_file
from yearclass.data.readers.reading import Reading, ReadOptions
from yearclass.data.readers.text import load
from yearclass.data.roles import ROLES
from yearclass.data.table import Table
from yearclass.data.units import HARVEST_RATE, KILOGRAMS, unit_named
from yearclass.errors import InputError
from yearclass.locations import relative
from yearclass.study.discovery import content, folders, names
from yearclass.study.discovery.found import ADD_UP, RESULTS, Evidence, Found

NOT_RECOGNISED = "no role was recognised"
_MAX_SHEETS = 40
_BESIDE_AN_INDEX = re.compile(r"(?:.* )?(?:lwr|upr|[lu]c[il]|ci(?: \d+)?|n?hauls|n?stations|n?tows)|month|day|depth")
_PLAIN_SHEET = re.compile(r"index|indices|numbers?|data|sheet ?1")


class Search:
    """`found` has every possible source; `problems` says, by file, why anything else is none."""

    def __init__(self, folder: Path, places: Sequence[PurePosixPath]) -> None:
        self.found: list[Found] = []
        self.problems: list[tuple[PurePosixPath, str]] = []
        self.unread: list[str] = []  # what is named for a role, but could not be read or does not suit it
        self.indexes: dict[PurePosixPath, list[Path]] = {}  # the files that each Lowestoft index file lists
        self._examine_all(folder, places)
        seen = {(folder / place).resolve() for place in places}
        beyond = {path for listed in self.indexes.values() for path in listed} - seen
        self._examine_all(folder, [PurePosixPath(relative(path, folder)) for path in beyond])

    def _examine_all(self, folder: Path, places: Sequence[PurePosixPath]) -> None:
        for _, group in groupby(sorted(places, key=lambda place: (place.parent, place)), lambda place: place.parent):
            beside = list(group)
            for place, name in zip(beside, names.plain_names(beside), strict=True):
                holder = "" if names.meaning(place.parent.name).other_words else place.parent.name
                try:
                    self._examine(folder / place, place, names.within(holder, name))
                except InputError as error:
                    self._refuse(place, error)
                    self._miss(place, name, str(place))

    def _miss(self, place: PurePosixPath, name: str, shown: str) -> None:
        is_input = not folders.is_output(place) and not names.is_dubious((name, *place.parts))
        if is_input and names.meaning(name).role not in (None, names.NO_ROLE, *RESULTS):
            self.unread.append(shown)

    def _refuse(self, place: PurePosixPath, error: InputError | str) -> None:
        self.problems.append((place, str(place) + str(error).removeprefix(place.name).partition(" Expected ")[0]))

    def _examine(self, path: Path, place: PurePosixPath, name: str) -> None:
        raw = load(path)
        if len(raw) > folders.MAX_OUTPUT_BYTES and folders.is_output(place):
            raise InputError(f": is an output of over {folders.MAX_OUTPUT_BYTES // 10**6} MB, and was not opened.")
        grids = workbook.sheets(path.name, raw, None) if workbook.is_workbook(raw) else []
        if len(grids) < 2:
            self._read(path, place, name, None, grids[0].sheet if grids else None)
            return
        for number, grid in enumerate(grids):
            try:
                if grid.hidden and not all(other.hidden for other in grids):
                    raise InputError(f"{grid.source}: is hidden.")
                if number >= _MAX_SHEETS:
                    raise InputError(f"{grid.source}: only the first {_MAX_SHEETS} sheets are looked at.")
                self._read(path, place, name, grid.sheet, grid.sheet)
            except InputError as error:
                self._refuse(place, error)
                if not grid.hidden:
                    self._miss(place, names.within(name, grid.sheet or ""), f"{place} ({grid.sheet})")

    def _read(self, path: Path, place: PurePosixPath, name: str, sheet: str | None, title: str | None) -> None:
        base = Found(path, place, "", "by its name", (), {"sheet": sheet} if sheet else {})
        reading = _reading(base)
        if reading.kind == "lowestoft-index":
            self.indexes[place] = [listed.resolve() for listed in reading.listed]
            return
        for problem in reading.refused:
            self._refuse(place, problem)
        base.owner = (str(place),) if sheet else ()
        base.checks += reading.warnings
        if reading.kind == "lowestoft-tuning":
            base.words = names.meaning(name).other_words
            found = [replace(base, role="survey", reason="a Lowestoft tuning file", tables=reading.tables)]
        elif reading.kind == "r":
            found = list(_in_r_file(base, reading, name))
        else:
            title = names.within(name, title or "")
            if names.meaning(title).role is not None and (sheet or names.meaning(name).role is None):
                base.reason, base.words, name = "by the sheet's name", frozenset(names.words(name)), title
            elif sheet:
                base.words = frozenset(names.words(sheet))
            found = list(_in_table(base, reading, reading.tables, name))
        if not found:
            self.problems.append((place, f"{base}: {NOT_RECOGNISED}."))
        for each in found:
            problems = [content.objection(each.role, table, named=not each.evidence) for table in each.tables]
            if unit_named(each.label) == HARVEST_RATE:
                problems = [f"its unit '{each.label}' marks harvest rates"]
            if all(problems):
                self.problems.append((place, f"{each}: would be {each.role} {each.reason}, but {problems[0]}."))
                # Tables of zeros are how a set says that there are no discards.
                if any((table.values > 0).any() for table in each.tables) and reading.kind != "r":
                    self._miss(place, name, str(each))
            else:
                self.found.append(each)


def _reading(base: Found) -> Reading:
    """A table of nothing but numbers such as 0.125 and 1.250 is refused unless the decimal mark is given."""
    try:
        return read_file(base.path, ReadOptions(**base.options))
    except InputError as error:
        if not (doubt := re.search(r"('[^']*') is ambiguous: '(.)'", str(error))) or doubt[2] != ".":
            raise
    base.options["decimal"] = "."
    base.checks.append(f"The point in numbers like {doubt[1]} is taken for a decimal mark.")
    return read_file(base.path, ReadOptions(**base.options))


def _as(base: Found, reading: Reading, role: str, table: Table, name: str) -> Found:
    """One series of the file in this role."""
    role = content.by_shape(role, table)
    dimension = "biomass" if role.endswith("_total") else ROLES[role].dimension if role in ROLES else "none"
    label, weighed = reading.units.get(table.name, ""), names.suggested_unit("biomass", (table.name, name), "")
    # FLR's labels are often left from another slot.
    weighed = weighed or (reading.kind != "r" and unit_named(label) in KILOGRAMS and label) or None
    doubts = [f"It says '{weighed}', but is taken for numbers of fish."] * bool(weighed and role.endswith("_numbers"))
    return replace(
        base,
        role=role,
        tables=(table,),
        options=base.options | ({"series": table.name} if len(reading.tables) > 1 else {}),
        label=label,
        hint=names.suggested_unit(dimension, (table.name, name), reading.title),
        checks=[*base.checks, *doubts],
    )


def _in_r_file(base: Found, reading: Reading, name: str) -> Iterator[Found]:
    base.words = names.meaning(name).other_words
    surveys = [table for table in reading.tables if reading.roles.get(table.name) == "survey"]
    whole = len({reading.objects[table.name][:-1] for table in surveys}) == 1
    if whole:
        yield replace(base, role="survey", reason="R indices", tables=tuple(surveys), owner=(str(base.place),))
    for path, group in groupby(reading.tables, lambda table: reading.objects[table.name]):
        tables = list(group)
        own = replace(base, words=base.words | frozenset(names.words(" ".join(path[:-1] or path))))
        for table in () if whole else (table for table in tables if reading.roles.get(table.name) == "survey"):
            yield _as(replace(own, reason="an R index", owner=(str(base.place),)), reading, "survey", table, "")
        if any(table.name in reading.roles for table in tables):
            own = replace(own, reason="by its slot", owner=(str(base.place), *path))
            for table in tables:
                slot = table.name.rpartition("$")[2]
                role = reading.roles.get(table.name) or (slot if slot in (*content.PARTS, "fbar") else None)
                if role and role != "survey":
                    yield replace(_as(own, reading, role, table, ""), fbar_ages=reading.fbar_ages.get(table.name))
        else:
            lone = len(set(reading.objects.values())) == 1 and names.meaning(path[-1]).role is None
            # The members of a list called `surveys` are surveys, whatever their own names.
            listed = len(path) > 1 and names.meaning(path[-2]).role == "survey"
            own = replace(own, words=base.words, owner=(str(base.place), *path[:-1]))
            yield from _in_table(own, reading, tables, name if lone else path[-2] if listed else path[-1])


def _in_table(base: Found, reading: Reading, tables: Sequence[Table], name: str) -> Iterator[Found]:
    role, other_words = names.meaning(name)
    base = replace(base, words=base.words | other_words, type_code=reading.type_code)
    titled = names.meaning(reading.title).role
    base.says_landings = bool(titled and titled.startswith("landings"))
    if role is None and base.place.parent.name.lower() in ("surveys", "survey", "indices", "tuning"):
        role, base.reason = "survey", "by its folder"
    own = [names.meaning(names.within(name, table.name.rpartition("$")[2])) for table in tables]
    roles = {meant.role for meant in own if meant.role}
    if len(tables) > 1 and role not in ("survey", names.NO_ROLE) and (len(roles) > 1 or (roles and role is None)):
        base = replace(base, reason="by the series' name", owner=base.owner or (str(base.place),))
        base.words |= frozenset(names.words(name))
        unknown = [table.name for table, meant in zip(tables, own, strict=True) if meant.role is None]
        for table, meant in zip(tables, own, strict=True):
            if meant.role:
                found = _as(replace(base, words=base.words | meant.other_words), reading, meant.role, table, "")
                if role and found.role in ("catch_numbers", "landings_numbers"):
                    found.checks += _unused_series(found, unknown)
                yield found
        return
    if role is None:
        role = _without_a_name(base, reading, titled)
    values = [table for table, meant in zip(tables, own, strict=True) if meant.role != names.NO_ROLE] or list(tables)
    # Mean weights often stand beside the numbers of a long table.
    aside = {table.name for table, meant in zip(tables, own, strict=True) if _is_aside(meant.role, role)}
    if role == "survey":
        yield from _surveys(base, reading, [one for one in values if one.name not in aside] or values, tables, name)
    elif role:
        first = min(values, key=lambda table: (table.name in aside, "total" not in names.words(table.name)))
        found = _as(base, reading, role, first, name)
        found.checks += _unused_series(found, [table.name for table in values if table is not first])
        yield found


def _is_aside(own: str | None, of_file: str | None) -> bool:
    is_counts = of_file in ("survey", *content.PARTS) or (of_file or "").endswith("_numbers")
    return is_counts and (own or "").endswith(("_weights", "maturity"))


def _unused_series(found: Found, others: Sequence[str]) -> list[str]:
    if not others:
        return []
    return [f"Its other series are not used: {', '.join(others)}.", *[ADD_UP] * found.adds_up]


def _without_a_name(base: Found, reading: Reading, titled: str | None) -> str | None:
    coded = names.TYPE_CODES.get(reading.type_code or 0)
    # Nobody writes a code for discards or catch by accident, and a title often names both stock and catch.
    sure = coded and ((reading.type_code or 0) > 20 or (coded == "stock_weights" and "weights" in (titled or "")))
    if titled is not None and not sure:
        base.evidence, base.reason = Evidence.TITLE, "by its title"
    else:
        base.evidence, base.reason = Evidence.TYPE_CODE, f"by its type code, {reading.type_code}"
    role = titled if base.evidence == Evidence.TITLE else coded
    if not (role and coded and titled and titled.removeprefix("catch") == coded.removeprefix("landings")):
        base.checks = [*base.checks, "Its name does not tell its role."] if role != coded or not titled else base.checks
    return role


def _surveys(
    base: Found, reading: Reading, values: Sequence[Table], every: Sequence[Table], name: str
) -> Iterator[Found]:
    values = [table for table in values if not _BESIDE_AN_INDEX.fullmatch(" ".join(names.words(table.name)))] or values
    for table in values:
        found = _as(base, reading, "survey", table, name)
        fleet = table.name.rpartition(" ")[0]  # a long table's series are called 'fleet column'
        column = {other.name.removeprefix(fleet).strip().lower(): other for other in every}
        if "effort" in column:
            found.checks.append("Its column 'effort' is not used: the values are taken to be divided by it already.")
        times = [column[key].values for key in ("timing", "startf", "endf") if key in column]
        if len(known := np.concatenate([[], *(time[time >= 0] for time in times)])) and known.max() <= 1:
            found.options["timing"] = round(float(known.mean()), 4)
        # Names such as 'index' or the workbook's would be the same for several surveys.
        if len(values) == 1 and not fleet and (len(every) > 1 or "sheet" in base.options) and reading.kind == "table":
            sheet = base.options.get("sheet", "")
            is_plain = _PLAIN_SHEET.fullmatch(sheet.lower()) and names.meaning(base.path.stem).role == "survey"
            found.options["name"] = sheet if sheet and not is_plain else base.path.stem
            found.tables = (replace(table, name=found.options["name"]),)
        yield found
