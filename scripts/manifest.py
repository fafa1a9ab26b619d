"""The end of a run: the manifest, then the history."""

from pathlib import Path

from yearclass import tidy
from yearclass.audit import digests, history
from yearclass.audit.changes import some
from yearclass.audit.folder import INCOMPLETE, MANIFEST, Folder
from yearclass.audit.manifest import Manifest, environment, git_commit
from yearclass.errors import RunError
from yearclass.pipeline.job import Files, Job, main


def manifest(files: Files) -> None:
    folder, studies = Folder(files.results), {}
    records, places = folder.records(), folder.load("places") or {}
    records.pop("manifest", None)
    for record in (record for record in records.values() if not files.inputs.keys().isdisjoint(record.outputs)):
        if any(files.inputs.get(path, digest) != digest for path, digest in record.inputs.items()):
            raise RunError(f"what {record.id} was made from has since come out differently.")
    for name, entry in files.settings["studies"].items():
        about = tidy.read_json(files.made(name, "about.json")) if files.made(name, "about.json").is_file() else {}
        commit = git_commit(Path(places[name]).parent) if name in places else None
        studies[name] = {"run": entry, "seed": about.get("seed"), "git_commit": commit, "data": about.get("data", {})}
    tidy.write_json(files.output(MANIFEST), Manifest(studies, records, environment()).to_json())


def close(folder: Folder, job: Job) -> None:
    history.append(folder)
    (folder.path / INCOMPLETE).unlink(missing_ok=True)
    if changed := [path for path, digest in job.watched.items() if digests.of_file(Path(path)) != digest]:
        late = f"{some(changed)} changed during the run. The results are those of the files as they were: run again."
        folder.store("run/late", late)
        print(f"Warning: {late}")


if __name__ == "__main__":
    main(manifest, close)
