"""Each analysis's main numbers, with their intervals."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from yearclass.report.lineup import FITS, converged, withheld
from yearclass.report.words import (
    LIKELIHOODS,
    UNDEFINED,
    by_difference,
    capital,
    chance,
    joined,
    name_of,
    rate,
    rounded,
    title_of,
    with_interval,
)
from yearclass.results import AnalysisResults

TREND_YEARS = 5
OPTIONS_NAMED = 3
ENDS = ("estimate", "lower", "upper")


class Shown(NamedTuple):
    """A table of text."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    simulated: bool = False

    @property
    def wordy(self) -> list[bool]:
        """For each column, whether it holds words, which are set to the left."""
        cells = [[str(row[column]) for row in self.rows] for column in range(len(self.header))]
        return [any(cell[:1].isalpha() and len(cell) > 9 for cell in column) for column in cells]


def reference_points(run: AnalysisResults) -> list[str]:
    return [name for name in run.estimates["quantity"].unique() if name in ("f01", "fmax") or name.startswith("fspr")]


def _text(run: AnalysisResults, quantity: str, group: str = "", year: int | None = None) -> str:
    return with_interval(*(run.value(quantity, group, year, column=end) for end in ENDS))


def _unit(run: AnalysisResults, quantity: str) -> str:
    return str(run.select(quantity, None)["unit"].iloc[0])


def _option_columns(run: AnalysisResults) -> list[tuple[str, int]]:
    """Quantity and year: those of the advice year, and the stock in the year after."""
    year, have = int(run.table("options")["year"].iloc[0]), set(run.estimates["quantity"])
    wanted = [(name, year) for name in ("catch", "catch_ratio", "landings", "fbar", "p_unreachable")]
    wanted += [(name, year + 1) for name in ("ssb" if "ssb" in have else "biomass", "p_ssb_below_limit")]
    return [(name, when) for name, when in wanted if name in have]


def holds_numbers(status: str) -> bool:
    """An SSB that cannot be reached is stored with the results at F = 0, which must not pass for it.

    A catch that cannot be taken has its own results up to that year.
    """
    return not status or status.startswith("catch unreachable")


def _options(run: AnalysisResults) -> Shown:
    columns, options = _option_columns(run), run.table("options")
    chances = {"p_unreachable": "P(unreachable)", "p_ssb_below_limit": f"P(SSB < {rounded(run.value('ssb_limit'))})"}
    header = [
        f"{chances[name]} {year} (%)" if name in chances else f"{name_of(name)} {year} ({_unit(run, name)})"
        for name, year in columns
    ]
    frame = run.estimates[run.estimates["age"].isna()]
    cells = {(row["quantity"], row["group"], row["year"]): row for row in frame.to_dict("records")}

    def written(row: Mapping[Any, Any] | None) -> str:
        if row and row["quantity"] in chances:
            return chance(row["estimate"], run.replicates)
        return _estimate(row) if row else UNDEFINED

    rows = []
    for option, status in zip(options["option"], options["status"], strict=True):
        found = (cells.get((name, option, year)) if holds_numbers(status) else None for name, year in columns)
        rows.append([name_of(option) + f" ({status})" * bool(status), *map(written, found)])
    return Shown("Each option in full" + ", relative" * run.facts["relative"], ["Option", *header], rows)


def _trend(run: AnalysisResults) -> Shown:
    rows = []
    for quantity in ("ssb", "biomass", "recruitment", "fbar", "zbar", "effort"):
        quantity = quantity if run.select(f"{quantity}_trend").empty else f"{quantity}_trend"
        group = "".join(run.select(quantity, None)["group"].iloc[:1])
        known = run.select(quantity, group).dropna(subset=["estimate", "year"])
        if len(known):
            year = int(known["year"].iloc[-1])
            now, before = run.value(quantity, group, year), run.value(quantity, group, year - TREND_YEARS)
            change = f"{now / before - 1:+.0%}" if before > 0 else rounded(np.nan)
            rows.append(
                [f"{name_of(quantity)} ({_unit(run, quantity)})", str(year), _text(run, quantity, group, year), change]
            )
    return Shown("The stock now", ["Quantity", "Year", "Estimate", f"Change in {TREND_YEARS} years"], rows)


def _references(run: AnalysisResults) -> Shown:
    now = run.value("fbar", "status quo")
    rows = [["Status quo", _text(run, "fbar", "status quo"), "", _text(run, "yield_per_recruit", "status quo")]] * bool(
        now >= 0
    )
    for name in reference_points(run):
        level = "undefined" if np.isnan(run.value(name)) else _text(run, name)
        rows.append([name_of(name), level, rounded(now / run.value(name)), _text(run, "yield_per_recruit", name)])
    header = ["Point", "F (per year)", "Status quo F over it", f"Yield per recruit ({_unit(run, 'yield_per_recruit')})"]
    return Shown("F against reference points", header, rows)


def _effort_options(run: AnalysisResults) -> Shown:
    catch = run.select("catch", None)
    years = [int(year) for year in catch["year"].unique()]
    rows = [
        [name_of(group), rounded(run.value("effort", group)), *(_text(run, "catch", group, year) for year in years)]
        for group in catch["group"].unique()
    ]
    return Shown(
        "Catch at each level of effort",
        ["Option", "C/B", *(f"Catch {year} ({_unit(run, 'catch')})" for year in years)],
        rows,
    )


