"""The figures of a whole study: a paper's under its own numbering, or those of the advice sheet."""

from importlib import import_module

from yearclass.papers.printed import read_printed
from yearclass.pipeline.job import Files, main
from yearclass.report.figures import save_figures
from yearclass.results import StudyResults


def display(files: Files) -> None:
    study, module = StudyResults(files.made()), import_module(files.settings["module"])
    if study.about["paper"]:
        module.write_figures(study, read_printed(files.results, files.inputs), files.output_folder())
    else:
        save_figures(module.figures(study), files.output_folder("figures"), simulated=False)


if __name__ == "__main__":
    main(display)
