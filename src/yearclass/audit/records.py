"""The record of one job, or of one block of replicates: all that it used, and all that it made."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from yearclass.audit import digests
from yearclass.audit.changes import changed_settings, some

NO_RESULT = "it has no result yet"


@dataclass
class Record:
    """Paths are relative to the results folder, and map to SHA-256. `sources` are files from outside it."""

    id: str
    rule: str
    study: str | None
    settings: dict[str, Any]
    modules: list[str]
    code: str
    packages: dict[str, str]
    sources: dict[str, str | None]
    inputs: dict[str, str]
    outputs: dict[str, str] = field(default_factory=dict)
    origin: str = ""  # of a fit: the SHA-256 of the sources behind its tables

    @classmethod
    def of(cls, content: dict[str, Any]) -> "Record":
        return cls(**{name: content[name] for name in cls.__dataclass_fields__ if name in content})

    def damage(self, folder: Path) -> dict[str, str]:
        """The outputs that are `missing` or `changed`."""
        found = {path: digests.of_file(folder / path) for path in self.outputs}
        return {path: "changed" if now else "missing" for path, now in found.items() if now != self.outputs[path]}

    def harm(self, folder: Path) -> list[str]:
        """The damage, as reasons to run again."""
        return [f"{path} is {'edited' if how == 'changed' else how}" for path, how in self.damage(folder).items()]

    def differences(self, wanted: "Record") -> list[str]:
        """Why the outputs are not those that `wanted` would give."""
        reasons = []
        for what, old, new in (("source", self.sources, wanted.sources), ("input", self.inputs, wanted.inputs)):
            names = [name for name in {**old, **new} if old.get(name) != new.get(name)]
            lost = [name for name in names if name in new and new[name] is None]
            reasons += [f"{what} is missing: {some(lost)}"] if lost else []
            reasons += (
                [f"{what} changed: {some(rest)}"] if (rest := [name for name in names if name not in lost]) else []
            )
        # Another release's jobs hold their settings in another form. The study's own, which `read` holds, compare.
        if self.settings != wanted.settings and (self.modules[:1] == wanted.modules[:1] or self.rule == "read"):
            reasons.append(f"settings changed: {some(changed_settings(self.settings, wanted.settings))}")
        if self.code != wanted.code:
            reasons.append("its code changed")
        if self.packages != wanted.packages:
            reasons.append(f"package changed: {some(changed_settings(self.packages, wanted.packages))}")
        return reasons


def outputs_of(records: Iterable[Record]) -> dict[str, str]:
    return {path: digest for record in records for path, digest in record.outputs.items()}
