"""An analysis and its results as files, for the scripts and for the check that precedes them."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from yearclass import tidy
from yearclass.data.dataset import Dataset
from yearclass.data.stored import read_tables
from yearclass.data.table import Array
from yearclass.data.units import Units
from yearclass.methods.analysis import PARENT, Analysis, Streams
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class
from yearclass.pipeline.job import Files
from yearclass.resampling.quantities import RECORD
from yearclass.resampling.streams import BLOCK_SIZE, block_file
from yearclass.resampling.summaries import first_replicates

# Names a folder in which the check has left the fits that it made, each under its job's fingerprint.
CHECKED_FITS = "YEARCLASS_CHECKED_FITS"


def load_fit(files: Files, analysis: str) -> Fitted:
    """With what follows from all its replicates, if the job starts from that."""
    name = "conclusion.json" if analysis in files.settings.get("concluded", ()) else "fit.json"
    return Fitted.from_json(tidy.read_json(files.made(analysis, name)))


def load_block(files: Files, analysis: str, number: int) -> Array:
    block: Array = np.load(files.made(analysis, block_file(number)))
    return block


def earlier_name(files: Files, key: str) -> str:
    return str(files.settings["from"] if key == PARENT else files.settings["links"][key])


def prepare(files: Files) -> Analysis:
    given = files.settings
    tables = {role: read_tables(files.made("inputs", f"{name}.csv")) for role, name in given["inputs"].items()}
    settings = model_class(given["method"]).settings_class.model_validate_json(json.dumps(given["settings"]))
    data = Dataset(tables, Units(**given["units"]), frozenset(given["own"]))
    linked = {key: load_fit(files, name) for key, name in given["links"].items()}
    return Analysis(given["method"], settings, data, load_fit(files, given["from"]) if given["from"] else None, linked)


def write_fit(files: Files) -> Fitted:
    given, streams = files.settings, None
    if "pilot" in given:
        earlier = {
            key: lambda number, key=key: load_block(files, earlier_name(files, key), number % given["follows"][key])
            for key in given["follows"]
        }
        streams = Streams(given["seed"], given["analysis"], given["pilot"], earlier)
    fitted, tables = prepare(files).fit(streams)
    tidy.write_json(files.output(given["analysis"], "fit.json"), fitted.to_json())
    for name, rows in tables.items():
        tidy.write_rows(files.output(given["analysis"], f"{name}.csv"), rows, fitted.simulated)
    return fitted


def checked_fit(files: Files) -> Path | None:
    """The job's outputs, if the check has made them already."""
    folder = os.environ.get(CHECKED_FITS)
    return Path(folder, files.fingerprint) if folder and Path(folder, files.fingerprint).is_dir() else None


def write_convergence(path: Path, blocks: Iterable[Array], replicates: int, simulated: bool) -> None:
    """The replicates that failed or were retried, a block at a time, as there can be millions."""
    converged, attempts = RECORD.index("converged"), RECORD.index("attempts")
    doubtful = (
        {
            "replicate": number * BLOCK_SIZE + row + 1,
            **dict(zip(RECORD, block[row], strict=False)),
            "data": tidy.SIMULATED,
        }
        for number, block in enumerate(first_replicates(blocks, replicates))
        for row in np.flatnonzero((block[:, converged] == 0) | (block[:, attempts] > 1))
    )
    with path.open("w", encoding="utf-8", newline="") as stream:
        tidy.print_rows(stream, ["replicate", *RECORD, *["data"] * simulated], doubtful)
