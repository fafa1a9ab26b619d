"""The page, and the lines with which a command ends."""

from yearclass.pipeline.job import Files, main
from yearclass.report import terminal
from yearclass.report.page import render_page
from yearclass.results import StudyResults


def report(files: Files) -> None:
    studies = [StudyResults(files.made(name)) for name in files.settings["studies"]]
    files.output("index.html").write_bytes(render_page(studies, files.inputs).encode())
    for study in studies:
        files.output(study.name, "summary.txt").write_bytes(terminal.text(study).encode())


if __name__ == "__main__":
    main(report)
