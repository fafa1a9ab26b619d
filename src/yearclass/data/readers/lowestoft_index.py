"""Lowestoft index files: a list of the files that make up a stock."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from yearclass.data.readers.axes import add_distinct
from yearclass.data.readers.grid import Row
from yearclass.data.readers.labels import says_simulated
from yearclass.data.readers.lowestoft_lines import Lines, whole_numbers
from yearclass.data.readers.numbers import is_number
from yearclass.data.readers.reading import Reading
from yearclass.data.table import Table
from yearclass.errors import InputError

_MAX_LINES = 200
_FILE_NAME = re.compile(r"[^,;\t]+\.[A-Za-z]\w{0,3}")


def index_start(lines: Lines, folder: Path) -> int | None:
    """The index of the first row that names a file, if this is an index file."""
    rows = lines.grid.rows
    if len(rows) > _MAX_LINES:
        return None
    # The title, or the ignored line, may be blank.
    first = next((index for index, row in enumerate(rows) if row.number > 2 or index > 1), len(rows))
    if first < min(2, len(rows)) and whole_numbers(rows[first]):
        first += 1
    if first == 0 or any(sum(map(is_number, re.split(r"[\s,;]", row.text))) > 1 for row in rows[first:]):
        return None
    names = [name for row in rows[first:] if not _is_placeholder(name := lines.name_on(row))]
    likely = [name for name in names if _FILE_NAME.fullmatch(name) or _matches(folder, name)]
    return first if len(likely) * 2 > len(names) else None


def read_index(lines: Lines, start: int, folder: Path, read: Callable[[Path], Reading]) -> Reading:
    grid = lines.grid
    preamble = lines.preamble(start)
    listed: list[Path] = []
    tables: list[Table] = []
    for row in grid.rows[start:]:
        if _is_placeholder(lines.name_on(row)) or not (path := _locate(lines, row, folder)):
            continue
        if path in listed:
            grid.note(row, None, f"{path.name} is listed again, and was read once")
            continue
        try:
            reading = read(path)
        except InputError as error:
            raise InputError(f"{error} It is listed in {grid.name}, line {row.number}.") from error
        listed.append(path)
        grid.notes.extend(reading.notes)
        for table in reading.tables:
            simulated = table.simulated or any(map(says_simulated, preamble))
            add_distinct(grid, row, tables, replace(table, simulated=simulated))
    if not listed:
        raise grid.error(grid.rows[start], None, "none of the files that this index file lists is in its folder")
    return Reading("lowestoft-index", tuple(tables), tuple(grid.notes), preamble[0], listed=tuple(listed))


def _is_placeholder(name: str) -> bool:
    return not re.search(r"[^\W_]", name) or name.lower() in ("na", "none", "null")


def _locate(lines: Lines, row: Row, folder: Path) -> Path | None:
    name = lines.name_on(row)
    short = PureWindowsPath(name).name
    found = _matches(folder, name)
    if not found and short != name and (found := _matches(folder, short)):
        lines.grid.note(row, None, f"{short} is not in the folder that is named, so the one beside this file was read")
    if len(found) > 1:
        raise lines.grid.error(row, None, f"'{short}' could be {' or '.join(path.name for path in found)}")
    if not found:
        lines.grid.note(row, None, f"the listed file '{short}' is absent, and was skipped")
    return found[0] if found else None


def _matches(folder: Path, name: str) -> list[Path]:
    """The files of this name in any letter case, as index files come from systems that ignore it."""
    found = [Path("/") if name.startswith("/") else folder]
    for part in PureWindowsPath(name.lstrip("/")).parts:
        found = [match for parent in found for match in _children(parent, part)]
    return [path for path in found if os.path.isfile(path)]  # noqa: PTH113 (Path.is_file raises on some errors)


def _children(parent: Path, name: str) -> list[Path]:
    if name == "..":
        return [parent / name]
    try:
        alike = sorted(child for child in parent.iterdir() if child.name.casefold() == name.casefold())
    except OSError:
        return []
    return [child for child in alike if child.name == name] or alike
