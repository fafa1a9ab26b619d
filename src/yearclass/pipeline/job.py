"""A job, and what surrounds its script: the check of what it reads, and the record of what it wrote."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from yearclass.audit import digests
from yearclass.audit.changes import changed_settings, some
from yearclass.audit.folder import Folder
from yearclass.audit.records import Record
from yearclass.errors import RunError
from yearclass.locations import relative
from yearclass.pipeline.enter import ADDRESS
from yearclass.pipeline.failures import report_failure

DOING = {
    "transcribe": "transcribing the tables of",
    "read": "reading the data of",
    "fit": "fitting",
    "resample": "resampling",
    "gather": "summarising the replicates of",
    "render": "drawing the figures of",
    "display": "drawing the figures of",
    "compare": "comparing with the paper",
}


@dataclass
class Job:
    """One run of a rule. Paths in the results are relative to their folder."""

    rule: str
    subject: str  # such as "my-stock/trend"; empty for the jobs that close a run
    records: list[Record]  # as it will leave them, less inputs and outputs: one, or one for each block
    names: dict[str, list[str]] = field(default_factory=dict)  # what the rule's paths are filled with
    sources: dict[str, str] = field(default_factory=dict)  # the user's files, by the names of their copies
    blocks: dict[str, list[str]] = field(default_factory=dict)  # the blocks that go into each record
    watched: dict[str, str | None] = field(default_factory=dict)  # for the last job: all sources, with their SHA-256
    name: str = ""  # safe in a path, a shell and a rule's name
    # Its rule adds these.
    reads: list[str] = field(default_factory=list)
    writes: list[str] = field(default_factory=list)
    unsure: list[str] = field(default_factory=list)  # outputs that Snakemake looks for, but the script need not write
    # These follow once Snakemake has chosen the job.
    needs: dict[str, list[str] | None] = field(default_factory=dict)  # records, with the outputs read (None: all)
    forced: bool = False

    @classmethod
    def load(cls, folder: Folder, name: str) -> "Job":
        if not (content := folder.load(f"run/jobs/{name}")):
            raise RunError(f"{folder.path}: no run was begun here.")
        return cls(**content | {"records": [Record(**record) for record in content["records"]]})

    def source_paths(self) -> list[str]:
        """From the working folder, as a user's rule would name them."""
        return [relative(Path(path), Path()) for path in self.sources.values()]

    @property
    def doing(self) -> str:
        return f"{DOING[self.rule]} {self.subject}" if self.subject else f"writing the {self.rule}"

    @property
    def fingerprint(self) -> str:
        """The SHA-256 of all that Snakemake would miss: settings, code, package versions and the sources' content."""
        return digests.of_json([[r.settings, r.code, r.packages, r.sources, r.origin] for r in self.records])


@dataclass(frozen=True)
class Files:
    """What a script is given."""

    results: Path
    staging: Path
    study: str
    settings: dict[str, Any]
    sources: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)  # the results that it may read, with their SHA-256
    fingerprint: str = ""

    def made(self, *parts: str) -> Path:
        """A file or folder that an earlier job made, within the study's folder."""
        return self.results.joinpath(self.study, *parts)

    def output(self, *parts: str) -> Path:
        """Where to write a file of the study's folder. It moves into place when the script has succeeded."""
        path = self.staging.joinpath(self.study, *parts)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def output_folder(self, *parts: str) -> Path:
        path = self.output(*parts)
        path.mkdir(exist_ok=True)
        return path

    def copy_sources(self) -> Path:
        """Keep the source files with the results, so that those can be recomputed anywhere."""
        for label, path in self.sources.items():
            self.output("sources", label).write_bytes(Path(path).read_bytes())
        return self.output_folder("sources")


def main(script: Callable[[Files], None], close: Callable[[Folder, Job], None] | None = None) -> None:
    """Run a script as the job that the command line names. `close` follows once its files are in place."""
    folder = Folder(Path(sys.argv[1]))
    job = Job("job", "", [], name=sys.argv[2])
    try:
        job, seen = Job.load(folder, job.name), digests.Cache()
        _check_packages(job.records[0])
        for earlier in job.needs:
            folder.sweep(earlier)
        for number, wanted in enumerate(job.records):
            folder.store(f"run/progress/{job.name}", number)
            _make(folder, job, wanted, script, seen)
        folder.pad(job.records[0].id, job.unsure)
        if close:
            close(folder, job)
        folder.store(f"run/progress/{job.name}", len(job.records))
    except Exception as error:
        # The standard output is Snakemake's, so this is seen even where the disk is too full for a log.
        print(f"Error: {report_failure(folder, job.name, job.doing, error)}", flush=True)
        sys.exit(1)
    print(f"The job took {time.process_time():.2f} s of CPU.", file=sys.stderr)
    (folder.state / f"run/failures/{job.name}.json").unlink(missing_ok=True)


def _check_packages(wanted: Record) -> None:
    """A node, or an environment that Snakemake made, can have other versions than the record would state."""
    if ADDRESS not in os.environ and (here := digests.versions(wanted.packages)) != wanted.packages:
        found = some(changed_settings(wanted.packages, here))
        raise RunError(f"this job has other versions than the run ({found}). Start the run where they are the same.")


def _make(folder: Folder, job: Job, wanted: Record, script: Callable[[Files], None], seen: digests.Cache) -> None:
    needs = job.needs | dict.fromkeys(job.blocks.get(wanted.id, ()))
    inputs: dict[str, str] = {}
    for name, used in needs.items():
        if not (record := folder.record(name)):
            raise RunError(f"it needs {name}, which has no result.")
        inputs |= {path: digest for path, digest in record.outputs.items() if used is None or path in used}
    wanted, made = replace(wanted, inputs=inputs), folder.record(wanted.id)
    # Only a block can still be there: any other job's files were withdrawn when Snakemake chose it.
    if made and not (job.forced or made.differences(wanted) or made.damage(folder.path)):
        return
    expected = {folder.path / path: digest for path, digest in inputs.items()}
    expected |= {Path(job.sources[label]): str(digest) for label, digest in wanted.sources.items()}

    def check_inputs() -> None:
        if changed := next((path for path, digest in expected.items() if seen.of_file(path) != digest), None):
            raise RunError(f"{changed} was changed during the run. The same command starts from what is there now.")

    check_inputs()
    staging = folder.state / "run" / "staging" / uuid.uuid4().hex
    staging.mkdir(parents=True)
    try:
        try:
            fingerprint = job.fingerprint if len(job.records) == 1 else ""
            script(Files(folder.path, staging, wanted.study or "", wanted.settings, job.sources, inputs, fingerprint))
        finally:
            check_inputs()
        folder.commit(wanted, staging)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
