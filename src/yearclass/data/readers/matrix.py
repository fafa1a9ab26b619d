"""From a framed grid to a square matrix of age by age."""

import numpy as np

from yearclass.data.readers.body import check_widths, data_rows
from yearclass.data.readers.header import Frame
from yearclass.data.readers.numbers import read_numbers
from yearclass.data.readers.reading import ReadOptions
from yearclass.data.readers.tabular import is_simulated, place_once
from yearclass.data.table import Table, describe


def read_square(frame: Frame, stem: str, options: ReadOptions) -> Table:
    grid, header = frame.grid, frame.header
    key = header.labelled[0] - 1  # R's row numbers may stand before it
    if key < 0:
        raise grid.error(header.row, 0, "the first column must hold the ages of the rows")
    rows = data_rows(frame, {"age": key})
    check_widths(frame, rows, [key, *header.labelled])
    across = place_once(frame, [(header.row, column) for column in header.labelled], "age")
    down = place_once(frame, [(row, key) for row in rows], "age")
    column_ages, row_ages = ({side.run[offset] for offset in side.offsets} for side in (across, down))
    if row_ages != column_ages or len(column_ages) != len(across.run):
        cause = f"the rows have ages {describe(row_ages)} and the columns {describe(column_ages)}"
        raise grid.error(header.row, None, f"{cause}, but a covariance matrix needs the same consecutive ages in both")
    places = [(row, column) for row in rows for column in header.labelled]
    numbers = np.array(read_numbers(grid, places, options.decimal, signed=True))
    if np.isnan(numbers).any():
        row, column = places[int(np.isnan(numbers).argmax())]
        raise grid.error(row, column, "the value is missing. Fill in the whole matrix")
    values = np.empty((len(rows), len(rows)))
    values[np.ix_(down.offsets, across.offsets)] = numbers.reshape(values.shape)
    return Table(values, down.run, across.run, stem, grid.name, across.plus_group, simulated=is_simulated(frame))
