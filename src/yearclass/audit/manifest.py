"""manifest.json: every output with all that lies behind it. The format calls a record a step."""

import json
import platform
import subprocess
from dataclasses import dataclass
from importlib import metadata
from importlib.resources.abc import Traversable
from pathlib import Path, PurePosixPath
from typing import Any

from yearclass.audit import digests
from yearclass.audit.records import Record
from yearclass.errors import InputError
from yearclass.locations import PIPELINE

FORMAT = 1
KIND = "yearclass manifest"
PACKAGES = ("yearclass", "snakemake", "numpy", "scipy", "pandas", "matplotlib")


class DamagedManifestError(InputError):
    """The manifest is not as a run wrote it."""


@dataclass(frozen=True)
class Manifest:
    studies: dict[str, dict[str, Any]]
    records: dict[str, Record]
    environment: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        steps = {}
        for name, record in sorted(self.records.items()):
            steps[name] = {key: value for key, value in vars(record).items() if key not in ("id", "outputs")}
            steps[name]["settings_sha256"] = digests.of_json(record.settings)
        outputs = {
            path: {"sha256": digest, "rule": record.rule, "step": name}
            for name, record in self.records.items()
            for path, digest in record.outputs.items()
        }
        content = {"kind": KIND, "format": FORMAT, "environment": self.environment, "studies": self.studies}
        content |= {"outputs": dict(sorted(outputs.items())), "steps": steps}
        return {**content, "sha256": digests.of_json(content)}

    @classmethod
    def read(cls, path: Traversable) -> "Manifest":
        try:
            content = json.loads(path.read_bytes())
            if content["kind"] == KIND and content["format"] > FORMAT:
                raise InputError(f"{path}: has format {content['format']}, which needs a newer yearclass.")
            if content.pop("sha256") != digests.of_json(content):
                raise DamagedManifestError(f"{path}: was changed after the run that wrote it.")
            records = {name: Record.of(entry | {"id": name, "outputs": {}}) for name, entry in content["steps"].items()}
            for output, made in content["outputs"].items():
                records[made["step"]].outputs[output] = made["sha256"]
            # A manifest can come from anyone, and its paths are acted on.
            for name in (*records, *content["outputs"], *content["studies"]):
                if PurePosixPath(name).is_absolute() or ".." in name.split("/") or "\\" in name or ":" in name:
                    raise DamagedManifestError(f"{path}: names {name}, which is outside the results folder.")
            return cls(content["studies"], records, content["environment"])
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            raise DamagedManifestError(f"{path}: is damaged, or is not a yearclass manifest.") from None


def environment() -> dict[str, Any]:
    """What ran. No time, host or user stands here, so that two clean runs give the same bytes."""
    return {
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": digests.versions(PACKAGES) | {"python": platform.python_version()},
        "git_commit": git_commit(PIPELINE) if (PIPELINE / ".git").exists() else _installed_commit(),
    }


def git_commit(folder: Path) -> str | None:
    """Of the repository that holds a folder, with `-modified` if its tracked files differ."""
    command = ["git", "--no-optional-locks", "-C", str(folder), "describe", "--always", "--abbrev=40", "--exclude=*"]
    try:
        found = subprocess.run([*command, "--dirty=-modified"], capture_output=True, text=True, timeout=20, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return None
    return found.stdout.strip() or None


def _installed_commit() -> str | None:
    origin = json.loads(metadata.distribution("yearclass").read_text("direct_url.json") or "{}")
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit
