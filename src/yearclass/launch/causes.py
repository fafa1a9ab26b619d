"""Why a run failed, in a few lines: from its jobs' own words, or else from Snakemake's."""

import re
from collections.abc import Sequence
from pathlib import Path

from yearclass.audit.folder import INCOMPLETE, Folder
from yearclass.errors import InputError, RunError

# What Snakemake or SLURM may say, most telling first, and what to make of it.
CAUSES = (
    (r"No space left on device|Disk quota exceeded", "{0}: make room in the results folder, or use another --out."),
    (r"^Error: (.*)", "{1}"),
    (r"(?:sbatch|sacctmgr): error: .*", "SLURM refused a job. {0}"),
    (
        r"\bOUT_OF_MEMORY\b",
        "SLURM ended a job that ran out of memory. Ask for more: -- --set-resources resample:mem_mb=N",
    ),
    (r"\bTIMEOUT\b", "SLURM ended a job that ran out of time. Ask for more: -- --set-resources resample:runtime=N"),
    (r"SLURM status is: '(\w+)'", "A job ended on SLURM as {1}."),
    (r"exit status 137|SIGKILL", "A job was killed from outside, as happens when the machine runs out of memory."),
    (r"^\S*snakemake\S*: error: (.*)", "Snakemake refused its options: {1}"),
    (r"^\w*(?:Error|Exception)\b.*(?:\n(?!\[|Exiting|Shutting|Complete log).+){0,3}", "Snakemake stopped: {0}"),
)


def failure(folder: Folder | None, said: Sequence[str], log: Path | None) -> Exception:
    failures = folder.load_all("run/failures") if folder else []
    lines = [failure["message"] for failure in failures]
    if not lines:
        text = "\n".join(said)
        found = ((match, cause) for pattern, cause in CAUSES if (match := re.search(pattern, text, re.MULTILINE)))
        causes = (cause.format(match[0], *match.groups()) for match, cause in found)
        lines = [next(causes, "Snakemake failed." if said else "Snakemake failed; see its output above.")]
        lines += [f"  Log: {log}"] if log else []
    if folder and (folder.path / INCOMPLETE).exists() and folder.load("run/work"):
        lines.append("The results are incomplete. The same command finishes them, and keeps what is done.")
    kind = InputError if failures and all(failure["bad_input"] for failure in failures) else RunError
    return kind("\n".join(lines))
