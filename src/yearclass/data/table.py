"""The year-by-age table that every reader returns and every method takes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass.errors import InputError

Array = NDArray[np.float64]
CELL_COLUMNS = ("series", "year", "age", "value")


def span(first: int, last: int) -> tuple[int, ...]:
    """The whole numbers from first to last, both included."""
    return tuple(range(first, last + 1))


def describe(numbers: Iterable[int]) -> str:
    """Years or ages as runs: '1990-1993, 1997'."""
    runs: list[list[int]] = []
    for number in sorted({int(number) for number in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)


@dataclass(frozen=True)
class Table:
    """One series. `values` has shape (years, ages), with NaN for a missing cell.

    An axis is a run of consecutive whole numbers, or None where the series has no such axis (a total by year, an
    ogive by age); `values` then has length one along it.
    """

    values: Array
    years: tuple[int, ...] | None
    ages: tuple[int, ...] | None
    name: str = ""
    source: str = ""  # the file or study key, for messages
    plus_group: bool | None = None  # None: the file does not say
    timing: float | None = None  # the middle of a survey, as a share of the year
    simulated: bool = False
    draws: Array | None = None  # another model's joint draws (replicates, years, ages); `values` is their median
    duration: float | None = None  # of a survey, as a share of the year

    def cells(self) -> Iterator[tuple[int | None, int | None, float]]:
        """Year, age and value of every cell that is not missing."""
        for row, column in np.argwhere(~np.isnan(self.values)):
            year = self.years[row] if self.years else None
            age = self.ages[column] if self.ages else None
            yield year, age, float(self.values[row, column])

    def window(self, years: Sequence[int], ages: Sequence[int]) -> Array:
        """The values at these years and ages, NaN where the table has none. An absent axis is repeated."""
        padded = np.pad(self.values, (0, 1), constant_values=np.nan)
        return padded[np.ix_(_positions(self.years, years), _positions(self.ages, ages))]

    def require(self, years: Sequence[int], ages: Sequence[int]) -> None:
        """Refuse years or ages outside the table."""
        for axis, have, want in (("years", self.years, years), ("ages", self.ages, ages)):
            if have and (absent := set(want) - set(have)):
                raise InputError(
                    f"{self.source}: has {axis} {describe(have)}, but {axis} {describe(absent)} are needed too. "
                    f"Add them, or narrow '{axis}' in the analysis."
                )

    def complete(self, years: Sequence[int], ages: Sequence[int]) -> Array:
        """As `window`, but a missing cell is an error."""
        self.require(years, ages)
        values = self.window(years, ages)
        if len(gaps := np.argwhere(np.isnan(values))):
            more = f" (and {len(gaps) - 1} more cells)" if len(gaps) > 1 else ""
            raise InputError(f"{self.place(years[gaps[0][0]], ages[gaps[0][1]])}: the value is missing{more}.")
        return values

    def place(self, year: int | None, age: int | None) -> str:
        """A cell's address, for a message."""
        return self.source + (f", year {year}" if self.years else "") + (f", age {age}" if self.ages else "")


def cell_rows(tables: Iterable[Table]) -> Iterator[dict[str, object]]:
    """A row of CELL_COLUMNS for every cell that is not missing."""
    return (dict(zip(CELL_COLUMNS, (table.name, *cell), strict=True)) for table in tables for cell in table.cells())


def _positions(axis: tuple[int, ...] | None, wanted: Sequence[int]) -> list[int]:
    if axis is None:
        return [0] * len(wanted)
    return [label - axis[0] if axis[0] <= label <= axis[-1] else -1 for label in wanted]
