"""The advice sheet in words and numbers, for the page and the terminal alike."""

import math
from functools import lru_cache
from typing import NamedTuple

from yearclass.methods.projection.precaution import above_a_limit
from yearclass.report import alerts
from yearclass.report.comparison import Comparison
from yearclass.report.headline import TREND_YEARS, opening
from yearclass.report.history import OVER_MEAN, History, Series, series_of
from yearclass.report.levels import Levels, Verdict, judge
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.report.scenarios import Scenarios
from yearclass.report.statement import sentences, statement
from yearclass.report.words import against, between
from yearclass.results import StudyResults


class Reading(NamedTuple):
    """The last value of one panel."""

    quantity: str
    title: str
    year: int
    value: str
    interval: str
    verdict: Verdict


class Sheet:
    """`history` is None without a main assessment that converged, and `scenarios` without a forecast from it."""

    def __init__(self, study: StudyResults) -> None:
        self.lineup = lineup = Lineup(study)
        main, forecast = lineup.main, lineup.forecast
        self.history = History(lineup, main) if main and converged(main) else None
        scale = self.history.scale() if self.history else 1.0
        self.levels = Levels(lineup, scale)
        self.scenarios = (
            Scenarios(forecast, scale, self.levels.provisional) if forecast and not withheld(forecast) else None
        )
        self.alerts = [*alerts.leading(lineup), *self._above_other_limits()]
        self._doubts = [alert for alert in self.alerts if not alert.cross_check]
        self.comparison = Comparison(lineup, self.history) if self.history else None
        self.cross_checks = self.comparison.in_brief if self.comparison else []
        self.readings = [self._reading(series) for series in (self.history.panels if self.history else ())]
        self.state, self.statement = self._state(), statement(lineup, self.levels, self.scenarios, self._doubts)

    def _above_other_limits(self) -> list[alerts.Alert]:
        """A projection checks its own limits of F, but the sheet may show those of an analysis that it does not use."""
        if not (self.scenarios and (row := self.scenarios.advised)):
            return []
        found = above_a_limit(row["option"], row["year"], row["fbar"], self.levels.unknown_to_the_forecast)
        return [alerts.Alert(self.scenarios.run.name, text) for text in found]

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
        ends, verdict = between(lower, upper, series.number), judge(series, self.levels.of(series))
        return Reading(
            series.quantity,
            series.title,
            series.year,
            series.written(value) + f" ({OVER_MEAN})" * (series.unit == OVER_MEAN),
            ends and f"{self.history.run.interval} interval {ends}",
            # Numbers that fail a check earn no colour.
            verdict._replace(tone="") if any(alert.grave for alert in self._doubts) else verdict,
        )

    def _state(self) -> str:
        if history := self.history:
            opener = "From surveys alone, so stock size is relative." * history.facts.relative
            shown = [history.fishing, history.stock]
        elif scenarios := self.scenarios:
            opener = "The forecast starts from the numbers given."
            shown = [series_of(scenarios.run, scenarios.stock, scenarios.first_year, scenarios.status_quo["option"])]
        else:
            return "" if self.lineup.main else sentences(map(opening, self.lineup.runs))
        known = [series for series in shown if series]
        unjudged = " or ".join(series.name for series in known if not self.levels.of(series))
        lacking = unjudged and f"There is no reference point for {unjudged}."
        return sentences([opener, *map(self._standing, known), lacking, *self.levels.notes])

    def _standing(self, series: Series) -> str:
        value, then = series.last[0], series.year - TREND_YEARS
        now = f"{series.name} in {series.year} is {series.written(value)}" + " times its mean" * (
            series.unit == OVER_MEAN
        )
        if words := judge(series, self.levels.of(series)).words:
            return f"{now}, {words}."
        before = series.rows["estimate"].get(then, math.nan)
        return now + (f" ({against(value / before)} {then})" if before > 0 else "") + "."

    @property
    def footnotes(self) -> list[str]:
        """To the catch options: what qualifies the table as a whole."""
        if not (scenarios := self.scenarios):
            return []
        keys, run = [column.key for column in scenarios.columns], scenarios.run
        lines = [
            "The shaded row is the basis of the advice." * self.statement.advice,
            "The F of landings and of discards need not add up to the total." * ("f_landings" in keys),
            "Nor do their weights, as the catch has mean weights of its own." * (not scenarios.parts_add_up),
            f"Catches are multiples of {scenarios.catch_base}, which is itself a forecast." * scenarios.relative,
            f"Risks are shares of {run.replicates:,} replicates." * any(key.startswith("p_") for key in keys),
        ]
        return [*filter(None, [sentences(lines)]), *scenarios.cautions]


@lru_cache(maxsize=8)
def sheet_of(study: StudyResults) -> Sheet:
    """Worked out once for the page and the terminal."""
    return Sheet(study)
