"""The analyses that some data allow, each with settings that were tried on those data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Table, span
from yearclass.errors import InputError
from yearclass.methods.analysis import Analysis
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class

Keys = dict[str, Any]
BIOLOGY = ("natural_mortality", "stock_weights", "maturity", "f_before_spawning", "m_before_spawning")
# An age is worth fitting if this share of its cells is above zero.
POSITIVE_SHARE = 0.8
# Stand-ins, only to try whether an analysis would work once the user gives the real value.
TRIAL_M, TRIAL_TIMING = 0.2, 0.5


@dataclass
class Proposal:
    name: str
    keys: Keys
    comments: dict[str, str] = field(default_factory=dict)  # by key
    waits_for: str = ""  # if set, the analysis is written commented out
    fitted: Fitted | None = None


class Proposer:
    def __init__(self, data: Dataset) -> None:
        self.needs_m = "" if "natural_mortality" in data else "natural_mortality under 'data'"
        trial = {"natural_mortality": [Table(np.array([[TRIAL_M]]), None, None)]}
        self.given, self.data = data, replace(data, tables={**trial, **data.tables})
        self.failures: list[str] = []

    def _first(
        self, name: str, method: str, candidates: Iterator[Keys], parent: Proposal | None = None
    ) -> Proposal | None:
        """The first candidate that can be fitted."""
        model, problem = model_class(method), ""
        for keys in candidates:
            own = {role: [_by_age(keys[role])] for role in keys if role in model.roles}
            data = self.given if keys.get("form") == "surba" else self.data
            tables = {role: tables for role, tables in {**data.tables, **own}.items() if role in model.roles}
            settings = model.settings_class.model_validate({key: keys[key] for key in keys if key not in own})
            quick = settings.model_copy(update={"peels": 0, "calibrate": False})
            try:
                fitted = Analysis(method, quick, Dataset(tables, data.units), parent.fitted if parent else None).fit()[
                    0
                ]
            except InputError as error:
                problem = problem or str(error)
                continue
            head = {"method": method} | ({"from": parent.name} if parent else {})
            needs_m = "natural_mortality" in model.roles and data is self.data
            return Proposal(name, head | keys, waits_for=self.needs_m * needs_m, fitted=fitted)
        self.failures += [f"{method} is not proposed: {problem}"] * bool(problem)
        return None

    def _cover(self, roles: Sequence[str], years: Sequence[int], ages: Sequence[int]) -> tuple[list[int], list[int]]:
        """The ages that all these tables have, and the latest unbroken run of years in which they are complete."""
        tables = [self.data[role] for role in roles if role in self.data]
        shared = [age for age in ages if all(age in (table.ages or ages) for table in tables)]
        complete = np.ones(len(years), bool)
        for table in tables:
            complete &= ~np.isnan(table.window(years, shared)).any(axis=1)
        run: list[int] = []
        for year, whole in zip(years[::-1], complete[::-1], strict=True):
            if run and not whole:
                break
            run = [year, *run] if whole else run
        return (run, shared) if run and shared else ([], [])

    def _surveys(self) -> list[Table]:
        """Those by year and age, the fullest first."""
        surveys = [table for table in self.data.tables.get("survey", ()) if table.years and _good_ages(table)]
        # An index of biomass at age repeats the index of numbers beside it, and does not fall as a cohort does.
        surveys = [table for table in surveys if "biomass" not in table.name.lower()]
        return sorted(surveys, key=lambda table: -int((table.values > 0).sum()))

    def _trend_candidates(self) -> Iterator[Keys]:
        surveys = self._surveys()
        wide = [table for table in surveys if len(_good_ages(table)) > 2]
        for chosen in filter(None, (surveys, wide, *([table] for table in wide))):
            leading = [table for table in chosen if len(_good_ages(table)) > 2] or chosen
            seen = [year for table in leading for year, _, value in table.cells() if year and value > 0]
            good = [age for table in chosen for age in _good_ages(table)]
            years, ages = self._cover(BIOLOGY, span(min(seen), max(seen)), span(min(good), max(good)))
            if not years or not set(ages) <= set(good):
                continue
            own = {table.name: [age for age in _good_ages(table) if age in ages] for table in chosen}
            keys: Keys = {"form": "surba"} if self.needs_m else {}
            keys |= {"years": _ends(years), "ages": _ends(ages)}
            yield keys | {"surveys": {name: {"ages": _ends(ages)} for name, ages in own.items() if ages}}

    def _vpa_candidates(self) -> Iterator[Keys]:
        catch = self.data["catch_numbers"]
        if not (catch.years and catch.ages):
            return
        years, ages = self._cover(("catch_numbers", "catch_weights", *BIOLOGY), catch.years, catch.ages)
        # A zero at the oldest true age would end its cohort early, so the plus group starts below such ages.
        while len(ages) > 5 and (catch.window(years, ages[-2:-1]) == 0).any():
            ages.pop()
        if len(years) < 6 or len(ages) < 4:
            return
        recent = catch.window(years[-10:], ages[:-1])
        peak = min(int(recent.mean(axis=0).argmax()), len(ages) - 3)
        keys: Keys = {"years": _ends(years), "ages": _ends(ages), "plus_group": True, "oldest_f_from": 2}
        keys["fbar_ages"] = [ages[peak], min(ages[peak] + 3, ages[-2])]
        for role in ("terminal_f", "fishing_mortality"):
            if role in self.data and (last := self.data[role].window(years[-1:], ages[:-1])[0]).min() > 0:
                yield (
                    keys
                    if role == "terminal_f"
                    else keys | {"terminal_f": dict(zip(ages, last.tolist(), strict=False))}
                )
        yield keys | {"terminal_f": self._guess_terminal_f(keys, years, ages[:-1])}

    def _guess_terminal_f(self, keys: Keys, years: list[int], ages: list[int]) -> dict[int, float]:
        """F at each age as in the years before, by rounds of the VPA itself. The catches cannot tell more."""
        guess = dict.fromkeys(ages, 0.3)
        for _ in range(8):
            trial = self._first("", "vpa", iter([keys | {"terminal_f": guess}]))
            if trial and trial.fitted:
                earlier = np.nan_to_num(trial.fitted.stock().recent_f(min(6, len(years)))[0, :-1]).mean(axis=0)
                guess = {age: float(f"{np.clip(f, 0.001, 2):.2g}") for age, f in zip(ages, earlier, strict=False)}
        return guess

    def _effort_candidates(self, survey: Table) -> Iterator[Keys]:
        weights = self.data.first_of("stock_weights", "catch_weights")
        years, ages = self._cover((weights, "maturity", "selectivity"), survey.years or (), survey.ages or ())
        if len(ages := [age for age in ages if age in _good_ages(survey)]) > 2:
            keys = {"series": survey.name, "years": _ends(years), "ages": _ends(ages[:-1])}
            yield keys | ({"timing": TRIAL_TIMING} if survey.timing is None else {})

    def _chain(self, fit: Proposal, prefix: str) -> Iterator[Proposal | None]:
        assert fit.fitted is not None and fit.fitted.facts is not None
        lives_on = {} if fit.fitted.facts.plus_group else {"plus_group": True}
        yield self._first(f"{prefix}reference", "per-recruit", iter([lives_on]), fit)
        options = [*({"f_multiplier": factor} for factor in (0, 0.5, 0.75, 1.25)), {"reference": "f01"}]
        if advice := self._first(f"{prefix}advice", "projection", iter([{"years": 3, "options": options}]), fit):
            if not fit.fitted.relative:
                advice.keys["numbers_cv"] = 0.3
                advice.comments["numbers_cv"] = "CHECK: an assumed error, as a VPA has none of its own"
            advice.comments["options"] = "also {f: 0.2} or {catch: 5000}; see too: interim, ssb_limit, recruitment"
        yield advice

    def propose(self) -> list[Proposal]:
        data, found = self.data, list[Proposal | None]()
        weighed = "stock_weights" in data or "catch_weights" in data
        found.append(trend := self._first("trend", "survey-separable", self._trend_candidates()))
        if trend:
            trend.comments["ages"] = (
                "CHECK; and set full_recruitment_age, full_catchability_age and fbar_ages. See too: smoothing"
            )
            if self.needs_m:
                trend.comments = {"form": "needs no M. With natural_mortality, remove this line to estimate F"}
        cohorts = self._first("cohorts", "vpa", self._vpa_candidates()) if "catch_numbers" in data else None
        if cohorts:
            guess = "only a guess (as in the years before)"
            basis = "the last year of fishing_mortality, if it has one" if "fishing_mortality" in data else guess
            cohorts.comments = {
                "plus_group": "CHECK: is the oldest age a plus group?",
                "fbar_ages": "CHECK",
                "terminal_f": f"CHECK: {basis}. Stock size and advice follow from it",
            }
            found += [cohorts, *(self._chain(cohorts, "") if weighed else ())]
        if trend and weighed and not self.needs_m:
            found += self._chain(trend, "relative-" * bool(cohorts))
        elif not cohorts and weighed and ("selectivity" in data or "fishing_mortality" in data):
            found.append(self._first("reference", "per-recruit", iter([{}])))
            found.append(self._first("advice", "projection", iter([{}])) if "numbers" in data else None)
        if "catch_total" in data and weighed:
            wide = [table for table in self._surveys() if len(_good_ages(table)) > 2]
            for survey in sorted(wide, key=lambda table: -max(table.years or ()))[:1]:
                if effort := self._first("effort", "effort-mortality", self._effort_candidates(survey)):
                    effort.waits_for = "the survey's real timing, below" * ("timing" in effort.keys)
                found.append(effort)
        if "catch_numbers" in data and len(data["catch_numbers"].years or ()) < 2:
            found.append(self._first("first-season", "new-fishery", iter([{}])))
        return [proposal for proposal in found if proposal]


def _good_ages(table: Table) -> list[int]:
    """The unbroken run of ages, around the fullest, that are mostly above zero."""
    share = (table.values > 0).sum(axis=0) / np.maximum((~np.isnan(table.values)).sum(axis=0), 1)
    first = last = int((table.values > 0).sum(axis=0).argmax())
    while first > 0 and share[first - 1] >= POSITIVE_SHARE:
        first -= 1
    while last + 1 < len(share) and share[last + 1] >= POSITIVE_SHARE:
        last += 1
    return list((table.ages or ())[first : last + 1]) if share[first] > 0 else []


def _ends(labels: Sequence[int]) -> list[int]:
    return [labels[0], labels[-1]]


def _by_age(values: dict[int, float]) -> Table:
    return Table(np.array([list(values.values())]), None, tuple(values))
