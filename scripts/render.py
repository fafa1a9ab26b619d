"""The figures of one analysis."""

from importlib import import_module

from yearclass.methods.registry import plots_module
from yearclass.pipeline.job import Files, main
from yearclass.report.figures import save_figures
from yearclass.results import AnalysisResults


def render(files: Files) -> None:
    name, plots = files.settings["analysis"], import_module(plots_module(files.settings["method"]))
    results = AnalysisResults(files.made(name), files.settings["inputs"])
    drawings = () if results.facts["withheld"] else plots.figures(results)
    save_figures(drawings, files.output_folder(name, "figures"), results.simulated)


if __name__ == "__main__":
    main(render)
