import numpy as np
import pytest
from pytest import approx
from support import by_age, one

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
