"""The entry of every job: parse the arguments, and call the package."""

import argparse
import os
import sys
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("job")
    parser.add_argument("stamp", type=Path)
    arguments = parser.parse_args()
    # Before NumPy loads. With more threads, sums are split differently and results change in their last digits.
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ[f"{library}_THREADS"] = "1"
    os.environ["MPLCONFIGDIR"] = str(arguments.results.absolute() / ".yearclass" / "cache" / "matplotlib")

    from yearclass.pipeline.job import run_job

    return run_job(arguments.results, arguments.job, arguments.stamp)


if __name__ == "__main__":
    sys.exit(main())
