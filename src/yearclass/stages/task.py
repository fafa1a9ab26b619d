"""What a stage is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Task:
    results: Path
    staging: Path
    study: str
    settings: dict[str, Any]
    sources: dict[str, Path]
    inputs: dict[str, str]  # the results files that it may read, with their SHA-256

    def made(self, *parts: str) -> Path:
        """A file or folder that an earlier step made, within the study's folder."""
        return self.results.joinpath(self.study, *parts)

    def output(self, *parts: str) -> Path:
        """Where to write a file of the study's folder. It moves into place when the whole step has succeeded."""
        path = self.staging.joinpath(self.study, *parts)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def output_folder(self, *parts: str) -> Path:
        path = self.output(*parts)
        path.mkdir(exist_ok=True)
        return path

    def copy_sources(self) -> Path:
        """Keep the source files with the results, so that those can be recomputed anywhere."""
        for label, path in self.sources.items():
            self.output("sources", label).write_bytes(path.read_bytes())
        return self.output_folder("sources")
