"""Tables as they are kept under `inputs/`, with all that a method needs to know of them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from yearclass import tidy
from yearclass.data.table import Table


def write_tables(path: Path, tables: Sequence[Table], unit: str) -> None:
    """Missing cells stay as empty ones, so that the axes come back whole."""
    rows = [
        {"series": table.name, "year": year, "age": age, "value": table.values[row, column], "unit": unit}
        | {"timing": table.timing, "plus_group": table.plus_group, "data": tidy.SIMULATED * table.simulated}
        for table in tables
        for row, year in enumerate(table.years or [None])
        for column, age in enumerate(table.ages or [None])
    ]
    tidy.write_rows(path, rows, exact=True)


def read_tables(path: Path) -> list[Table]:
    series: dict[str, list[dict[str, str]]] = {}
    for row in tidy.read_rows(path):
        series.setdefault(row["series"], []).append(row)
    tables = []
    for name, rows in series.items():
        years, ages = (tuple(sorted({int(row[axis]) for row in rows if row[axis]})) for axis in ("year", "age"))
        first = rows[0]
        tables.append(
            Table(
                np.reshape([tidy.number(row["value"]) for row in rows], (len(years) or 1, len(ages) or 1)),
                years or None,
                ages or None,
                name,
                source=f"'{path.stem}'",
                plus_group=first["plus_group"] == "true" if first["plus_group"] else None,
                timing=float(first["timing"]) if first["timing"] else None,
                simulated=first["data"] == tidy.SIMULATED,
            )
        )
    return tables
