"""The run's tables in one workbook."""

from yearclass.pipeline.job import Files, main
from yearclass.report.workbook import write_workbook


def workbook(files: Files) -> None:
    write_workbook(files.output("tables.xlsx"), files.results, list(files.inputs))


if __name__ == "__main__":
    main(workbook)
