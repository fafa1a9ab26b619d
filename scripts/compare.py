"""A paper's ledger rows, claims and tables."""

from yearclass.papers.printed import read_printed
from yearclass.papers.reproduction import write_numbers
from yearclass.pipeline.job import Files, main
from yearclass.results import StudyResults


def compare(files: Files) -> None:
    write_numbers(StudyResults(files.made()), read_printed(files.results, files.inputs), files.output_folder())


if __name__ == "__main__":
    main(compare)
