"""Are these results intact and current? And, on request, do they come out the same again?"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from yearclass.audit import digests
from yearclass.audit.diff import Diff, Results
from yearclass.audit.folder import INCOMPLETE, MANIFEST, Folder
from yearclass.audit.manifest import DamagedManifestError, Manifest
from yearclass.audit.records import Record
from yearclass.audit.standing import outdated
from yearclass.errors import InputError
from yearclass.study.loading import Study

# The records that a study would leave if it ran now, less their inputs and outputs.
Plan = Callable[[Study], Iterable[Record]]


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    manifest: Manifest | None = None


def verify(path: Path, given: Path | None = None, plan: Plan | None = None) -> Findings:
    """Recomputes nothing and writes nothing. Without a plan, only whether the files are intact."""
    found = Findings()
    if (path / INCOMPLETE).exists():
        found.problems.append("incomplete: the last run is under way, failed or was stopped. Run it again.")
    if not (path / MANIFEST).is_file():
        if not (found.problems or Folder(path).state.is_dir() or (path / "index.html").exists()):
            raise InputError(f"{path}: is not a results folder, as it has no {MANIFEST}.")
        found.problems.append(f"missing: {MANIFEST}")
        return found
    try:
        found.manifest = manifest = Manifest.read(path / MANIFEST)
    except DamagedManifestError as error:
        found.problems.append(f"changed: {error}")
        return found
    for record in manifest.records.values():
        why = {"missing": "", "changed": " (its SHA-256 is not the manifest's)"}
        found.problems += [f"{how}: {file}{why[how]}" for file, how in record.damage(path).items()]
    outputs = Results(path, manifest).outputs()
    results = (file.relative_to(path).as_posix() for file in sorted(path.glob("*/*/estimates.csv")))
    found.problems += [f"unlisted: {file} (no run recorded here made it)" for file in results if file not in outputs]
    if plan:
        intact = not found.problems
        _find_stale(path, manifest, given, plan, found)
        if intact and any("its code changed" in problem for problem in found.problems):
            found.notes.append(
                "Every file is intact, but other code than this yearclass made them. --recompute tells whether the "
                "numbers come out the same."
            )
    return found


def _find_stale(path: Path, manifest: Manifest, given: Path | None, plan: Plan, found: Findings) -> None:
    if given and (name := Study(given).name) not in manifest.studies:
        raise InputError(f"{given}: is the study '{name}', which these results do not hold.")
    wanted: dict[str, Record] = {}
    planned = set()
    for name in manifest.studies:
        try:
            study = _study(path, manifest, name, given, found)
            wanted |= {record.id: record for record in plan(study)}
            planned.add(name)
        except InputError as error:
            found.problems.append(f"stale: {name}/ (its study cannot be read now: {error})")
    records = manifest.records
    others = [record for name, record in records.items() if name not in wanted]
    # The rest can only be held against today's code. The ledger goes before the jobs that read it.
    rest = sorted((record for record in others if record.study not in planned), key=lambda each: each.id != "ledger")
    stale = outdated(records, [*wanted.values(), *map(_as_now, rest)])
    stale |= {record.id: ["its study no longer asks for it"] for record in others if record.study in planned}
    for name, reasons in stale.items():
        if name in records:
            found.problems += [f"stale: {file} ({'; '.join(reasons)})" for file in records[name].outputs]
        else:
            found.problems.append(f"missing: {name} (the study asks for it, but it has not run)")


def _as_now(record: Record) -> Record:
    return replace(record, code=digests.of_code(tuple(record.modules)), packages=digests.versions(record.packages))


def _study(path: Path, manifest: Manifest, name: str, given: Path | None, found: Findings) -> Study:
    """The study as it is now: the one given, the one where it was, or else the copy among the results."""
    run = manifest.studies[name]["run"]
    known = (Folder(path).load("places") or {}).get(name)
    places = [given] if given and Study(given).name == name else []
    places += [place for place in (path.resolve() / run["file"], Path(known or path)) if place.is_file()]
    if places:
        return Study(places[0], run["seed"], run["replicates"])
    found.notes.append(
        f"{name}: its study file was not found, so the results were checked against the copy of the study and data "
        f"in {name}/sources. To check them against the original, give --study."
    )
    return Study(copied_study(path, name))


def copied_study(path: Path, name: str) -> Path:
    return path / name / "sources" / "study.yaml"


def compare_numbers(kept: Path, rebuilt: Path, tolerance: float, found: Findings) -> None:
    """Add what differs by more than the tolerance, relative to the number or, near zero, to 0.001."""
    diff = Diff(Results.open(kept), Results.open(rebuilt))
    moves = [
        move
        for move in diff.moves
        # How many replicates were slow depends on rounding, and is no result.
        if (move.row["quantity"], move.row["group"]) != ("replicates", "retried")
        and not math.isclose(move.old, move.new, rel_tol=tolerance, abs_tol=tolerance * 1e-3)
    ]
    # A later release may estimate more than the one that made these results.
    found.notes += [f"Not compared: {line}" for line in diff.additions]
    lost = [line for line in diff.structure if line not in diff.additions]
    found.problems += [f"differs: {line}" for line in (*lost, *moves, *diff.verdicts())]
