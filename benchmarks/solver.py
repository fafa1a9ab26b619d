"""Refits per second: the batched solver against a loop of scipy.optimize.least_squares, on simulated surveys."""

import time

import numpy as np
from scipy.optimize import least_squares
from surveys import simulated_model

from yearclass.data.table import Array
from yearclass.methods.survey_separable.design import Design
from yearclass.resampling.streams import BLOCK_SIZE, block_stream

SHAPES = ((10, 8, 0.65, 1.6, 1000), (14, 7, 0.4, 1.0, 1000), (40, 15, 0.4, 0.6, 100))


def baseline(design: Design, log_index: Array, start: Array) -> float:
    """One bounded refit with the same analytic Jacobian and warm start; returns its sum of squares."""
    found = least_squares(
        lambda parameters: design.residuals(parameters[None], log_index)[0],
        start,
        jac=lambda parameters: design.jacobian(parameters[None])[0],
        bounds=design.bounds(),
    )
    return float(2 * found.cost)


def main() -> None:
    print("| Years x ages | Batched, ms | Loop, ms | Speed-up | Same or lower SSQ | Not converged |")
    print("|---|---|---|---|---|---|")
    for years, ages, sd, peak, compared in SHAPES:
        model = simulated_model(np.random.default_rng(1), years, ages, sd, peak)
        state = model.fit().state
        estimate = state[:-1]
        blocks = [model.draw_surveys(state, block_stream(1, "bench", block), BLOCK_SIZE) for block in range(20)]
        began = time.perf_counter()
        solutions = [model.refit(block, estimate) for block in blocks]
        batched = (time.perf_counter() - began) / (len(blocks) * BLOCK_SIZE)
        began = time.perf_counter()
        looped = np.array([baseline(model.design, row, estimate) for row in np.concatenate(blocks)[:compared]])
        loop = (time.perf_counter() - began) / compared
        ssq = np.concatenate([solution.ssq for solution in solutions])[:compared]
        same = int((ssq <= looped * (1 + 1e-6)).sum())
        failed = sum(int((~solution.converged).sum()) for solution in solutions)
        print(
            f"| {years} x {ages} | {batched * 1e3:.3f} | {loop * 1e3:.1f} | {loop / batched:.0f}x | "
            f"{same} of {compared} | {failed} of {len(blocks) * BLOCK_SIZE} |"
        )


if __name__ == "__main__":
    main()
