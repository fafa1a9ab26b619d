"""Which records no longer hold, and why: the one answer that `verify` prints and that a run starts from."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from yearclass.audit.records import NO_RESULT, Record, outputs_of


def is_table(path: str) -> bool:
    """Is this one of a study's tidy inputs? One job writes them all, but an analysis depends only on its own."""
    return path.split("/")[1:2] == ["inputs"]


def outdated(
    records: Mapping[str, Record], wanted: Iterable[Record], folder: Path | None = None
) -> dict[str, list[str]]:
    """`wanted` are the records that a run would leave now, in its order. With `folder`, damage to files counts too."""
    made, found = outputs_of(records.values()), dict[str, list[str]]()
    causes: dict[str, str] = {}  # for each file that may change, the record in which the change starts
    for now in wanted:
        if not (record := records.get(now.id)):
            found[now.id] = [NO_RESULT]
            continue
        reasons = record.differences(replace(now, inputs={path: made.get(path, "") for path in record.inputs}))
        reasons += record.harm(folder) if folder else []
        earlier = [f"{now.study}/read"] * (record.origin != now.origin)
        earlier += [causes[path] for path in record.inputs if path in causes]
        if reasons or earlier:
            found[now.id] = reasons or [f"it may change with {earlier[0]}"]
            causes |= {path: now.id if reasons else earlier[0] for path in record.outputs if not is_table(path)}
    return found
