"""The advice sheet in words and numbers, for the page and the terminal alike."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from yearclass.methods.projection.option import STATUS_QUO
from yearclass.report import alerts
from yearclass.report.comparison import Comparison
from yearclass.report.headline import TREND_YEARS, opening
from yearclass.report.history import ENDS, OVER_MEAN, History, Series
from yearclass.report.levels import Levels, Verdict, judge
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.report.scenarios import Scenarios, has_numbers
from yearclass.report.words import amount, between, capital, joined, name_of, rate
from yearclass.results import StudyResults

HIGHEST_RISK = 0.05  # of SSB below Blim, that ICES calls precautionary


class Reading(NamedTuple):
    """The last value of one panel."""

    quantity: str
    title: str
    year: int
    value: str
    interval: str
    verdict: Verdict


class Statement(NamedTuple):
    lead: str
    rest: str
    advice: bool = False  # it is advice, and no check speaks against it

    def __str__(self) -> str:
        return f"{self.lead} {self.rest}".strip()


class Sheet:
    def __init__(self, study: StudyResults) -> None:
        self.lineup = lineup = Lineup(study)
        self.alerts = alerts.leading(lineup)
        main, forecast = lineup.main, lineup.forecast
        self.history = History(lineup, main) if main and converged(main) else None
        scale = self.history.scale() if self.history else 1.0
        self.levels = Levels(lineup, scale)
        self.scenarios = Scenarios(forecast, scale) if forecast and not withheld(forecast) else None
        self.comparison = Comparison(lineup, self.history) if self.history else None
        self.readings = [self._reading(series) for series in (self.history.panels if self.history else ())]
        self.state, self.statement = self._state(), self._statement()

    @property
    def basis(self) -> str:
        """Which analyses the sheet is made of."""
        lineup = self.lineup
        parts = {"Assessment": lineup.main, "Reference points": lineup.points, "Forecast": lineup.forecast}
        named = [
            f"{part}: {run.name}" + f" ({run.method})" * (run.method != run.name) for part, run in parts.items() if run
        ]
        return " · ".join(named) if lineup.main or lineup.forecast else ""

    def _reading(self, series: Series) -> Reading:
        assert self.history
        value, lower, upper = series.last
        ends = between(lower, upper, series.number)
        return Reading(
            series.quantity,
            series.title,
            series.year,
            series.written(value) + f" ({OVER_MEAN})" * (series.unit == OVER_MEAN),
            ends and f"{self.history.run.interval} interval {ends}",
            judge(series, self.levels.of(series)),
        )

    def _state(self) -> str:
        if self.history:
            shown = [series for series in (self.history.fishing, self.history.stock) if series]
            lines = [self._standing(series) for series in shown]
            relative = ["From surveys alone, so stock size is relative."] * self.history.facts.relative
            return " ".join([*relative, *lines, *self.levels.notes])
        if self.scenarios:
            return " ".join([*self._starting_stock(self.scenarios), *self.levels.notes])
        return "" if self.lineup.main else " ".join(filter(None, map(opening, self.lineup.runs)))

    def _starting_stock(self, scenarios: Scenarios) -> list[str]:
        rows = scenarios.run.select(scenarios.stock, STATUS_QUO).iloc[:1].dropna(subset="estimate")
        frame = rows.set_index(rows["year"].astype(int))[ENDS].apply(pd.to_numeric)
        series = Series(scenarios.stock, name_of(scenarios.stock), scenarios.unit, frame)
        return ["The forecast starts from the numbers given.", *([self._standing(series)] if len(frame) else [])]

    def _standing(self, series: Series) -> str:
        value, estimates = series.last[0], series.rows["estimate"]
        name = series.title.partition(",")[0]
        size = series.written(value) + " times its mean" * (series.unit == OVER_MEAN)
        if words := judge(series, self.levels.of(series)).words:
            return f"{name} in {series.year} is {size}, {words}."
        before = estimates.get(series.year - TREND_YEARS, math.nan)
        trend = f", and {_against(value / before)} {series.year - TREND_YEARS}" if before > 0 else ""
        return f"{name} in {series.year} is {size}{trend}; it has no reference point."

    def _statement(self) -> Statement:
        lineup, scenarios = self.lineup, self.scenarios
        if lineup.main and not converged(lineup.main):
            why = f"The assessment '{lineup.main.name}' did not converge, so nothing is said of the stock's state."
            return Statement("No advice.", why)
        if not scenarios:
            return (
                Statement("No advice.", self._why_no_forecast())
                if lineup.main or lineup.forecast
                else Statement("", "")
            )
        row, year = scenarios.advised, scenarios.year
        if row and has_numbers(row):
            return self._advice(scenarios, row)
        why = "No option is an advice rule, Fmsy or a proxy for it."
        why = f"'{scenarios.name(row)}' is not met: {row['status'] or 'its catch is undefined'}." if row else why
        now = scenarios.status_quo
        if not has_numbers(now):
            return Statement(
                f"No advice for {year}.", f"{why} Nor is there a forecast: {now['status'] or 'it is undefined'}."
            )
        forecast = f"At status quo F ({rate(now['fbar'])}) the catch would be {_catch(scenarios, now)}."
        return Statement(f"No advice for {year}.", _sentences([why, forecast, _outcome(scenarios, now)]))

    def _why_no_forecast(self) -> str:
        lineup = self.lineup
        forecasts = [run for run in lineup.runs if run.method == "projection"]
        if stopped := [run for run in forecasts if withheld(run)]:
            earlier = [*filter(None, [lineup.parent(stopped[0])]), *lineup.linked(stopped[0])]
            failed = [f"'{run.name}'" for run in earlier if not converged(run) and not withheld(run)]
            return f"The forecast '{stopped[0].name}' rests on {joined(failed)}, which did not converge."
        others = joined([f"'{run.name}'" for run in forecasts])
        return "No projection starts from this assessment." + f" For {others}, see the diagnostics." * bool(others)

    def _advice(self, scenarios: Scenarios, row: Mapping[str, Any]) -> Statement:
        option, year = str(row["option"]), scenarios.year
        catch = f"a catch of no more than {_catch(scenarios, row)}" if row["catch"] > 0 else "no catch"
        proxy = option.startswith(("f01", "fspr")) and name_of(option) != option
        basis = scenarios.name(row).removeprefix("F = ") + ", as a proxy for Fmsy" * proxy
        rest = [f"Basis: {basis}; {self._reasoning(row)}."]
        rest += [_spread(scenarios, row), _outcome(scenarios, row)]
        unguarded = math.isnan(scenarios.run.value("ssb_limit"))
        rest += ["It is not tested against a limit of SSB, as none is set."] * unguarded
        rest += [f"Later, the option fails: {row['status']}."] * bool(row["status"])
        doubts = [alert for alert in self.alerts if not alert.cross_check]
        if any(alert.grave for alert in doubts):
            stop = f"The numbers give {catch} in {year}, but they fail a check above: mend that first."
            return Statement("Not fit for advice.", _sentences([stop, *rest]))
        caveats = [f"subject to the warning{'s' * (len(doubts) > 1)} above"] * bool(doubts)
        provisional = self.levels.provisional and self.lineup.points in self.lineup.linked(scenarios.run)
        kind = capital("provisional " * provisional + "relative " * scenarios.relative + "advice")
        lead = f"{kind} for {year}: {', '.join([catch, *caveats])}."
        return Statement(lead, _sentences(rest), advice=True)

    def _reasoning(self, row: Mapping[str, Any]) -> str:
        """The rule's own account, with F rounded as in the table, and the trigger by its name."""
        text = re.sub(r"^F = ([\d.e-]+)", lambda found: f"F = {rate(float(found[1]))}", row["basis"])
        text = re.sub(r"(above|/) \d[\d,]*", rf"\1 {self.levels.trigger}", text).replace(
            " x SSB", " \N{MULTIPLICATION SIGN} SSB"
        )
        return text or f"F = {rate(row['fbar'])}"

    @property
    def footnotes(self) -> list[str]:
        """To the catch options: what qualifies the table as a whole."""
        if not (scenarios := self.scenarios):
            return []
        keys, run = [column.key for column in scenarios.columns], scenarios.run
        lines = ["The shaded row is the basis of the advice."] * self.statement.advice
        lines += ["The F of landings and of discards need not add up to the total."] * ("f_landings" in keys)
        lines += ["Nor do their weights, as the catch has mean weights of its own."] * (not scenarios.parts_add_up)
        base = f"Catches are multiples of the one that the forecast assumes for {scenarios.first_year}."
        lines += [base] * scenarios.relative
        lines += [f"Risks are shares of {run.replicates:,} replicates."] * any(key.startswith("p_") for key in keys)
        lines += ["Blim is the suggested one."] * (self.levels.provisional and scenarios.limit_name == "Blim")
        said = alerts.remaining(run.facts["warnings"], self.alerts)
        return [
            *filter(None, [" ".join(lines)]),
            *(text for text in said if "risk" in text.lower() and not text.startswith("Option")),
        ]

    @property
    def cross_checks(self) -> list[str]:
        """In a few words each."""
        if not (comparison := self.comparison):
            return []
        lines = [
            f"{other.label} differs on {joined(differs)}"
            if (differs := comparison.differs_on(other))
            else f"{other.label} agrees"
            for other in comparison.others
        ]
        return [*lines, *(f"{name} did not converge" for name in comparison.failed)]


