"""A results folder, and the only code that replaces or removes a file in it."""

import json
import uuid
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from yearclass.audit import digests
from yearclass.audit.records import Record
from yearclass.errors import InputError, RunError

STATE = ".yearclass"
MANIFEST = "manifest.json"
INCOMPLETE = "RUN-INCOMPLETE.txt"
LAST_GOOD = f"{STATE}/last-good.zip"
SET_ASIDE = "set-aside"


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    partial.write_bytes(content)
    partial.replace(path)


class Folder:
    """Results, with the working state of runs under `.yearclass/`."""

    def __init__(self, path: Path) -> None:
        self.path, self.state = path, path / STATE

    def lock(self) -> FileLock:
        """Held until released, or until the process ends in any way: the system drops a dead run's lock."""
        try:
            self.state.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.state / "lock", thread_local=False)
            lock.acquire(timeout=0)
        except Timeout:
            raise RunError(f"Another run is using {self.path}. Wait for it to end, or use another --out.") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be used as a results folder ({error.strerror}).") from None
        return lock

    def load(self, name: str) -> Any:
        """A piece of working state; None if it is absent or unreadable."""
        try:
            return json.loads((self.state / f"{name}.json").read_bytes())
        except (OSError, ValueError):
            return None

    def store(self, name: str, content: object) -> None:
        write_atomically(self.state / f"{name}.json", json.dumps(content).encode())

    def load_all(self, kind: str) -> list[Any]:
        names = (path.relative_to(self.state).with_suffix("") for path in sorted((self.state / kind).rglob("*.json")))
        return [content for name in names if (content := self.load(name.as_posix()))]

    def record(self, step: str) -> Record | None:
        content = self.load(f"records/{step}")
        return Record(**content) if content else None

    def records(self) -> dict[str, Record]:
        return {content["id"]: Record(**content) for content in self.load_all("records")}

    def save(self, record: Record) -> None:
        self.store(f"records/{record.id}", asdict(record))

    def note(self, step: str, *lines: str) -> None:
        """Keep why something was done, for the history. Notes outlive a failed run."""
        before = (self.load(f"journal/{step}") or {}).get("why", [])
        self.store(f"journal/{step}", {"step": step, "why": list(dict.fromkeys([*before, *lines]))})

    def refuse_foreign(self, path: str) -> RunError:
        return RunError(
            f"{self.path / path} is in the way, and yearclass did not write it. Move it, or use another --out."
        )

    def commit(self, record: Record, staging: Path) -> None:
        """Swap in the files that a step wrote under `staging`, and remove those that it no longer makes."""
        files = sorted(path for path in staging.rglob("*") if path.is_file())
        record.outputs = {path.relative_to(staging).as_posix(): str(digests.of_file(path)) for path in files}
        old = self.record(record.id)
        known = {**old.earlier, **old.outputs} if old else {}
        found = {path: digests.of_file(self.path / path) for path in {**known, **record.outputs}}
        for path, digest in found.items():
            if path not in known and (self.path / path).exists() and digest != record.outputs[path]:
                raise self.refuse_foreign(path)
            if old and path in known and digest and digest != record.outputs.get(path):
                record.earlier[path] = [digest]
                if not old.wrote(path, digest):
                    self._set_aside(record.id, path, digest)
        self.save(record)
        for path, digest in found.items():
            if path not in record.outputs:
                self._remove(self.path / path)
            elif digest != record.outputs[path]:
                (self.path / path).parent.mkdir(parents=True, exist_ok=True)
                (staging / path).replace(self.path / path)
        if record.earlier:
            record.earlier = {}
            self.save(record)

    def withdraw(self, record: Record) -> None:
        """Remove a step's outputs and its record. An edited file is kept aside."""
        for path in {**record.earlier, **record.outputs}:
            if (digest := digests.of_file(self.path / path)) and not record.wrote(path, digest):
                self._set_aside(record.id, path, digest)
            self._remove(self.path / path)
        self._remove(self.state / f"records/{record.id}.json")

    def _set_aside(self, step: str, path: str, digest: str) -> None:
        kept = Path(SET_ASIDE, path).with_stem(f"{Path(path).stem}.{digest[:8]}")
        while digests.of_file(self.path / kept) not in (None, digest):
            kept = kept.with_stem(f"{kept.stem}_")
        (self.path / kept).parent.mkdir(parents=True, exist_ok=True)
        (self.path / path).replace(self.path / kept)
        self.note(step, f"the edited {path} is kept as {kept.as_posix()}")

    def _remove(self, path: Path) -> None:
        if not path.is_dir():
            path.unlink(missing_ok=True)
        with suppress(OSError):
            while (path := path.parent) != self.path:
                path.rmdir()
