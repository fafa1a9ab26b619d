"""From a study file to its analyses, each with its settings and the inputs that it takes."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yearclass.data.derived import derivable
from yearclass.data.readers.files import read_file
from yearclass.data.readers.reading import ReadOptions
from yearclass.data.roles import ROLES
from yearclass.errors import InputError
from yearclass.locations import PIPELINE
from yearclass.methods.analysis import PARENT
from yearclass.methods.base import Link, Model
from yearclass.methods.registry import METHODS, model_class
from yearclass.options import Strict
from yearclass.study.document import Document, Key, suggestion
from yearclass.study.keys import FORMAT, AnalysisKeys, Source, StudyKeys

SEVERAL_SERIES = ("survey", "survey_cv", "survey_likelihood_weights")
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
    links: dict[str, str]  # the analyses that its settings take results from, by the key that names each

    @property
    def earlier(self) -> dict[str, str]:
        """All analyses that it starts from."""
        return ({PARENT: self.parent} if self.parent else {}) | self.links


def parse_input(document: Document, role: str, given: Any, key: Key) -> Input:
    if role not in ROLES:
        raise document.error(key, f"unknown key '{role}'. {suggestion(role, list(ROLES))}")
    if isinstance(given, list) and given and role in SEVERAL_SERIES:
        return Input(role, [document.validate(Source, each, (*key, k)) for k, each in enumerate(given)], key)
    return Input(role, [document.validate(Source, given, key)], key)


def known_papers() -> list[str]:
    """Those whose printed tables are installed."""
    return sorted(layout.parent.name for layout in (PIPELINE / "resources").glob("*/layout.yaml"))


def known_method(document: Document, key: Key, method: str) -> str:
    if method not in METHODS:
        raise document.error((*key, "method"), f"unknown method '{method}'. {suggestion(method, list(METHODS))}")
    return method


def parent_problem(method: str, parent_method: str) -> str:
    """Why one method cannot start from another, if it cannot."""
    if not model_class(method).takes_stock:
        return f"'{method}' takes its inputs from 'data', not from a fit."
    return "" if model_class(parent_method).gives_stock else "'from' takes a fit that gives numbers and F at age."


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


def read_file_settings(
    document: Document, model: type[Model], settings: Mapping[str, Any], folder: Path, key: Key
) -> dict[str, Any]:
    """With the content in place of the name, in each setting that names a file. A study's copy then stands alone."""
    content = dict(settings)
    for setting, reader in model.file_settings.items():
        if isinstance(file := content.get(setting), str | os.PathLike):
            try:
                content[setting] = reader(locate(folder, os.fspath(file)))
            except InputError as error:
                raise document.error((*key, setting), str(error)) from None
    return content


def _rank(given: Mapping[str, Any]) -> tuple[bool, bool]:
    """Fits first, as no fit has a `from`; last, the methods whose settings can name other analyses."""
    method = given.get("method")
    links = isinstance(method, str) and method in METHODS and model_class(method).links_others
    return links, given.get("from") is not None


