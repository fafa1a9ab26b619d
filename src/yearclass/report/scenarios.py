"""A projection's two tables as ICES lays them out: the assumptions, then the catch options."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from yearclass import tidy
from yearclass.data.table import describe
from yearclass.methods.base import PER_YEAR, RELATIVE
from yearclass.methods.projection.advice_tables import catch_options
from yearclass.methods.projection.option import INTERIM, STATUS_QUO, Option
from yearclass.report.headline import holds_numbers
from yearclass.report.history import OVER_MEAN
from yearclass.report.words import amount, capital, chance, change, name_of, rate
from yearclass.results import AnalysisResults

AS_IN_THE_INTERIM = Option(reference=INTERIM).label
PARTS = ("landings", "discards")


class Column(NamedTuple):
    key: str  # of catch_options.csv
    title: str
    detail: str  # its year and unit
    written: Callable[[float], str]

    @property
    def minor(self) -> bool:
        """A narrow screen shows it only on request."""
        return self.key not in ("catch", "catch_ratio", "fbar") and not self.key.endswith("_year_after")


class Assumption(NamedTuple):
    name: str
    value: str
    basis: str


class Scenario(NamedTuple):
    name: str
    cells: list[str]  # none where the option is not met in the advice year
    status: str
    advised: bool


def has_numbers(row: Mapping[str, Any]) -> bool:
    return math.isfinite(row["catch"]) and holds_numbers(row["status"])


class Scenarios:
    """`scale` brings a relative forecast's SSB to the scale of the sheet's panel. `suggested` is said of its Blim."""

    def __init__(self, run: AnalysisResults, scale: float = 1.0, suggested: bool = False) -> None:
        self.run, self.scale, self.relative = run, scale, run.facts["relative"]
        totals = run.estimates[run.estimates["age"].isna()]
        self.rows = catch_options(totals.to_dict("records"), tidy.read_rows(run.folder / "options.csv"))
        self.status_quo = self.rows[0]
        self.year, self.unit = int(self.status_quo["year"]), str(self.status_quo["unit"])
        self.first_year = int(run.select("catch", None)["year"].min())
        self.interim_only = self.status_quo["option"] != STATUS_QUO  # the projection ends within its interim
        # What a relative catch is a multiple of.
        self._by_year = self.first_year < self.year or self.interim_only
        self.catch_base = f"that of {self.first_year}" if self._by_year else "that at status quo F"
        self.stock = "ssb" if "ssb" in self.status_quo else "biomass"
        self.stock_unit = OVER_MEAN if self.relative else self.unit
        self.advised = next((row for row in self.rows if row["advised"]), None)
        limit = run.value("ssb_limit")
        self.limit_name = "the suggested " * suggested + "Blim" if limit == run.value("blim") else "the limit"

    @property
    def cautions(self) -> list[str]:
        """Why the forecast's risks are too small."""
        return [text for text in self.run.facts["warnings"] if "risks" in text and not text.startswith("Option")]

    def stock_size(self, value: float) -> str:
        return amount(value / self.scale)

    def chance(self, probability: float) -> str:
        return chance(probability, self.run.replicates)

    @cached_property
    def columns(self) -> list[Column]:
        year, unit, stock = self.year, self.unit, name_of(self.stock)
        tonnes = [] if self.relative else ["catch", "landings", "discards"]
        columns = [
            *(Column(key, name_of(key), f"{year}, {unit}", amount) for key in tonnes),
            Column(
                "catch_ratio",
                "Catch",
                f"{year}, {self.first_year if self._by_year else STATUS_QUO} = 1",
                amount,
            ),
            Column("fbar", "F total" if self._any("discards") else "F", str(year), rate),
            Column("f_landings", "F landings", str(year), rate),
            Column("f_discards", "F discards", str(year), rate),
            Column(f"{self.stock}_year_after", stock, f"{year + 1}, {self.stock_unit}", self.stock_size),
            Column(f"{self.stock}_change_percent", f"{stock} change", f"% from {year}", change),
            Column("tac_change_percent", "TAC change", f"% from {amount(self.run.value('previous_tac'))}", change),
            Column(
                "advice_change_percent", "Advice change", f"% from {amount(self.run.value('previous_advice'))}", change
            ),
            Column(
                "p_ssb_below_limit_year_after",
                f"SSB below {self.limit_name.removeprefix('the ')}",
                f"{year + 1}, risk in %",
                self.chance,
            ),
            Column("p_unreachable", "Catch out of reach", "risk in %", self.chance),
        ]
        # A stock without discards needs no columns of zeros, nor a forecast without replicates one of dashes.
        idle = {"landings", "discards", "f_landings", "f_discards"} if not self._any("discards") else set()
        idle |= set() if self._any("p_unreachable") else {"p_unreachable"}
        known = {key for row in self.rows for key, value in row.items() if isinstance(value, float) and value == value}
        return [column for column in columns if column.key in known - idle]

    def _any(self, key: str) -> bool:
        return any(row.get(key, 0) > 0 for row in self.rows if has_numbers(row))

    def name(self, row: Mapping[str, Any]) -> str:
        option = str(row["option"])
        if option == AS_IN_THE_INTERIM:
            return f"F as in {self.year - 1}" + " (status quo)" * self._same(row, self.status_quo)
        named = name_of(option)
        if named != option and option.startswith("f"):
            return f"F = {named}"
        return capital(option) if option in (self.status_quo["option"], "advice rule") else option

    @staticmethod
    def _same(row: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
        return all(math.isclose(row[key], other[key]) for key in ("catch", "fbar"))

    @property
    def options(self) -> list[Scenario]:
        """The advice leads. Status quo follows the targets, where ICES has it, unless it is all that is stated."""
        rows = [row for row in self.rows[1:] if row is not self.advised]
        interim = [row for row in rows if row["option"] == AS_IN_THE_INTERIM]
        if not self.advised:
            rows.insert(0, self.status_quo)
        elif not (interim and self._same(interim[0], self.status_quo)):
            after = (n for n, row in enumerate(rows) if row in interim or row["option"].startswith("TAC "))
            rows.insert(next(after, len(rows)), self.status_quo)
        columns = self.columns
        return [
            Scenario(
                self.name(row),
                [column.written(row[column.key]) for column in columns] * has_numbers(row),
                row["status"],
                row is self.advised,
            )
            for row in [*filter(None, [self.advised]), *rows]
        ]

    @property
    def assumptions(self) -> list[Assumption]:
        """Landings and discards go under their catch, and years of one recruitment together."""
        rows = self.run.table("assumptions").to_dict("records")
        years: dict[tuple[str, str, str], list[int]] = {}
        for row in rows:
            quantity, value, unit, basis = row["quantity"], float(row["value"]), row["unit"], row["note"]
            if quantity == self.stock:
                text = f"{self.stock_size(value)} {f'({OVER_MEAN})' if self.relative else unit}"
            elif unit == RELATIVE or quantity in PARTS:
                continue
            else:
                text = rate(value) if unit == PER_YEAR else f"{amount(value)} {unit}"
            if quantity == "catch" and self._any("discards"):
                parts = (part for part in rows if part["quantity"] in PARTS and part["year"] == row["year"])
                basis = capital(", ".join(f"{part['quantity']} {amount(part['value'])}" for part in parts))
            years.setdefault(("F" if quantity == "fbar" else name_of(quantity), text, basis), []).append(row["year"])
        return [Assumption(f"{name} in {describe(when)}", *rest) for (name, *rest), when in years.items()]

    @property
    def parts_add_up(self) -> bool:
        """Not where the catch has mean weights of its own, apart from those of landings and discards."""
        rows = [row for row in self.rows if has_numbers(row) and self._any("discards") and not self.relative]
        return all(math.isclose(row["catch"], row["landings"] + row["discards"], rel_tol=1e-5) for row in rows)
