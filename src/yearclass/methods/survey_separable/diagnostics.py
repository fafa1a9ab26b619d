"""How well the separable model fits, and how well its parameters are known."""

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.base import Rows
from yearclass.methods.survey_separable.design import Design
from yearclass.methods.survey_separable.observations import Observations


class Linearised:
    """Residuals, leverage and approximate standard errors at the estimate."""

    def __init__(self, design: Design, estimate: Array) -> None:
        observed = design.observed
        self.fitted = design.predict(estimate[None])[0][0]
        self.residuals = observed.log_index - self.fitted
        left, singular, right = np.linalg.svd(design.jacobian(estimate[None])[0], full_matrices=False)
        known = singular > 1e-8 * singular[0]
        self.leverage = (left[: len(self.fitted), known] ** 2).sum(axis=1)
        self.degrees_of_freedom = float((1 - self.leverage).sum())
        self.sd = float(np.sqrt(((self.residuals * observed.root_weight) ** 2).sum() / self.degrees_of_freedom))
        errors = self.sd * np.linalg.norm(right[known] / singular[known, None], axis=0)
        self.standard_errors = np.where(np.linalg.norm(right[~known], axis=0) > 1e-3, np.inf, errors)


def residual_rows(observed: Observations, linearised: Linearised) -> Rows:
    """On the scale that was fitted; a residual is observed minus fitted, in logs."""
    back = np.expm1 if observed.settings.zero_policy == "log1p" else np.exp
    return [
        {
            "survey": observed.fleets[observed.fleet[cell]].name,
            "year": observed.years[observed.row[cell]],
            "age": observed.ages[observed.column[cell]],
            "observed": observed.index[cell],
            "fitted": back(linearised.fitted[cell]),
            "residual": linearised.residuals[cell],
            "leverage": linearised.leverage[cell],
        }
        for cell in range(len(observed.row))
    ]


def consistency_rows(observed: Observations) -> Rows:
    """The correlation of each survey's log index with that of the same cohorts a year later."""
    rows: Rows = []
    for fleet in observed.fleets:
        logs = np.log(np.where(fleet.index > 0, fleet.index, np.nan))
        for column, age in enumerate(observed.ages[:-1]):
            pairs = np.column_stack([logs[:-1, column], logs[1:, column + 1]])
            pairs = pairs[~np.isnan(pairs).any(axis=1)]
            if len(pairs) > 2 and pairs.std(axis=0).min() > 0:
                correlation = np.corrcoef(pairs.T)[0, 1]
                rows.append({"survey": fleet.name, "age": age, "cohorts": len(pairs), "correlation": correlation})
    return rows


def year_effect_share(observed: Observations, residuals: Array) -> float:
    """The correlation between residuals of the same survey and year, which a residual bootstrap takes to be zero."""
    group = observed.fleet * len(observed.years) + observed.row
    sums, squares, counts = (np.bincount(group, weights) for weights in (residuals, residuals**2, None))
    pairs, variance = (counts * (counts - 1)).sum(), (residuals**2).mean()
    return float((sums**2 - squares).sum() / pairs / variance) if pairs and variance > 1e-12 else 0.0
