"""The page and the workbook."""

from yearclass.report.page import render_page
from yearclass.report.workbook import write_workbook
from yearclass.results import StudyResults
from yearclass.stages.task import Task


def run(task: Task) -> None:
    studies = [StudyResults(task.made(name)) for name in task.settings["studies"]]
    task.output("index.html").write_bytes(render_page(studies, task.inputs).encode())
    write_workbook(task.output("tables.xlsx"), task.results, list(task.inputs))
