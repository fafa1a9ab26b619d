"""The point estimate of one analysis, with its diagnostics."""

import json

from yearclass import tidy
from yearclass.data.dataset import Dataset
from yearclass.data.stored import read_tables
from yearclass.data.units import Units
from yearclass.methods.analysis import Analysis
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class
from yearclass.stages.task import Task


def load_fit(task: Task, analysis: str) -> Fitted:
    return Fitted.from_json(tidy.read_json(task.made(analysis, "fit.json")))


def prepare(task: Task) -> Analysis:
    given = task.settings
    tables = {role: read_tables(task.made("inputs", f"{name}.csv")) for role, name in given["inputs"].items()}
    settings = model_class(given["method"]).settings_class.model_validate_json(json.dumps(given["settings"]))
    data = Dataset(tables, Units(**given["units"]), frozenset(given["own"]))
    return Analysis(given["method"], settings, data, load_fit(task, given["from"]) if given["from"] else None)


def run(task: Task) -> None:
    fitted, tables = prepare(task).fit()
    tidy.write_json(task.output(task.settings["analysis"], "fit.json"), fitted.to_json())
    for name, rows in tables.items():
        tidy.write_rows(task.output(task.settings["analysis"], f"{name}.csv"), rows, fitted.simulated)
