"""One run on a results folder: what the records say of each job, and what must happen before the first one starts."""

import shutil
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from yearclass.audit import digests, history
from yearclass.audit.folder import INCOMPLETE, LAST_GOOD, MANIFEST, STATE, Folder, write_atomically
from yearclass.audit.manifest import DamagedManifestError, Manifest
from yearclass.audit.records import Record
from yearclass.errors import InputError, RunError
from yearclass.locations import PIPELINE, relative
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.job import Job, describe_os_error, report_failure
from yearclass.pipeline.plan import all_jobs
from yearclass.study.document import Document
from yearclass.study.loading import Study

INCOMPLETE_TEXT = f"""A run of yearclass is under way here, or it failed or was stopped.
The files in this folder may be a mix of old and new: do not use them.
The same command finishes the work, and keeps what is done.
If an earlier run finished, its inputs and estimates are in {LAST_GOOD}.
"""


def load_studies(config: RunConfig) -> list[Study]:
    studies = [Study(path, config.seed, config.replicates) for path in config.study_paths(PIPELINE)]
    names = [study.name.casefold() for study in studies]
    if repeated := [study for study in studies if names.count(study.name.casefold()) > 1]:
        raise repeated[-1].document.error(("name",), "another study of this run has the same name.")
    return studies


def is_table(path: str) -> bool:
    """Is this one of a study's tidy inputs? One job writes them all, but an analysis depends only on its own."""
    return path.split("/")[1:2] == ["inputs"]


