"""A results folder, and the only code beside Snakemake that replaces or removes a file in it."""

import errno
import json
import uuid
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yearclass.audit import digests
from yearclass.audit.records import Record
from yearclass.errors import InputError, RunError

if TYPE_CHECKING:
    from filelock import BaseFileLock

STATE = ".yearclass"
MANIFEST = "manifest.json"
INCOMPLETE = "RUN-INCOMPLETE.txt"
LAST_GOOD = f"{STATE}/last-good.zip"
SET_ASIDE = "set-aside"


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class Folder:
    """Results, with the working state of runs under `.yearclass/`."""

    def __init__(self, path: Path) -> None:
        self.path, self.state = path, path / STATE

    def lock(self) -> "BaseFileLock":
        """Held until released. The system drops a dead run's lock; where it has none, a marker file stands in."""
        from filelock import FileLock, SoftFileLock, Timeout

        path = self.state / "lock"
        try:
            self.state.mkdir(parents=True, exist_ok=True)
            lock: BaseFileLock = FileLock(path, thread_local=False)
            try:
                with warnings.catch_warnings(action="ignore"):
                    lock.acquire(timeout=0)
            except (OSError, NotImplementedError) as error:
                if isinstance(error, OSError) and error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):
                    raise
                lock = SoftFileLock(path := self.state / "lock-marker", thread_local=False)
                lock.acquire(timeout=0)
        except Timeout:
            message = f"Another run is using {self.path}. Wait for it to end, or use another --out."
            marker = []
            with suppress(OSError):  # the system's lock has an empty file, which Windows lets no one else read
                marker = path.read_text("utf-8", "replace").split()
            if marker or isinstance(lock, SoftFileLock):
                process, host, *_ = marker if len(marker) > 1 else ("unknown", "an unknown host")
                message += (
                    f" This file system has no locks, so a killed run can leave its mark: if process {process} on "
                    f"{host} has ended, delete {path.absolute()}."
                )
            raise RunError(message) from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be used as a results folder ({error.strerror}).") from None
        return lock

    def log(self, job: str) -> Path:
        return self.state / "logs" / f"{job}.log"

    def load(self, name: str) -> Any:
        """A piece of working state; None if it is absent or unreadable."""
        try:
            return json.loads((self.state / f"{name}.json").read_bytes())
        except (OSError, ValueError):
            return None

    def store(self, name: str, content: object) -> None:
        write_atomically(self.state / f"{name}.json", json.dumps(content, default=vars).encode())

    def load_all(self, kind: str) -> list[Any]:
        names = (path.relative_to(self.state).with_suffix("") for path in sorted((self.state / kind).rglob("*.json")))
        return [content for name in names if (content := self.load(name.as_posix()))]

    def record(self, name: str) -> Record | None:
        content = self.load(f"records/{name}")
        return Record.of(content) if content else None

    def records(self) -> dict[str, Record]:
        return {content["id"]: Record.of(content) for content in self.load_all("records")}

    def save(self, record: Record) -> None:
        self.store(f"records/{record.id}", record)

    def note(self, name: str, *lines: str) -> None:
        """Keep for the history what no two manifests show, such as an edit. Notes outlive a failed run."""
        if lines:
            before = (self.load(f"journal/{name}") or {}).get("why", [])
            self.store(f"journal/{name}", {"step": name, "why": list(dict.fromkeys([*before, *lines]))})

    def refuse_foreign(self, path: str) -> RunError:
        return RunError(
            f"{self.path / path} is in the way, and yearclass did not write it. Move it, or use another --out."
        )

    def commit(self, record: Record, staging: Path) -> None:
        """Move in the files that a job wrote under `staging`. The record goes first, so a kill orphans no file."""
        files = sorted(path for path in staging.rglob("*") if path.is_file())
        record.outputs = {path.relative_to(staging).as_posix(): str(digests.of_file(path)) for path in files}
        if old := self.record(record.id):
            self._set_aside(old)
            for path in old.outputs:
                (self.path / path).unlink(missing_ok=True)
        for path, digest in record.outputs.items():
            if self.is_taken(path) and digests.of_file(self.path / path) != digest:
                raise self.refuse_foreign(path)
        self.save(record)
        for path in record.outputs:
            (self.path / path).parent.mkdir(parents=True, exist_ok=True)
            (staging / path).replace(self.path / path)

    def is_taken(self, path: str) -> bool:
        """An empty file is only a placeholder."""
        return (file := self.path / path).is_dir() or (file.exists() and file.stat().st_size > 0)

    def pad(self, name: str, unsure: Iterable[str]) -> None:
        """Snakemake looks for every output of a rule, so an empty file stands for each that a job did not give."""
        absent = [path for path in unsure if not (self.path / path).exists()]
        if results := [path for path in absent if not path.startswith(STATE)]:
            self.store(f"placeholders/{name}", results)
        for path in absent:
            (self.path / path).parent.mkdir(parents=True, exist_ok=True)
            (self.path / path).touch()

    def sweep(self, name: str) -> None:
        """Remove a job's placeholders, once Snakemake has seen them."""
        for path in self.load(f"placeholders/{name}") or ():
            with suppress(FileNotFoundError):
                if not self.is_taken(path):
                    (self.path / path).unlink()
        (self.state / f"placeholders/{name}.json").unlink(missing_ok=True)

    def withdraw(self, records: Sequence[Record]) -> None:
        """Remove these records with their outputs, while no job runs. An edited file is kept aside."""
        paths = [self.path / path for record in records for path in record.outputs]
        # Windows refuses this for a file that is open, so such a file is named before anything is gone.
        for path in filter(Path.is_file, paths):
            path.rename(path)
        for record in sorted(records, key=lambda record: ("tables.xlsx" not in record.outputs, bool(record.study))):
            self._set_aside(record)
            for output in record.outputs:
                self._remove(self.path / output)
            self.sweep(record.id)
            self._remove(self.state / f"records/{record.id}.json")

    def _set_aside(self, record: Record) -> None:
        for path, recorded in record.outputs.items():
            if (digest := digests.of_file(self.path / path)) in (None, recorded):
                continue
            kept = Path(SET_ASIDE, path).with_stem(f"{Path(path).stem}.{str(digest)[:8]}")
            while digests.of_file(self.path / kept) not in (None, digest):
                kept = kept.with_stem(f"{kept.stem}_")
            (self.path / kept).parent.mkdir(parents=True, exist_ok=True)
            (self.path / path).replace(self.path / kept)
            self.note(record.id, f"the edited {path} is kept as {kept.as_posix()}")

    def _remove(self, path: Path) -> None:
        if not path.is_dir():
            path.unlink(missing_ok=True)
        with suppress(OSError):
            while (path := path.parent) != self.path:
                path.rmdir()
