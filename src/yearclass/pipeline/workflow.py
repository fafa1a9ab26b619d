"""What the Snakefile knows of a run.

Snakemake deletes a job's outputs before it starts the job, and trusts times. So each job's declared output is a stamp,
and the job swaps its real files in itself. A stamp exists only while the hashes say that its job is current.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

from yearclass.audit import digests
from yearclass.audit.folder import STATE, Folder
from yearclass.errors import InputError, RunError
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.run import CLOSING, Run, load_studies


def stamp_path(folder: Path, job: str) -> Path:
    return folder / STATE / "done" / f"{job}.done"


class Workflow:
    """`leads` is false on a cluster node, which reads the graph that the leading process planned."""

    def __init__(self, config: dict[str, Any], pipeline: str, leads: bool) -> None:
        self.run: Run | None = None
        self.script = str(Path(pipeline, "scripts", "step.py"))
        try:
            self.config = RunConfig.parse(config)
            self.folder = Folder(Path(self.config.out))
            if leads:
                studies = load_studies(self.config, Path(pipeline))
                self.lock = self.folder.lock()
                self.run = Run(self.config, studies, self.folder)
                if not self.config.checked:
                    self.run.check()
        except (InputError, RunError) as error:
            raise self._stop(error) from None
        self.graph: dict[str, Any] = self._plan(self.run) if self.run else self.folder.load("graph")

    @staticmethod
    def _stop(error: Exception) -> SystemExit:
        os.write(2, f"Error: {error}\n".encode())
        return SystemExit(2 if isinstance(error, InputError) else 1)

    def _plan(self, run: Run) -> dict[str, Any]:
        owner = {step.id: job.name for job in run.jobs for step in job.steps}
        pending, now = {job.name for job in run.pending_jobs()}, time.time()
        graph = {}
        for job in run.jobs:
            needs = owner.values() if job is CLOSING else (owner[name] for step in job.steps for name in step.needs)
            wanted = (step.wanted(lambda _: None) for step in job.steps)
            graph[job.name] = {
                "after": sorted(set(needs) - {job.name}),
                "fingerprint": digests.of_json([[r.settings, r.code, r.packages, r.sources] for r in wanted]),
                "steps": len(job.steps),
            }
            stamp = stamp_path(self.folder.path, job.name)
            if job.name in pending:
                stamp.unlink(missing_ok=True)
            else:
                stamp.parent.mkdir(parents=True, exist_ok=True)
                stamp.touch()
                os.utime(stamp, (now, now))
        return graph

    def begin(self, forced: bool) -> None:
        if self.run:
            self.run.begin(forced)
            self.folder.store("graph", self.graph)

    def stamp(self, rule: str, subject: str = "{subject}") -> str:
        return stamp_path(self.folder.path, f"{rule}/{subject}").as_posix()

    def log(self, rule: str) -> str:
        return (self.folder.state / "logs" / rule / "{subject}.log").as_posix()

    def after(self, rule: str) -> Any:
        """The stamps that a job waits for, as a function of its wildcards."""
        return lambda wildcards: [
            self.stamp(*job.split("/")) for job in self.graph[f"{rule}/{wildcards.subject}"]["after"]
        ]

    def fingerprint(self, rule: str) -> Any:
        """The SHA-256 of a job's settings, source files, code and package versions."""
        return lambda wildcards: self.graph[f"{rule}/{wildcards.subject}"]["fingerprint"]

    def command(self, rule: str) -> Any:
        """A job's command line. Snakemake does not track a parameter made from `output`, so paths may move freely."""
        start = [sys.executable, "-X", "utf8", self.script, str(self.folder.path)]
        return lambda wildcards, output: [*start, f"{rule}/{wildcards.subject}", output.stamp]

    def minutes(self, rule: str) -> Any:
        """Run time to ask a cluster for: more for more blocks, and more at each attempt."""
        return lambda wildcards, attempt: attempt * (15 + 2 * self.graph[f"{rule}/{wildcards.subject}"]["steps"])

    def finished_files(self) -> dict[str, tuple[str, str]]:
        """Figures and main tables with their study and analysis, for `snakemake --report`; none until all is done."""
        records = self.run.records.values() if self.run and not self.run.pending else ()
        return {
            (self.folder.path / path).as_posix(): (record.study, path.split("/")[1])
            for record in records
            for path in record.outputs
            # Snakemake would take braces in a name for a wildcard.
            if record.study
            and path.endswith((".png", "estimates.csv", "reproduction.csv"))
            and not {"{", "}"} & set(path)
        }
