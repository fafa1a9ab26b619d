"""From the labels in a file to the axes and names of a table."""

from collections.abc import Sequence
from dataclasses import replace

from yearclass.data.readers.grid import Grid, Row, quoted
from yearclass.data.readers.labels import Axis, is_calendar_year, label
from yearclass.data.readers.numbers import Place
from yearclass.data.table import Table, describe, span
from yearclass.limits import MAX_AGES, MAX_YEARS

MAX_SERIES = 1000
_LIMITS: dict[Axis, int] = {"year": MAX_YEARS, "age": MAX_AGES}
_ARTICLES: dict[Axis, str] = {"year": "a year", "age": "an age"}


def checked_span(grid: Grid, place: Place, axis: Axis, first: int, last: int) -> tuple[int, ...]:
    if last < first:
        raise grid.error(*place, f"the last {axis}, {last}, is before the first, {first}")
    if last - first >= _LIMITS[axis]:
        raise grid.error(*place, f"{axis}s {first}-{last} are more than the limit of {_LIMITS[axis]} {axis}s")
    if last > (9999 if axis == "year" else 999):
        raise grid.error(*place, f"{last} is too large to be {_ARTICLES[axis]}")
    return span(first, last)


def read_labels(grid: Grid, places: Sequence[Place], axis: Axis) -> tuple[list[int], bool | None]:
    """The year or age in each of these cells, and whether the oldest age is marked as a plus group."""
    found = []
    for row, column in places:
        if not (one := label(row.cell(column), axis)):
            raise grid.error(row, column, f"{quoted(row.cell(column))} is not {_ARTICLES[axis]}")
        found.append(one)
    numbered = [one.number for one in found if one.number is not None]
    if not numbered:
        raise grid.error(*places[0], "the plus group has no age. Write it like 8+")
    unnumbered = max(numbered) + 1
    numbers = [unnumbered if one.number is None else one.number for one in found]
    oldest = max(numbers)
    for place, one, number in zip(places, found, numbers, strict=True):
        if one.plus and number != oldest:
            raise grid.error(*place, f"age {number} is marked as a plus group, but the oldest age is {oldest}")
    return numbers, any(one.plus for one in found) or None


def consecutive_axis(
    grid: Grid, places: Sequence[Place], axis: Axis, numbers: Sequence[int], series: str = ""
) -> tuple[int, ...]:
    """The run that covers these labels, with a note of the gaps that it fills."""
    first, last, middle = min(numbers), max(numbers), sorted(numbers)[len(numbers) // 2]
    outlier = places[numbers.index(first if middle - first > last - middle else last)]
    run = checked_span(grid, outlier, axis, first, last)
    if absent := set(run) - set(numbers):
        if axis == "year" and not is_calendar_year(first):  # 98, 99, 00, 01 would be sorted wrongly
            raise grid.error(*outlier, "the years are neither calendar years nor consecutive. Write all four digits")
        owner = f" of '{series}'" if series else ""
        subject = f"{axis}s {describe(absent)}{owner} are" if len(absent) > 1 else f"{axis} {min(absent)}{owner} is"
        grid.notes.append(f"{grid.source}: {subject} absent, and read as missing.")
    return run


def check_series_count(grid: Grid, row: Row, count: int) -> None:
    if count > MAX_SERIES:
        raise grid.error(row, None, f"the file holds more than the limit of {MAX_SERIES} series")


def _distinct(name: str, taken: Sequence[Table]) -> str:
    """The name, numbered if one of these tables has it already."""
    used = {table.name.casefold() for table in taken}
    choices = (name if count == 1 else f"{name} ({count})" for count in range(1, len(used) + 2))
    return next(choice for choice in choices if choice.casefold() not in used)


def add_distinct(grid: Grid, row: Row, tables: list[Table], table: Table) -> None:
    """Append the table, under another name if its own is taken."""
    name = _distinct(table.name, tables)
    if name != table.name:
        grid.note(row, None, f"the name '{table.name}' is used more than once, so this one is called '{name}'")
        table = replace(table, name=name, source=table.source.replace(f"'{table.name}'", f"'{name}'"))
    tables.append(table)
    check_series_count(grid, row, len(tables))
