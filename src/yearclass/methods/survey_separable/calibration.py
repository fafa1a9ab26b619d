"""A correction for the bootstrap's optimism about yearly F.

Estimated F varies more between years than true F, as it holds error too. Surveys drawn around the fit therefore show
partial recruitment more clearly than the real survey did, and their F scatters too little.
"""

from collections.abc import Callable

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.survey_separable.design import Design
from yearclass.methods.survey_separable.noise import Noise
from yearclass.resampling.solver import Solution

PILOT_REPLICATES = 200


def noise_factor(design: Design, estimate: Array, draw: Noise, refit: Callable[[Array, Array], Solution]) -> float:
    """How much larger F's error is in a stock whose F varies only as much as the true F does; at least 1."""
    years = slice(design.linear_count, design.linear_count + design.year_count)
    # Part of the point estimate, so it must not change with the study's seed.
    errors = draw(np.random.default_rng(0), PILOT_REPLICATES)

    def squared_error(truth: Array) -> float:
        found = refit(design.predict(truth[None])[0] + errors, truth)
        return (
            float(((found.parameters[found.converged, years] - truth[years]) ** 2).mean())
            if found.converged.any()
            else 0
        )

    error, f = squared_error(estimate), estimate[years]
    if len(f) < 2 or error < 1e-12 or f.var() == 0:
        return 1.0
    calmer = estimate.copy()
    calmer[years] = f.mean() + (f - f.mean()) * np.sqrt(max(0.0, 1 - error / f.var(ddof=1)))
    return max(1.0, float(np.sqrt(squared_error(calmer) / error)))
