"""Reading a file of any supported format, which is told by its content."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from yearclass.data.readers import delimited, workbook
from yearclass.data.readers.header import Frame, find_frame
from yearclass.data.readers.lowestoft_data import data_start, read_data
from yearclass.data.readers.lowestoft_index import index_start, read_index
from yearclass.data.readers.lowestoft_lines import split_lines
from yearclass.data.readers.lowestoft_tuning import read_tuning, tuning_start
from yearclass.data.readers.matrix import read_square
from yearclass.data.readers.merged import unmerged
from yearclass.data.readers.r_file import read_r
from yearclass.data.readers.r_objects import is_r_file
from yearclass.data.readers.reading import Layout, Reading, ReadOptions, setting
from yearclass.data.readers.tabular import read_table
from yearclass.data.readers.text import decode_lines, load
from yearclass.data.table import Table
from yearclass.errors import InputError

_DEFAULTS = ReadOptions()
_EXPECTED: dict[Layout | None, str] = {
    None: "a header such as 'year,age1,age2', 'age,1990,1991' or 'year,age,value' with rows of numbers under it, "
    "or a Lowestoft file",
    "years-by-ages": "a header of ages, such as 'age1,age2', with rows of numbers under it",
    "ages-by-years": "a header of years, such as '1990,1991', with rows of numbers under it",
    "long": "a header such as 'year,age,value' with rows of numbers under it",
}


def read_file(path: Path, options: ReadOptions = _DEFAULTS) -> Reading:
    """Every series in a Lowestoft, delimited, workbook or R file. Bad input raises `InputError`."""
    return _read(path, options, may_be_index=True)


def read_matrix(path: Path, options: ReadOptions = _DEFAULTS) -> Table:
    """A square matrix of age by age, with the rows' ages in `years`. Negative numbers are values."""
    content = load(path)
    if workbook.is_workbook(content):
        frame = _sheet_frame(path.name, content, options.sheet, "years-by-ages")
    else:
        frame = _text_frame(path.name, decode_lines(path.name, content, options.encoding, []), "years-by-ages")
    return read_square(frame, path.stem, options)


def _read(path: Path, options: ReadOptions, *, may_be_index: bool) -> Reading:
    content = load(path)
    if workbook.is_workbook(content):
        return read_table(_sheet_frame(path.name, content, options.sheet, options.layout), path.stem, options)
    if is_r_file(content):
        objects = read_r(path.name, path.stem, content, options.layout)
        unheeded = [f"{path.name}: is not a workbook, so the setting 'sheet' was ignored."] * bool(options.sheet)
        return replace(objects, notes=(*unheeded, *objects.notes))
    notes: list[str] = []
    written = decode_lines(path.name, content, options.encoding, notes)
    reading = _read_lowestoft(path, written, options, may_be_index)
    if reading and options.layout:
        notes.append(f"{path.name}: is a Lowestoft file, so the setting 'layout' was ignored.")
    if options.sheet:
        notes.append(f"{path.name}: is not a workbook, so the setting 'sheet' was ignored.")
    reading = reading or read_table(_text_frame(path.name, written, options.layout), path.stem, options)
    return replace(reading, notes=(*notes, *reading.notes))


def _read_lowestoft(path: Path, written: Sequence[str], options: ReadOptions, may_be_index: bool) -> Reading | None:
    opening = split_lines(path.name, written[:500])  # enough to tell the format
    if (start := data_start(opening)) is not None:
        return read_data(split_lines(path.name, written), start, path.stem, options)
    if (start := tuning_start(opening)) is not None:
        return read_tuning(split_lines(path.name, written), start, options)
    if (start := index_start(opening, path.parent)) is not None:
        if not may_be_index:
            raise InputError(f"{path.name}: is an index file, which an index file cannot list.")
        inner = ReadOptions(options.decimal, options.encoding)
        lines = split_lines(path.name, written)
        return read_index(lines, start, path.parent, lambda listed: _read(listed, inner, may_be_index=False))
    return None


def _text_frame(name: str, written: Sequence[str], layout: Layout | None) -> Frame:
    for grid in delimited.grids(name, written):
        if frame := find_frame(grid, layout):
            return frame
    first = next(number for number, line in enumerate(written, 1) if line.strip())
    raise InputError(f"{name}, from line {first}: found no table of data. Expected {_EXPECTED[layout]}.")


def _sheet_frame(name: str, content: bytes, sheet: str | None, layout: Layout | None) -> Frame:
    grids = workbook.sheets(name, content, sheet)
    frames = [frame for grid in grids if (frame := find_frame(grid, layout))]
    if not frames:
        titles = ", ".join(f"'{grid.sheet}'" for grid in grids)
        expected = _EXPECTED[layout].removesuffix(", or a Lowestoft file")
        raise InputError(f"{name}, sheet {titles}: found no table of data. Expected {expected}.")
    frames = [frame for frame in frames if not frame.grid.hidden] or frames
    if len(frames) > 1:
        choices = (str(frame.grid.sheet) for frame in frames)
        raise InputError(f"{name}: several sheets hold a table. To choose one, {setting('sheet', *choices)}.")
    chosen = frames[0].grid
    chosen.notes.extend(
        f"{grid.source}: {'is hidden' if grid.hidden else 'holds no table'}, and was ignored."
        for grid in grids
        if grid is not chosen
    )
    return unmerged(frames[0])
