"""The command line. Each command imports what it needs when it runs, so that `--help` and `read` start at once."""

import io
import os
import signal
import sys

import typer

from yearclass.cli import auditing, data, running
from yearclass.errors import InputError, RunError
from yearclass.pipeline.enter import ONE_THREAD

app = typer.Typer(
    help="Age-structured fish stock assessment: five papers reproduced, and the same methods for your own stock.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    running.reproduce,
    data.init,
    running.check,
    data.read,
    running.run,
    auditing.verify,
    auditing.diff,
    data.replicates,
):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"yearclass {version('yearclass')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_version, is_eager=True, help="Show the version."),
) -> None:
    pass


def main() -> None:
    """Exit codes: 0 success, 1 a failed run or check, 2 bad input or usage."""
    # As in the jobs, which take over the fits that the check makes.
    os.environ.update(ONE_THREAD)
    # SIGINT too: a shell starts a background command deaf to it, and Snakemake would inherit that.
    for kind in (signal.SIGINT, signal.SIGTERM):
        signal.signal(kind, signal.default_int_handler)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # but not under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        app(prog_name="yearclass")
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        print(f"Error: {error.filename or 'a file'}: {error.strerror}.", file=sys.stderr)
        sys.exit(1)
