"""What differs between two results folders: inputs, settings, code, estimates and verdicts."""

import math
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from yearclass import tidy
from yearclass.audit.changes import changed_settings
from yearclass.audit.folder import INCOMPLETE, LAST_GOOD, MANIFEST
from yearclass.audit.manifest import Manifest
from yearclass.audit.records import outputs_of
from yearclass.errors import InputError

COMPARED = ("estimates.csv", "summary.csv", "reproduction.csv", "about.json")
PLACE = ("quantity", "group", "year", "age")
# Hundreds of interval ends are compared at once, so two standard errors would flag many by chance.
MONTE_CARLO_ERRORS = 3
Row = dict[str, str]


def is_compared(path: str) -> bool:
    """Does a diff read this output?"""
    parts = path.split("/")
    return len(parts) > 1 and parts[1] != "sources" and (parts[1] == "inputs" or parts[-1] in COMPARED)


@dataclass(frozen=True)
class Results:
    root: Traversable
    manifest: Manifest

    @classmethod
    def open(cls, path: Path) -> "Results":
        """A results folder, or the archive of its last good run."""
        root: Traversable = zipfile.Path(path) if path.is_file() and zipfile.is_zipfile(path) else path
        if not (root / MANIFEST).is_file():
            hint = f" Its last run did not finish; the one before is in {path / LAST_GOOD}."
            raise InputError(
                f"{path}: is not a results folder, as it has no {MANIFEST}.{hint * (path / INCOMPLETE).exists()}"
            )
        return cls(root, Manifest.read(root / MANIFEST))

    def outputs(self) -> dict[str, str]:
        return outputs_of(self.manifest.records.values())

    def rows(self, path: str, *key: str) -> dict[tuple[str, ...], Row]:
        if not (self.root / path).is_file():
            return {}
        try:
            rows = ({"replicate": ""} | row for row in tidy.read_rows(self.root / path))
            return {tuple(row[column] for column in key): row for row in rows}
        except (KeyError, ValueError):
            raise InputError(f"{self.root / path}: is not as a run wrote it. See 'yearclass verify'.") from None

    def settings(self, study: str) -> Any:
        record = self.manifest.records.get(f"{study}/read")
        return record.settings if record else {}


@dataclass(frozen=True)
class Move:
    analysis: str
    row: Row
    column: str
    old: float
    new: float
    within_error: bool

    @property
    def size(self) -> float:
        """Relative to the larger value. A number that appears or vanishes counts as 1."""
        size = abs(self.new - self.old) / (max(abs(self.old), abs(self.new)) or 1)
        return 1.0 if math.isnan(size) else size

    def __str__(self) -> str:
        place = [
            self.row["quantity"],
            self.row["group"],
            self.row["year"],
            self.row["age"] and f"age {self.row['age']}",
        ]
        name = ", ".join(filter(None, place)) + f" ({self.column})" * (self.column != "estimate")
        old, new = ("empty" if math.isnan(value) else f"{value:.6g}" for value in (self.old, self.new))
        change = f" ({(self.new - self.old) / abs(self.old):+.2%})" if self.old and "empty" not in (old, new) else ""
        unit = f" {self.row['unit']}".rstrip()
        return (
            f"{self.analysis}: {name}: {old} -> {new}{unit}{change}" + " [within Monte Carlo error]" * self.within_error
        )