class Run:
    """Making it writes nothing. `stale` jobs contradict their records, and `pending` ones are those or follow them."""

    def __init__(self, config: RunConfig) -> None:
        self.config, self.studies, self.folder = config, load_studies(config), Folder(Path(config.out))
        self.stored = self.folder.records()
        self.recovered = self._manifest() if "manifest" not in self.stored else None
        self.records = self.stored | (self.recovered.records if self.recovered else {})
        self.held: dict[str, dict[str, Any]] = self.folder.load("studies") or {}
        if self.recovered:
            self.held = {name: entry["run"] for name, entry in self.recovered.studies.items()}
        self.listed = self._listing()
        self.jobs = all_jobs(self.studies, config.blocks_per_job, self.listed)
        closing = self.jobs[-1].records[0]
        if self.recovered:
            outputs = {MANIFEST: str(digests.of_file(self.folder.path / MANIFEST))}
            self.records["manifest"] = replace(closing, settings={"studies": self.held}, outputs=outputs)
        self.wanted = {record.id for job in self.jobs for record in job.records}
        self.leftovers = [record for record in self.records.values() if self._is_leftover(record)]
        self.made = {path: digest for record in self.records.values() for path, digest in record.outputs.items()}
        self.stale = {job.name for job in self.jobs if any(map(self._is_stale, job.records))}
        if self.stale or self.leftovers or (self.folder.path / INCOMPLETE).exists():
            self.stale.add("manifest")
        self.pending, changing = set[str](), set[str]()
        for job in self.jobs:
            records = [self.records[record.id] for record in job.records if record.id in self.records]
            if job.name in self.stale or any(not changing.isdisjoint(record.inputs) for record in records):
                self.pending.add(job.name)
                changing.update(path for record in records for path in record.outputs if not is_table(path))

    def _manifest(self) -> Manifest | None:
        """A folder that was copied without its working state gets that back from its manifest."""
        try:
            return Manifest.read(self.folder.path / MANIFEST)
        except DamagedManifestError:
            return None

    def _listing(self) -> dict[str, dict[str, Any]]:
        """The studies that the folder will hold: this run's, and other runs' that this one does not replace."""
        config = self.config
        options = {"seed": config.seed, "replicates": config.replicates, "in_set": config.whole_set}
        mine = {study.name: {"file": relative(study.path, self.folder.path), **options} for study in self.studies}
        files, names = {entry["file"] for entry in mine.values()}, {name.casefold() for name in mine}
        others = {
            name: entry
            for name, entry in self.held.items()
            if name.casefold() not in names
            and entry["file"] not in files
            and not (entry["in_set"] and config.whole_set)
        }
        return dict(sorted((others | mine).items()))

    def _is_leftover(self, record: Record) -> bool:
        others = set(self.listed) - {study.name for study in self.studies}
        if record.id == "ledger" and record.id not in self.wanted:
            return not {path.split("/")[0] for path in record.inputs} <= others
        return record.id not in self.wanted and record.study not in others

    def _is_stale(self, wanted: Record) -> bool:
        if not (made := self.records.get(wanted.id)) or made.origin != wanted.origin:
            return True
        inputs = {path: self.made.get(path, "") for path in made.inputs}
        return bool(made.differences(replace(wanted, inputs=inputs)) or made.damage(self.folder.path))

    def check_names(self) -> None:
        """Refuse to remove what this run reads, or to replace the results of another study of the same name."""
        for study, read in zip(self.studies, (job for job in self.jobs if job.rule == "read"), strict=True):
            for path in (study.path, *map(Path, read.sources.values())):
                inside = relative(path, self.folder.path)
                if inside in self.made and inside.startswith(f"{study.name}/"):
                    raise InputError(f"{path}: is among the results that this run replaces. Use another --out.")
            for name in (name for name in self.held if name.casefold() == study.name.casefold()):
                if other := self._namesake(name, study, read.records[0]):
                    raise study.document.error(
                        ("name",),
                        f"{self.folder.path / name} holds the results of another study of this name, {other}. "
                        "Change the name or use another --out; or delete that folder, to replace them.",
                    )

    def _namesake(self, name: str, study: Study, read: Record) -> Path | None:
        """The file of the study that the folder holds under this name, if that is another one and is still there."""
        entry, made = self.held[name], self.records.get(f"{name}/read")
        same = made and (made.settings, made.sources) == (read.settings, read.sources)
        if same or (entry["in_set"] and self.config.whole_set) or not (self.folder.path / name).is_dir():
            return None
        known = [self.folder.path.resolve() / entry["file"], Path((self.folder.load("places") or {}).get(name, ""))]
        found = [path.resolve() for path in known if path.is_file()]
        return None if study.path.resolve() in found else next((p for p in found if _is_named(p, name)), None)

    def begin(self, running: Sequence[Job], standing: Collection[str]) -> None:
        """Make way for the jobs that Snakemake has chosen. `standing` are those that it found up to date.

        Snakemake deletes a job's outputs unseen, so edited files are set aside here, and someone else's refused.
        """
        folder = self.folder
        self.lock = folder.lock()
        if folder.records() != self.stored:
            raise RunError(f"Another run has just changed {folder.path}. Run the same command again.")
        shutil.rmtree(folder.state / "run", ignore_errors=True)
        if not history.is_ours(folder):
            raise folder.refuse_foreign(history.HISTORY)
        for job in running:
            for path in job.declared:
                if path not in self.made and not path.startswith(STATE) and folder.is_taken(path):
                    raise RunError(report_failure(folder, job, folder.refuse_foreign(path)))
        self.restore_state()
        declared = {path for job in running for path in job.declared}
        # A block is no output to Snakemake: it stays until its job finds it out of date.
        going = {job.records[0].id for job in running if job.rule != "resample"}
        going |= {"report", "workbook"} - set(standing) | {"manifest"}
        going |= {record.id for record in self.records.values() if not declared.isdisjoint(record.outputs)}
        withdrawn = {name: record for name, record in self.records.items() if name in going}
        harm = {name: record.harm(folder.path) for name, record in withdrawn.items() if record.study}
        try:
            folder.withdraw(list((withdrawn | {record.id: record for record in self.leftovers}).values()))
        except OSError as error:
            raise RunError(describe_os_error(error)) from None
        write_atomically(folder.path / INCOMPLETE, INCOMPLETE_TEXT.encode())
        for name, reasons in harm.items():
            folder.note(name, *reasons)
        for record in self.leftovers:
            folder.note(record.id, "removed, as no study asks for it any more")
        folder.store("studies", self.listed)
        places = folder.load("places") or {}
        folder.store("places", places | {study.name: str(study.path.resolve()) for study in self.studies})
        for job in running:
            folder.store(f"run/jobs/{job.name}", job)
        folder.store("run/work", {job.name: [job.doing, len(job.records)] for job in running})

    def restore_state(self) -> None:
        """Keep what was recovered from the manifest. It needs the lock."""
        if self.recovered:
            self.folder.store("studies", self.held)
            history.archive(self.folder)
            for record in sorted(self.records.values(), key=lambda record: record.id == "manifest"):
                self.folder.save(record)


def _is_named(path: Path, name: str) -> bool:
    try:
        return str(Document.read(path).content.get("name")) == name
    except InputError:
        return True
