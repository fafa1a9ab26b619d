"""ICES's reference points from the runs of the simulation, each with its basis."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.msy.pooled import Pooled
from yearclass.methods.msy.settings import Settings

NO_RULE, RULE, NO_ERROR, BREAK_AT_BLIM = "no rule", "rule", "no error", "break at blim"
RISKS = {"fp05": 0.05, "fp10": 0.10, "fp50": 0.50}
USUAL_BUFFER = 1.4  # Bpa over Blim
_NORMAL_95 = 1.645
# The order of the table. All but the Fs are in the unit of biomass.
POINTS = (
    *("fmsy", "fmsy_lower", "fmsy_upper", "msy", "bmsy", "msy_btrigger"),
    *("blim", "suggested_blim", "bpa", "flim", "fpa", "fp05"),
)


class Point(NamedTuple):
    value: float
    basis: str  # or why it is undefined


def amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def last_ssb_sd(ssb: Array) -> float:
    """Of the log of a fit's replicates; NaN if they do not vary."""
    logs = np.log(ssb[ssb > 0])
    return float(logs.std(ddof=1)) if len(logs) > 1 and np.ptp(logs) > 0 else np.nan


def biomass_points(settings: Settings, suggested: Point, fit_sd: float, percentile: float) -> dict[str, Point]:
    """`percentile` is the 5th of SSB at Fmsy, where that is asked for."""
    if isinstance(settings.blim, float):
        blim = Point(settings.blim, "Given")
    elif settings.blim:
        blim = Point(suggested.value, f"Suggested, and taken by 'blim: suggested': {suggested.basis}")
    else:
        blim = Point(np.nan, "Not given")
    bpa = _bpa(settings, blim.value, fit_sd)
    if isinstance(settings.btrigger, float):
        trigger = Point(settings.btrigger, "Given")
    elif np.isnan(bpa.value):
        trigger = bpa
    elif percentile > bpa.value:
        trigger = Point(percentile, "5th percentile of SSB at Fmsy without error in F, which is above Bpa")
    elif settings.btrigger == "percentile":
        why = "is undefined" if np.isnan(percentile) else f"({amount(percentile)}) is lower"
        trigger = Point(bpa.value, f"Bpa, as the 5th percentile of SSB at Fmsy {why}")
    else:
        trigger = Point(bpa.value, "Bpa")
    for key, point in (("bpa", bpa), ("btrigger", trigger)):
        if point.value < blim.value:
            raise InputError(f"'{key}' is {amount(point.value)}, which is below Blim ({amount(blim.value)}).")
    offer = f"Only a suggestion: {suggested.basis}" if suggested.basis else "There are no pairs to suggest one"
    return {"blim": blim, "suggested_blim": Point(suggested.value, offer), "bpa": bpa, "msy_btrigger": trigger}


def _bpa(settings: Settings, blim: float, fit_sd: float) -> Point:
    if settings.bpa:
        return Point(settings.bpa, "Given")
    if np.isnan(blim):
        return Point(np.nan, "Needs Blim")
    if settings.ssb_sd is not None:
        sd, source = settings.ssb_sd, "as given"
    elif np.exp(_NORMAL_95 * fit_sd) > USUAL_BUFFER:
        sd, source = fit_sd, "in the fit's replicates"
    else:
        why = (
            "no replicates show the error of SSB"
            if np.isnan(fit_sd)
            else f"the fit's s.d. of log SSB is only {fit_sd:.2f}"
        )
        return Point(USUAL_BUFFER * blim, f"{USUAL_BUFFER} x Blim, as {why}")
    basis = f"Blim x exp({_NORMAL_95} x {sd:.3g}), the s.d. of the last log SSB {source}"
    return Point(float(blim * np.exp(_NORMAL_95 * sd)), basis)


def _at_risk(run: Pooled, risk: float, basis: str) -> Point:
    if np.isfinite(f := run.f_at_risk(risk)):
        return Point(f, basis)
    if run.columns["risk"][0] > risk:
        return Point(f, f"The risk of SSB below Blim is over {risk:.0%} even at F = {run.targets[0]:.3g}")
    return Point(f, f"The risk of SSB below Blim stays under {risk:.0%} up to the last target, {run.targets[-1]:.3g}")


def _precautionary(runs: Mapping[str, Pooled]) -> dict[str, Point]:
    fp05 = _at_risk(runs[RULE], 0.05, "F with a 5% risk of SSB below Blim, with error in F and the advice rule")
    limit = "F with a 50% risk of SSB below Blim, without error or rule"
    if BREAK_AT_BLIM in runs:
        flim = _at_risk(runs[BREAK_AT_BLIM], 0.5, f"{limit}, under a hockey stick that breaks at Blim")
    else:
        flim = _at_risk(runs[NO_ERROR], 0.5, limit)
    return {"fp05": fp05, "fpa": Point(fp05.value, "Fp05") if np.isfinite(fp05.value) else fp05, "flim": flim}


def fishing_points(runs: Mapping[str, Pooled]) -> dict[str, Point]:
    """Only runs with a Blim include that without error."""
    run, found = runs[NO_RULE], runs[NO_RULE].points()
    unknown = dict.fromkeys(("fp05", "fpa", "flim"), Point(np.nan, "Needs Blim"))
    points = _precautionary(runs) if NO_ERROR in runs else unknown
    fpa, last, landings = points["fpa"].value, run.targets[-1], run.columns["landings_median"]
    rising = np.isnan(found["fmsy"]) and landings.argmax() > 0
    fmsy = Point(found["fmsy"], "F with the highest median landings, with error in F and no advice rule")
    upper = Point(found["fmsy_upper"], "Highest F with 95% of the highest median landings")
    if np.isnan(upper.value):
        upper = Point(np.nan, f"Median landings stay above 95% of their highest up to the last target, {last:.3g}")
    if fmsy.value > fpa or (rising and fpa < run.targets[landings.argmax()]):
        peak = "median landings have no peak" if rising else f"median landings are highest at F = {fmsy.value:.3g}"
        fmsy = Point(fpa, f"Capped at Fpa; {peak}")
    elif np.isnan(fmsy.value):
        why = f"Median landings have no peak between the targets {run.targets[0]:.3g} and {last:.3g}"
        return points | dict.fromkeys(POINTS[:5], Point(np.nan, why))
    if np.isfinite(fpa) and not (upper.value if np.isfinite(upper.value) else last) <= fpa:
        upper = Point(fpa, "Capped at Fpa" + f", from {upper.value:.3g}" * bool(np.isfinite(upper.value)))
    lower = run.f_below(fmsy.value)
    how = "Lowest F with 95% of the median landings at Fmsy" if np.isfinite(lower) else "It lies below the first target"
    return points | {
        "fmsy": fmsy,
        "fmsy_lower": Point(lower, how),
        "fmsy_upper": upper,
        "msy": Point(run.at("landings_median", fmsy.value), "Median landings at Fmsy"),
        "bmsy": Point(run.at("ssb_median", fmsy.value), "Median SSB at Fmsy"),
    }
