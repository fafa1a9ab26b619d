"""The check of the data before any job starts, so that bad input leaves the last results alone."""

from functools import partial
from pathlib import Path

from yearclass import tidy
from yearclass.data.stored import write_tables
from yearclass.errors import InputError
from yearclass.methods.fitted import Fitted
from yearclass.papers.data import paper_tables
from yearclass.pipeline.analyses import write_fit
from yearclass.pipeline.job import Files
from yearclass.pipeline.run import Run
from yearclass.study.checking import StudyData


def check(run: Run, scratch: Path | None = None) -> None:
    """An analysis is checked against the fit that it starts from. Fits made for that are left in `scratch`."""
    run.check_names()
    changed = {job.records[0].study for job in run.jobs if job.name in run.outdated and job.rule in ("read", "fit")}
    for study in (study for study in run.studies if study.name in changed):
        try:
            data = StudyData(study, paper_tables(study))
            data.prepare(partial(_fit, run, data, scratch))
        except MemoryError:
            raise InputError(f"{study.path.name}: the study is too large for this machine's memory.") from None


def _fit(run: Run, data: StudyData, scratch: Path | None, analysis: str) -> Fitted | None:
    study = data.study.name
    job = next(job for job in run.jobs if job.records[0].id == f"{study}/{analysis}/fit")
    if job.name not in run.outdated:
        return Fitted.from_json(tidy.read_json(run.folder.path / study / analysis / "fit.json"))
    settings = job.records[0].settings
    if not scratch or data.study.analyses[analysis].earlier or "pilot" in settings:
        return None
    # From tables that were written and read back, as the job's are, so that the bytes are the job's too.
    files = Files(scratch / "tables", scratch / job.fingerprint, study, settings)
    files.made("inputs").mkdir(parents=True, exist_ok=True)
    for name in settings["inputs"].values():
        write_tables(files.made("inputs", f"{name}.csv"), data.tables[name], "")
    return write_fit(files)
