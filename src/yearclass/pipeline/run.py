"""One run on a results folder: what is out of date, and what must happen before the first job."""

import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

from yearclass.audit import digests, history
from yearclass.audit.folder import INCOMPLETE, LAST_GOOD, MANIFEST, Folder, write_atomically
from yearclass.audit.manifest import DamagedManifestError, Manifest
from yearclass.audit.records import Record
from yearclass.errors import InputError
from yearclass.locations import relative
from yearclass.papers.data import paper_tables
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.plan import all_jobs
from yearclass.pipeline.steps import Job, Step, reasons_to_run
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study

CLOSING = Job("manifest", "all", [Step("manifest", "manifest", None, {}, [], "", {})])
INCOMPLETE_TEXT = f"""A run of yearclass is under way here, or it failed or was stopped.
The files in this folder may be a mix of old and new: do not use them.
The same command finishes the work, and keeps what is done.
If an earlier run finished, its inputs and estimates are in {LAST_GOOD}.
"""


def load_studies(config: RunConfig, pipeline: Path) -> list[Study]:
    studies = [Study(path, config.seed, config.replicates) for path in config.study_paths(pipeline)]
    names = [study.name.casefold() for study in studies]
    if repeated := [study for study in studies if names.count(study.name.casefold()) > 1]:
        raise repeated[-1].document.error(("name",), "another study of this run has the same name.")
    return studies


class Run:
    """Make it while holding the folder's lock."""

    def __init__(self, config: RunConfig, studies: list[Study], folder: Folder) -> None:
        self.config, self.studies, self.folder = config, studies, folder
        self.jobs = [*all_jobs(studies, config.blocks_per_job), CLOSING]
        self.steps = {step.id: step for job in self.jobs for step in job.steps}
        self._recover()
        self.records = folder.records()
        self.listed = self._listing()
        self.leftovers = [record for record in self.records.values() if self._is_leftover(record)]
        self.pending: set[str] = set()
        for step in list(self.steps.values())[:-1]:
            made = self.records.get(step.id)
            if not self.pending.isdisjoint(step.needs) or reasons_to_run(
                step.wanted(self.records.get), made, folder.path
            ):
                self.pending.add(step.id)
        closed = self.records.get("manifest")
        unfinished = not closed or closed.damage(folder.path) or (folder.path / INCOMPLETE).exists()
        if self.pending or self.leftovers or unfinished or self.listed != folder.load("studies"):
            self.pending |= {"manifest"}

    def _recover(self) -> None:
        """A folder that was copied without its working state gets that back from its manifest."""
        folder, path = self.folder, self.folder.path / MANIFEST
        if not path.is_file():
            return
        try:
            manifest = Manifest.read(path)
        except DamagedManifestError:
            return
        if not folder.record("manifest"):
            for record in manifest.records.values():
                folder.save(record)
            folder.store("studies", {name: entry["run"] for name, entry in manifest.studies.items()})
            history.archive(folder)
            closing = CLOSING.steps[0].wanted(folder.record)
            closing.outputs = {MANIFEST: str(digests.of_file(path))}
            folder.save(closing)

    def _listing(self) -> dict[str, dict[str, Any]]:
        """The studies that the folder will hold: this run's, and other runs' that this one does not replace."""
        config = self.config
        options = {"seed": config.seed, "replicates": config.replicates, "in_set": config.whole_set}
        mine = {study.name: {"file": relative(study.path, self.folder.path), **options} for study in self.studies}
        files, names = {entry["file"] for entry in mine.values()}, {name.casefold() for name in mine}
        others = {
            name: entry
            for name, entry in (self.folder.load("studies") or {}).items()
            if name.casefold() not in names
            and entry["file"] not in files
            and not (entry["in_set"] and config.whole_set)
        }
        return dict(sorted((others | mine).items()))

    def _is_leftover(self, record: Record) -> bool:
        others = set(self.listed) - {study.name for study in self.studies}
        if record.id == "ledger" and record.id not in self.steps:
            return not {path.split("/")[0] for path in record.inputs} <= others
        return record.id not in self.steps and record.study not in others

    def pending_jobs(self) -> list[Job]:
        return [job for job in self.jobs if any(step.id in self.pending for step in job.steps)]

    @staticmethod
    def check_study(study: Study) -> None:
        try:
            StudyData(study, paper_tables(study)).prepare()
        except MemoryError:
            raise InputError(f"{study.path.name}: the study is too large for this machine's memory.") from None

    def check(self, data: bool = True) -> None:
        """Raise for bad input, or for someone else's file in the way, while nothing is touched yet."""
        changed = {self.steps[name].study for name in self.pending if self.steps[name].rule in ("read", "fit")}
        for study in (study for study in self.studies if data and study.name in changed):
            self.check_study(study)
        ours = {path for record in self.records.values() for path in (*record.outputs, *record.earlier)}
        for name in (MANIFEST, "index.html", "tables.xlsx", *["reproduction.csv"] * ("ledger" in self.steps)):
            if name not in ours and (self.folder.path / name).exists():
                raise self.folder.refuse_foreign(name)
        if not history.is_ours(self.folder):
            raise self.folder.refuse_foreign(history.HISTORY)

    def begin(self, forced: bool) -> None:
        """Make the folder look unfinished, clear out what no study makes any more, and hand each job its steps."""
        folder = self.folder
        write_atomically(folder.path / INCOMPLETE, INCOMPLETE_TEXT.encode())
        for name in ("manifest", "report"):
            if (record := self.records.get(name)) and (forced or name in self.pending):
                folder.withdraw(record)
        for record in self.leftovers:
            folder.note(record.id, "removed, as no study asks for it any more")
            folder.withdraw(record)
        for name in ("jobs", "failures", "staging"):
            shutil.rmtree(folder.state / name, ignore_errors=True)
        folder.store("studies", self.listed)
        places = folder.load("places") or {}
        folder.store("places", places | {study.name: str(study.path.resolve()) for study in self.studies})
        for job in self.jobs:
            folder.store(f"jobs/{job.name}", {**asdict(job), "forced": forced})
