"""The entry of every job: `python enter.py SCRIPT RESULTS JOB`. It imports little, as it may only pass the job on."""

import os
import runpy
import socket
import sys

ADDRESS = "YEARCLASS_WARM"
# With more threads, sums are split differently and results change in their last digits.
ONE_THREAD = {f"{library}_THREADS": "1" for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")}
KILLED = 137


def settle(cache: str) -> None:
    """Before NumPy and Matplotlib load. Figures use only Matplotlib's own fonts, so it need not list the system's."""
    os.environ.update(ONE_THREAD, MPLCONFIGDIR=cache, MPL_IGNORE_SYSTEM_FONTS="1")


def run_script(arguments: list[str]) -> None:
    sys.argv = arguments
    runpy.run_path(arguments[0], run_name="__main__")


def _run_warm(arguments: list[str]) -> int | None:
    """The exit code of the job in a copy of the warm process (see warm.py); None if that did not take the job."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
            socket.send_fds(connection, [b"\0".join(map(os.fsencode, [os.getcwd(), *arguments]))], [1, 2])  # noqa: PTH109
            if not connection.recv(1):
                return None
        except OSError:
            return None
        return (connection.recv(1) or [KILLED])[0]


def main() -> None:
    if ADDRESS in os.environ and (code := _run_warm(sys.argv[1:])) is not None:
        sys.exit(code)
    from pathlib import Path

    settle(str(Path(sys.argv[2], ".yearclass", "cache", "fonts").absolute()))
    # For an environment that Snakemake made, which has the libraries but not this package.
    sys.path.append(str(Path(__file__).parents[2]))
    run_script(sys.argv[1:])


if __name__ == "__main__":
    main()
