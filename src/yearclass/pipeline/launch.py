"""Starting Snakemake for a run, and following it to its end."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from yearclass.audit.folder import INCOMPLETE, Folder
from yearclass.errors import InputError, RunError
from yearclass.locations import PIPELINE
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.run import Run, load_studies
from yearclass.pipeline.workflow import stamp_path

DOING = {
    "transcribe": "transcribing the tables of",
    "read": "reading the data of",
    "fit": "fitting",
    "resample": "resampling",
    "gather": "summarising the replicates of",
    "render": "drawing the figures of",
    "compare": "comparing with the paper",
}
LOGS_KEPT = 20


@dataclass(frozen=True)
class Execution:
    """How to run, as opposed to what: none of this changes a result."""

    cores: int | None = None
    profile: str | None = None
    partition: str | None = None
    account: str | None = None
    verbose: bool = False
    extra: Sequence[str] = field(default_factory=tuple)

    def arguments(self) -> list[str]:
        arguments = ["--cores", str(self.cores or "all")] if self.cores or not self.profile else []
        if self.profile:
            profile = PIPELINE / "profiles" / "slurm" if self.profile == "slurm" else Path(self.profile)
            # A bare name may be a profile of the user's own, which Snakemake finds by itself.
            if not profile.exists() and len(profile.parts) > 1:
                raise InputError(f"--profile: there is no folder {self.profile}.")
            arguments += ["--profile", str(profile.resolve()) if profile.exists() else self.profile]
            arguments += ["--local-cores", str(self.cores)] if self.cores else []
        resources = {"slurm_partition": self.partition, "slurm_account": self.account}
        if settings := [f"{key}={value!r}" for key, value in resources.items() if value]:
            if not self.profile:
                raise InputError("--partition and --account are for a cluster: give --profile slurm too.")
            arguments += ["--default-resources", *settings]
        return arguments


def launch(config: RunConfig, how: Execution, progress: Callable[[int, int], None]) -> int:
    """Bring the results up to date, and return how many jobs that took."""
    arguments, studies = how.arguments(), load_studies(config, PIPELINE)
    folder = Folder(Path(config.out).absolute())
    if fresh := not folder.state.exists():
        # So that bad input leaves no empty results folder behind.
        for study in studies:
            Run.check_study(study)
    lock = folder.lock()
    try:
        run = Run(config, studies, folder)
        run.check(data=not fresh)
        pending = [stamp_path(folder.path, job.name) for job in run.pending_jobs()]
        if not pending and not how.extra:
            return 0
        for stamp in pending:
            stamp.unlink(missing_ok=True)
        for failure in (folder.state / "failures").rglob("*.json"):
            failure.unlink()
    finally:
        lock.release()
    log = _start_log(folder)
    inside = config.model_copy(
        update={"out": ".", "checked": True, "studies": [str(s.path.absolute()) for s in studies]}
    )
    log.with_suffix(".json").write_text(json.dumps(inside.model_dump()), encoding="utf-8")
    command = [sys.executable, "-m", "snakemake", *arguments, "--snakefile", str(PIPELINE / "Snakefile")]
    command += [
        "--configfile",
        str(log.with_suffix(".json")),
        "--workflow-profile",
        str(PIPELINE / "profiles" / "default"),
    ]
    command += ["--directory", str(folder.path), *how.extra]
    code = _follow(
        command, folder, None if how.verbose else log, lambda: progress(sum(map(Path.exists, pending)), len(pending))
    )
    if code:
        raise _failure(folder, None if how.verbose else log)
    return len(pending)


def _start_log(folder: Folder) -> Path:
    logs = folder.state / "logs" / "snakemake"
    logs.mkdir(parents=True, exist_ok=True)
    for old in sorted(logs.iterdir())[: -2 * LOGS_KEPT]:
        old.unlink(missing_ok=True)
    return logs / f"{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.log"


def _follow(command: list[str], folder: Folder, log: Path | None, tick: Callable[[], None]) -> int:
    # Caches go with the results, so that a run writes nowhere else.
    environment = os.environ | {"XDG_CACHE_HOME": str(folder.state / "cache"), "PYTHONUTF8": "1"}
    with log.open("wb") if log else nullcontext() as stream:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream, env=environment)
        try:
            while process.poll() is None:
                tick()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.2)
        except KeyboardInterrupt:
            _stop(process)
            raise RunError("The run was interrupted. The same command finishes it, and keeps what is done.") from None
    tick()
    return process.returncode


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Ctrl-C has reached Snakemake too, which cancels its jobs. Any other signal reached only us."""
    for end, seconds in ((None, 3), (process.terminate, 30), (process.kill, 5)):
        if end:
            end()
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.wait(seconds)
            return


def _failure(folder: Folder, log: Path | None) -> Exception:
    failures = folder.load_all("failures")
    lines = []
    for failure in failures:
        subject = failure["step"].rpartition("/")[0]
        doing = f"{DOING[failure['rule']]} {subject}" if subject else f"writing the {failure['step']}"
        lines.append(f"While {doing}: {failure['message']}\n  Log: {folder.state / 'logs' / failure['job']}.log")
    if not failures and log:
        told = [
            line.removeprefix("Error: ")
            for line in log.read_text("utf-8", "replace").splitlines()
            if line.startswith("Error: ")
        ]
        cause = "Snakemake stopped: a job was killed (out of memory or time?), or Snakemake refused its options."
        lines.append(f"{told[-1] if told else cause}\n  Log: {log}")
    if (folder.path / INCOMPLETE).exists():
        lines.append("The results are incomplete. The same command finishes them, and keeps what is done.")
    kind = InputError if failures and all(failure["bad_input"] for failure in failures) else RunError
    return kind("\n".join(lines) or "Snakemake failed; see its output above.")
