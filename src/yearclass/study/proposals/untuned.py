"""A VPA for catches that no survey can tune, and the terminal F that it has to assume."""

from collections.abc import Iterator

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods import pooling
from yearclass.study.discovery import Discovery
from yearclass.study.proposals.extent import catch_extent, first_full, full_ages_before_the_oldest
from yearclass.study.proposals.trials import Candidate, Keys, Trials
from yearclass.study.proposals.tuned import FEWEST_AGES, FEWEST_YEARS, on_catches

ROUNDS, YEARS_IN_A_GUESS, YEARS_IN_A_CATCH_CURVE = 12, 5, 10
# A guess has settled if rounds from both these values end within this share of each other, and no longer move.
STARTS, SETTLED = (0.1, 0.8), 0.1
FURTHEST_FROM_CATCH_CURVES = 1.5
FOLLOWS = "Stock size and advice follow from it"


def without_terminal_f(discovery: Discovery) -> Candidate | None:
    years, ages = catch_extent(discovery, 0.0, complete=True)
    if len(years) < FEWEST_YEARS or len(ages) < FEWEST_AGES:
        return None
    candidate = on_catches(discovery, years, ages)
    candidate.keys["oldest_f_from"] = full_ages_before_the_oldest(discovery.dataset, years, ages)
    candidate.comments["oldest_f_from"] = "CHECK: the oldest true age has the mean F of this many before it"
    return candidate


def vpa(trials: Trials, base: Candidate) -> Iterator[Candidate]:
    data, keys = trials.data, base.keys
    years = list(range(keys["years"][0], keys["years"][1] + 1))
    ages = list(range(keys["ages"][0], keys["ages"][1] + (not keys["plus_group"])))
    fished = [year for year in years if (data["catch_numbers"].window([year], ages) > 0).any()]

    def assuming(f: Array, basis: str, about: str = "") -> Candidate:
        terminal_f = {age: float(f"{value:.3g}") for age, value in zip(ages, f, strict=True)}
        return Candidate(
            keys | {"terminal_f": terminal_f}, base.comments | {"terminal_f": f"CHECK: {basis}. {FOLLOWS}"}, about
        )

    if "terminal_f" in data:
        yield base
    if (
        "fishing_mortality" in data
        and np.isfinite(last := data["fishing_mortality"].window(fished[-1:], ages)[0]).all()
    ):
        yield assuming(last, f"fishing_mortality in {fished[-1]}")
    if len(window := fished[-1 - YEARS_IN_A_GUESS : -1]) < 3:
        return
    curve_years = fished[-YEARS_IN_A_CATCH_CURVE:]
    level, full = _catch_curve(trials, keys, curve_years, ages)
    guess = _settled(trials, keys, window, ages)
    # Rounds can settle on an F that the VPA's own assumptions hold in place. The catch curves are apart from those.
    if guess is not None and abs(np.log(guess[full].mean() / level)) < np.log(FURTHEST_FROM_CATCH_CURVES):
        yield assuming(guess, f"only a guess, that F is as in {describe(window)}")
    else:
        trials.told.append(f"Terminal F is not guessed from the F of {describe(window)}: that guess drifts.")
    guess = np.full(len(ages), level)
    for _ in range(ROUNDS if level > 0 else 0):
        guess = _earlier_f(trials, keys, guess, curve_years[:-1], ages)
        guess *= level / guess[full].mean()
    if np.isfinite(guess).all():
        basis = f"only a guess, that F is the mean that the catch curves of {describe(curve_years)} show"
        yield assuming(guess, basis, "with F from the catch curves")


def _earlier_f(trials: Trials, keys: Keys, guess: Array, window: list[int], ages: list[int]) -> Array:
    """The VPA's own mean F at age over some years, given this terminal F. NaN if it cannot be fitted."""
    try:
        fitted = trials.fit("vpa", keys | {"terminal_f": dict(zip(ages, guess.tolist(), strict=True))})
    except InputError:
        return np.full(len(ages), np.nan)
    earlier = dynamics.mean_of_known(fitted.sample().grid("f", window, ages)[0].T)
    return np.asarray(np.clip(np.where(np.isnan(earlier), guess, earlier), 0.001, 3))


def _settled(trials: Trials, keys: Keys, window: list[int], ages: list[int]) -> Array | None:
    """The terminal F that the VPA gives back as its own mean over the years before, if the catches fix one."""
    found = []
    for start in STARTS:
        guess = np.full(len(ages), start)
        for _ in range(ROUNDS):
            before, guess = guess, _earlier_f(trials, keys, guess, window, ages)
        found += [before, guess]
    levels = np.mean(found, axis=1)
    return found[-1] if levels.max() < min((1 + SETTLED) * levels.min(), 2) and levels.min() > 0.01 else None


def _catch_curve(trials: Trials, keys: Keys, years: list[int], ages: list[int]) -> tuple[float, slice]:
    """F as the yearly fall in the catch of fully selected cohorts, less M, or NaN; and the columns that it is of."""
    table, run = trials.data["catch_numbers"], range(years[0], years[-1] + 1)
    first = min(first_full(table.window(run, ages)), len(ages) - 2 + keys["plus_group"])
    if keys["plus_group"]:
        table = pooling.add_up(table, ages[-1] + 1, [])
    catch = table.window(run, range(ages[first], keys["ages"][1] + 1))
    before, after = catch[:-1, : None if keys["plus_group"] else -1].sum(axis=1), catch[1:, 1:].sum(axis=1)
    z = np.log(np.where(before > 0, before, np.nan) / np.where(after > 0, after, np.nan))
    m = trials.data["natural_mortality"].window(years, ages[first:])
    level = float(dynamics.mean_of_known(z) - dynamics.mean_of_known(m.ravel()))
    return level if level > 0.01 else np.nan, slice(first, None)
