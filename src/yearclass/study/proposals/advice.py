"""Reference points and catch options from the main assessment."""

from collections.abc import Iterator

import numpy as np

from yearclass.methods.fitted import Fitted
from yearclass.study.proposals.trials import Candidate, Keys, Proposal, Trials

RECRUITMENT_YEARS = 10
UNDISPUTED_BLIM = 0.25  # a suggested Blim is drafted if no more than this share of years had less SSB
ASSUMED_NUMBERS_CV = 0.3
_MULTIPLES = [{"f_multiplier": factor} for factor in (0, 0.5, 0.75, 1.25)]


def advice(trials: Trials, fit: Proposal) -> Iterator[Proposal | None]:
    """By the MSY approach where the stock's history founds one, else at F0.1."""
    assert fit.fitted and fit.fitted.facts
    lives_on = {} if fit.fitted.facts.plus_group else {"plus_group": True}
    mature = "maturity" in trials.data
    points = _msy(trials, fit) if mature and not fit.fitted.relative else None
    forecast = _forecast(trials, fit.fitted)
    if points and points.fitted:
        forecast.keys["reference_points"] = points.name
        forecast.comments["reference_points"] = "gives ICES's catch options. See too: previous_tac, options"
        yield points
    else:
        yield trials.first_sound("reference", "per-recruit", [Candidate(lives_on)], fit)
        forecast.keys["options"] = [*_MULTIPLES, {"reference": "f01"}]
        forecast.comments["options"] = "CHECK: F0.1 stands in for Fmsy" + ", which needs maturity" * (not mature)
    linked = {"reference_points": points.fitted} if points and points.fitted else None
    yield trials.first_sound("advice", "projection", [forecast], fit, linked)


def _msy(trials: Trials, fit: Proposal) -> Proposal | None:
    assert fit.fitted
    ssb = fit.fitted.sample().by_year("ssb", fit.fitted.sample().years("ssb"))[0]
    points = trials.first_sound("points", "msy", [Candidate({"blim": "suggested"})], fit)
    if not points or not points.fitted:
        return None
    found = points.fitted.sample()
    if points.fitted.alerts or not found.at("fmsy")[0] > 0:
        why = [*points.fitted.alerts, *points.fitted.warnings, "it finds no Fmsy."][0]
        trials.told.append(f"msy is left out, and F0.1 takes the place of Fmsy: {why}")
        return None
    # Near the lowest SSB seen, the suggestion is what a working group would take too. Higher up it is their call.
    suggested = found.at("suggested_blim")[0]
    remark = f"CHECK: give the stock's agreed Blim. The fit suggests {suggested:,.0f} {trials.data.units.biomass}"
    if suggested > np.nanquantile(ssb, UNDISPUTED_BLIM):
        points.candidate.keys["blim"] = None
        remark += ", too high in the stock's range to be assumed"
    points.candidate.comments["blim"] = remark
    return points


def _forecast(trials: Trials, fitted: Fitted) -> Candidate:
    facts, sample = fitted.facts, fitted.sample()
    assert facts
    keys: Keys = {"years": 2, "interim": {"f_multiplier": 1}}
    comments = {"interim": "CHECK: F stays at its mean of the last three years. Or the TAC, as {catch: 5000}"}
    years = [year for year in sample.years("recruitment") if year <= facts.last_year][-RECRUITMENT_YEARS:]
    keys["recruitment"] = {"years": [years[0], years[-1]]}
    comments["recruitment"] = "CHECK: future recruits are like those of these years"
    year, age = facts.last_year + 1, facts.ages[0]
    seen = any(table.ages and table.window([year], [age])[0, 0] > 0 for table in trials.data.tables.get("survey", ()))
    if not seen and np.isfinite(sample.at("n", year=year, age=age)[0]):
        keys["recruitment"]["keep_estimate"] = False
        comments["recruitment"] += f"; no survey has seen those of {year}"
    if facts.exact:
        keys["numbers_cv"] = ASSUMED_NUMBERS_CV
        comments["numbers_cv"] = "CHECK: an assumed error, as a VPA has none of its own"
    return Candidate(keys, comments)
