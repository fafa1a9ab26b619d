import numpy as np
import pytest
from pytest import approx
from support import by_age, one, table

from yearclass import InputError, analyse

AGES = np.arange(2, 16)


def season(f=0.6, a=9.0, b=1.1, m=0.25, recruits=5000, duration=0.5, delay=0.25):
    selection = AGES**a * np.exp(-b * AGES)
    selection /= selection.max()
    numbers, z = recruits * np.exp(-m * (AGES - 2 + delay)), f * selection + m
    return by_age(numbers * f * selection / z * (1 - np.exp(-z * duration)), 2)


def fit(**settings):
    given = {"natural_mortality": 0.25, "duration": 0.5, "delay": 0.25, "replicates": 0}
    return analyse("new-fishery", {"catch_numbers": season()}, **given | settings)


@pytest.mark.parametrize("weighting", ["equal", "variance"])
def test_the_truth_comes_back_without_noise(weighting):
    found = fit(weighting=weighting)
    assert [one(found, name) for name in ("f", "a", "b", "m", "recruitment")] == approx(
        [0.6, 9, 1.1, 0.25, 5000], rel=1e-4
    )


def test_a_penalty_pulls_as_hard_as_it_is_set_to():
    assert one(fit(b0=1.3, penalties={"b": 1e4}), "b") == approx(1.3, abs=1e-4)
    assert one(fit(b0=1.3, penalties={"b": 0}), "b") == approx(1.1, abs=1e-4)


def test_the_profile_is_lowest_beside_the_estimate():
    profile = fit().tables["f_profile"]
    assert profile["f"][profile["objective"].idxmin()] == approx(0.6, rel=0.15)
    assert profile["recruitment"].is_monotonic_decreasing


def test_the_bootstrap_narrows_with_the_sample():
    spreads = [fit(replicates=250, effective_sample_size=size).replicates["b"].std() for size in (10**6, 10**8)]
    assert spreads[0] / spreads[1] == approx(10, rel=0.25)


def test_the_tac_is_next_years_catch_at_f01():
    found = fit(catch_weights=by_age(0.1 * AGES**2, 2))
    selection = AGES**9.0 * np.exp(-1.1 * AGES)
    selection /= selection.max()
    numbers = 5000 * np.exp(-0.25 * (AGES - 2))
    numbers[1:] *= np.exp(-0.5 * 0.6 * selection[:-1])
    f = one(found, "f01") * selection
    catch = numbers * f / (f + 0.25) * (1 - np.exp(-f - 0.25))
    assert one(found, "catch", "f01") == approx(catch @ (0.1 * AGES**2), rel=1e-3)


def test_too_few_ages_are_refused():
    with pytest.raises(InputError, match="six or more ages"):
        fit(ages=[2, 5])


@pytest.mark.parametrize("strength", [20, 2000])
def test_a_penalty_is_resampled_as_the_prior_that_it_implies(strength):
    # Against so strong a penalty the catches say next to nothing about M, so its spread is the prior's.
    found = fit(replicates=500, effective_sample_size=500, b0=1.1, penalties={"m": strength})
    shares = np.array(list(season().values())) / sum(season().values())
    prior_sd = np.sqrt((shares * (1 - shares)).mean() / 500 / strength)
    assert found.replicates["m"].std() == approx(prior_sd, rel=0.1)
    assert any(f"{prior_sd:.2g} for M" in warning for warning in found.warnings)


def test_estimates_lie_inside_their_intervals_when_the_penalties_fight_the_data():
    found = fit(replicates=500, b0=1.4, half_selection_age=6).estimates.dropna(subset="lower")
    held = found[found["quantity"].isin(["a", "b", "m", "selectivity"])]
    assert ((held["lower"] <= held["estimate"]) & (held["estimate"] <= held["upper"])).all()


def seasons(*multiples):
    return table(np.outer(multiples, list(season().values())), first_age=2)


def test_the_season_is_the_first_with_any_catch():
    found = fit(catch_numbers=seasons(0, 0, 1, 3))
    assert one(found, "recruitment") == approx(5000, rel=1e-4)
    assert any("the catches of 2004 are unused" in note for note in found.notes)
    assert "has catches in 2003" in fit(catch_numbers=seasons(0, 0, 1, 3), year=2004).warnings[0]


def test_a_plus_group_is_left_out_and_named():
    found = fit(catch_numbers=table([[*season().values(), 500]], first_age=2, plus=True))
    assert one(found, "recruitment") == approx(5000, rel=1e-4)
    assert any("Ages 16+, with" in note for note in found.notes)


def test_empty_ages_at_the_ends_are_not_zeros():
    found = fit(catch_numbers=table([[*season().values(), np.nan], [1] * 15], first_age=2))
    assert one(found, "recruitment") == approx(5000, rel=1e-4)


def test_a_weight_of_zero_is_not_known():
    weights = np.tile(0.1 * AGES**2.0, (3, 1))
    weights[0, 6] = 0
    found = fit(catch_numbers=seasons(1), catch_weights=table(weights, first_age=2))
    assert one(found, "catch", "f01") == approx(one(fit(catch_weights=by_age(weights[1], 2)), "catch", "f01"))
    with pytest.raises(InputError, match="age 8: the value is 0, which here means not known"):
        fit(catch_weights=by_age(weights[0], 2))


def test_m_may_vary_by_year_but_not_by_age():
    by_year = table(np.outer([0.25, 0.4], np.ones(14)), first_age=2)
    assert one(fit(catch_numbers=seasons(1), natural_mortality=by_year), "m") == approx(0.25, rel=1e-4)
    with pytest.raises(InputError, match="one value of M for all ages"):
        fit(natural_mortality=by_age(1 / AGES, 2))
