"""Another model's joint draws: a table that is given once for each replicate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from yearclass.data.readers.grid import Grid, Row
from yearclass.data.readers.numbers import is_missing, parse
from yearclass.data.table import CELL_COLUMNS, Array, Table, cell_rows
from yearclass.errors import InputError


def replicate_numbers(grid: Grid, rows: Sequence[Row], column: int | None) -> list[int]:
    """Each row's replicate, counted from 0 in the order of their labels."""
    if column is None:
        return [0] * len(rows)
    cells = [row.cell(column) for row in rows]
    numbers = {cell: parse(cell, ".") for cell in dict.fromkeys(cells)}
    if absent := [cell for cell in numbers if is_missing(cell)]:
        if len(absent) == len(numbers):
            return [0] * len(rows)
        raise grid.error(rows[cells.index(absent[0])], column, "the replicate has no number. Write it on every row")
    keys = {cell: (0.0, cell) if number is None else (number, "") for cell, number in numbers.items()}
    order = {key: index for index, key in enumerate(sorted(set(keys.values())))}
    return [order[keys[cell]] for cell in cells]


def joint(table: Table, draws: Array) -> Table:
    """The table with these draws (replicates, years, ages) and their median; as it is, if there is only one."""
    if len(draws) == 1:
        return table
    absent = np.isnan(draws).sum(axis=0)
    for row, column in np.argwhere((absent > 0) & (absent < len(draws))):
        place = table.place(table.years[row] if table.years else None, table.ages[column] if table.ages else None)
        raise InputError(
            f"{place}: the value is missing in {absent[row, column]:,} of the {len(draws):,} replicates. "
            "Joint draws must all have the same cells: complete those replicates, or remove them."
        )
    return replace(table, values=np.median(draws, axis=0), draws=draws)


def long_rows(tables: Sequence[Table]) -> tuple[tuple[str, ...], Iterator[dict[str, object]]]:
    """The columns, and a row for each cell that is not missing. Only joint draws bring a column `replicate`."""
    if all(table.draws is None for table in tables):
        return CELL_COLUMNS, cell_rows(tables)
    rows = (
        row | {"replicate": None if table.draws is None else number}
        for table in tables
        for number, values in enumerate([table.values] if table.draws is None else table.draws, 1)
        for row in cell_rows([replace(table, values=values)])
    )
    return (*CELL_COLUMNS, "replicate"), rows
