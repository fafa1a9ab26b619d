"""Tables as they are kept under `inputs/`, with all that a method needs to know of them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from yearclass import tidy
from yearclass.data.table import Table


def write_tables(path: Path, tables: Sequence[Table], unit: str) -> None:
    """Missing cells stay as empty ones, so that the axes come back whole."""
    tidy.write_rows(path, [row for table in tables for row in _rows(table, unit)], exact=True)


def _rows(table: Table, unit: str) -> Iterator[dict[str, object]]:
    """The values, then any joint draws. The columns `duration` and `replicate` are there only where needed."""
    facts: dict[str, object] = {"unit": unit, "timing": table.timing, "plus_group": table.plus_group}
    facts["data"] = tidy.SIMULATED * table.simulated
    if table.duration is not None:
        facts["duration"] = table.duration
    for replicate, values in enumerate([table.values, *(() if table.draws is None else table.draws)]):
        more = facts | {"replicate": replicate} if replicate else facts
        for row, year in enumerate(table.years or [None]):
            for column, age in enumerate(table.ages or [None]):
                yield {"series": table.name, "year": year, "age": age, "value": values[row, column], **more}


def read_tables(path: Path) -> list[Table]:
    series: dict[str, list[dict[str, str]]] = {}
    for row in tidy.read_rows(path):
        series.setdefault(row["series"], []).append(row)
    tables = []
    for name, rows in series.items():
        years, ages = (tuple(sorted({int(row[axis]) for row in rows if row[axis]})) for axis in ("year", "age"))
        layers = np.reshape([tidy.number(row["value"]) for row in rows], (-1, len(years) or 1, len(ages) or 1))
        first = rows[0]
        tables.append(
            Table(
                layers[0],
                years or None,
                ages or None,
                name,
                source=f"'{path.stem}'",
                plus_group=first["plus_group"] == "true" if first["plus_group"] else None,
                timing=float(first["timing"]) if first["timing"] else None,
                simulated=first["data"] == tidy.SIMULATED,
                draws=layers[1:] if len(layers) > 1 else None,
                duration=float(first["duration"]) if first.get("duration") else None,
            )
        )
    return tables
