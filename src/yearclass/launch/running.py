"""Starting Snakemake for a run, and following it to its end."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yearclass.audit.folder import Folder
from yearclass.errors import InputError, RunError
from yearclass.launch.causes import failure
from yearclass.launch.progress import Progress
from yearclass.locations import PIPELINE, relative

if TYPE_CHECKING:
    from yearclass.pipeline.run import Run

LOGS_KEPT = 20
SECONDS_TO_STOP = 60
# Options with which Snakemake runs no job, and is asked for what it prints.
LOOKING = (
    "--dry",
    "--dag",
    "--d3dag",
    "--rulegraph",
    "--filegraph",
    "--summary",
    "--detailed-summary",
    "--list",
    "--lint",
    "--help",
)


@dataclass(frozen=True)
class Execution:
    """How to run, as opposed to what: none of this changes a result."""

    cores: int | None = None
    profile: str | None = None
    verbose: bool = False
    extra: Sequence[str] = field(default_factory=tuple)

    @property
    def letters(self) -> set[str]:
        """The short options, which may come joined, as in -np."""
        flags = (word[1:] for word in self.extra if word.startswith("-"))
        return {letter for flag in flags if set(flag) <= set("DFSfhklnpqt") for letter in flag}

    @property
    def only_looks(self) -> bool:
        return bool(self.letters & set("nDSlh")) or any(word.startswith(LOOKING) for word in self.extra)

    def arguments(self) -> list[str]:
        if "--touch" in self.extra or "t" in self.letters:
            raise InputError("--touch would pass old results off as current. Run the jobs instead.")
        arguments = ["--cores", str(self.cores or "all")] if self.cores or not self.profile else []
        if self.profile:
            profile = PIPELINE / "profiles" / "slurm" if self.profile == "slurm" else Path(self.profile)
            # A bare name may be a profile of the user's own, which Snakemake finds by itself.
            if not profile.exists() and len(profile.parts) > 1:
                raise InputError(f"--profile: there is no folder {self.profile}.")
            arguments += ["--profile", str(profile.resolve()) if profile.exists() else self.profile]
            arguments += ["--local-cores", str(self.cores)] if self.cores else []
        profile = PIPELINE / "profiles" / "default"
        return [*arguments, "--workflow-profile", str(profile), "--snakefile", str(PIPELINE / "Snakefile")]


def launch(content: dict[str, Any], how: Execution, show: Callable[[Progress], None] = lambda _: None) -> bool:
    """Bring the results of a configuration up to date. False if there was nothing to do."""
    arguments = how.arguments()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="yearclass-")))
        snakemake = _Snakemake(scratch, capture=not (how.verbose or how.only_looks))
        stack.callback(snakemake.stop)
        from yearclass.pipeline import warm
        from yearclass.pipeline.analyses import CHECKED_FITS
        from yearclass.pipeline.checking import check
        from yearclass.pipeline.config import RunConfig
        from yearclass.pipeline.run import Run

        config = RunConfig.parse(content, "the command")
        folder, environment = Folder(Path(config.out).absolute()), {CHECKED_FITS: str(scratch)}
        with ExitStack() as locked:
            # A new folder is not made before the check, so that bad input leaves none behind.
            if folder.state.exists() and not how.only_looks:
                locked.callback(folder.lock().release)
                shutil.rmtree(folder.state / "run", ignore_errors=True)
            run = Run(config)
            if not (run.outdated or how.extra):
                if not folder.state.exists():
                    locked.callback(folder.lock().release)
                run.restore_state()
                return False
            if not how.only_looks:
                server = warm.Server([job for job in run.jobs if job.name in run.outdated], environment)
                stack.callback(server.stop)
                environment |= server.environment
            check(run, scratch)
        if not how.only_looks:
            folder.lock().release()
        # A cluster's nodes read this file too.
        file = (scratch if how.only_looks else folder.state) / f"config-{scratch.name}.json"
        stack.callback(file.unlink, missing_ok=True)
        arguments += _places(run, how, file, scratch)
        try:
            snakemake.start(arguments, environment, None if how.only_looks else folder)
            while snakemake.is_running():
                show(Progress.of(folder))
        except KeyboardInterrupt:
            snakemake.stop()
            raise RunError("The run was interrupted. The same command finishes it, and keeps what is done.") from None
        if (code := snakemake.process.returncode) < 0:
            snakemake.said.append(f"Error: Snakemake was ended from outside, by signal {-code}.")
        if code:
            raise failure(None if how.only_looks else folder, snakemake.said, snakemake.log)
    return True


def _places(run: "Run", how: Execution, file: Path, scratch: Path) -> list[str]:
    """Snakemake works in the results folder, where it keeps its metadata; or, only to look, in a temporary one."""
    out = run.folder.path.absolute()
    inside = {"studies": [str(study.path.absolute()) for study in run.studies], "checked": True}
    config = run.config.model_dump() | inside | {"out": str(out) if how.only_looks else "."}
    file.write_text(json.dumps(config), encoding="utf-8")

    def target(word: str) -> str:
        """A result may be named from here, or from within the results folder."""
        if Path(word).resolve().is_relative_to(out.resolve()) and Path(word).suffix and not word.startswith("-"):
            word = relative(Path(word), out)
        elif word.split("/")[0] not in (*run.listed, *run.made) or not Path(word).suffix:
            return word
        return str(out / word) if how.only_looks else word

    return ["--configfile", str(file), "--directory", str(scratch if how.only_looks else out), *map(target, how.extra)]


class _Snakemake:
    """It stays in this process group, so that Ctrl-C and a terminal's job control reach it and its jobs."""

    def __init__(self, scratch: Path, capture: bool) -> None:
        self.said: list[str] = []
        self.log: Path | None = None
        self.started = False
        # Caches are temporary, so that a run writes nothing lasting outside its results.
        environment = os.environ | {"PYTHONUTF8": "1", "XDG_CACHE_HOME": str(scratch / "cache")}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "yearclass.launch.standby"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if capture else None,
            stderr=subprocess.STDOUT if capture else None,
            env=environment,
        )
        self.reader = threading.Thread(target=self._read, daemon=True)

    def start(self, arguments: list[str], environment: dict[str, str], folder: Folder | None) -> None:
        assert self.process.stdin
        if folder:
            environment = environment | {"XDG_CACHE_HOME": str(folder.state / "cache")}
        if folder and self.process.stdout:
            logs = folder.state / "logs" / "snakemake"
            logs.mkdir(parents=True, exist_ok=True)
            for old in sorted(logs.iterdir())[:-LOGS_KEPT]:
                old.unlink(missing_ok=True)
            self.log = logs / f"{datetime.now():%Y%m%d-%H%M%S}-{os.getpid()}.log"
        self.started = True
        self.reader.start()
        with suppress(BrokenPipeError):  # it failed to load, and its exit code tells
            self.process.stdin.write(json.dumps([arguments, environment]).encode() + b"\n")
            self.process.stdin.flush()

    def _read(self) -> None:
        """What it says is kept in memory too, as the disk may be what failed."""
        for line in self.process.stdout or ():
            self.said.append(line.decode("utf-8", "replace").rstrip())
            if self.log:
                with suppress(OSError), self.log.open("ab") as stream:
                    stream.write(line)

    def is_running(self) -> bool:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(0.25)
            self.reader.join(5)
        return self.process.returncode is None

    def stop(self) -> None:
        """Returns when its jobs have ended or, on a cluster, been cancelled."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.close()
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            self.process.wait(SECONDS_TO_STOP * self.started)
        self.process.kill()
        self.process.wait()
