"""Finding a table's header among titles, comments and rows of units."""

from collections.abc import Sequence
from dataclasses import dataclass

from yearclass.data.readers.delimited import without_comment
from yearclass.data.readers.grid import WHITESPACE, Grid, Row
from yearclass.data.readers.labels import AXES, Axis, axis_named, evident_label, label, names_series, word
from yearclass.data.readers.numbers import is_missing, is_number, is_text
from yearclass.data.readers.reading import Layout

_MAX_TITLE_ROWS = 100
_PROSE = frozenset({"at", "by", "of", "in", "per", "for", "and", "the"})


@dataclass(frozen=True)
class Header:
    row: Row
    keys: dict[Axis, int]  # the columns headed "year" and "age"
    across: Axis | None = None  # the axis whose labels head the value columns
    labelled: tuple[int, ...] = ()  # those columns
    is_run: bool = False  # whether they are two or more consecutive labels

    @property
    def strength(self) -> int:
        return 3 if self.is_run else len(self.keys) + bool(self.across)


@dataclass(frozen=True)
class Frame:
    """A grid cut at its header."""

    grid: Grid
    header: Header
    above: Sequence[Row]
    below: Sequence[Row]
    comments: Sequence[Row]  # below the header


def find_frame(grid: Grid, layout: Layout | None) -> Frame | None:
    rows = [row for row in grid.rows if not _is_comment(row)]
    if not rows:
        return None
    header = _search(rows, layout)
    if not header and (leading := [row for row in grid.rows[:_MAX_TITLE_ROWS] if row.number < rows[0].number]):
        # numpy and gnuplot write the header as a comment.
        first, *others = leading[-1].cells
        kept = (first.lstrip("# "),) if first != "#" or grid.separator != WHITESPACE else ()
        header = _search([Row(leading[-1].number, (*kept, *others)), *rows], layout)
    if not header:
        return None
    line = header.row.number
    return Frame(
        grid,
        header,
        above=[row for row in grid.rows if row.number < line],
        below=[row for row in rows if row.number > line],
        comments=[row for row in grid.rows if row.number > line and _is_comment(row)],
    )


def _is_comment(row: Row) -> bool:
    return row.cell(0).startswith("#") and not without_comment(row.cell(0))


def _search(rows: Sequence[Row], layout: Layout | None) -> Header | None:
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        header = _parse(row, layout)
        if header and (confirmed := _confirm(header, rows[index + 1 : index + 12], layout)):
            return confirmed
        if len(row.filled) > 1 and not any(map(is_text, row.cells)) and not (header and header.is_run):
            return None  # data have begun, and a later row must not be taken for their header
    return None


def _parse(row: Row, layout: Layout | None) -> Header | None:
    """The row as a header, if it has the form of one."""
    if row.filled in ([], [0]):
        return None
    named = {column: axis for column in row.filled if (axis := axis_named(row.cell(column)))}
    keys = {axis: column for column, axis in reversed(named.items())}
    if layout != "long" and len(keys) < 2:
        for axis in AXES:
            if layout in (None, "years-by-ages" if axis == "age" else "ages-by-years"):
                read = label if layout and axis == "year" else evident_label
                found = {column: one for column in row.filled if (one := read(row.cell(column), axis))}
                others = [row.cell(column) for column in row.filled if column not in found]
                if found and all(map(is_text, others)):
                    numbers = sorted(one.number for one in found.values() if one.number is not None)
                    is_run = len(found) > 1 and all(n == numbers[0] + step for step, n in enumerate(numbers))
                    keys.pop(axis, None)  # a corner may name the axis that runs across
                    return Header(row, keys, axis, tuple(found), is_run)
    names = [row.cell(column) for column in row.filled if column not in named]
    if layout not in (None, "long") or not any(map(is_text, names)) or is_number(row.cell(0)):
        return None
    if any(word(name) in _PROSE for name in names) or (not keys and any(label(name, "age") for name in names)):
        return None
    return Header(row, keys)


def _confirm(header: Header, following: Sequence[Row], layout: Layout | None) -> Header | None:
    """The header, if the rows after it are its data and not a better header."""
    for index, row in enumerate(following):
        rival = _parse(row, layout)
        if not any(is_number(cell) for cell in row.cells) and not _has_key(header, row):
            if rival and rival.strength and (rival.across or rival.strength >= header.strength):
                return None
            continue  # units, or a second line of the title
        names = (row.cell(column) for column in row.filled if not names_series(header.row.cell(column)))
        if rival and rival.across and any(map(axis_named, names)):
            return None
        header = _with_corner(header, row, layout)
        if rival and rival.is_run and _heads_other_columns(header, rival):
            return None
        if any(_has_key(header, one) for one in following[index : index + 2]):
            return header
        # One row of values under the labels needs no key, if the labels are clearly labels.
        named = len(header.labelled) > 1 and any(axis_named(cell) or _is_spelled(cell) for cell in header.row.cells)
        return header if header.is_run or named else None
    return None


def _is_spelled(cell: str) -> bool:
    return is_text(cell) and label(cell, "age") is not None


def _heads_other_columns(header: Header, rival: Header) -> bool:
    """Whether the rival's labels stand where the header has no names: the second row of a two-row header."""
    if not header.strength and header.row.cell(0):
        return True
    return any(
        not header.row.cell(column) or (axis_named(header.row.cell(column)) and column not in header.keys.values())
        for column in rival.labelled
        if column > 0 and not _has_year(header, rival.row)
    )


def _has_year(header: Header, row: Row) -> bool:
    return "year" in header.keys and evident_label(row.cell(header.keys["year"]), "year") is not None


def _has_key(header: Header, row: Row) -> bool:
    if header.keys:
        return any(label(row.cell(column), axis) for axis, column in header.keys.items())
    if header.across:
        columns = [column for column in range(len(header.row.cells)) if column not in header.labelled]
        return any(label(row.cell(column), axis) for column in columns for axis in AXES)
    return bool(evident_label(row.cell(0), "year") or (not header.row.cell(0) and evident_label(row.cell(0), "age")))


def _with_corner(header: Header, first: Row, layout: Layout | None) -> Header:
    """R's write.table leaves out the cell above the row names, so the header is one cell short."""
    if first.filled[-1] != header.row.filled[-1] + 1 or is_missing(first.cell(0)):
        return header
    shifted = _parse(Row(header.row.number, ("", *header.row.cells)), layout)
    if shifted and (0 in header.labelled or (_has_year(shifted, first) and not _has_year(header, first))):
        return shifted
    return header
