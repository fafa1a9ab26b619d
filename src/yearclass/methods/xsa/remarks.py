"""What a fit had to assume, and what looks wrong in it as it stands."""

import numpy as np

from yearclass.data.table import describe
from yearclass.methods.catches import Catches
from yearclass.methods.messages import Messages
from yearclass.methods.xsa.tuning import Pass, Tuning

COLLAPSED_F = 3.0
OFF_THE_PLATEAU = 1.5  # the factor by which an age's catchability may differ from the one that it borrows


def catchability(tuning: Tuning, fit: Pass, say: Messages) -> None:
    indices, calibration = tuning.indices, fit.calibration
    bias = tuning.mean(calibration.residuals[0])
    errors = np.sqrt(np.maximum(calibration.variance[0] - bias**2, 0) / indices.total_taper)
    for fleet, name in enumerate(indices.names):
        own = indices.series_fleet == fleet
        if (inverse := own & ~(calibration.slope[0] > 0)).any():
            say.warnings.append(
                f"'{name}', ages {describe(indices.series_age[inverse])}: the power model's slope is negative, so "
                "a higher index means fewer fish. Leave them out of the survey, or out of 'power_model_ages'."
            )
        if (off := own & (np.abs(bias) > np.maximum(np.log(OFF_THE_PLATEAU), 3 * errors))).any():
            say.warnings.append(
                f"'{name}', ages {describe(indices.series_age[off])}: the index is steadily off the catchability "
                f"of 'plateau_age', by up to {np.exp(np.abs(bias[off]).max()):.1f} times. Raise 'plateau_age', or "
                "leave those ages out, as you must if one is a plus group."
            )


def climbing_catchability(tuning: Tuning, fit: Pass, say: Messages) -> None:
    """Old fish that the VPA lacks show as surveys that catch them ever better."""
    indices, oldest = tuning.indices, tuning.indices.ages[-1]
    log_q = np.full((len(indices.names), len(indices.ages)), np.nan)
    log_q[indices.series_fleet, indices.series_age - indices.ages[0]] = np.where(
        indices.regressed, np.nan, -fit.calibration.intercept[0]
    )
    # With fewer ages, the climb may be that of young fish coming into the survey.
    rises = np.exp(log_q[:, -1] - log_q[:, -3]) if len(indices.ages) > 5 else np.empty(0)
    if len(rises := rises[~np.isnan(rises)]) and rises.min() > OFF_THE_PLATEAU:
        say.alerts.append(
            f"Every survey of age {oldest} catches it at least {rises.min():.1f} times as well as age {oldest - 2}. "
            "Old fish may be fished less than the fit assumes, and SSB then is too low: set 'plateau_age' to the age "
            "from which the surveys should be flat, and compare."
        )


def shrinkage_windows(tuning: Tuning, say: Messages) -> None:
    shrinkage, cohorts, notes = tuning.settings.f_shrinkage, tuning.cohorts, say.notes
    if shrinkage:
        for key, wanted, room in (
            ("ages", shrinkage.age_count, cohorts.oldest),
            ("years", shrinkage.years, cohorts.shape[0] - 1),
        ):
            if room < wanted:
                notes.append(f"F shrinkage is over {room} {key}, as there are no more.")
        if cohorts.oldest < cohorts.shape[1] - 1:
            notes.append(f"F shrinkage acts at age {tuning.indices.ages[cohorts.oldest]}, the oldest that is caught.")


def plus_group(catches: Catches, say: Messages) -> None:
    catch, years = catches.numbers, np.array(catches.years)
    if catches.plus_group:
        if (alone := (catch[:, -1] > 0) & (catch[:, -2] == 0)).any():
            say.warnings.append(
                f"The oldest true age has no catch in {describe(years[alone])}, so the plus group takes the mean F "
                "of the nearest cells that have."
            )
        if (idle := (catch[:, -1] == 0) & ~catches.folded[:, -1]).any():
            say.notes.append(
                f"The plus group has no catch in {describe(years[idle])}. It holds the survivors of the year "
                "before, and is empty where those are not known."
            )


def cohorts_without_data(tuning: Tuning, say: Messages) -> None:
    indices, cohorts = tuning.indices, tuning.cohorts
    born = indices.years[0] - indices.ages[-1] + np.arange(cohorts.count)
    alive = np.isin(np.arange(cohorts.count), cohorts.of_last_year)
    surveyed = tuning.by_cohort.sum(indices.taper) > 0
    for which, text in (
        (
            ~tuning.known,
            "were neither caught nor surveyed. Their numbers are empty, with any total that needs them.",
        ),
        (
            tuning.assumed,
            "have no estimate from a survey or from shrinkage. Each is started from its last catch, at the mean F "
            "of the cells beside it.",
        ),
        (
            tuning.held,
            "end without a catch, and the surveys alone would leave them no survivors. F shrinkage acts at their "
            "last catch.",
        ),
        (
            alive & tuning.known & ~surveyed & ~tuning.assumed,
            f"are in no survey, so their numbers in {indices.years[-1]} follow from shrinkage alone.",
        ),
    ):
        if which.any():
            say.warnings.append(f"Year classes {describe(born[which])} {text}")
    if (free := alive & surveyed & ~tuning.shrunk & ~tuning.held).any() and tuning.settings.f_shrinkage:
        say.notes.append(
            f"Year classes {describe(born[free])} have no F shrinkage, for want of a catch in "
            f"{indices.years[-1]} or in the years before."
        )
    if not surveyed[alive].any():
        say.alerts.append(
            f"No survey has seen a year class of {indices.years[-1]}, so recent F is only a mean of earlier years. "
            "Add a recent survey, or end 'years' with the surveys."
        )


def high_f(tuning: Tuning, fit: Pass, say: Messages) -> None:
    indices, cohorts = tuning.indices, tuning.cohorts
    high = (fit.f[0] > COLLAPSED_F).reshape(cohorts.shape)
    if high.any():
        years, ages = np.array(indices.years)[high.any(axis=1)], np.array(indices.ages)[high.any(axis=0)]
        (say.alerts if high[-3:].any() else say.warnings).append(
            f"F is above {COLLAPSED_F:g} at ages {describe(ages)} in {describe(years)}. Check the catches and "
            "indices of those year classes, or use stronger 'f_shrinkage' or a lower plus group."
        )
