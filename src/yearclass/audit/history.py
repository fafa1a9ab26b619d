"""history.md, and the archive of the last good run that the next entry is compared with."""

import io
import re
import shutil
import zipfile
from datetime import datetime

from yearclass.audit.diff import Diff, Results, is_compared
from yearclass.audit.folder import LAST_GOOD, MANIFEST, Folder, write_atomically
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
    lines = [
        f"\n## {datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}",
        "",
        "### Why each step ran",
        *_reasons(folder),
        "",
    ]
    try:
        lines += Diff(Results.open(folder.path / LAST_GOOD), Results.open(folder.path)).lines(ENTRIES_SHOWN)
    except InputError:
        lines += ["There is no earlier run to compare with.", ""]
    path = folder.path / HISTORY
    write_atomically(path, (path.read_bytes() if path.exists() else HEADING.encode()) + "\n".join(lines).encode())
    archive(folder)
    for kind in ("journal", "withdrawn"):
        shutil.rmtree(folder.state / kind, ignore_errors=True)


def _reasons(folder: Folder) -> list[str]:
    """A line for each job that had cause to run, with blocks that ran for the same reason on one."""
    grouped: dict[tuple[str, str], list[int]] = {}
    for entry in folder.load_all("journal"):
        if not (why := "; ".join(entry["why"])):
            continue
        if block := re.fullmatch(r"(.*)/block-(\d+)", entry["step"]):
            why = why.replace(f"block-{block[2]}.npy", "the same block")
            grouped.setdefault((f"{block[1]}/blocks ", why), []).append(int(block[2]))
        else:
            grouped[entry["step"], why] = []
    return [f"- {step}{describe(blocks)}: {why}" for (step, why), blocks in grouped.items()]
