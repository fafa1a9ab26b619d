"""`check`, `reproduce` and `run`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yearclass.errors import InputError, RunError
from yearclass.limits import MAX_REPLICATES

if TYPE_CHECKING:
    from yearclass.launch.progress import Progress
    from yearclass.launch.running import Execution

SECONDS_BETWEEN_LINES = 30

Out = Annotated[Path, typer.Option(help="The results folder.")]
Cores = Annotated[int | None, typer.Option(min=1, help="Cores to use. Default: all.")]
Replicates = Annotated[int | None, typer.Option(min=0, max=MAX_REPLICATES, help="For every analysis that has any.")]
Seed = Annotated[int | None, typer.Option(min=0, help="In place of the study's.")]
Profile = Annotated[str | None, typer.Option(help="'slurm', or any Snakemake profile.")]
Partition = Annotated[str | None, typer.Option(help="The SLURM partition.")]
Account = Annotated[str | None, typer.Option(help="The SLURM account.")]
Blocks = Annotated[int | None, typer.Option(min=1, help="Blocks of 250 replicates in each job. Default: 40.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show Snakemake's own output.")]
Extra = Annotated[list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE OPTIONS]", show_default=False)]


def check(study: Annotated[Path, typer.Argument(help="The study file.")]) -> None:
    """Validate a study; say what was read, and which methods these data allow."""
    from yearclass.papers.data import paper_tables
    from yearclass.study.loading import Study
    from yearclass.study.overview import overview

    loaded = Study(study)
    for line in overview(loaded, paper_tables(loaded)):
        print(line)


def reproduce(
    extra: Extra = None,
    out: Out = Path("results"),
    cores: Cores = None,
    replicates: Replicates = None,
    seed: Seed = None,
    profile: Profile = None,
    partition: Partition = None,
    account: Account = None,
    blocks_per_job: Blocks = None,
    verbose: Verbose = False,
) -> None:
    """Reproduce the five papers."""
    from yearclass.launch.running import Execution
    from yearclass.locations import PIPELINE
    from yearclass.study.document import Document

    config = Document.read(PIPELINE / "config" / "config.yaml").content
    flags = {"out": str(out), "seed": seed, "replicates": replicates, "blocks_per_job": blocks_per_job}
    _start(
        config, flags | {"partition": partition, "account": account}, Execution(cores, profile, verbose, extra or ())
    )


def run(
    study: Annotated[Path, typer.Argument(help="The study file.")],
    extra: Extra = None,
    out: Out = Path("results"),
    cores: Cores = None,
    replicates: Replicates = None,
    seed: Seed = None,
    profile: Profile = None,
    partition: Partition = None,
    account: Account = None,
    blocks_per_job: Blocks = None,
    verbose: Verbose = False,
) -> None:
    """Run one study."""
    from yearclass.launch.running import Execution

    config = {"studies": [str(study.absolute())], "whole_set": False}
    flags = {"out": str(out), "seed": seed, "replicates": replicates, "blocks_per_job": blocks_per_job}
    _start(
        config, flags | {"partition": partition, "account": account}, Execution(cores, profile, verbose, extra or ())
    )


def _start(content: dict[str, Any], flags: dict[str, Any], how: "Execution") -> None:
    from yearclass.audit.folder import INCOMPLETE, MANIFEST, Folder
    from yearclass.launch.running import launch

    if how.extra and "--" not in sys.argv:
        raise InputError(f"unexpected argument '{how.extra[0]}'. Options for Snakemake go after '--'.")
    if (flags["partition"] or flags["account"]) and not how.profile:
        raise InputError("--partition and --account are for a cluster: give --profile slurm too.")
    with _progress(quiet=how.verbose or how.only_looks) as show:
        ran = launch(content | {key: value for key, value in flags.items() if value is not None}, how, show)
    out = Path(flags["out"])
    if how.only_looks:
        return
    if (out / INCOMPLETE).exists() or not (out / MANIFEST).exists():
        print(f"Snakemake did what was asked, and {out} is incomplete. The command without '--' finishes it.")
        return
    if ran and (late := Folder(out).load("run/late")):
        raise RunError(late)
    from yearclass.cli.summary import summary_lines

    print("\n".join(["Done." if ran else "Nothing to do: the results are current.", *summary_lines(out)]))


@contextmanager
def _progress(quiet: bool) -> Iterator[Callable[["Progress"], None]]:
    """A bar on a terminal; in a log, a line now and then."""
    if quiet or not sys.stderr.isatty():
        last = time.monotonic()

        def line(progress: "Progress") -> None:
            nonlocal last
            if not quiet and progress.total and time.monotonic() - last > SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                print(f"{progress.done / progress.total:.0%}: {progress}", file=sys.stderr, flush=True)

        yield line
        return
    from rich import progress as rich
    from rich.console import Console

    columns = rich.BarColumn(20), rich.TaskProgressColumn(), rich.TimeElapsedColumn()
    with rich.Progress(
        *columns, rich.TextColumn("{task.description}", markup=False), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("checking the study", total=None)
        yield lambda now: bar.update(task, completed=now.done, total=now.total or None, description=str(now))
