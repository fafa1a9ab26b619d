"""One run on a results folder: what the records say of each job, and what must happen before the first one starts."""

import shutil
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from yearclass.audit import digests, history
from yearclass.audit.folder import INCOMPLETE, LAST_GOOD, MANIFEST, STATE, Folder, write_atomically
from yearclass.audit.manifest import DamagedManifestError, Manifest
from yearclass.audit.records import Record, outputs_of
from yearclass.audit.standing import outdated
from yearclass.errors import InputError, RunError
from yearclass.locations import PIPELINE, relative
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.failures import report_failure
from yearclass.pipeline.job import Job
from yearclass.pipeline.plan import all_jobs
from yearclass.pipeline.sharing import Listing, listing, refuse_namesake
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


class Run:
    """Making it writes nothing. `outdated` are the jobs whose records the audit finds not to hold."""

    def __init__(self, config: RunConfig) -> None:
        self.config, self.studies, self.folder = config, load_studies(config), Folder(Path(config.out))
        self.stored = self.folder.records()
        self.recovered = self._manifest() if "manifest" not in self.stored else None
        self.records = self.stored | (self.recovered.records if self.recovered else {})
        self.held: Listing = self.folder.load("studies") or {}
        if self.recovered:
            self.held = {name: entry["run"] for name, entry in self.recovered.studies.items()}
        self.listed = listing(self.held, self.studies, config)
        self.jobs = all_jobs(self.studies, config.blocks_per_job, self.listed)
        closing = self.jobs[-1].records[0]
        if self.recovered:
            outputs = {MANIFEST: str(digests.of_file(self.folder.path / MANIFEST))}
            self.records["manifest"] = replace(closing, settings={"studies": self.held}, outputs=outputs)
        self.wanted = {record.id for job in self.jobs for record in job.records}
        self.leftovers = [record for record in self.records.values() if self._is_leftover(record)]
        self.made = outputs_of(self.records.values())
        self.reasons = outdated(self.records, (r for job in self.jobs for r in job.records), self.folder.path)
        self.outdated = {job.name for job in self.jobs if any(record.id in self.reasons for record in job.records)}
        if self.outdated or self.leftovers or (self.folder.path / INCOMPLETE).exists():
            self.outdated.add("manifest")

    def _manifest(self) -> Manifest | None:
        """A folder that was copied without its working state gets that back from its manifest."""
        try:
            return Manifest.read(self.folder.path / MANIFEST)
        except DamagedManifestError:
            return None

    def _is_leftover(self, record: Record) -> bool:
        others = set(self.listed) - {study.name for study in self.studies}
        if record.id == "ledger" and record.id not in self.wanted:
            return not {path.split("/")[0] for path in record.inputs} <= others
        return record.id not in self.wanted and record.study not in others

    def check_names(self) -> None:
        """Refuse to remove what this run reads, or to replace the results of another study of the same name."""
        for study, read in zip(self.studies, (job for job in self.jobs if job.rule == "read"), strict=True):
            for path in (study.path, *map(Path, read.sources.values())):
                inside = relative(path, self.folder.path)
                if inside in self.made and inside.startswith(f"{study.name}/"):
                    raise InputError(f"{path}: is among the results that this run replaces. Use another --out.")
            for name, entry in self.held.items():
                made, now = self.records.get(f"{name}/read"), read.records[0]
                same = made and (made.settings, made.sources) == (now.settings, now.sources)
                replaced = entry["in_set"] and self.config.whole_set
                if name.casefold() == study.name.casefold() and not (same or replaced):
                    refuse_namesake(self.folder, name, entry, study)

    def begin(self, running: Sequence[Job], in_graph: Collection[str]) -> None:
        """Make way for the jobs that Snakemake has chosen, out of those in its graph.

        Snakemake deletes a job's outputs unseen, so edited files are set aside here, and someone else's refused.
        """
        folder = self.folder
        self.lock = folder.lock()
        if folder.records() != self.stored:
            raise RunError(f"Another run has just changed {folder.path.resolve()}. Run the same command again.")
        shutil.rmtree(folder.state / "run", ignore_errors=True)
        if not history.is_ours(folder):
            raise folder.refuse_foreign(history.HISTORY)
        for job in running:
            for path in job.writes:
                if path not in self.made and not path.startswith(STATE) and folder.is_taken(path):
                    if not self.held and (folder.path / INCOMPLETE).exists():
                        raise RunError(
                            f"{folder.path.resolve()} holds an unfinished run whose records under {STATE} are lost. "
                            "Its files cannot be told from yours: delete the folder, or use another --out."
                        )
                    raise RunError(report_failure(folder, job.name, job.doing, folder.refuse_foreign(path)))
        self.restore_state()
        notes = {
            record.id: made.harm(folder.path) or ["it was forced"] * (job.forced and record.id not in self.reasons)
            for job in running
            for record in job.records
            if record.study and (made := self.records.get(record.id))
        }
        folder.withdraw(self._in_the_way(running, in_graph))
        write_atomically(folder.path / INCOMPLETE, INCOMPLETE_TEXT.encode())
        for name, lines in notes.items():
            folder.note(name, *lines)
        folder.store("studies", self.listed)
        places = folder.load("places") or {}
        folder.store("places", places | {study.name: str(study.path.resolve()) for study in self.studies})
        for job in running:
            folder.store(f"run/jobs/{job.name}", job)
        folder.store("run/work", {job.name: [job.doing, len(job.records)] for job in running})

    def _in_the_way(self, running: Sequence[Job], in_graph: Collection[str]) -> list[Record]:
        # A block is no output to Snakemake: it stays until its job finds it out of date.
        going = {job.records[0].id for job in running if job.rule != "resample"}
        going |= {"report", "workbook"} - set(in_graph) | {"manifest", *(record.id for record in self.leftovers)}
        # In an earlier release, another job may have written the same file.
        written = {path for job in running for path in job.writes}
        return [made for made in self.records.values() if made.id in going or not written.isdisjoint(made.outputs)]

    def restore_state(self) -> None:
        """Keep what was recovered from the manifest. It needs the lock."""
        if self.recovered:
            self.folder.store("studies", self.held)
            history.archive(self.folder)
            for record in sorted(self.records.values(), key=lambda record: record.id == "manifest"):
                self.folder.save(record)
