"""`init`, `read` and `replicates`."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from yearclass.errors import InputError


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write study.yaml.")],
    files: Annotated[Path | None, typer.Option("--from", metavar="FOLDER", help="Your assessment files.")] = None,
    paper: Annotated[str | None, typer.Option(help="Copy a paper's study, to give it the data that it lacks.")] = None,
) -> None:
    """Write a commented study file, from an example or from your own files."""
    from yearclass.locations import PIPELINE
    from yearclass.papers.registry import PAPERS
    from yearclass.study.document import suggestion
    from yearclass.study.drafting import draft
    from yearclass.study.example import example_files

    study, told = folder / "study.yaml", ["The example's data are simulated."]
    if files and paper:
        raise InputError("give --from or --paper, not both.")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder.")
    if paper and paper not in PAPERS:
        raise InputError(f"--paper: unknown paper. {suggestion(paper, PAPERS)}")
    if paper:
        lines = (PIPELINE / "config" / f"{paper}.yaml").read_text(encoding="utf-8").splitlines(keepends=True)
        texts, told = {study.name: "".join(line for line in lines if not line.startswith("printed:"))}, []
    elif files:
        text, told = draft(folder, files)
        texts = {study.name: text}
        told.append("Read the lines marked CHECK before you rely on the results.")
    else:
        texts = example_files(folder)
    if taken := [name for name in texts if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]}: exists already, and is left as it is. Choose another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    quoted = f'"{study}"' if " " in str(study) else study
    print("\n".join([*told, f"Wrote {study}. Next:", f"  yearclass check {quoted}", f"  yearclass run {quoted}"]))


def read(
    file: Annotated[Path, typer.Argument(help="A Lowestoft, CSV, TSV, xlsx, xls, ods, RData or rds file.")],
    decimal: Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1252.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    layout: Annotated[
        Literal["years-by-ages", "ages-by-years", "long"] | None, typer.Option(help="Which way the table runs.")
    ] = None,
) -> None:
    """Print a data file as CSV: series,year,age,value. Missing cells are left out; joint draws add `replicate`."""
    from yearclass import tidy
    from yearclass.data.readers.draws import long_rows
    from yearclass.data.readers.files import read_file
    from yearclass.data.readers.reading import ReadOptions

    reading = read_file(file, ReadOptions(decimal, encoding, sheet, layout))
    tidy.print_rows(sys.stdout, *long_rows(reading.tables), exact=True)
    simulated = [f"{file.name}: is marked as simulated."] * any(table.simulated for table in reading.tables)
    units = [f"{file.name}: the unit of '{name}' is '{unit}'." for name, unit in reading.units.items()]
    for note in (*reading.notes, *units, *simulated):
        print(f"Note: {note}", file=sys.stderr)
    for warning in reading.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def replicates(
    analysis: Annotated[Path, typer.Argument(help="An analysis's folder, such as results/my-stock/trend.")],
    quantity: Annotated[
        list[str] | None, typer.Option(help="Only this quantity, such as ssb. May be repeated.")
    ] = None,
) -> None:
    """Print an analysis's replicates as CSV, a row for each, with its convergence record."""
    from yearclass import tidy
    from yearclass.results import AnalysisResults

    run = AnalysisResults(analysis)
    columns, mark = run.columns_of(quantity), {"data": tidy.SIMULATED} if run.simulated else {}
    rows = (row for block in run.blocks(columns) for row in block.tolist())
    numbered = (
        {"replicate": number, **dict(zip(columns, row, strict=True)), **mark} for number, row in enumerate(rows, 1)
    )
    tidy.print_rows(sys.stdout, ["replicate", *columns, *mark], numbered)
