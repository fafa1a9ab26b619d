"""Bias of mean F, and how often its 90% bootstrap interval holds the truth, over simulated surveys."""

import numpy as np
from surveys import simulated_model, true_f

from yearclass.methods.base import Block
from yearclass.resampling.streams import BLOCK_SIZE, block_stream

SURVEYS = 400
BLOCKS = 4
CASES = ((10, 8, 0.65, 1.6), (14, 7, 0.4, 1.0), (25, 10, 0.3, 0.5), (14, 7, 0.5, 0.3))


def main() -> None:
    print(
        "| Years x ages | Log s.d. | Mean true F | Bias | Coverage, all years | Worst year | Best year | Period mean |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for years, ages, sd, peak in CASES:
        truth = true_f(years, peak)[:-1]
        truth = np.append(truth, truth.mean())
        errors, covered = [], []
        for survey in range(SURVEYS):
            model = simulated_model(np.random.default_rng([years, survey]), years, ages, sd, peak)
            fit = model.fit()
            position = [quantity.name for quantity in fit.quantities].index("fbar")
            blocks = [
                model.replicate(fit.state, Block(k * BLOCK_SIZE, BLOCK_SIZE, block_stream(survey, "f", k)))
                for k in range(BLOCKS)
            ]
            fbar = np.concatenate([block.quantities[position].values[block.converged] for block in blocks])
            lower, upper = np.quantile(np.column_stack([fbar, fbar.mean(axis=1)]), [0.05, 0.95], axis=0)
            errors.append(fit.quantities[position].values[0] - truth[:-1])
            covered.append((lower <= truth) & (truth <= upper))
        *by_year, period = np.mean(covered, axis=0)
        print(
            f"| {years} x {ages} | {sd} | {truth[-1]:.2f} | {np.mean(errors):+.3f} | {np.mean(by_year):.1%} | "
            f"{min(by_year):.1%} | {max(by_year):.1%} | {period:.1%} |"
        )


if __name__ == "__main__":
    main()
