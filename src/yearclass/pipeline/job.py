"""Running one job's steps, in the process that Snakemake started for it."""

import shutil
import sys
import traceback
import uuid
from importlib import import_module
from pathlib import Path

from yearclass.audit.folder import Folder
from yearclass.errors import InputError, RunError
from yearclass.pipeline.steps import Step, reasons_to_run
from yearclass.stages.task import Task


def run_job(out: Path, name: str, stamp: Path) -> int:
    """Returns the exit code. A failure is also kept in words for the command line to tell."""
    folder = Folder(out)
    job = folder.load(f"jobs/{name}")
    for step in (Step(**fields) for fields in job["steps"]):
        try:
            _run_step(folder, step, job["forced"])
        except Exception as error:
            if isinstance(error, InputError | RunError):
                message = str(error)
            elif isinstance(error, OSError):
                file = error.filename2 or error.filename
                message = f"{file}: {error.strerror}. Is it open in another program, or is the disk full?"
            else:
                traceback.print_exc()
                message = f"this is a fault in yearclass ({type(error).__name__}: {error})."
            print(f"{step.id}: {message}", file=sys.stderr)
            failure = {"job": name, "step": step.id, "rule": step.rule, "message": message}
            folder.store(f"failures/{name}", {**failure, "bad_input": isinstance(error, InputError)})
            return 1
    (folder.state / f"failures/{name}.json").unlink(missing_ok=True)
    stamp.touch()
    return 0


def _run_step(folder: Folder, step: Step, forced: bool) -> None:
    wanted = step.wanted(folder.record)
    reasons = reasons_to_run(wanted, folder.record(step.id), folder.path) or ["it was forced"] * forced
    if not reasons and step.rule != "manifest":
        print(f"{step.id}: what it uses came out the same, so it is kept")
        return
    print(f"{step.id}: {'; '.join(reasons)}", flush=True)
    staging = folder.state / "staging" / uuid.uuid4().hex
    staging.mkdir(parents=True)
    try:
        stage = import_module(f"yearclass.stages.{step.rule}")
        sources = {label: Path(path) for label, path in step.sources.items()}
        stage.run(Task(folder.path, staging, step.study or "", step.settings, sources, wanted.inputs))
        if step.study:
            folder.note(step.id, *reasons)
        folder.commit(wanted, staging)
        if step.rule == "manifest":
            stage.close(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
