"""The errors of Table 2's estimates without the survey.

Least squares gives the covariance s^2 (J'J)^-1, and the Jacobian J of the log indices depends only on the parameters
and on which cells exist. It assumes independent errors of one size, where the paper's bootstrap did not.
"""

import numpy as np

from yearclass.data.table import Array
from yearclass.papers.printed import Printed
from yearclass.papers.vazquez_cervino.inputs import estimates, expected_index

STEP = 1e-6
Pair = tuple[int, int]  # of parameters, by their numbers in Table 2


class Linearised:
    def __init__(self, printed: Printed) -> None:
        estimate = estimates(printed)
        ssq, cells = estimate.pop("SS"), np.isfinite(expected_index(estimate))

        def slope(name: str) -> Array:
            step = STEP * max(abs(estimate[name]), 1)
            up, down = (expected_index(estimate | {name: estimate[name] + shift})[cells] for shift in (step, -step))
            return np.asarray(np.log(up / down) / (2 * step))

        jacobian = np.column_stack([slope(name) for name in estimate])
        # Abundances are a million times the rates, so the columns are scaled before the inversion.
        scale = np.linalg.norm(jacobian, axis=0)
        inverse = np.linalg.inv((jacobian / scale).T @ (jacobian / scale))
        spread, variance = np.sqrt(np.diag(inverse)), ssq / (len(jacobian) - len(estimate))
        self._correlations = inverse / np.outer(spread, spread)
        self.se = dict(zip(estimate, np.sqrt(variance) * spread / scale, strict=True))
        self.relative_se = {name: self.se[name] / value for name, value in estimate.items()}

    def correlation(self, pair: Pair) -> float:
        return float(self._correlations[pair[0] - 1, pair[1] - 1])


def printed_correlations(printed: Printed) -> dict[Pair, float]:
    """Table 3 below its diagonal."""
    return {(int(a), int(b)): cell.value for (a, b), cell in printed["table-3"].items() if int(a) > int(b)}


def smallest_eigenvalue(correlations: dict[Pair, float]) -> float:
    """Of the printed blocks. It is negative only for a matrix that no data can have."""
    matrix = np.eye(max(first for first, _ in correlations))
    for (first, second), value in correlations.items():
        matrix[first - 1, second - 1] = matrix[second - 1, first - 1] = value
    return float(np.linalg.eigvalsh(matrix)[0])


def odd_one_out(printed: Printed, ours: Linearised) -> Pair:
    """The printed correlation that is furthest from ours."""
    published = printed_correlations(printed)
    return max(published, key=lambda pair: abs(published[pair] - ours.correlation(pair)))
