"""What merged cells below a table's header mean."""

from bisect import bisect_left
from dataclasses import replace

from yearclass.data.readers.grid import Faulty, Row
from yearclass.data.readers.header import Frame
from yearclass.data.readers.labels import is_aside, names_series
from yearclass.data.readers.numbers import is_number


def unmerged(frame: Frame) -> Frame:
    """A label that is merged down its column holds for each row. A merged number could be a sum or a repeat."""
    if not frame.grid.merged:
        return frame
    numbers = [row.number for row in frame.below]
    cells = [list(row.cells) for row in frame.below]
    width = max(map(len, (*cells, frame.header.row.cells)))
    for rows, columns in frame.grid.merged:
        first, end = bisect_left(numbers, rows.start), bisect_left(numbers, rows.stop)
        if first == end or numbers[first] != rows.start:
            continue
        shown = frame.below[first].cell(columns.start)
        if len(columns) == 1 and _holds_labels(frame, columns.start):
            filling = shown
        elif is_number(shown):
            place = frame.grid.position(frame.below[first], columns.start)
            filling = Faulty(f"a cell that is merged with {place} (unmerge them, and give each its own value)")
        else:
            continue
        for line in cells[first:end]:
            line += [""] * (width - len(line))
            line[columns.start : columns.stop] = [filling] * len(line[columns.start : columns.stop])
        cells[first][columns.start] = shown
    return replace(frame, below=[Row(number, tuple(line)) for number, line in zip(numbers, cells, strict=True)])


def _holds_labels(frame: Frame, column: int) -> bool:
    header = frame.header
    name = header.row.cell(column)
    leads = bool(header.labelled) and column < header.labelled[0]
    return leads or column in header.keys.values() or names_series(name) or is_aside(name)
