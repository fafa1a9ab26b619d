"""Each analysis's main numbers, with their intervals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from yearclass.report.words import amount, capital, joined, name_of, rate, rounded, with_interval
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


def _options(run: AnalysisResults) -> Shown:
    columns, options = _option_columns(run), run.table("options")
    chances = {"p_unreachable": "P(unreachable)", "p_ssb_below_limit": f"P(SSB < {rounded(run.value('ssb_limit'))})"}
    header = [
        f"{chances[name]} {year}" if name in chances else f"{name_of(name)} {year} ({_unit(run, name)})"
        for name, year in columns
    ]
    rows = [
        [name_of(option) + f" ({status})" * bool(status), *(_text(run, name, option, year) for name, year in columns)]
        for option, status in zip(options["option"], options["status"], strict=True)
    ]
    return Shown("Catch options" + ", relative" * run.facts["relative"], ["Option", *header], rows)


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


def _single_numbers(run: AnalysisResults) -> Shown:
    """For a method without a table of its own: its estimates that have no age."""
    frame = run.estimates
    chosen = frame[
        frame["age"].isna()
        & ((frame["group"] == "") | (frame["quantity"] == "catch"))
        & (frame["quantity"] != "replicates")
    ]
    rows = [
        [
            " ".join(
                [
                    name_of(row["quantity"]),
                    *[f"at {name_of(row['group'])}"] * bool(row["group"]),
                    *[f"{row['year']:.0f}"] * (row["year"] >= 0),
                ]
            ),
            with_interval(*(row[end] for end in ENDS)),
            row["unit"],
        ]
        for row in chosen.to_dict("records")
    ]
    return Shown("Estimates", ["Quantity", "Estimate", "Unit"], rows)


def _fit_statistics(run: AnalysisResults) -> Shown:
    frame = run.estimates
    alone = frame[frame["age"].isna() & frame["year"].isna() & (frame["group"] == "")].dropna(subset="estimate")
    rows = []
    for name, value in zip(alone["quantity"], alone["estimate"], strict=True):
        text = f"{value:,.2f}" if name in ("nll", "aic") else rounded(value)
        rows.append(
            [capital(name_of(name).replace("_", " ")), ("no", "yes")[bool(value)] if name == "converged" else text]
        )
    return Shown("The fit", ["Quantity", "Value"], rows)


_TABLES = {
    "effort-mortality": (_trend, _effort_options),
    "per-recruit": (_references,),
    "projection": (_options,),
    "survey-separable": (_trend, _fit_statistics),
    "vpa": (_trend,),
    "state-space": (_trend, _fit_statistics),
    "xsa": (_trend, _fit_statistics),
}


def headline(run: AnalysisResults) -> Iterator[Shown]:
    if run.facts.get("withheld"):
        return
    for table in (make(run) for make in _TABLES.get(run.method, (_single_numbers,))):
        bracketed = run.replicates and any("\N{NO-BREAK SPACE}to" in cell for row in table.rows for cell in row)
        intervals = f" In brackets: {run.interval} intervals." if bracketed else ""
        if table.rows:
            yield table._replace(caption=f"{table.caption} ({run.name}).{intervals}", simulated=run.simulated)


def opening(run: AnalysisResults) -> str:
    """A sentence on one analysis, for a study that has no assessment to lead with."""
    if not run.facts.get("converged", True):
        return f"'{run.name}' did not converge."
    if run.method in ("per-recruit", "msy"):
        names = [name for name in ("fmsy", "f01", "fmax") if run.value(name) >= 0]
        points = joined([f"{name_of(name)} is {rate(run.value(name))}" for name in names])
        now = run.value("fbar", "status quo")
        return points and f"By '{run.name}', {points}" + f"; status quo F is {rate(now)}" * (now >= 0) + "."
    catches = run.select("catch", None).dropna(subset="estimate")
    if catches.empty:
        return ""
    year = catches["year"].min()
    rows = (catches if np.isnan(year) else catches[catches["year"] == year]).to_dict("records")[:OPTIONS_NAMED]
    each = [
        f"{amount(row['estimate'])} {row['unit']}" + f" at {name_of(row['group'])}" * bool(row["group"]) for row in rows
    ]
    return f"By '{run.name}', the catch{'' if np.isnan(year) else f' in {year:.0f}'} would be {joined(each)}."
