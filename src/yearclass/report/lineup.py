"""Which of a study's analyses the advice sheet shows, and which only check them."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from yearclass import tidy
from yearclass.data.dataset import Dataset
from yearclass.data.stored import read_tables
from yearclass.data.units import Units
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class
from yearclass.methods.stock import StockFacts
from yearclass.results import AnalysisResults, StudyResults

FITS = ("state-space", "xsa", "vpa", "survey-separable")  # the best founded first
CATCH_RULES = ("effort-mortality", "new-fishery", "year-class-tac")


def converged(run: AnalysisResults) -> bool:
    return bool(run.facts.get("converged", True))


def withheld(run: AnalysisResults) -> bool:
    return bool(run.facts.get("withheld"))


class Lineup:
    """`main` is None in a study without a fit by year and age, whose `forecast` then starts from tables."""

    def __init__(self, study: StudyResults) -> None:
        self.study, self.units = study, Units(**study.about["units"])
        self.runs = list(study.analyses.values())
        self.fits = sorted((run for run in self.runs if run.method in FITS), key=lambda run: FITS.index(run.method))
        self._fitted: dict[str, Fitted] = {}
        named = study.analyses.get(study.about.get("main") or "")
        ranked = sorted(self.fits, key=lambda run: (not converged(run), not self.following(run, "projection")))
        self.main = named or next(iter(ranked), None)
        forecasts = sorted(self.following(self.main, "projection"), key=lambda run: (withheld(run), not advised(run)))
        self.forecast = next(iter(forecasts), None)

    def keys(self, run: AnalysisResults) -> dict[str, Any]:
        return dict(self.study.about["analyses"][run.name])

    def parent(self, run: AnalysisResults) -> AnalysisResults | None:
        return self.study.analyses.get(self.keys(run).get("from") or "")

    def following(self, fit: AnalysisResults | None, method: str) -> list[AnalysisResults]:
        """The analyses of one method that start from this fit, or with None from tables."""
        return [run for run in self.runs if run.method == method and self.parent(run) is fit]

    def fitted(self, run: AnalysisResults) -> Fitted:
        if run.name not in self._fitted:
            self._fitted[run.name] = Fitted.from_json(tidy.read_json(run.folder / "fit.json"))
        return self._fitted[run.name]

    def stock_facts(self, fit: AnalysisResults) -> StockFacts:
        facts = self.fitted(fit).facts
        assert facts
        return facts

    def data(self, roles: Sequence[str]) -> Dataset:
        """Those of these roles that the study as a whole has."""
        have = [role for role in roles if role in self.study.about["data"]]
        return Dataset({role: read_tables(self.study.folder / "inputs" / f"{role}.csv") for role in have}, self.units)

    def settings(self, run: AnalysisResults) -> Any:
        """With their defaults. Not for a method that has a file among its settings."""
        return model_class(run.method).settings_class.model_validate_json(json.dumps(self.study.settings(run.name)))

    def linked(self, run: AnalysisResults) -> list[AnalysisResults]:
        """The curve and the reference points that a projection takes."""
        links = model_class(run.method).links(self.settings(run)).values()
        return [
            self.study[link.name] if link.name else self.following(self.parent(run), link.method)[0] for link in links
        ]

    @cached_property
    def points(self) -> AnalysisResults | None:
        """The analysis whose reference points judge the stock, unless the forecast is given its own."""
        forecast = self.forecast
        if forecast and isinstance(self.keys(forecast).get("reference_points"), dict):
            return None
        found = [run for run in (self.linked(forecast) if forecast else ()) if run.method == "msy"]
        found += [*self.following(self.main, "msy"), *self.following(self.main, "per-recruit")]
        return next((run for run in found if not withheld(run)), None)

    @property
    def catch_rules(self) -> list[AnalysisResults]:
        """The analyses that give a catch without a projection."""
        return [run for run in self.runs if run.method in CATCH_RULES]

    @cached_property
    def behind_the_sheet(self) -> list[AnalysisResults]:
        """All whose numbers the sheet shows or rests on, in the study's order."""
        if not (self.main or self.forecast):
            return self.runs
        shown = [self.main, self.points, self.forecast, *(self.linked(self.forecast) if self.forecast else ())]
        if not self.forecast:
            # Advice that the study asks for, and does not get, needs its reason.
            shown += [self.parent(run) for run in self.runs if run.method == "projection" and withheld(run)]
            shown += self.catch_rules
        shown += [self.parent(run) for run in shown if run]
        return [run for run in self.runs if run in shown]


def advised(forecast: AnalysisResults) -> str | None:
    """The option that is the advice."""
    options = [] if withheld(forecast) else tidy.read_rows(forecast.folder / "options.csv")
    return next((row["option"] for row in options if row.get("advised") == "true"), None)
