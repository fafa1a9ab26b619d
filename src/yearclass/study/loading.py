"""From a study file to its analyses, each with its settings and the inputs that it takes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yearclass.data.roles import ROLES
from yearclass.errors import InputError
from yearclass.locations import PIPELINE
from yearclass.methods.registry import METHODS, model_class
from yearclass.options import Strict
from yearclass.papers.registry import PAPERS
from yearclass.study.document import Document, Key, suggestion
from yearclass.study.keys import FORMAT, AnalysisKeys, Source, StudyKeys

SEVERAL_SERIES = ("survey", "survey_cv")
_COMMON = [field.alias or name for name, field in AnalysisKeys.model_fields.items()]


@dataclass(frozen=True)
class Input:
    role: str
    sources: list[Source]
    key: Key  # where the study file gives it


@dataclass(frozen=True)
class Planned:
    """One analysis of a study."""

    name: str
    method: str
    parent: str | None
    settings: Strict
    inputs: dict[str, str]  # role -> the name of the input
    own: list[str]  # roles that the analysis gives itself
    replicates: int
    interval: float
    figures: bool


def parse_input(document: Document, role: str, given: Any, key: Key) -> Input:
    if role not in ROLES:
        raise document.error(key, f"unknown key '{role}'. {suggestion(role, list(ROLES))}")
    if isinstance(given, list) and given and role in SEVERAL_SERIES:
        return Input(role, [document.validate(Source, each, (*key, k)) for k, each in enumerate(given)], key)
    return Input(role, [document.validate(Source, given, key)], key)


def known_method(document: Document, key: Key, method: str) -> str:
    if method not in METHODS:
        raise document.error((*key, "method"), f"unknown method '{method}'. {suggestion(method, list(METHODS))}")
    return method


def parent_problem(method: str, parent_method: str) -> str:
    """Why one method cannot start from another, if it cannot."""
    if not model_class(method).takes_stock:
        return f"'{method}' takes its inputs from 'data', not from a fit."
    return "" if model_class(parent_method).gives_stock else "only a vpa or survey-separable fit can be started from."


def count_replicates(
    document: Document, key: Key, asked: int | None, default: int, inherited: int | None, override: int | None = None
) -> int:
    if asked and not default:
        raise document.error((*key, "replicates"), "there is nothing to resample: no errors are given or inherited.")
    count = default if asked is None else asked
    count = override if override is not None and count else count
    if inherited and count > inherited:
        raise document.error((*key, "replicates"), f"the fit under 'from' has only {inherited} replicates.")
    return count


class Study:
    """A study file, checked. No data file is opened yet. `seed` and `replicates` replace the file's."""

    def __init__(self, path: Path, seed: int | None = None, replicates: int | None = None) -> None:
        self.path = path / "study.yaml" if (path / "study.yaml").is_file() else path
        self.document = document = Document.read(self.path)
        if isinstance(version := document.content.get("format"), int) and version > FORMAT:
            raise document.error(("format",), f"this study needs a newer yearclass; this one reads format {FORMAT}.")
        self.keys = keys = document.validate(StudyKeys, document.content)
        self.name, self.seed = keys.name, keys.seed if seed is None else seed
        if keys.paper is not None and keys.paper not in PAPERS:
            raise document.error(("paper",), f"unknown paper. {suggestion(keys.paper, list(PAPERS))}")
        self.inputs = {role: parse_input(document, role, given, ("data", role)) for role, given in keys.data.items()}
        self.analyses: dict[str, Planned] = {}
        if len({name.casefold() for name in keys.analyses}) < len(keys.analyses):
            raise document.error(("analyses",), "two names differ only in letter case, so would share a folder.")
        # Only a fit can be named under `from`, and no fit has a `from`, so this order puts parents first.
        for name in sorted(keys.analyses, key=lambda name: keys.analyses[name].get("from") is not None):
            self.analyses[name] = self._plan(name, keys.analyses[name], replicates)

    def _plan(self, name: str, given: Mapping[str, Any], replicates: int | None) -> Planned:
        document, key = self.document, ("analyses", name)
        common = document.validate(AnalysisKeys, {k: v for k, v in given.items() if k in _COMMON}, key)
        model = model_class(known_method(document, key, common.method))
        own = [role for role in given if role in model.roles]
        rest = {k: v for k, v in given.items() if k not in (*_COMMON, *own)}
        settings = document.validate(model.settings_class, rest, key, [*_COMMON, *model.roles])
        for role in own:
            self.inputs[f"{name}.{role}"] = parse_input(document, role, given[role], (*key, role))
        parent = self._parent(common, key)
        names = {role: role for role in self.keys.data} | (parent.inputs if parent else {})
        names |= {role: f"{name}.{role}" for role in own}
        inputs = {role: names[role] for role in model.roles if role in names}
        inherited = parent.replicates if parent else None
        default = model.default_replicates(settings, inputs, inherited)
        count = count_replicates(document, key, common.replicates, default, inherited, replicates)
        if self.keys.paper and replicates == 0:
            raise InputError("the papers' published intervals cannot be compared without replicates: use at least 2.")
        interval = common.interval or model.interval
        return Planned(name, common.method, common.parent, settings, inputs, own, count, interval, common.figures)

    def _parent(self, common: AnalysisKeys, key: Key) -> Planned | None:
        if common.parent is None:
            return None
        if common.parent not in self.keys.analyses:
            hint = suggestion(common.parent, list(self.keys.analyses))
            raise self.document.error((*key, "from"), f"there is no analysis '{common.parent}'. {hint}")
        # An analysis that is not planned yet has a `from` of its own, and is no more a fit than this one.
        parent = self.analyses.get(common.parent)
        if problem := parent_problem(common.method, parent.method if parent else common.method):
            raise self.document.error((*key, "from"), problem)
        return self.analyses[common.parent]

    def locate(self, file: str) -> Path:
        return locate(self.path.parent, file)

    @property
    def printed(self) -> Path:
        """The folder of the paper's tables as printed."""
        return self.locate(self.keys.printed) if self.keys.printed else PIPELINE / "resources" / str(self.keys.paper)


def locate(folder: Path, file: str) -> Path:
    """A path as a study file gives it, with either kind of slash."""
    return folder / os.path.expanduser(file.replace("\\", "/").replace("\x00", ""))  # noqa: PTH111 (Path's raises)
