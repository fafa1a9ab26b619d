"""`verify` and `diff`."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

LINES_SHOWN = 25
# Another processor or BLAS rounds differently, and a fit that stops by its sum of squares has fewer exact digits.
TOLERANCE = 1e-4


def verify(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The results folder.")] = Path("results"),
    study: Annotated[Path | None, typer.Option(help="The study file, if it has moved.")] = None,
    recompute: Annotated[bool, typer.Option("--recompute", help="Rebuild in a temporary folder, and compare.")] = False,
    tolerance: Annotated[float, typer.Option(min=0, help="Relative, for --recompute.")] = TOLERANCE,
) -> None:
    """Are these results intact and current? Exit 0 if so, else 1."""
    from yearclass.audit import verify as audit
    from yearclass.pipeline.plan import study_records

    # Recomputing is for another machine, where other package versions are to be expected.
    found = audit.verify(folder, study, None if recompute else study_records)
    if recompute and found.manifest and not found.problems:
        from yearclass.launch.running import Execution, launch

        with tempfile.TemporaryDirectory() as scratch:
            copies = [str(audit.copied_study(folder, name).absolute()) for name in found.manifest.studies]
            launch({"studies": copies, "out": scratch}, Execution())
            audit.compare_numbers(folder, Path(scratch), tolerance, found)
        found.notes.append(
            f"Recomputed from the sources kept with the results; the relative tolerance is {tolerance:g}."
        )
    for line in (*found.problems, *found.notes):
        print(line)
    if found.problems:
        print(f"Not verified: {len(found.problems)} problem{'s' * (len(found.problems) > 1)}.")
        raise typer.Exit(1)
    print(f"{folder}: the results are intact, and {'come out the same again' if recompute else 'current'}.")


def diff(
    old: Annotated[Path, typer.Argument(help="A results folder, or its .yearclass/last-good.zip.")],
    new: Annotated[Path, typer.Argument(help="A results folder.")],
    everything: Annotated[bool, typer.Option("--all", help=f"Not only the first {LINES_SHOWN} of each list.")] = False,
) -> None:
    """Which inputs changed, and which numbers moved?"""
    from yearclass.audit.diff import Diff, Results

    print("\n".join(Diff(Results.open(old), Results.open(new)).lines(None if everything else LINES_SHOWN)).rstrip())
