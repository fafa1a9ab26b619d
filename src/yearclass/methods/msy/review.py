"""What an Fmsy assumes, and how far the data bear it out."""

from collections.abc import Mapping

import numpy as np

from yearclass.methods.equilibrium import HIGHEST_F
from yearclass.methods.messages import Messages
from yearclass.methods.msy.conditions import Period
from yearclass.methods.msy.ices import NO_RULE, RISKS, RULE, Point, amount
from yearclass.methods.msy.pooled import Pooled
from yearclass.methods.msy.recruiting import Recruiting
from yearclass.methods.msy.settings import Settings
from yearclass.methods.msy.steady import Steady
from yearclass.methods.stock import Stock
from yearclass.methods.stock_recruit.curves import HOCKEY_STICK, RICKER
from yearclass.methods.stock_recruit.pairs import Series

PROXY = "Use a proxy from 'per-recruit', such as F0.1 or F at 40% of the unfished SSB per recruit."
VERY_SHORT_SERIES = 10
FAR_FROM_DATA, VERY_FAR_FROM_DATA = 2.0, 10.0
FAR_PAST_FMAX, FAR_PAST_ANY_F = 1.25, 1.5
MOST_DRAWS, MANY_DRAWS = 0.5, 0.1


def review_curves(recruiting: Recruiting, unbounded: float, constant: float, say: Messages) -> None:
    """`unbounded` and `constant` are the shares of the curves in use that run to those limits."""
    candidates = recruiting.candidates
    if not candidates:
        return
    if (count := len(candidates.series.pairs)) < VERY_SHORT_SERIES:
        say.alerts.append(f"Fmsy rests on only {count} stock-recruit pairs, and may be far off. {PROXY}")
    if MANY_DRAWS < unbounded < MOST_DRAWS:
        say.warnings.append(
            f"In {unbounded:.0%} of the draws recruitment is proportional to SSB, so the stock grows without bound "
            "at a low F. That raises MSY and lowers Fmsy."
        )
    if constant >= MOST_DRAWS:
        say.alerts.append(
            "Fmsy is unfounded: the likeliest curve gives full recruitment however low SSB falls, so no F harms "
            "the stock. Use 'curves: [hockey-stick]', which lets recruitment fall below the lowest SSB seen."
        )
    if candidates.best == HOCKEY_STICK and candidates.fits[HOCKEY_STICK].straight[0]:
        say.alerts.append(
            "Recruitment rises with SSB throughout the data, so they do not show where it levels off. MSY and the "
            "suggested Blim rest on its doing so just past the highest SSB seen. Compare Fmsy with F0.1 or F40% "
            "from 'per-recruit'."
        )


def review_level(fmsy: float, period: Period, say: Messages) -> None:
    """Where yield is flat, its peak can lie at an F that the stock has never been seen to bear."""
    past = period.fbar(period.stock.fishing[0]) if period.stock else np.empty(0)
    if (past > 0).any() and fmsy > FAR_PAST_ANY_F * (highest := past[past > 0].max()):
        say.alerts.append(
            f"Fmsy ({fmsy:.3g}) is far above the highest F of any year ({highest:.3g}), so the data cannot show that "
            "the stock bears it. Compare with F0.1 or F40% from 'per-recruit', and check the level of the fit's F."
        )


def review_overcompensation(fmsy: float, best: Steady, say: Messages) -> None:
    if best.curves.are(RICKER)[0] and fmsy > FAR_PAST_FMAX * (fmax := best.per_recruit.reference_point("fmax")[0]):
        say.warnings.append(
            f"Fmsy ({fmsy:.3g}) is well above Fmax ({fmax:.3g}), because under the Ricker curve a smaller SSB gives "
            "more recruits. If a trend in the environment could explain that, compare with 'curves: [hockey-stick]'."
        )


def review_bmsy(bmsy: float, series: Series | None, say: Messages) -> None:
    """An SSB at Fmsy far outside all that was seen rests on the curve's form, or on a slip in the units."""
    if series is None or np.isnan(bmsy):
        return
    lowest, highest = series.observed_ssb.min(), series.observed_ssb.max()
    if (factor := max(bmsy / highest, lowest / max(bmsy, 1e-300))) > FAR_FROM_DATA:
        text = (
            f"SSB at Fmsy ({amount(bmsy)}) is far outside the SSBs seen ({amount(lowest)} to {amount(highest)}), where "
            "neither the curve nor today's growth is known to hold."
        )
        if factor > VERY_FAR_FROM_DATA:
            say.alerts.append(f"{text} Check the 'units' of SSB, recruits and weights, and the plus group.")
        else:
            say.warnings.append(text)


