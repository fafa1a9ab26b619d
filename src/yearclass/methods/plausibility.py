"""The checks that a reviewer makes by eye, on any fit or forecast in tonnes. They guard against faults not met yet.

The thresholds are wide: a sound assessment passes quietly, and only a gross error is named.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, Table, describe
from yearclass.methods.fitted import Fitted
from yearclass.resampling.sample import Sample

FAILED = "Implausible: "  # opens each line
RECENT_YEARS, PAST_YEARS = 3, 10
LOWEST_F_OVER_M, LOW_F = 0.2, 0.05  # where M is high, as in sandeel, an F of a fifth of it is ordinary
FURTHEST_F_FROM_PAST = 4.0
LARGEST_SSB_LEAP = 2.0
FURTHEST_FROM_SURVEYS = 3.0
LARGEST_CATCH_OVER_RECORD = 3.0
_SOURCE_OF_LEVEL = {
    "vpa": "'terminal_f'",
    "xsa": "the surveys, or 'f_shrinkage'",
    "state-space": "the surveys, or the last years' catch at age",
}


def review(fitted: Fitted, data: Dataset, parent: Fitted | None = None) -> list[str]:
    """A line for each failed check, with the input most likely at fault."""
    if fitted.relative:
        return []
    found = [*_catch_too_large(fitted, data, parent), *_no_spawners(fitted)]
    if fitted.facts:
        found += [*_odd_f(fitted), *_ssb_leaps(fitted), *against_surveys(fitted, data.tables.get("survey", ()))]
    return [FAILED + line for line in found]


def review_unseen(fitted: Fitted, surveys: Sequence[Table]) -> list[str]:
    """For a fit that reads no survey. Kept apart, so that a change to a survey does not refit it."""
    return [FAILED + line for line in against_surveys(fitted, surveys)]


def _series(sample: Sample, quantity: str, group: str = "") -> tuple[Array, Array]:
    years = sample.years(quantity, group)
    values = sample.by_year(quantity, years, group)[0]
    return np.array(years)[np.isfinite(values)], values[np.isfinite(values)]


def _check_level(fitted: Fitted) -> str:
    return f"Check {_SOURCE_OF_LEVEL.get(fitted.method, 'the settings of the fit')}."


def _odd_f(fitted: Fitted) -> Iterator[str]:
    facts, sample = fitted.facts, fitted.sample()
    assert facts
    years, f = _series(sample, "fbar")
    fished = (f > 0) & (years <= facts.last_f_year)
    years, f = years[fished], f[fished]
    if len(f) < 2:
        return
    count = min(RECENT_YEARS, len(f) // 2)
    recent, past = slice(-count, None), slice(-count - PAST_YEARS, -count)
    z = dynamics.mean_over_ages(sample.grid("z", years[recent].tolist(), facts.ages)[0], facts.ages, facts.fbar_ages)
    now, m = f[recent].mean(), float((z - f[recent]).mean())
    catch = sample.by_year("catch", years.tolist())[0]
    # Where the catch has moved with F, as in a closure, the stock's size is not in doubt.
    catch_ratio = catch[recent].mean() / np.median(catch[past]) if (catch > 0).all() else 1.0
    closed = bool((catch > 0).all() and catch[recent].mean() < 0.25 * catch.max())
    if now < min(LOWEST_F_OVER_M * m, LOW_F) and not closed:
        yield (
            f"mean F in {describe(years[recent])} is {now:.2g}, far below M ({m:.2g}). The catch then says little "
            f"about the stock's size, which may be many times too high. {_check_level(fitted)}"
        )
    ratio = now / np.median(f[past])
    if min(abs(np.log(ratio)), abs(np.log(ratio / catch_ratio))) > np.log(FURTHEST_F_FROM_PAST):
        yield (
            f"mean F in {describe(years[recent])} is {ratio:.2g} times that of {describe(years[past])}, and the catch "
            f"has not moved with it. {_check_level(fitted)}"
        )


def _no_spawners(fitted: Fitted) -> Iterator[str]:
    sample = fitted.sample()
    for group in sample.groups("ssb")[:1]:
        years, ssb = _series(sample, "ssb", group)
        if (ssb <= 0).any():
            yield f"SSB is 0 in {describe(years[ssb <= 0])}. Check 'maturity' and 'stock_weights'."


def _ssb_leaps(fitted: Fitted) -> Iterator[str]:
    """Against the numbers of the fish that make up most of the catch, which already hold any strong year class."""
    facts, sample = fitted.facts, fitted.sample()
    assert facts
    years, ssb = _series(sample, "ssb")
    if len(years) < 2 or not (ssb > 0).all():
        return
    numbers = np.nan_to_num(sample.grid("n", years.tolist(), facts.ages)[0])
    # Whatever weights and maturity are, SSB cannot move more than the numbers of all fish past some age do.
    older = np.cumsum(numbers[:, ::-1], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = np.nan_to_num(older[1:] / older[:-1], nan=1.0, posinf=np.inf)
    leap = ssb[1:] / ssb[:-1]
    odd = (leap > LARGEST_SSB_LEAP * moves.max(axis=1)) | (leap < moves.min(axis=1) / LARGEST_SSB_LEAP)
    if (odd := odd & (np.diff(years) == 1)).any():
        first = int(odd.argmax())
        yield (
            f"SSB changes {max(leap[first], 1 / leap[first]):.1f}-fold from {years[first]} to {years[first + 1]}, more "
            "than recruitment and mortality explain. Check 'stock_weights' and 'maturity' in those years."
        )


def against_surveys(fitted: Fitted, surveys: Sequence[Table]) -> Iterator[str]:
    """Has the stock moved against every survey? One survey that supports the fit clears it."""
    if not fitted.facts or fitted.relative:
        return
    drifts = [drift for survey in surveys if (drift := _drift(fitted, survey))]
    sizes = np.log([size for size, _, _ in drifts])
    limit = np.log(FURTHEST_FROM_SURVEYS)
    if drifts and ((sizes > limit).all() or (sizes < -limit).all()):
        size, name, when = drifts[int(np.abs(sizes).argmin())]
        yield (
            f"the surveys contradict the trend. Against '{name}', the stock of {when} is {size:.2g} times what the "
            f"years before imply. {_check_level(fitted)}"
        )


def _drift(fitted: Fitted, survey: Table) -> tuple[float, str, str] | None:
    """The stock over the index in the survey's last years, as a multiple of the same in the years before."""
    facts, sample = fitted.facts, fitted.sample()
    assert facts
    years = [year for year in sample.years("n") if year in (survey.years or ()) and year <= facts.last_year]
    if survey.ages:
        ages = facts.ages[: len(facts.ages) - facts.plus_group]
        index, stock = survey.window(years, ages), sample.grid("n", years, ages)[0]
    else:
        index, stock = survey.window(years, [0]), sample.by_year("ssb", years).T
    logs = np.log(np.where(stock > 0, stock, np.nan) / np.where(index > 0, index, np.nan))
    seen = ~np.isnan(logs).all(axis=1)
    when, logs = np.array(years, int)[seen], logs[seen]
    if len(when) < 2 * RECENT_YEARS or when[-1] < facts.last_year - RECENT_YEARS:
        return None
    earlier = logs[:-RECENT_YEARS][: max(RECENT_YEARS, len(logs) - 2 * RECENT_YEARS)][-PAST_YEARS:]
    shifts = dynamics.mean_of_known(logs[-RECENT_YEARS:].T) - dynamics.mean_of_known(earlier.T)
    if np.isnan(shifts).all():
        return None
    return float(np.exp(np.nanmedian(shifts))), survey.name, describe(when[-RECENT_YEARS:])


def _catch_too_large(fitted: Fitted, data: Dataset, parent: Fitted | None) -> Iterator[str]:
    sample = fitted.sample()
    record = [*(_series(parent.sample(), "catch")[1] if parent else ())]
    if not record and "catch_total" in data:
        record = [value for _, _, value in data["catch_total"].cells()]
    if fitted.facts or not record or not (largest := max(record)) > 0:
        return
    # The near years are the advice. Later ones may rightly be large, in a stock that rebuilds.
    groups, advised = sample.groups("catch"), sample.groups("advised_catch")
    near = {group: _series(sample, "catch", group)[1][:2] for group in ([*groups[:1], *advised] if advised else groups)}
    peaks = {group: float(values.max()) for group, values in near.items() if len(values)}
    if peaks and peaks[group := max(peaks, key=peaks.__getitem__)] > LARGEST_CATCH_OVER_RECORD * largest:
        cause = _check_level(parent) if parent else "Check the stock's numbers, the weights and the 'units'."
        option = f" under '{group}'" * bool(group)
        yield f"the catch{option} is {peaks[group] / largest:.1f} times the largest on record. {cause}"
