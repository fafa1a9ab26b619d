"""Residuals that are independent if the model is right: one step ahead for observations, and of the processes."""

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.base import Rows
from yearclass.methods.state_space.banded import Band, Factor
from yearclass.methods.state_space.equations import F_PROCESS, N_PROCESS, TIE
from yearclass.methods.state_space.fitting import Search
from yearclass.methods.state_space.laplace import Laplace, Point
from yearclass.methods.state_space.system import total

FIRST_YEAR_SD = 10.0
YEARS_WITHOUT_A_PREDICTION = 2
PROCESSES = {N_PROCESS: "log N", F_PROCESS: "log F"}


def one_step_ahead(laplace: Laplace, point: Point) -> Array:
    """For each observation, its standardised error given those before it by year, fleet and age.

    A Kalman filter of the model linearised at the mode; its state holds as many years as recruitment looks back.
    """
    from scipy.linalg import solve_triangular

    system, known, precision = laplace.system, laplace.predictions, laplace.precision
    size, table, residuals = system.per_year, system.residuals, point.local.residuals
    memory = size * int((table.year[known.entry_row] - known.entry_state // size).max())
    by_year = [np.flatnonzero((table.year == year) & (table.source != TIE)) for year in range(system.size // size)]
    place = np.zeros(known.count, np.intp)
    for rows in by_year:
        place[rows] = np.arange(len(rows))
    # Each residual's slopes in the states up to its own year's last, and its precision within that year.
    jacobian, weights = np.zeros((known.count, memory + size)), np.zeros((known.count, place.max() + 1))
    back = known.entry_state - size * (table.year[known.entry_row] + 1)
    np.add.at(jacobian, (known.entry_row, back), point.local.jacobian)
    weights[precision.left, place[precision.right]] = point.weights.values
    mean, covariance = -point.states[:size], FIRST_YEAR_SD**2 * np.eye(size)
    found = np.full(known.count, np.nan)
    for year, rows in enumerate(by_year):
        mean, covariance = mean[-memory:], covariance[-memory:, -memory:]
        slopes = jacobian[rows, -len(mean) - size * (year > 0) :]
        noise, seen = np.linalg.inv(weights[rows, : len(rows)]), table.source[rows] >= 0
        if year:
            undo = np.linalg.inv(slopes[~seen, -size:])
            forward = -undo @ slopes[~seen, :-size]
            across = forward @ covariance
            mean = np.append(mean, forward @ mean - undo @ residuals[rows[~seen]])
            new = across @ forward.T + undo @ noise[np.ix_(~seen, ~seen)] @ undo.T
            covariance = np.block([[covariance, across.T], [across, new]])
        if seen.any():
            across = slopes[seen] @ covariance
            root = np.linalg.cholesky(across @ slopes[seen].T + noise[np.ix_(seen, seen)])
            surprise = solve_triangular(root, residuals[rows[seen]] + slopes[seen] @ mean, lower=True)
            gain = solve_triangular(root, across, lower=True)
            mean, covariance = mean - surprise @ gain, covariance - gain.T @ gain
            found[rows[seen]] = surprise if year >= YEARS_WITHOUT_A_PREDICTION else np.nan
    return found


def error_factor(laplace: Laplace, point: Point) -> Factor:
    """Of the residuals' precision."""
    left, right = laplace.precision.left, laplace.precision.right
    band, lower = Band(laplace.precision.count, int((left - right).max())), left >= right
    factor = band.cholesky(total(band.cell(left[lower], right[lower]), point.weights.values[lower], band.length))
    assert factor
    return factor


def observation_rows(search: Search, point: Point, ahead: bool) -> Rows:
    inputs, table = search.equations.inputs, search.equations.system.residuals
    residuals = point.local.residuals
    predicted = one_step_ahead(search.laplace, point) if ahead else np.full(len(residuals), np.nan)
    return [
        {
            "survey": fleet.name,
            "year": inputs.years[table.year[row]],
            "age": inputs.ages[table.age[row]] if fleet.by_age else None,
            "observed": (observed := float(fleet.values[table.year[row], table.age[row]])),
            "fitted": observed * float(np.exp(-residuals[row])),
            "residual": float(residuals[row]),
            "sd": float(point.weights.sd[row]),
            "one_step_ahead": float(predicted[row]),
        }
        for number, fleet in enumerate(inputs.fleets)
        for row in np.flatnonzero(table.source == number)
    ]


def process_rows(search: Search, point: Point, rng: np.random.Generator) -> Rows:
    """`deviation` is at the mode, and so too small. `residual` is from one draw of all states, as in SAM."""
    inputs, table, local = search.equations.inputs, search.equations.system.residuals, point.local
    known = search.laplace.predictions
    moved = total(known.entry_row, local.jacobian * point.factor.draw(rng, 1)[0, known.entry_state], known.count)
    standard = error_factor(search.laplace, point).standardise(local.residuals + moved)
    return [
        {
            "process": name,
            "year": inputs.years[table.year[row]],
            "age": inputs.ages[table.age[row]],
            "deviation": float(local.residuals[row]),
            "residual": float(standard[row]),
        }
        for source, name in PROCESSES.items()
        for row in np.flatnonzero(table.source == source)
    ]


def fleet_rows(observations: Rows) -> Rows:
    """One step ahead, a right model gives a mean of 0, an s.d. of 1 and no correlation."""
    rows = []
    for name in dict.fromkeys(row["survey"] for row in observations):
        own = [row for row in observations if row["survey"] == name]
        ahead = {(row["year"], row["age"]): row["one_step_ahead"] for row in own if np.isfinite(row["one_step_ahead"])}
        values = np.array(list(ahead.values()))
        pairs = np.array(
            [(value, ahead[year - 1, age]) for (year, age), value in ahead.items() if (year - 1, age) in ahead]
        )
        rows.append(
            {
                "fleet": name,
                "observations": len(own),
                "rms_log_residual": float(np.sqrt(np.mean([row["residual"] ** 2 for row in own]))),
                "one_step_mean": float(values.mean()) if len(values) else np.nan,
                "one_step_sd": float(values.std(ddof=1)) if len(values) > 1 else np.nan,
                "one_step_lag_1_correlation": float(np.corrcoef(pairs.T)[0, 1]) if len(pairs) > 4 else np.nan,
            }
        )
    return rows
