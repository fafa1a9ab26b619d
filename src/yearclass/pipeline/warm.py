"""A process that imports the libraries once, and is copied for each local job.

Imports take longer than most jobs do. This saves only time: without it, a job runs in the process that Snakemake
started. It is for Linux alone, as other systems cannot safely fork a process that has these libraries loaded.
"""

import atexit
import gc
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from yearclass.audit import digests
from yearclass.locations import PIPELINE
from yearclass.pipeline.enter import ADDRESS, run_script, settle

if TYPE_CHECKING:
    from yearclass.pipeline.job import Job

__all__ = ["ADDRESS", "Server"]


class Server:
    """Ends when it is stopped, or when the process that made it ends in any way. Jobs find it by `environment`."""

    def __init__(self, jobs: Sequence["Job"], variables: Mapping[str, str] | None = None) -> None:
        self.environment: dict[str, str] = {}
        self.process: subprocess.Popen[bytes] | None = None
        if sys.platform != "linux":
            return
        self.folder = tempfile.mkdtemp(prefix="yearclass-")  # which only this user can enter
        atexit.register(self.stop)
        code = dict.fromkeys(name for job in jobs for name in _code_of(job))
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address := f"{self.folder}/socket")
            listener.listen(1024)
            command = [sys.executable, "-P", "-X", "utf8", "-m", __name__, self.folder, str(listener.fileno()), *code]
            quiet = subprocess.DEVNULL
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=quiet,
                stderr=quiet,
                pass_fds=[listener.fileno()],
                env={**os.environ, **(variables or {})},
            )
            self.environment = {ADDRESS: address}

    def stop(self) -> None:
        if process := self.process:
            self.process = None
            process.terminate()
            process.communicate()
        if sys.platform == "linux":
            shutil.rmtree(self.folder, ignore_errors=True)


def _code_of(job: "Job") -> list[str]:
    """With what that code imports only when it is used."""
    modules = [name for name in job.records[0].modules if name != "report/templates"]
    if job.rule in ("render", "display"):
        return [*modules, "matplotlib.backends.backend_pdf", "PIL.PngImagePlugin"]
    return [*modules, *(digests.scipy_modules(tuple(modules)) if job.rule in ("fit", "resample", "compare") else ())]


def _serve(listener: socket.socket, code: list[str]) -> None:
    """Imports go on whenever no job waits, in the order in which the jobs will need them."""
    copies = set[int]()
    try:
        while True:
            ready = select.select([listener, sys.stdin], [], [], 0 if code else None)[0]
            if sys.stdin in ready:
                return
            if ready:
                with listener.accept()[0] as connection:
                    # So that no copy spends time on collecting what was imported.
                    gc.freeze()
                    if not (copy := os.fork()):
                        listener.close()
                        _run_job(connection)
                copies = {each for each in copies if not os.waitpid(each, os.WNOHANG)[0]} | {copy}
            else:
                with suppress(Exception):  # the job that needs it will say what is wrong
                    name = code.pop(0)
                    _ = runpy.run_path(str(PIPELINE / name)) if "/" in name else import_module(name)
    finally:
        for copy in copies:
            os.kill(copy, signal.SIGKILL)
            os.waitpid(copy, 0)


def _run_job(connection: socket.socket) -> None:
    """In the copy, which takes over the job's streams, and ends as soon as the process that Snakemake started does."""
    code = 1
    try:
        for kind in (signal.SIGINT, signal.SIGTERM):
            signal.signal(kind, signal.SIG_DFL)
        gc.enable()
        message, streams, _, _ = socket.recv_fds(connection, 1 << 16, 2)
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
        folder, *arguments = map(os.fsdecode, message.split(b"\0"))
        os.chdir(folder)
        connection.send(b"+")
        threading.Thread(target=lambda: (connection.recv(1), os._exit(1)), daemon=True).start()
        run_script(arguments)
        code = 0
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        with suppress(OSError):
            connection.send(bytes([code]))
        os._exit(code)


if __name__ == "__main__":
    gc.disable()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settle(str(Path(sys.argv[1], "fonts")))
    try:
        _serve(socket.socket(fileno=int(sys.argv[2])), sys.argv[3:])
    finally:
        shutil.rmtree(sys.argv[1], ignore_errors=True)
        os._exit(0)
