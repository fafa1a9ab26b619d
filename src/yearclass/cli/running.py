"""`check`, `reproduce` and `run`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from yearclass.errors import InputError
from yearclass.limits import MAX_REPLICATES

if TYPE_CHECKING:
    from yearclass.pipeline.launch import Execution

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
    from yearclass.locations import PIPELINE
    from yearclass.pipeline.launch import Execution
    from yearclass.study.document import Document

    config = Document.read(PIPELINE / "config" / "config.yaml").content
    flags = {"out": str(out), "seed": seed, "replicates": replicates, "blocks_per_job": blocks_per_job}
    _start(config, flags, Execution(cores, profile, partition, account, verbose, extra or ()))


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
    from yearclass.pipeline.launch import Execution

    config = {"studies": [str(study.absolute())], "whole_set": False}
    flags = {"out": str(out), "seed": seed, "replicates": replicates, "blocks_per_job": blocks_per_job}
    _start(config, flags, Execution(cores, profile, partition, account, verbose, extra or ()))


def _start(content: dict[str, Any], flags: dict[str, Any], how: "Execution") -> None:
    from dataclasses import replace

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from yearclass.audit.folder import INCOMPLETE, MANIFEST
    from yearclass.cli.summary import summary_lines
    from yearclass.pipeline.config import RunConfig
    from yearclass.pipeline.launch import launch

    if how.extra and "--" not in sys.argv:
        raise InputError(f"unexpected argument '{how.extra[0]}'. Options for Snakemake go after '--'.")
    config = RunConfig.parse(content | {key: value for key, value in flags.items() if value is not None}, "the command")
    # These are asked for their output.
    only_looks = bool(
        {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--summary", "--lint", "--help"} & set(how.extra)
    )
    how = replace(how, verbose=how.verbose or only_looks)
    console = Console(stderr=True)
    columns = "Jobs", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=how.verbose or not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        jobs = launch(config, how, lambda done, total: bar.update(task, completed=done, total=total))
    out = Path(config.out)
    if not only_looks and (out / MANIFEST).exists() and not (out / INCOMPLETE).exists():
        print(
            "\n".join(
                ["Done." if jobs or how.extra else "Nothing to do: the results are current.", *summary_lines(out)]
            )
        )
