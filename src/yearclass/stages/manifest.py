"""The end of a run: the manifest, then the history."""

from pathlib import Path

from yearclass import tidy
from yearclass.audit import history
from yearclass.audit.folder import INCOMPLETE, MANIFEST, Folder
from yearclass.audit.manifest import Manifest, environment, git_commit
from yearclass.stages.task import Task


def run(task: Task) -> None:
    folder = Folder(task.results)
    records, places, studies = folder.records(), folder.load("places") or {}, {}
    records.pop("manifest", None)
    for name, entry in folder.load("studies").items():
        about = tidy.read_json(task.made(name, "about.json")) if task.made(name, "about.json").is_file() else {}
        commit = git_commit(Path(places[name]).parent) if name in places else None
        studies[name] = {"run": entry, "seed": about.get("seed"), "git_commit": commit, "data": about.get("data", {})}
    tidy.write_json(task.output(MANIFEST), Manifest(studies, records, environment()).to_json())


def close(folder: Folder) -> None:
    """Once the manifest is in place."""
    history.append(folder)
    (folder.path / INCOMPLETE).unlink(missing_ok=True)