class Study:
    """A study file, checked. `seed` and `replicates` replace the file's."""

    def __init__(self, path: Path, seed: int | None = None, replicates: int | None = None) -> None:
        self.path = path / "study.yaml" if (path / "study.yaml").is_file() else path
        self.document = document = Document.read(self.path)
        if isinstance(version := document.content.get("format"), int) and version > FORMAT:
            raise document.error(("format",), f"this study needs a newer yearclass; this one reads format {FORMAT}.")
        self.keys = keys = document.validate(StudyKeys, document.content)
        self.name, self.seed = keys.name, keys.seed if seed is None else seed
        if keys.paper is not None and keys.paper not in (papers := known_papers()):
            raise document.error(("paper",), f"unknown paper. {suggestion(keys.paper, papers)}")
        self.inputs = {role: parse_input(document, role, given, ("data", role)) for role, given in keys.data.items()}
        self.derived = derivable(keys.data)
        self.inputs |= {role: Input(role, [], ("data",)) for role in self.derived}
        self.analyses: dict[str, Planned] = {}
        self.setting_files: list[Path] = []  # such as SAM's model.cfg
        if len({name.casefold() for name in keys.analyses}) < len(keys.analyses):
            raise document.error(("analyses",), "two names differ only in letter case, so would share a folder.")
        for name in sorted(keys.analyses, key=lambda name: _rank(keys.analyses[name])):
            self.analyses[name] = self._plan(name, keys.analyses[name], replicates)
        if keys.main is not None and keys.main not in self.fits:
            hint = suggestion(keys.main, self.fits) if self.fits else "This study has none."
            raise document.error(("main",), f"'{keys.main}' is not a fit that gives numbers and F at age. {hint}")

    @property
    def fits(self) -> list[str]:
        """The analyses that assess the stock."""
        return [name for name, planned in self.analyses.items() if model_class(planned.method).gives_stock]

    def _plan(self, name: str, given: Mapping[str, Any], replicates: int | None) -> Planned:
        document, key = self.document, ("analyses", name)
        common = document.validate(AnalysisKeys, {k: v for k, v in given.items() if k in _COMMON}, key)
        model = model_class(known_method(document, key, common.method))
        own = [role for role in given if role in model.roles]
        rest = {k: v for k, v in given.items() if k not in (*_COMMON, *own)}
        self.setting_files += [self.locate(rest[k]) for k in model.file_settings if isinstance(rest.get(k), str)]
        rest = read_file_settings(document, model, rest, self.path.parent, key)
        settings = document.validate(model.settings_class, rest, key, [*_COMMON, *model.roles])
        for role in own:
            self.inputs[f"{name}.{role}"] = parse_input(document, role, given[role], (*key, role))
        parent = self._parent(common, key)
        names = {role: role for role in (*self.keys.data, *self.derived)} | (parent.inputs if parent else {})
        names |= {role: f"{name}.{role}" for role in own}
        inputs = {role: names[role] for role in model.roles if role in names}
        inherited = parent.replicates if parent else None
        draws = self._draws(self.inputs[inputs["numbers"]]) if "numbers" in inputs and not parent else 0
        default = draws or model.default_replicates(settings, inputs, inherited)
        count = count_replicates(
            document, key, common.replicates, default, None if model.own_draws else inherited, replicates
        )
        if self.keys.paper and replicates == 0:
            raise InputError("the papers' published intervals cannot be compared without replicates: use at least 2.")
        interval = common.interval or model.interval
        links = {label: self._linked(link, common, (*key, label)) for label, link in model.links(settings).items()}
        return Planned(
            name, common.method, common.parent, settings, inputs, own, count, interval, common.figures, links
        )

    def _draws(self, given: Input) -> int:
        """How many joint draws a table holds, which is the default number of replicates."""
        source = given.sources[0]
        if source.file is None:
            return 0
        try:
            options = ReadOptions(source.decimal, source.encoding, source.sheet, source.layout)
            tables = read_file(self.locate(source.file), options).tables
        except InputError as error:
            raise self.document.error(given.key, str(error)) from None
        chosen = (table for table in tables if source.series in (None, table.name))
        return next((len(table.draws) for table in chosen if table.draws is not None), 0)

    def _linked(self, link: Link, common: AnalysisKeys, key: Key) -> str:
        offered = [other for other in self.analyses.values() if other.method == link.method]
        names = [other.name for other in offered]
        if link.name is None:
            if len(beside := [other.name for other in offered if other.parent == common.parent] or names) == 1:
                return beside[0]
            remedy = f"Name one of: {', '.join(beside)}." if beside else "Add one."
            raise self.document.error(key, f"this needs the results of one '{link.method}' analysis. {remedy}")
        if link.name not in names:
            hint = suggestion(link.name, names) if names else "Add one."
            raise self.document.error(key, f"there is no '{link.method}' analysis '{link.name}'. {hint}")
        return link.name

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
