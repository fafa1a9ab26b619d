"""The tables of a finished analysis: its estimates with their intervals, and what its replicates showed."""

from collections import Counter
from typing import Any

import numpy as np

from yearclass.methods.base import Rows
from yearclass.methods.fitted import Fitted
from yearclass.resampling.quantities import Label
from yearclass.resampling.summaries import PROFILE_PROBABILITIES, STATISTICS, Summary
from yearclass.tidy import SIMULATED


def _place(label: Label) -> dict[str, Any]:
    return {"quantity": label.quantity, "group": label.group, "year": label.year, "age": label.age}


def estimate_rows(fitted: Fitted, summary: Summary | None, replicates: int) -> Rows:
    """The rows of estimates.csv. Its columns are fixed, so the unit carries the mark of simulated data."""
    rows = []
    for column, (label, estimate) in enumerate(zip(fitted.labels, fitted.values, strict=True)):
        known = summary and column < fitted.varying
        statistics = dict(zip(STATISTICS, summary.statistics[column], strict=True)) if summary and known else {}
        if label.kind == "probability":
            estimate = statistics.get("mean", np.nan)
        if label.kind == "probability" or np.isnan(estimate):
            statistics = {}
        interval = {end: statistics.get(end, np.nan) for end in ("lower", "upper")}
        rows.append({**_place(label), "estimate": estimate, **interval, "unit": label.unit})
    if summary:
        counts = {"": replicates, "failed": summary.failed, "retried": summary.retried}
        blank = {"year": None, "age": None, "estimate": 0, "lower": np.nan, "upper": np.nan, "unit": ""}
        rows += [
            {"quantity": "replicates", "group": name, **blank, "estimate": count} for name, count in counts.items()
        ]
    return [{**row, "unit": f"{row['unit']} ({SIMULATED})".strip()} for row in rows] if fitted.simulated else rows


def summary_tables(fitted: Fitted, summary: Summary) -> dict[str, Rows]:
    labels = fitted.labels[: fitted.varying]
    parameters = [label.text() for label in labels if label.kind == "parameter"]
    tables = {
        "summary": [
            {**_place(label), **dict(zip(STATISTICS, row, strict=True)), "unit": label.unit}
            for label, row in zip(labels, summary.statistics, strict=True)
        ],
        "correlations": [
            {"parameter": name, **dict(zip(parameters, row, strict=True))}
            for name, row in zip(parameters, summary.correlations, strict=True)
        ],
        "profile": [
            {**_place(labels[column]), "probability": probability, "value": value, "unit": labels[column].unit}
            for column, values in summary.profiles.items()
            for probability, value in zip(PROFILE_PROBABILITIES, values, strict=True)
        ],
    }
    return {name: rows for name, rows in tables.items() if rows}


def facts(fitted: Fitted, summary: Summary | None, replicates: int, level: float) -> dict[str, Any]:
    """The content of messages.json. `alerts` repeats those warnings that could change the advice."""
    warnings, notes = messages(fitted, summary, replicates, level)
    content = {"method": fitted.method, "replicates": replicates, "interval": level, "relative": fitted.relative}
    content |= {"simulated": fitted.simulated, "converged": fitted.converged, "withheld": fitted.withheld}
    return content | {"alerts": fitted.alerts, "warnings": warnings, "notes": notes}


def _outside(fitted: Fitted, summary: Summary) -> str:
    """The quantities whose interval excludes their estimate by more than rounding, each with its count of cells."""
    values = fitted.values[: fitted.varying]
    lower, upper = (summary.statistics[:, STATISTICS.index(end)] for end in ("lower", "upper"))
    margin = 1e-7 * np.abs(values) + 1e-12
    cells = np.flatnonzero((values < lower - margin) | (values > upper + margin))
    counts = Counter(fitted.labels[cell].quantity for cell in cells if fitted.labels[cell].kind != "probability")
    return ", ".join(name + f" ({count})" * (count > 1) for name, count in counts.items())


def messages(fitted: Fitted, summary: Summary | None, replicates: int, level: float) -> tuple[list[str], list[str]]:
    """Warnings, with the alerts first, and notes: the fit's, then those on its replicates."""
    warnings, notes = [*fitted.alerts, *fitted.warnings], list(fitted.notes)
    if summary is None:
        return warnings, [*notes, "There are no replicates, so intervals and probabilities are empty."]
    notes.append(f"Intervals hold the middle {100 * level:g}% of {replicates - summary.failed:,} replicates.")
    if replicates * (1 - level) / 2 < 10:
        warnings.append(f"{replicates} replicates are too few for steady interval ends.")
    if summary.failed:
        warnings.append(
            f"{summary.failed:,} of {replicates:,} replicates did not converge, here or in the fit under 'from', even "
            "from other starts. They are left out of every interval, and listed in convergence.csv."
        )
    if summary.retried:
        notes.append(f"{summary.retried:,} replicates were slow or failed at first, and were fitted from more starts.")
    if summary.redrawn:
        notes.append(f"{summary.redrawn:,} impossible (negative) draws were made again.")
    undefined: dict[str, int] = {}
    for label, estimate, row in zip(fitted.labels, fitted.values, summary.statistics, strict=False):
        statistics = dict(zip(STATISTICS, row, strict=True))
        if statistics["undefined"] and np.isfinite(estimate):
            undefined[label.quantity] = max(undefined.get(label.quantity, 0), int(statistics["undefined"]))
        if label.quantity == "p_at_bound" and statistics["mean"] > (1 - level) / 2:
            warnings.append(
                f"In {statistics['mean']:.0%} of replicates {label.group} is at a bound of the search, so intervals "
                "that depend on it are set partly by that bound and not by the data."
            )
    if outside := _outside(fitted, summary):
        warnings.append(
            f"The estimate lies outside its own interval for: {outside}. The replicates are biased there, as at a "
            "bound or under shrinkage, so trust neither alone."
        )
    if undefined:
        counts = ", ".join(f"{name} ({count:,})" for name, count in undefined.items())
        warnings.append(
            f"Undefined in some replicates: {counts}. Intervals are of the rest, or empty if those are under half."
        )
    return warnings, notes
