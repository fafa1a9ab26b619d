"""The tables that the Lowestoft program prints of a fit."""

import numpy as np

from yearclass.data.table import Array, describe
from yearclass.methods.base import Rows
from yearclass.methods.vpa import f_from_survivors
from yearclass.methods.xsa.tuning import Pass, Tuning

F_SHRINKAGE, P_SHRINKAGE, COMBINED = "F shrinkage", "P shrinkage", "combined"


def setting_rows(tuning: Tuning) -> Rows:
    """As they were used, with the defaults that came from the data."""
    settings, indices = tuning.settings, tuning.indices
    taper, shrinkage = settings.taper, settings.f_shrinkage
    used = {
        "years": describe(indices.years),
        "true ages": describe(indices.ages),
        "taper": f"power {taper.power:g} over {taper.years} years" if taper else "none",
        "power_model_ages": describe(indices.power_ages) or "none",
        "p_shrinkage": "yes" if indices.power_ages and settings.p_shrinkage else "none",
        "plateau_age": indices.plateau_age,
        "f_shrinkage": f"{shrinkage.years} years, {shrinkage.age_count} ages, s.e. {shrinkage.se:g}"
        if shrinkage
        else "none",
        **settings.model_dump(include={"min_regression_points", "min_se", "start_f", "tolerance", "max_passes"}),
    }
    for fleet, (name, (start, end)) in enumerate(zip(indices.names, indices.seasons, strict=True)):
        years, ages = np.array(indices.years)[indices.row[indices.fleet == fleet]], indices.series_age
        used[f"survey {name}"] = (
            f"years {describe(years)}; ages {describe(ages[indices.series_fleet == fleet])}; timing {start:g}-{end:g}"
        )
    return [{"setting": name, "value": str(value)} for name, value in used.items()]


def residual_rows(tuning: Tuning, fit: Pass) -> Rows:
    """A residual is in ln N; `fitted` is the index that would have none. Under the power model the scales differ."""
    indices, residuals = tuning.indices, fit.calibration.residuals[0]
    with np.errstate(over="ignore", divide="ignore"):
        fitted = indices.index * np.exp(-residuals / indices.series.spread(fit.calibration.slope[0]))
    return [
        {
            "survey": indices.names[indices.fleet[cell]],
            "year": indices.years[indices.row[cell]],
            "age": indices.ages[indices.column[cell]],
            "observed": indices.index[cell],
            "fitted": fitted[cell],
            "residual": residuals[cell],
            "taper": indices.taper[cell],
        }
        for cell in np.flatnonzero(tuning.known[tuning.by_cohort.labels])
    ]


@np.errstate(all="ignore")
def catchability_rows(tuning: Tuning, fit: Pass) -> Rows:
    """Every series gets a regression: where catchability is constant, its t shows whether it should be."""
    indices, used = tuning.indices, fit.calibration
    able = indices.total_taper > 2
    line = tuning.calibrate(fit.x, fit.u, able)
    dx, du = (values[0] - indices.series.spread(tuning.mean(values[0])) for values in (fit.x, fit.u))
    r_squared = tuning.mean(dx * du) ** 2 / (tuning.mean(dx * dx) * tuning.mean(du * du))
    regression = {
        "slope": line.slope[0],
        "intercept": line.intercept[0],
        "regression_se": np.sqrt(line.variance[0]),
        "r_squared": r_squared,
        "t": (1 - line.slope[0]) * np.sqrt((indices.total_taper - 2) * r_squared / (1 - r_squared)),
    }
    columns = {
        "log_q": np.where(indices.regressed, np.nan, -used.intercept[0]),
        "se_log_q": np.where(indices.regressed, np.nan, np.sqrt(used.variance[0])),
        **{name: np.where(able & np.isfinite(values), values, np.nan) for name, values in regression.items()},
    }
    return [
        {
            "survey": indices.names[indices.series_fleet[series]],
            "age": int(age),
            "model": "power" if indices.regressed[series] else "plateau" if age > indices.plateau_age else "constant",
            "points": int(indices.points[series]),
            **{name: values[series] for name, values in columns.items()},
        }
        for series, age in enumerate(indices.series_age)
    ]


def _pooled(estimates: Array, weights: Array, escapement: Array, centre: float | None = None) -> dict[str, float]:
    """The external s.e. is the scatter about `centre`, by default the estimates' own mean."""
    count, total = len(estimates), weights.sum()
    mean = np.average(estimates, weights=weights)
    scatter = (weights * (estimates - (mean if centre is None else centre)) ** 2).sum()
    internal = np.sqrt((weights * escapement).sum()) / total
    external = np.sqrt(scatter / ((count - 1) * total)) if count > 1 else 0.0
    errors = {"internal_se": internal, "external_se": external, "se_ratio": external / internal}
    return {"survivors": np.exp(mean), **errors, "n": count, "scaled_weight": total}


@np.errstate(all="ignore")
def survivor_rows(tuning: Tuning, fit: Pass) -> Rows:
    """For each age of the last year: what each survey and each shrinkage mean says of its survivors, and of its F."""
    indices, cohorts = tuning.indices, tuning.cohorts
    rows: Rows = []
    for column, cohort in enumerate(cohorts.of_last_year):
        own = (tuning.by_cohort.labels == cohort) & (fit.weights[0] > 0)
        estimates = fit.log_survivors[0, cohort] + fit.calibration.residuals[0]
        surveys = np.array([estimates, fit.weights[0], fit.escapement[0]])[:, own]
        means = np.array([fit.means[0, :, cohort], fit.mean_weights[0, :, cohort], np.ones(2)])
        fleets = indices.fleet[own]
        sources = [(indices.names[fleet], _pooled(*surveys[:, fleets == fleet])) for fleet in np.unique(fleets)]
        for kind, name in ((1, P_SHRINKAGE), (0, F_SHRINKAGE)):
            if means[1, kind] > 0:
                sources.append((name, _pooled(*means[:, [kind]]) | {"external_se": np.nan, "se_ratio": np.nan}))
        if sources:
            every = np.hstack([surveys, means[:, means[1] > 0]])
            centre = float(np.average(surveys[0], weights=surveys[1])) if own.any() else None
            sources.append((COMBINED, _pooled(every[0], every[1], every[2], centre)))
        cell = column - cohorts.shape[1]
        for name, found in sources:
            found["scaled_weight"] /= fit.total_weights[0, cohort]
            f = f_from_survivors(cohorts.catch[cell], np.array(found["survivors"]), cohorts.m[cell], "pope")
            rows.append({"age": indices.ages[column], "source": name, **found, "f": float(f)})
    return rows
