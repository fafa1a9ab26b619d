"""A step is the unit of the audit; a job is the steps that Snakemake runs in one process."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from yearclass.audit import digests
from yearclass.audit.records import Record


@dataclass(frozen=True)
class Step:
    """`rule` names its module under `stages`. `needs` gives earlier steps, each with the outputs used (None: all)."""

    id: str
    rule: str
    study: str | None
    settings: dict[str, Any]
    modules: list[str]
    code: str
    packages: dict[str, str]
    needs: dict[str, list[str] | None] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # label -> path

    def wanted(self, record_of: Callable[[str], Record | None]) -> Record:
        """The record that this step would leave if it ran now, less its outputs."""
        inputs = {
            path: digest
            for name, used in self.needs.items()
            if (record := record_of(name))
            for path, digest in record.outputs.items()
            if used is None or path in used
        }
        sources = {label: digests.of_file(Path(path)) for label, path in self.sources.items()}
        return Record(
            self.id, self.rule, self.study, self.settings, self.modules, self.code, self.packages, sources, inputs
        )


def reasons_to_run(wanted: Record, made: Record | None, folder: Path) -> list[str]:
    """Empty if the step's outputs are intact and current."""
    if made is None:
        return ["it has no result yet"]
    damage = made.damage(folder)
    return made.differences(wanted) + [
        f"{path} is {'edited' if how == 'changed' else how}" for path, how in damage.items()
    ]


@dataclass(frozen=True)
class Job:
    rule: str
    subject: str  # such as "my-stock/trend"
    steps: list[Step]

    @property
    def name(self) -> str:
        """Safe in a path, a wildcard and a shell, whatever the user's names are."""
        plain = re.sub(r"[^A-Za-z0-9/-]+", "_", self.subject).replace("/", ".")
        suffix = "" if plain.replace(".", "/") == self.subject else f"_{digests.of_json(self.subject)[:8]}"
        return f"{self.rule}/{plain}{suffix}"
