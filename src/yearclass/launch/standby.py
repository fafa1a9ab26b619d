"""Snakemake as the commands start it. It loads while they check the study, and takes its arguments when they are done.

The end of its standard input means that the command has ended or is stopping, and that the jobs must end too.
"""

import gc
import json
import os
import signal
import sys
import threading
from contextlib import suppress


def _interrupt(*_: object) -> None:
    """As Ctrl-C does, but once: a second one would cut short the cancelling of a cluster's jobs."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for job in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            job.terminate()
    raise KeyboardInterrupt


def main() -> None:
    orders = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    from snakemake import cli

    import yearclass.pipeline.rules  # noqa: F401

    gc.freeze()
    gc.enable()
    if not (line := orders.readline()):
        return
    arguments, environment = json.loads(line)
    os.environ.update(environment)
    sys.argv = ["snakemake", *arguments]
    signal.signal(signal.SIGINT, _interrupt)

    def watch() -> None:
        os.read(orders.fileno(), 1)
        # Only a real signal wakes the main thread from a wait, and Windows has none.
        if sys.platform == "win32":
            signal.raise_signal(signal.SIGINT)
        else:
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    threading.Thread(target=watch, daemon=True).start()
    cli.main(arguments)


if __name__ == "__main__":
    main()
