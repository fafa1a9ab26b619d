"""The methods for notebooks: files or DataFrames in, DataFrames out, with the same numbers as a run."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yearclass import tidy
from yearclass.data.dataset import Dataset
from yearclass.data.derived import derive
from yearclass.data.readers.draws import long_rows
from yearclass.data.readers.files import read_file
from yearclass.data.readers.reading import DecimalMark, Layout, ReadOptions
from yearclass.data.table import Array, Table
from yearclass.errors import InputError
from yearclass.methods import plausibility
from yearclass.methods.analysis import PARENT, Analysis, Streams
from yearclass.methods.base import Link
from yearclass.methods.fitted import Fitted
from yearclass.methods.outcome import in_memory, in_turn
from yearclass.methods.registry import model_class
from yearclass.results import AnalysisResults
from yearclass.study.document import Document
from yearclass.study.keys import AnalysisKeys, StudyKeys
from yearclass.study.loading import count_replicates, known_method, parent_problem, parse_input, read_file_settings
from yearclass.study.sources import SourceReader


class _Chain(NamedTuple):
    """What a later analysis starts from. It derives tables anew, as its own data may change them."""

    fitted: Fitted
    data: Dataset
    blocks: list[Array]
    given: dict[str, list[Table]]  # the part of the data that a study would have under `data`
    own: dict[str, list[Table]]  # and the part that it would have under an analysis


@dataclass(frozen=True, repr=False)
class Result:
    """What `analyse` returns."""

    estimates: pd.DataFrame  # as estimates.csv
    tables: dict[str, pd.DataFrame]  # diagnostics, by the names of their CSV files
    replicates: pd.DataFrame  # a row for each, with its convergence record
    warnings: list[str]
    notes: list[str]
    _chain: _Chain = field(kw_only=True)

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"<Result of {self._chain.fitted.method}: {len(self.estimates)} estimates>",
                *(f"Warning: {text}" for text in self.warnings),
            ]
        )


def read(
    path: str | PathLike[str],
    *,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    layout: Layout | None = None,
) -> pd.DataFrame:
    """A data file as the columns series, year, age and value. `attrs` holds the notes and what else the file says."""
    reading = read_file(Path(path), ReadOptions(decimal, encoding, sheet, layout))
    columns, rows = long_rows(reading.tables)
    whole = dict.fromkeys({"year", "age", "replicate"} & set(columns), "Int64")
    frame = pd.DataFrame(rows, columns=list(columns)).astype(whole)
    facts = {
        table.name: {
            "timing": table.timing,
            "duration": table.duration,
            "unit": reading.units.get(table.name),
            "simulated": table.simulated,
            "plus_age": table.ages[-1] if table.ages and table.plus_group else None,
        }
        for table in reading.tables
    }
    frame.attrs = {"notes": [*reading.warnings, *reading.notes], "series": facts}
    return frame


def read_replicates(folder: str | PathLike[str], quantities: Sequence[str] | None = None) -> pd.DataFrame:
    """The replicates of an analysis in a results folder, such as results/my-stock/trend."""
    run = AnalysisResults(Path(folder))
    columns = run.columns_of([quantities] if isinstance(quantities, str) else quantities)
    return _replicates(list(run.blocks(columns)), columns, run.replicates, run.simulated)


def analyse(
    method: str,
    data: Mapping[str, Any] | None = None,
    *,
    from_: Result | None = None,
    replicates: int | None = None,
    seed: int = 1,
    name: str = "analysis",
    interval: float | None = None,
    units: Mapping[str, str] | None = None,
    **settings: Any,
) -> Result:
    """Run one method. `data` and `settings` take what a study file takes; a source may be a DataFrame too.

    With `from_`, the earlier result's data and units carry over. The same `name` and `seed` as in a study give the
    same replicates. Bad input raises `InputError`.
    """
    document = Document("analyse()")
    common = document.validate(AnalysisKeys, {"method": method, "replicates": replicates, "interval": interval})
    keys = document.validate(
        StudyKeys, {"name": "api", "seed": seed, "units": dict(units or {}), "analyses": {name: {}}}
    )
    model = model_class(known_method(document, (), method))
    parent, earlier = (from_._chain.fitted, from_._chain.data) if from_ else (None, Dataset({}, keys.units))
    if parent and (problem := parent_problem(method, parent.method)):
        raise document.error(("from_",), problem)
    if units and keys.units != earlier.units:
        raise document.error(("units",), "with 'from_', the units are those of that fit.")
    own = {role: settings.pop(role) for role in model.roles if role in settings}
    named: dict[str, Result] = {}
    given = read_file_settings(document, model, _with_names(settings, named), Path(), ())
    checked = document.validate(model.settings_class, given, (), model.roles)
    linked = {key: _linked(document, key, link, named) for key, link in model.links(checked).items()}
    reader = SourceReader(document, Path(), earlier.units, {})
    new, notes, cautions = _read_sources(reader, data or {}), reader.notes, reader.warnings
    tables = (from_._chain.given if from_ else {}) | new
    derived = derive(tables, notes, cautions) if new else derive(tables, [], [])
    inherited = {role: given for role, given in from_._chain.own.items() if role not in new} if from_ else {}
    own_tables = inherited | _read_sources(reader, own)
    dataset = Dataset(tables | derived | own_tables, earlier.units, frozenset(own))
    used = Dataset({role: dataset.all(role) for role in model.roles if role in dataset}, dataset.units, dataset.own)
    analysis = Analysis(method, checked, used, parent, {key: result._chain.fitted for key, result in linked.items()})
    available = len(from_.replicates) if from_ else None
    draws = used["numbers"].draws if "numbers" in used and not parent else None
    default = model.default_replicates(checked, used.tables, available) if draws is None else len(draws)
    count = count_replicates(document, (), common.replicates, default, None if model.own_draws else available)
    sources = {key: result._chain.blocks for key, result in ({PARENT: from_} | linked).items() if result}
    streams = Streams(seed, name, count, in_turn(sources))
    outcome, diagnostics, blocks = in_memory(analysis, streams, common.interval or model.interval)
    fitted, facts = outcome.fitted, outcome.facts
    unseen = [] if "survey" in used else plausibility.review_unseen(fitted, dataset.tables.get("survey", ()))
    return Result(
        pd.DataFrame(outcome.estimates).astype({"year": "Int64", "age": "Int64"}),
        {title: _marked(pd.DataFrame(table), fitted.simulated) for title, table in diagnostics.items()},
        _replicates(blocks, outcome.columns, facts["replicates"], fitted.simulated),
        [*unseen, *facts["warnings"], *cautions],
        [*notes, *facts["notes"]],
        _chain=_Chain(fitted, dataset, [] if model.concluded_tables else blocks, tables, own_tables),
    )


def _with_names(settings: Mapping[str, Any], named: dict[str, Result]) -> dict[str, Any]:
    """Settings as a study file has them: where that names an analysis, a call gives its Result."""
    content: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, Result):
            content[key] = f"result {len(named) + 1}"
            named[content[key]] = value
        else:
            content[key] = _with_names(value, named) if isinstance(value, dict) else value
    return content


def _linked(document: Document, key: str, link: Link, named: Mapping[str, Result]) -> Result:
    if (result := named.get(link.name or "")) is None or result._chain.fitted.method != link.method:
        raise document.error((key,), f"this needs the Result of a '{link.method}' analysis.")
    return result


def _marked(frame: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    return frame.assign(data=tidy.SIMULATED) if simulated else frame


def _replicates(blocks: list[Array], columns: list[str], count: int, simulated: bool) -> pd.DataFrame:
    values = np.concatenate(blocks)[:count] if blocks else None
    return _marked(pd.DataFrame(values, pd.RangeIndex(1, count + 1, name="replicate"), columns), simulated)


def _read_sources(reader: SourceReader, data: Mapping[str, Any]) -> dict[str, list[Table]]:
    with tempfile.TemporaryDirectory() as scratch:
        sources = {role: _as_source(Path(scratch), role, given) for role, given in data.items()}
        inputs = (parse_input(reader.document, role, source, (role,)) for role, source in sources.items())
        return {given.role: [table for table, _ in reader.read(given)] for given in inputs}


def _as_source(scratch: Path, role: str, given: Any) -> Any:
    """A DataFrame goes through a file, so that it is read and checked like any other table."""
    if isinstance(given, list):
        parts = [_as_source(scratch, f"{role}-{number}", each) for number, each in enumerate(given, 1)]
        return [source for part in parts for source in (part if isinstance(part, list) else [part])]
    if isinstance(given, dict) and "file" in given:
        return given | {"file": str(given["file"])}
    if not isinstance(given, pd.DataFrame | pd.Series):
        return str(given) if isinstance(given, PathLike) else given
    if not role.replace("-", "_").isidentifier():
        raise InputError(f"analyse(): '{role}' is not a role.")
    frame, path = pd.DataFrame(given), scratch / f"{role}.csv"
    labelled = {"year", "age"} & {str(column).lower() for column in frame.columns}
    facts = given.attrs.get("series") if "series" in frame else None
    if facts and any(known.get("unit") for known in facts.values()):
        # The unit that the file stated is checked against the role, as it would be for the file itself.
        frame = frame.assign(unit=[facts.get(name, {}).get("unit") for name in frame["series"]])
    frame.to_csv(path, index=not labelled or any(frame.index.names))
    source = {"file": str(path), "decimal": "."}
    if not facts:
        return source
    sources = [
        source
        | {
            "series": name,
            "timing": known["timing"],
            "duration": known.get("duration"),
            "simulated": known["simulated"],
        }
        | ({"plus_group": True} if known["plus_age"] in list(rows["age"].dropna()) else {})
        for name, rows in frame.groupby("series", sort=False)
        for known in [facts.get(name, {"timing": None, "simulated": False, "plus_age": None})]
    ]
    return sources if len(sources) > 1 else sources[0]
