"""Wall time of whole runs on two cores, and the peak memory of their largest process. Linux only.

First beside the first release, which is taken from git's history and runs on the same libraries. Its `init` writes the
studies that both run. `--quick` stops after that.
"""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from yearclass.locations import PIPELINE

RELEASE = "2e96618"
ROUNDS = 3
SAITHE = PIPELINE.parent / "shared" / "data" / "stocks" / "saithe_north_sea"
STUDY = """\
name: scaling
data: {survey: survey.csv, natural_mortality: 0.2}
analyses:
  trend: {method: survey-separable, full_recruitment_age: 4, peels: 0}
"""


class Use(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(*arguments: object, checkout: Path = PIPELINE) -> Use:
    environment, began = os.environ | {"PYTHONPATH": str(checkout / "src")}, time.perf_counter()
    command = [sys.executable, "-m", "yearclass", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    # What comes back is of the process and all its descendants: the sum of their times, and the highest peak.
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    return Use(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def beside_the_release(folder: Path) -> None:
    archive = subprocess.run(["git", "-C", PIPELINE, "archive", RELEASE], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(release := folder / "release", filter="data")
    for checkout in (release, PIPELINE):
        compileall.compile_dir(checkout / "src", quiet=1)
    measure("init", folder / "example", checkout=release)
    runs: dict[str, list[object]] = {"The release's example": ["run", folder / "example"]}
    if SAITHE.is_dir():
        measure("init", folder / "saithe", "--from", SAITHE, checkout=release)
        runs["North Sea saithe, as the release drafts it"] = ["run", folder / "saithe"]
    else:
        print(f"Saithe is left out, as {SAITHE} is absent.\n")
    print(f"| Run | {RELEASE}, s | Now, s | Ratio | {RELEASE}, CPU s | Now, CPU s |\n|---|---|---|---|---|---|")
    for name, arguments in (runs | {"`reproduce`": ["reproduce"]}).items():
        uses: dict[Path, list[Use]] = {release: [], PIPELINE: []}
        # In turns, so that both meet the same load on the machine.
        for checkout in [*uses] * ROUNDS:
            with tempfile.TemporaryDirectory() as out:
                uses[checkout].append(measure(*arguments, "--cores", 2, "--out", out, checkout=checkout))
        old, new = (Use(*map(median, zip(*each, strict=True))) for each in uses.values())
        times = f"{old.seconds:.1f} | {new.seconds:.1f} | {new.seconds / old.seconds:.2f}"
        print(f"| {name} | {times} | {old.cpu_seconds:.1f} | {new.cpu_seconds:.1f} |", flush=True)


def at_scale(folder: Path) -> None:
    def show(name: str, *arguments: object) -> None:
        use = measure(*arguments)
        print(f"| {name} | {use.seconds:.1f} | {use.megabytes:.0f} |", flush=True)

    print("\n| Run | Seconds | Largest process, MB |\n|---|---|---|")
    show("`--help`", "--help")
    for name in ("`reproduce`", "`reproduce`, with nothing to do"):
        show(name, "reproduce", "--cores", 2, "--out", folder / "papers")
    (folder / "survey.csv").write_bytes((folder / "papers/vazquez-cervino/inputs/survey.csv").read_bytes())
    (folder / "study.yaml").write_text(STUDY)
    for method, study in (("bootstrap", folder), ("projection", PIPELINE / "config" / "mahe-darby.yaml")):
        for replicates in (10_000, 100_000, 1_000_000):
            with tempfile.TemporaryDirectory() as out:
                flags = "--replicates", replicates, "--cores", 2, "--out", out
                show(f"{method}, {replicates:,} replicates", "run", study, *flags)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        beside_the_release(Path(scratch))
        if "--quick" not in sys.argv:
            at_scale(Path(scratch))


if __name__ == "__main__":
    main()
