"""A paper's tables as printed, to tidy CSV."""

from yearclass import tidy
from yearclass.papers.printed import transcribe
from yearclass.pipeline.job import Files, main


def write_printed(files: Files) -> None:
    for name, table in transcribe(files.copy_sources() / "printed").items():
        tidy.write_rows(files.output("printed", f"{name}.csv"), table.to_rows(), exact=True)


if __name__ == "__main__":
    main(write_printed)