def review_blim(
    settings: Settings,
    recruiting: Recruiting,
    points: Mapping[str, Point],
    runs: Mapping[str, Pooled],
    unit: str,
    stock: Stock | None,
    say: Messages,
) -> None:
    """What the reader must know of Blim, and of the risk of falling below it."""
    (suggested, basis), offer = recruiting.suggested_blim(), ""
    if np.isfinite(suggested):
        offer = f" The data suggest {amount(suggested)} ({unit}), {basis}."
        if recruiting.series and (below := (seen := recruiting.series.observed_ssb) < 0.99 * suggested).any():
            offer += f" SSB was below that in {below.sum()} of {len(seen)} years, down to {amount(seen.min())}."
    if settings.blim is None:
        text = f"No Blim is given, so there are no precautionary points, and nothing caps Fmsy.{offer}"
        risk = runs[NO_RULE].at("risk", points["fmsy"].value) if runs else np.nan
        if risky := risk > RISKS["fp05"]:
            text += f" At Fmsy the risk of SSB below the suggestion is {risk:.1%}, where ICES allows 5%."
        if stock and (now := stock.sample.at("ssb", year=stock.facts.last_year)[0] / suggested) < 1:
            text += f" SSB in {stock.facts.last_year} is {now:.0%} of it: with a Blim the advice may be much lower."
            risky = True
        remedy = " Give 'blim', or take this one with 'blim: suggested'." if offer else " Give 'blim'."
        (say.alerts if risky else say.warnings).append(text + remedy)
        return
    if settings.blim == "suggested":
        say.warnings.append(f"Blim is only the suggested one, and all precautionary points follow from it.{offer}")
    if RULE in runs and (risk := runs[RULE].columns["risk"][0]) > RISKS["fp05"]:
        say.alerts.append(
            f"Even at F = {runs[RULE].targets[0]:.3g}, SSB is below Blim in {risk:.0%} of years. So there is no Fpa, "
            "and Fmsy is not precautionary. Check 'blim' and its unit."
        )


def review_fishery(period: Period, lag: int, say: Messages) -> None:
    say.notes.append(f"F is {period.f_meaning()}.")
    if "selectivity" in period.data and not period.fbar_ages and abs(period.pattern(None).max() - 1) > 1e-3:
        say.warnings.append(
            f"F is {period.f_meaning()}, and not a multiplier of 'selectivity'. For a mean F, give 'fbar_ages'."
        )
    if "landed_fraction" in period.data:
        say.notes.append("Yield is landings; discards add to mortality only.")
    if not period.plus_group and period.stock:
        say.warnings.append(
            f"There is no plus group, so no fish older than {period.ages[-1]} is caught or spawns, which raises Fmsy. "
            "Set 'plus_group: true' in this analysis to let the oldest age live on."
        )
    if not lag and period.maturity is not None and period.maturity[0] * period.stock_weights[0] > 0:
        say.warnings.append(
            "Some recruits are mature in the year in which they are spawned. They count in SSB, but in the "
            "simulation neither toward their own year class nor in the advice rule."
        )


def explain(
    settings: Settings, recruiting: Recruiting, best: Steady, runs: Mapping[str, Pooled], say: Messages
) -> None:
    """What the points rest on, and why any is undefined."""
    limit = f"up to F = {HIGHEST_F:g} at the most selected age"
    if np.isnan(best.fcrash[0]):
        say.notes.append(f"Fcrash is undefined: the stock replaces itself {limit}.")
    if recruiting.best.unbounded[0]:
        say.notes.append("The equilibrium Fmsy is undefined: the best curve is a straight line.")
    elif np.isnan(best.fmsy[0]):
        say.notes.append(f"The equilibrium Fmsy is undefined: yield has no peak {limit}.")
    elif best.fmsy[0] == best.fcrash[0]:
        (say.warnings if runs else say.alerts).append(
            "The equilibrium Fmsy is Fcrash: yield rises until the stock collapses. Never fish at it; the Fmsy of "
            "the simulation allows for that risk."
        )
    if not runs:
        needs = (
            "'sigma' under 'parameters'" if settings.parameters and settings.parameters.sigma is None else "replicates"
        )
        say.notes.append(f"Fmsy is that of the equilibrium. Its range and the risks need {needs}, for a simulation.")
        return
    if not runs[NO_RULE].points()["fmsy_upper"] > 0 and runs[NO_RULE].fmsy() > 0:
        say.warnings.append("Median landings barely fall past their peak, so Fmsy is poorly defined.")
    estimate = float(recruiting.correlation(best.curves)[0])
    seen = "too few years show any" if np.isnan(estimate) else f"the best curve's residuals have {estimate:.2f}"
    used = "that of each draw's residuals" if settings.autocorrelation is True else f"{settings.autocorrelation:g}"
    curve = "the given curve" if settings.parameters else "the likeliest curve of its own resample of the pairs"
    say.notes += [
        f"Each draw follows {curve} for {settings.simulation_years} years, of which the last {settings.kept_years} "
        "count. Each year takes its biology from one recent year at random, and its selection from another.",
        f"The curve is the {'mean' if settings.bias_correction else 'median'} of recruitment. The autocorrelation is "
        f"{used}; {seen}. Realised F errs with Fcv {settings.fcv:g} and Fphi {settings.fphi:g}.",
        "A point of a run is empty where its curve does not reach that level between the first and the last target.",
    ]
