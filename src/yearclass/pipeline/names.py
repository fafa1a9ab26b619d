"""What Snakemake calls our jobs and files. A user's names can hold signs that mean something to it, or to a shell."""

import re
from pathlib import Path

from yearclass.audit import digests
from yearclass.audit.folder import STATE


def plain(subject: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", subject)


def batch_name(subject: str, first: int) -> str:
    return f"{plain(subject)}_{digests.of_json(subject)[:6]}_{first}"


def nameable(path: str) -> bool:
    """Snakemake would take these signs for a wildcard or a path variable, and has no way to escape them."""
    return not {"{", "}", "<"} & set(path)


def known_as(folder: Path, result: str) -> str:
    """An empty file stands in for a result that Snakemake cannot name."""
    return (folder / (result if nameable(result) else f"{STATE}/stand-ins/{digests.of_json(result)[:16]}")).as_posix()
