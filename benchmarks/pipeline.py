"""Wall time of whole runs on two cores, and the peak memory of their largest process. Linux only."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from yearclass.locations import PIPELINE

STUDY = """\
name: scaling
data: {survey: survey.csv, natural_mortality: 0.2}
analyses:
  trend: {method: survey-separable, full_recruitment_age: 4, peels: 0}
"""


def measure(name: str, *arguments: object) -> None:
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "yearclass", *map(str, arguments)], stdout=subprocess.DEVNULL)
    # The peak that comes back is the highest among the process and all its descendants.
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed")
    print(f"| {name} | {time.perf_counter() - began:.1f} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


def main() -> None:
    print("| Run | Seconds | Largest process, MB |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        measure("`--help`", "--help")
        for name in ("`reproduce`", "`reproduce`, with nothing to do"):
            measure(name, "reproduce", "--cores", 2, "--out", folder / "papers")
        (folder / "survey.csv").write_bytes((folder / "papers/vazquez-cervino/inputs/survey.csv").read_bytes())
        (folder / "study.yaml").write_text(STUDY)
        for method, study in (("bootstrap", folder), ("projection", PIPELINE / "config" / "mahe-darby.yaml")):
            for replicates in (10_000, 100_000, 1_000_000):
                with tempfile.TemporaryDirectory() as out:
                    flags = "--replicates", replicates, "--cores", 2, "--out", out
                    measure(f"{method}, {replicates:,} replicates", "run", study, *flags)


if __name__ == "__main__":
    main()
