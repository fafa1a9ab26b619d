"""Trying an analysis before it is proposed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Table, span
from yearclass.errors import InputError
from yearclass.methods import plausibility
from yearclass.methods.analysis import Analysis, Streams
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class
from yearclass.resampling.streams import BLOCK_SIZE
from yearclass.study.document import Document
from yearclass.study.loading import read_file_settings

Keys = dict[str, Any]
# Stand-ins, only to try whether an analysis would work once the user gives the real value.
TRIAL_M, TRIAL_TIMING = 0.2, 0.5
_QUICK = {"peels": 0, "calibrate": False}


@dataclass
class Candidate:
    """Settings to try, with a comment on each that is an assumption."""

    keys: Keys
    comments: dict[str, str] = field(default_factory=dict)
    about: str = ""  # how it differs from the first choice


@dataclass
class Proposal:
    name: str
    method: str
    candidate: Candidate
    fitted: Fitted | None = None
    parent: str | None = None
    purpose: str = ""
    waits_for: str = ""  # if set, the analysis is written commented out


class Trials:
    """`told` says why anything that was tried is not proposed."""

    def __init__(self, data: Dataset) -> None:
        self.given, self.told = data, list[str]()
        tables = {"natural_mortality": [Table(np.array([[TRIAL_M]]), None, None)], **data.tables}
        if "survey" in data:
            tables["survey"] = [replace(s, timing=TRIAL_TIMING) if s.timing is None else s for s in data.all("survey")]
        self.data = replace(data, tables=tables)

    def fit(
        self, method: str, keys: Keys, parent: Fitted | None = None, linked: Mapping[str, Fitted] | None = None
    ) -> Fitted:
        """With its failed plausibility checks first among its alerts. Raises InputError."""
        model, document = model_class(method), Document("the draft")
        own = {role: [_as_table(keys[role])] for role in keys if role in model.roles}
        data = self.given if keys.get("form") == "surba" else self.data
        tables = {role: tables for role, tables in {**data.tables, **own}.items() if role in model.roles}
        settings = {key: value for key, value in keys.items() if key not in (*own, "replicates")}
        settings |= {key: value for key, value in _QUICK.items() if key in model.settings_class.model_fields}
        checked = document.validate(model.settings_class, read_file_settings(document, model, settings, Path(), ()))
        analysis = Analysis(method, checked, Dataset(tables, data.units, frozenset(own)), parent, linked)
        try:
            fitted = analysis.fit()[0]
            if model.concluded_tables:
                block = analysis.block(fitted, Streams(1, method, BLOCK_SIZE), 0)
                fitted = analysis.conclude(fitted, [block], BLOCK_SIZE)[0]
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise InputError(f"its arithmetic broke down ({error}).") from None
        unseen = [] if "survey" in tables else plausibility.review_unseen(fitted, data.tables.get("survey", ()))
        return replace(fitted, alerts=[*unseen, *fitted.alerts])

    def first_sound(
        self,
        name: str,
        method: str,
        candidates: Iterable[Candidate],
        parent: Proposal | None = None,
        linked: Mapping[str, Fitted] | None = None,
        last_resort: bool = False,
    ) -> Proposal | None:
        """The first candidate that converges and is plausible.

        A last resort is proposed even if it fails a check, as is a forecast: the warning then leads its report.
        """
        problem, tried, doubtful = "", [], None
        for candidate in candidates:
            if candidate.keys in tried:
                continue
            tried.append(candidate.keys)
            try:
                fitted = self.fit(method, candidate.keys, parent.fitted if parent else None, linked)
            except InputError as error:
                problem = problem or str(error).removeprefix("the draft").lstrip(" :")
                continue
            proposal = Proposal(name, method, candidate, fitted, parent.name if parent else None)
            if not parent and (fault := unsound(fitted)):
                problem, doubtful = problem or fault, doubtful or (proposal, fault)
                continue
            if problem:
                how = candidate.about or "more simply"
                self.told.append(f"{method} is drafted {how}. The first try failed: {problem}")
            return proposal
        if last_resort and doubtful:
            self.told.append(f"CHECK: {method} is drafted for want of anything better, but {doubtful[1]}")
            return doubtful[0]
        self.told += [f"{method} is left out: {problem}"] * bool(problem)
        return None


def unsound(fitted: Fitted) -> str:
    if not fitted.converged:
        return "it did not converge."
    failed = [alert for alert in fitted.alerts if alert.startswith(plausibility.FAILED)]
    return f"it is implausible, as {failed[0].removeprefix(plausibility.FAILED)}" if failed else ""


def _as_table(given: float | dict[int, float]) -> Table:
    if not isinstance(given, dict):
        return Table(np.array([[given]]), None, None)
    ages = span(min(given), max(given))
    return Table(np.array([[given.get(age, np.nan) for age in ages]]), None, ages)
