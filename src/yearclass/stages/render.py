"""The figures of one analysis, and its tables for readers."""

from importlib import import_module

from yearclass import tidy
from yearclass.methods.registry import plots_module
from yearclass.report.figures import save_figures
from yearclass.results import AnalysisResults
from yearclass.stages.task import Task


def run(task: Task) -> None:
    name = task.settings["analysis"]
    results = AnalysisResults(task.made(name), task.settings["inputs"])
    module = import_module(plots_module(task.settings["method"]))
    save_figures(module.figures(results), task.output_folder(name, "figures"), results.simulated)
    for table, rows in (module.tables(results) if hasattr(module, "tables") else {}).items():
        tidy.write_rows(task.output(name, f"{table}.csv"), rows, results.simulated)