def _estimate(row: Mapping[Any, Any]) -> str:
    name, value = row["quantity"], row["estimate"]
    if name == "converged":
        return "yes" if value else "no"
    return by_difference(value) if name in LIKELIHOODS else with_interval(*(row[end] for end in ENDS))


def _single_numbers(run: AnalysisResults) -> Shown:
    """Estimates without an age or a group, and catches. Those by year are left to a fit's figures."""
    frame, listed = run.estimates, ["replicates", *run.table("reference_points").get("point", ())]
    chosen = frame[frame["age"].isna() & ((frame["group"] == "") | (frame["quantity"] == "catch"))]
    chosen = chosen[~chosen["quantity"].isin(listed) & (chosen["year"].isna() | (run.method not in FITS))]
    rows = [
        [
            title_of(row["quantity"])
            + f" at {name_of(row['group'])}" * bool(row["group"])
            + f" {row['year']:.0f}" * (row["year"] >= 0),
            _estimate(row),
            row["unit"],
        ]
        for row in chosen.to_dict("records")
    ]
    width = 3 if any(row[2] for row in rows) else 2
    caption = "The fit" if run.method in FITS else "Estimates"
    return Shown(caption, ["Quantity", "Estimate", "Unit"][:width], [row[:width] for row in rows])


def _across(name: str, cells: Sequence[Mapping[Any, Any] | None]) -> list[str]:
    """One parameter can have another unit in each curve."""
    unit, *others = {cell["unit"] for cell in cells if cell}
    texts = [_estimate(cell) + f" {cell['unit']}" * bool(others) if cell else UNDEFINED for cell in cells]
    return [title_of(name) + f" ({unit})" * bool(unit and not others), *texts]


def _by_group(run: AnalysisResults) -> Iterator[Shown]:
    """Single numbers that several curves, runs or the like each have, with a column for each of those."""
    frame = run.estimates
    chosen = frame[frame["age"].isna() & frame["year"].isna() & (frame["group"] != "")]
    chosen = chosen[~chosen["quantity"].isin(["replicates", "mohns_rho", "fbar_age"])]
    cells = {(row["quantity"], row["group"]): row for row in chosen.to_dict("records")}
    groups = list(dict.fromkeys(group for _, group in cells))
    has = {group: {name for name, other in cells if other == group} for group in groups}
    while groups:
        # Groups go together where each has the other's quantities, or most of them.
        alike = [group for group in groups if 2 * len(has[group] & has[groups[0]]) > len(has[group] | has[groups[0]])]
        groups = [group for group in groups if group not in alike]
        names = dict.fromkeys(name for name, group in cells if group in alike)
        rows = [_across(name, [cells.get((name, group)) for group in alike]) for name in names]
        yield Shown(capital(joined(alike)), ["Quantity", *map(capital, alike)], rows)


_TABLES = {
    "effort-mortality": (_trend, _effort_options),
    "new-fishery": (_single_numbers,),
    "per-recruit": (_references,),
    "projection": (_options,),
} | dict.fromkeys(FITS, (_trend, _single_numbers))


def headline(run: AnalysisResults) -> Iterator[Shown]:
    """A method without tables of its own shows all its single numbers."""
    if withheld(run):
        return
    own = [make(run) for make in _TABLES.get(run.method, ())]
    for table in own or [_single_numbers(run), *_by_group(run)]:
        bracketed = run.replicates and any("\N{NO-BREAK SPACE}to" in cell for row in table.rows for cell in row)
        intervals = f" In brackets: {run.interval} intervals." if bracketed else ""
        if table.rows:
            yield table._replace(caption=f"{table.caption} ({run.name}).{intervals}", simulated=run.simulated)


def opening(run: AnalysisResults) -> str:
    """A sentence on one analysis, for a study that has no assessment to lead with."""
    if not converged(run):
        return f"'{run.name}' did not converge."
    if run.method in ("per-recruit", "msy"):
        names = [name for name in ("fmsy", "f01", "fmax") if run.value(name) >= 0]
        points = joined([f"{name_of(name)} is {rate(run.value(name))}" for name in names])
        now = run.value("fbar", "status quo")
        return points and f"By '{run.name}', {points}" + f"; status quo F is {rate(now)}" * (now >= 0) + "."
    if run.method == "stock-recruit":
        best = run.table("curves").sort_values("aicc")["curve"].iloc[0]
        return f"By '{run.name}', the curve with the lowest AICc is {best}."
    catches = run.select("catch", None).dropna(subset="estimate")
    if catches.empty:
        return ""
    year = catches["year"].min()
    rows = (catches if np.isnan(year) else catches[catches["year"] == year]).to_dict("records")[:OPTIONS_NAMED]
    each = [f"{_estimate(row)} {row['unit']}" + f" at {name_of(row['group'])}" * bool(row["group"]) for row in rows]
    return f"By '{run.name}', the catch{'' if np.isnan(year) else f' in {year:.0f}'} would be {joined(each)}."
