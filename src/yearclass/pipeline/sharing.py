"""Studies from several runs in one results folder: which stay, and which may not replace another."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from yearclass.audit.folder import Folder
from yearclass.errors import InputError
from yearclass.locations import relative
from yearclass.pipeline.config import RunConfig
from yearclass.study.document import Document
from yearclass.study.loading import Study

# By each study's name: its file, and the options that it ran with.
Listing = dict[str, dict[str, Any]]


def listing(held: Listing, studies: Sequence[Study], config: RunConfig) -> Listing:
    """The studies that the folder will hold: this run's, and other runs' that this one does not replace."""
    options = {"seed": config.seed, "replicates": config.replicates, "in_set": config.whole_set}
    mine = {study.name: {"file": relative(study.path, Path(config.out)), **options} for study in studies}
    files, names = {entry["file"] for entry in mine.values()}, {name.casefold() for name in mine}
    others = {
        name: entry
        for name, entry in held.items()
        if name.casefold() not in names and entry["file"] not in files and not (entry["in_set"] and config.whole_set)
    }
    return dict(sorted((others | mine).items()))


def refuse_namesake(folder: Folder, name: str, entry: Mapping[str, Any], study: Study) -> None:
    """Stop if the results under this name are those of another study file that is still there."""
    known = [folder.path.resolve() / entry["file"], Path((folder.load("places") or {}).get(name, ""))]
    found = [path.resolve() for path in known if path.is_file()]
    if study.path.resolve() in found or not (folder.path / name).is_dir():
        return
    if other := next((path for path in found if _is_named(path, name)), None):
        raise study.document.error(
            ("name",),
            f"{folder.path / name} holds the results of another study of this name, {other}. "
            "Change the name or use another --out; or delete that folder, to replace them.",
        )


def _is_named(path: Path, name: str) -> bool:
    try:
        return str(Document.read(path).content.get("name")) == name
    except InputError:
        return True
