"""Putting a failure into words, in a job or in the Snakefile."""

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from yearclass.audit.folder import Folder
from yearclass.errors import InputError, RunError


def cause_of(error: Exception) -> str | None:
    """None for a fault of our own."""
    if isinstance(error, OSError):
        file = error.filename2 or error.filename
        hint = " Is it open in another program, such as Excel, or read-only?" * isinstance(error, PermissionError)
        return f"{file}: " * bool(file) + f"{error.strerror or error}.{hint}"
    if isinstance(error, MemoryError):
        return "it ran out of memory."
    return str(error) if isinstance(error, InputError | RunError) else None


@contextmanager
def plainly() -> Iterator[None]:
    """Stop with a message, where Snakemake would show a traceback."""
    try:
        yield
    except (InputError, RunError, OSError) as error:
        os.write(2, f"Error: {cause_of(error)}\n".encode())
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None


def report_failure(folder: Folder, job: str, doing: str, error: Exception) -> str:
    """The message, which is also kept in the job's log and for the command line, as far as that works."""
    cause, log = cause_of(error), folder.log(job)
    told = "" if cause else "".join(traceback.format_exception(error))
    cause = cause or f"this is a fault in yearclass ({type(error).__name__}: {error})."
    message = f"While {doing}: {cause}\n  Log: {log.absolute()}"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as stream:
            stream.write(f"{told}{cause}\n")
        folder.store(f"run/failures/{job}", {"message": message, "bad_input": isinstance(error, InputError)})
    return message