def _sentences(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))


def _spread(scenarios: Scenarios, row: Mapping[str, Any]) -> str:
    """How well the catch is known that goes with the advised F."""
    key = "catch_ratio" if scenarios.relative else "catch"
    ends = between(row[f"{key}_lower"], row[f"{key}_upper"], amount)
    unit = f"\N{NO-BREAK SPACE}{scenarios.unit}" * (not scenarios.relative)
    return ends and f"The catch at that F has a {scenarios.run.interval} interval of {ends}{unit}."


def _against(ratio: float) -> str:
    if abs(ratio - 1) < 0.005:
        return "as in"
    return f"{ratio:.1f} times that of" if ratio >= 2 else f"{'up' if ratio > 1 else 'down'} {abs(ratio - 1):.0%} from"


def _catch(scenarios: Scenarios, row: Mapping[str, Any]) -> str:
    if scenarios.relative:
        return f"{amount(row['catch_ratio'])} times that of {scenarios.first_year}"
    return f"{amount(row['catch'])}\N{NO-BREAK SPACE}{scenarios.unit}"


def _outcome(scenarios: Scenarios, row: Mapping[str, Any]) -> str:
    """What an option leaves."""
    stock, year = scenarios.stock, scenarios.year
    left, percent = row[f"{stock}_year_after"], row[f"{stock}_change_percent"]
    if math.isnan(left):
        return ""
    unit = " times its mean" if scenarios.relative else f"\N{NO-BREAK SPACE}{scenarios.unit}"
    text = f"{capital(name_of(stock))} in {year + 1} would be {scenarios.stock_size(left)}{unit}"
    text += "" if math.isnan(percent) else f", {_against(1 + percent / 100)} {year}"
    if math.isnan(risk := row.get("p_ssb_below_limit_year_after", math.nan)):
        return f"{text}."
    beyond = f", more than the {HIGHEST_RISK:.0%} that ICES allows" * (
        risk > HIGHEST_RISK and scenarios.limit_name == "Blim"
    )
    return f"{text}. Its risk of being below {scenarios.limit_name} is {scenarios.chance(risk)}%{beyond}."


@lru_cache(maxsize=8)
def sheet_of(study: StudyResults) -> Sheet:
    return Sheet(study)
