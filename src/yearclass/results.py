"""Reading a results folder. Plots, tables and the page see nothing else."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from yearclass import tidy
from yearclass.data.stored import read_tables
from yearclass.data.table import Array, Table
from yearclass.errors import InputError
from yearclass.resampling.quantities import RECORD
from yearclass.resampling.streams import block_count, block_file
from yearclass.resampling.summaries import first_replicates

# Columns that stay text even where a user's name looks like a number.
TEXT_COLUMNS = ("quantity", "group", "unit", "survey", "series", "ages", "years", "option", "status", "note", "item")


def read_frame(path: Path) -> pd.DataFrame:
    """A CSV file of the results; empty if there is none."""
    frame = pd.DataFrame(tidy.read_rows(path) if path.is_file() else [], dtype=object)
    for column in frame.columns.difference(list(TEXT_COLUMNS)):
        numbers = pd.to_numeric(frame[column], errors="coerce")
        if (numbers.notna() | (frame[column] == "")).all():
            frame[column] = numbers
    return frame


def unmarked(unit: str) -> str:
    """A unit without the mark of simulated data, for where the whole figure or table carries it."""
    return unit.removesuffix(f"({tidy.SIMULATED})").strip()


class AnalysisResults:
    """`inputs` names the input behind each role."""

    def __init__(self, folder: Path, inputs: Mapping[str, str] | None = None) -> None:
        if not (folder / "messages.json").is_file():
            raise InputError(f"{folder}: is not the folder of a finished analysis, such as results/my-stock/trend.")
        self.folder, self.name, self.inputs = folder, folder.name, inputs or {}
        self.facts: dict[str, Any] = tidy.read_json(folder / "messages.json")
        self.method: str = self.facts["method"]
        self.simulated: bool = self.facts["simulated"]
        self.replicates: int = self.facts["replicates"]
        self.interval = f"{100 * self.facts['interval']:g}%"

    def table(self, name: str) -> pd.DataFrame:
        return read_frame(self.folder / f"{name}.csv")

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """With the replicates' statistics beside them, and plain units."""
        frame, summary = self.table("estimates"), self.table("summary")
        extra = summary.drop(columns=[*frame.columns, "data"], errors="ignore")
        # Both list the quantities that have replicates first, in one order.
        return frame.assign(unit=frame["unit"].map(unmarked)).join(extra)

    def select(self, quantity: str, group: str | None = "") -> pd.DataFrame:
        """The rows of one quantity in one group, or with None in all."""
        frame = self.estimates[self.estimates["quantity"] == quantity]
        return frame if group is None else frame[frame["group"] == group]

    def value(
        self, quantity: str, group: str = "", year: int | None = None, age: int | None = None, column: str = "estimate"
    ) -> float:
        """NaN if there is no such number."""
        rows = self.select(quantity, group)
        for axis, label in (("year", year), ("age", age)):
            rows = rows if label is None else rows[rows[axis] == label]
        return float(rows[column].iloc[0]) if len(rows) and column in rows else np.nan

    def by(self, axis: str, quantity: str, group: str = "") -> "pd.Series[float]":
        """Estimates by year or by age."""
        rows = self.select(quantity, group)
        return pd.Series(rows["estimate"].to_numpy(float), rows[axis].to_numpy(int))

    def where(self, extreme: Literal["highest", "lowest"], axis: str, quantity: str, group: str = "") -> int:
        """The year or age of a quantity's extreme."""
        series = self.by(axis, quantity, group)
        return int(series.index.to_numpy()[series.argmax() if extreme == "highest" else series.argmin()])

    def input(self, role: str) -> list[Table]:
        return read_tables(self.folder.parent / "inputs" / f"{self.inputs.get(role, role)}.csv")

    @cached_property
    def columns(self) -> list[str]:
        """Of the replicates."""
        if not self.replicates:
            raise InputError(f"{self.folder}: this analysis has no replicates.")
        return [row["column"] for row in tidy.read_rows(self.folder / "replicates" / "columns.csv")]

    def columns_of(self, quantities: Sequence[str] | None) -> list[str]:
        """The convergence record, then the columns of these quantities, or of all."""
        names = [column.partition("[")[0] for column in self.columns]
        if unknown := [name for name in quantities or () if name not in names]:
            raise InputError(f"{self.folder}: has no '{unknown[0]}'. It has: {', '.join(dict.fromkeys(names))}.")
        return [
            column
            for column, name in zip(self.columns, names, strict=True)
            if name in (*RECORD, *(quantities or names))
        ]

    def blocks(self, columns: Sequence[str]) -> Iterator[Array]:
        """These columns of the replicates, a block at a time."""
        position = {name: number for number, name in enumerate(self.columns)}
        wanted = [position[name] for name in columns]
        files = (self.folder / block_file(number) for number in range(block_count(self.replicates)))
        try:
            yield from first_replicates((np.load(file)[:, wanted] for file in files), self.replicates)
        except (OSError, ValueError, IndexError, EOFError):
            raise InputError(
                f"{self.folder}: a block of replicates is missing or damaged. See 'yearclass verify'."
            ) from None


class StudyResults:
    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, folder.name
        self.about: dict[str, Any] = tidy.read_json(folder / "about.json")
        self.analyses = {
            name: AnalysisResults(
                folder / name, {role: f"{name}.{role}" for role in keys if f"{name}.{role}" in self.about["data"]}
            )
            for name, keys in self.about["analyses"].items()
        }

    def __getitem__(self, name: str) -> AnalysisResults:
        if name not in self.analyses:
            raise InputError(f"the comparison with the paper needs an analysis called '{name}'.")
        return self.analyses[name]

    def settings(self, analysis: str) -> dict[str, Any]:
        """Those that the study gives for an analysis's method."""
        common = ("method", "from", "replicates", "interval", "figures", *self[analysis].inputs)
        return {key: value for key, value in self.about["analyses"][analysis].items() if key not in common}
