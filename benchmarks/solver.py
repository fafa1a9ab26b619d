"""The CPU time of refits, on simulated surveys.

The batched solver is set against a loop of scipy.optimize.least_squares and, with a plus group, against an earlier
release. That is taken from this repository's history, unless the path of its `src` folder is given as an argument.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from surveys import simulated_model

from yearclass.data.table import Array
from yearclass.methods.survey_separable.design import Design
from yearclass.resampling.streams import BLOCK_SIZE, block_stream

SHAPES = ((10, 8, 0.65, 1.6, 1000), (14, 7, 0.4, 1.0, 1000), (40, 15, 0.4, 0.6, 100))
PLUS_GROUP_SHAPES = ((10, 8, 0.65, 1.6), (14, 7, 0.4, 1.0), (25, 10, 0.3, 0.5), (40, 15, 0.4, 0.6))
RELEASE = "2e96618"
ROUNDS = 3


def baseline(design: Design, log_index: Array, start: Array) -> float:
    """One bounded refit with the same analytic Jacobian and warm start; returns its sum of squares."""
    found = least_squares(
        lambda parameters: design.residuals(parameters[None], log_index)[0],
        start,
        jac=lambda parameters: design.jacobian(parameters[None])[0],
        bounds=design.bounds(),
    )
    return float(2 * found.cost)


def against_scipy() -> None:
    print("| Years x ages | Batched, ms | Loop, ms | Speed-up | Same or lower SSQ | Not converged |")
    print("|---|---|---|---|---|---|")
    for years, ages, sd, peak, compared in SHAPES:
        model = simulated_model(np.random.default_rng(1), years, ages, sd, peak)
        state = model.fit().state
        estimate = state[:-1]
        blocks = [model.draw_surveys(state, block_stream(1, "bench", block), BLOCK_SIZE) for block in range(20)]
        began = time.process_time()
        solutions = [model.refit(block, estimate) for block in blocks]
        batched = (time.process_time() - began) / (len(blocks) * BLOCK_SIZE)
        began = time.process_time()
        looped = np.array([baseline(model.design, row, estimate) for row in np.concatenate(blocks)[:compared]])
        loop = (time.process_time() - began) / compared
        ssq = np.concatenate([solution.ssq for solution in solutions])[:compared]
        same = int((ssq <= looped * (1 + 1e-6)).sum())
        failed = sum(int((~solution.converged).sum()) for solution in solutions)
        print(
            f"| {years} x {ages} | {batched * 1e3:.3f} | {loop * 1e3:.1f} | {loop / batched:.0f}x | "
            f"{same} of {compared} | {failed} of {len(blocks) * BLOCK_SIZE} |"
        )


def refit_with_a_plus_group(shape: int, file: str) -> None:
    """In a process of its own, so that it can run under either version. Both get the same surveys."""
    years, ages, sd, peak = PLUS_GROUP_SHAPES[shape]
    model = simulated_model(np.random.default_rng(1), years, ages, sd, peak, plus_group=True)
    model.settings = model.settings.model_copy(update={"calibrate": False})
    fit = model.fit()
    estimate = fit.state[:-1]
    surveys = model.draw_surveys(fit.state, block_stream(1, "bench", 0), BLOCK_SIZE)
    if Path(file).exists():
        surveys = np.load(file)["surveys"]
    began = time.process_time()
    solution = model.refit(surveys, estimate)
    seconds = time.process_time() - began
    expected = fit.cost.seconds if hasattr(fit, "cost") else np.nan
    np.savez(file, surveys=surveys, seconds=seconds, expected=expected, ssq=solution.ssq)


def against_the_release(release: Path, scratch: Path) -> None:
    print(f"\n| Years x ages | Now, ms | {RELEASE}, ms | Speed-up | Same SSQ | Lower | Higher | Time allowed / taken |")
    print("|---|---|---|---|---|---|---|---|")

    def run(shape: int, source: Path) -> dict[str, Array]:
        file = scratch / f"{shape}.npz"
        command = [sys.executable, __file__, "--refit", str(shape), str(file)]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": str(source)}, check=True)
        return dict(np.load(file))

    for shape, (years, ages, _, _) in enumerate(PLUS_GROUP_SHAPES):
        rounds = [(run(shape, Path(__file__).parents[1] / "src"), run(shape, release)) for _ in range(ROUNDS)]
        now, then = (min(runs, key=lambda each: float(each["seconds"])) for runs in zip(*rounds, strict=True))
        change = now["ssq"] / then["ssq"] - 1
        times = " | ".join(f"{each['seconds'] / BLOCK_SIZE * 1e3:.2f}" for each in (now, then))
        counts = " | ".join(str(which.sum()) for which in (np.abs(change) <= 1e-6, change < -1e-6, change > 1e-6))
        print(
            f"| {years} x {ages}+ | {times} | {then['seconds'] / now['seconds']:.1f}x | {counts} | "
            f"{now['expected'] / now['seconds']:.1f} |",
            flush=True,
        )


def main() -> None:
    against_scipy()
    with tempfile.TemporaryDirectory() as scratch:
        if not sys.argv[1:]:
            archive = subprocess.run(
                ["git", "archive", RELEASE, "src"], cwd=Path(__file__).parents[1], capture_output=True
            )
            if archive.returncode:
                print(f"\nRelease {RELEASE} is not in this folder's history. Give the path of its 'src' folder.")
                return
            subprocess.run(["tar", "x", "-C", scratch], input=archive.stdout, check=True)
        against_the_release(Path(sys.argv[1] if sys.argv[1:] else f"{scratch}/src").resolve(), Path(scratch))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--refit"]:
        refit_with_a_plus_group(int(sys.argv[2]), sys.argv[3])
    else:
        main()
