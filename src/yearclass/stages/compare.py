"""A paper's ledger rows, and its figures and tables under its own numbering."""

from yearclass.papers.printed import read_printed
from yearclass.papers.reproduction import write_figures, write_numbers
from yearclass.results import StudyResults
from yearclass.stages.task import Task


def run(task: Task) -> None:
    results, printed = StudyResults(task.made()), read_printed(task.results, task.inputs)
    write_numbers(results, printed, task.output_folder())
    write_figures(results, printed, task.output_folder())
