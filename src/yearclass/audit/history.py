"""history.md, and the archive of the last good run that the next entry is compared with."""

import io
import re
import shutil
import zipfile
from collections.abc import Mapping
from datetime import datetime

from yearclass.audit.diff import Diff, Results, is_compared
from yearclass.audit.folder import LAST_GOOD, MANIFEST, Folder, write_atomically
from yearclass.audit.records import NO_RESULT, Record
from yearclass.data.table import describe
from yearclass.errors import InputError

HISTORY = "history.md"
HEADING = "# History of these results\n"
ENTRIES_SHOWN = 40


def is_ours(folder: Folder) -> bool:
    path = folder.path / HISTORY
    return not path.exists() or (path.is_file() and HEADING.strip().encode() in path.read_bytes()[:200])


def archive(folder: Folder) -> None:
    """Keep what a diff needs of a complete results folder."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as kept:
        for path in (MANIFEST, *filter(is_compared, Results.open(folder.path).outputs())):
            if (folder.path / path).is_file():
                kept.write(folder.path / path, path)
    write_atomically(folder.path / LAST_GOOD, buffer.getvalue())


def append(folder: Folder) -> None:
    """Add this run's entry, and make it the last good run."""
    new = Results.open(folder.path)
    try:
        old = Results.open(folder.path / LAST_GOOD)
        before, moved = old.manifest.records, Diff(old, new).lines(ENTRIES_SHOWN)
    except InputError:
        before, moved = {}, ["There is no earlier run to compare with.", ""]
    heading = f"\n## {datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}"
    lines = [heading, "", "### Why each step ran", *_reasons(folder, before, new.manifest.records), "", *moved]
    path = folder.path / HISTORY
    write_atomically(path, (path.read_bytes() if path.exists() else HEADING.encode()) + "\n".join(lines).encode())
    archive(folder)
    shutil.rmtree(folder.state / "journal", ignore_errors=True)


def _reasons(folder: Folder, before: Mapping[str, Record], after: Mapping[str, Record]) -> list[str]:
    """A line for each job that had cause to run, with blocks that ran for the same reason on one."""
    found = {name: ["removed, as no study asks for it any more"] for name in before if name not in after}
    for name, record in after.items():
        if record.study:
            found[name] = before[name].differences(record) if name in before else [NO_RESULT]
    for entry in folder.load_all("journal"):
        found.setdefault(entry["step"], []).extend(entry["why"])
    grouped: dict[tuple[str, str], list[int]] = {}
    for name, why in sorted((name, "; ".join(dict.fromkeys(reasons))) for name, reasons in found.items() if reasons):
        if block := re.fullmatch(r"(.*)/block-(\d+)", name):
            same = why.replace(f"block-{block[2]}.npy", "the same block")
            grouped.setdefault((f"{block[1]}/blocks ", same), []).append(int(block[2]))
        else:
            grouped[name, why] = []
    return [f"- {name}{describe(blocks)}: {why}" for (name, why), blocks in grouped.items()]