class Diff:
    def __init__(self, old: Results, new: Results) -> None:
        self.old, self.new = old, new
        self.studies = [study for study in new.manifest.studies if study in old.manifest.studies]
        paths = [path for path in old.outputs() | new.outputs() if path.split("/")[0] in self.studies]
        self.paths = sorted(path for path in paths if is_compared(path))
        self.moves: list[Move] = []
        self.additions: list[str] = []  # the lines of `structure` on new estimates of an analysis that both have
        self.structure = [f"study {name} is new" for name in new.manifest.studies if name not in self.studies]
        self.structure += [f"study {name} is gone" for name in old.manifest.studies if name not in self.studies]
        for path in self.paths:
            if path.endswith("/estimates.csv"):
                self._compare_estimates(path.removesuffix("/estimates.csv"))
        self.moves.sort(key=lambda move: -move.size)

    def _compare_estimates(self, analysis: str) -> None:
        before, after = (side.rows(f"{analysis}/estimates.csv", *PLACE) for side in (self.old, self.new))
        if before == after:
            return
        for rows, others, word in ((after, before, "new"), (before, after, "gone")):
            if only := [key for key in rows if key not in others]:
                quantities = ", ".join(dict.fromkeys(key[0] for key in only))
                self.structure.append(f"{analysis}: {len(only)} estimates are {word} ({quantities})")
                self.additions += self.structure[-1:] if word == "new" and before else []
        summaries = [side.rows(f"{analysis}/summary.csv", *PLACE) for side in (self.old, self.new)]
        for key in (key for key in after if key in before):
            for column in ("estimate", "lower", "upper"):
                if before[key][column] != after[key][column]:
                    old, new = (_number(analysis, rows[key][column]) for rows in (before, after))
                    error = math.hypot(*(_monte_carlo_error(summary.get(key), column) for summary in summaries))
                    within = abs(new - old) <= MONTE_CARLO_ERRORS * error
                    self.moves.append(Move(analysis, after[key], column, old, new, within))

    def cells(self) -> Iterator[str]:
        for path in self.paths:
            study, folder, *rest = path.split("/")
            if folder != "inputs":
                continue
            tables = [side.rows(path, "series", "year", "age", "replicate") for side in (self.old, self.new)]
            before, after = ({key[:3]: row for key, row in rows.items() if not key[3]} for rows in tables)
            name = rest[0].removesuffix(".csv")
            if not (before and after):
                yield f"{study}: {name} is {'new' if after else 'gone'}"
                continue
            files = self.new.manifest.studies[study]["data"].get(name, [])
            for key in before | after:
                old, new = (rows.get(key, {}).get("value") or "missing" for rows in (before, after))
                if old != new:
                    series, year, age = key
                    file = next((entry["file"] for entry in files if entry["series"] == series), None)
                    place = [file or name, series * (len(files) > 1), year and f"year {year}", age and f"age {age}"]
                    yield f"{study}: {', '.join(filter(None, place))}: {old} -> {new}"
            drawn = [{key: row["value"] for key, row in rows.items() if key[3]} for rows in tables]
            if count := sum(drawn[0].get(key) != drawn[1].get(key) for key in drawn[0] | drawn[1]):
                yield f"{study}: {name}: {count:,} cells of its joint draws differ"
            for column in ("timing", "duration", "plus_group", "unit", "data"):
                described = (
                    {key[0]: {column: row.get(column)} for key, row in rows.items()} for rows in (before, after)
                )
                yield from (f"{study}: {name}: {line}" for line in changed_settings(*described))

    def settings(self) -> Iterator[str]:
        for study in self.studies:
            yield from (
                f"{study}: {line}" for line in changed_settings(self.old.settings(study), self.new.settings(study))
            )

    def software(self) -> Iterator[str]:
        old, new = self.old.manifest, self.new.manifest
        yield from changed_settings(old.environment, new.environment)
        changed = {
            record.rule for name, record in new.records.items() if old.records.get(name, record).code != record.code
        }
        yield from (f"the code behind rule {rule} changed" for rule in sorted(changed))

    def verdicts(self) -> Iterator[str]:
        for study in self.studies:
            key = f"{study}/reproduction.csv", "item", "quantity"
            before, after = self.old.rows(*key), self.new.rows(*key)
            for place, row in after.items():
                if (was := before.get(place, row)["verdict"]) != row["verdict"]:
                    yield f"{study}: {', '.join(place)}: {was} -> {row['verdict']}"

    def lines(self, limit: int | None) -> list[str]:
        """As Markdown, with at most `limit` entries under each heading."""
        points = [move for move in self.moves if move.column == "estimate"]
        sections = {
            "Input cells": list(self.cells()),
            "Settings": list(self.settings()),
            "Software": list(self.software()),
            "Added or removed": self.structure,
            "Estimates that moved, largest first": [str(move) for move in points if not move.row["age"]],
            "Of those, catch options": [
                str(move) for move in points if move.row["quantity"] == "catch" and move.row["group"]
            ],
            # Apart, as hundreds of small cells would bury the totals that advice rests on.
            "Estimates at age that moved, largest first": [str(move) for move in points if move.row["age"]],
            "Interval ends that moved, largest first": [str(move) for move in self.moves if move.column != "estimate"],
            "Verdicts that flipped": list(self.verdicts()),
        }
        lines = []
        for heading, entries in sections.items():
            if entries:
                shown = entries[:limit]
                lines += [f"### {heading} ({len(entries)})", *(f"- {entry}" for entry in shown)]
                lines += [f"- and {len(entries) - len(shown)} more"] * (len(entries) > len(shown)) + [""]
        return lines or ["No input, setting or number differs.", ""]


def _number(analysis: str, text: str) -> float:
    try:
        return tidy.number(text)
    except ValueError:
        raise InputError(f"{analysis}/estimates.csv: '{text}' is not a number. See 'yearclass verify'.") from None


def _monte_carlo_error(summary: Row | None, column: str) -> float:
    """Of the point estimates, only a probability comes from the replicates."""
    if summary and column != "estimate":
        return tidy.number(summary[f"{column}_mc_error"])
    if summary and summary["quantity"].startswith("p_") and summary["se"]:
        return float(summary["se"]) / math.sqrt(float(summary["used"]))
    return 0.0
