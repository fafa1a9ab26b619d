"""A paper's tables as printed, to tidy CSV."""

from yearclass import tidy
from yearclass.papers.printed import transcribe
from yearclass.stages.task import Task


def run(task: Task) -> None:
    printed = transcribe(task.copy_sources() / "printed")
    for name, table in printed.items():
        tidy.write_rows(task.output("printed", f"{name}.csv"), table.to_rows(), exact=True)
