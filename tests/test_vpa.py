import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import Stock, by_age, one, pick, table

from yearclass import InputError, analyse
from yearclass.methods.vpa import f_from_survivors


def vpa(stock, catch=None, **settings):
    data = {"catch_numbers": table(stock.catch if catch is None else catch), "terminal_f": table(stock.f)}
    data["natural_mortality"] = stock.m if np.isscalar(stock.m) else table(stock.m)
    return analyse("vpa", data, **{"plus_group": stock.plus, **settings})


@given(st.integers(0, 10**6), st.integers(4, 15), st.integers(4, 9), st.booleans())
def test_the_truth_comes_back_from_exact_catches(seed, years, ages, plus):
    m = np.random.default_rng(seed).uniform(0.05, 0.9, (years, ages))
    stock = Stock(years, ages, seed, plus, m)
    fit = vpa(stock)
    assert pick(fit, "f") == approx(stock.f.ravel(), rel=1e-9)
    assert pick(fit, "n")[:-ages] == approx(stock.numbers.ravel(), rel=1e-9)


@given(st.floats(1e-8, 8), st.floats(0, 3))
def test_the_catch_equation_is_inverted_at_any_mortality(f, m):
    catch, left = -f / (f + m) * np.expm1(-f - m), np.exp(-f - m)
    assert f_from_survivors(np.array([catch]), np.array([left]), np.array([m]), "baranov") == approx([f], rel=1e-9)


def test_pope_takes_the_catch_at_mid_year():
    stock = Stock()
    numbers = pick(vpa(stock, equation="pope"), "n").reshape(13, 6)
    assert numbers[:11, :5] == approx(numbers[1:12, 1:] * np.exp(0.2) + stock.catch[:11, :5] * np.exp(0.1))


def test_a_zero_catch_is_a_year_without_fishing():
    stock = Stock()
    stock.catch[3, 1] = 0
    fit = vpa(stock)
    assert one(fit, "f", year=2004, age=2) == 0
    assert one(fit, "n", year=2004, age=2) == approx(stock.numbers[4, 2] * np.exp(0.2))


def test_a_cohort_that_ends_in_zero_catch_lives_on():
    stock = Stock()
    stock.catch[5, 5] = 0
    fit = vpa(stock)
    assert one(fit, "n", year=2006, age=6) == approx(stock.numbers[5, 5])
    assert any("1 cells come after their cohort's last catch" in warning for warning in fit.warnings)


def test_a_missing_catch_is_an_error_unless_allowed():
    stock = Stock()
    stock.catch[3, 2] = np.nan
    with pytest.raises(InputError, match="year 2004, age 3: the value is missing"):
        vpa(stock)
    fit = vpa(stock, missing_catch="undefined")
    assert np.isnan(one(fit, "n", year=2002, age=1))
    assert one(fit, "n", year=2005, age=4) == approx(stock.numbers[4, 3])
    assert any("3 cells are empty" in warning for warning in fit.warnings)


def test_older_ages_join_the_plus_group_with_their_catch_in_weight():
    stock = Stock(ages=8, plus=True)
    fit = vpa(stock, ages=[1, 6], catch_weights=by_age(stock.weights))
    assert pick(fit, "n", age=6)[:-1] == approx(stock.numbers[:, 5:].sum(axis=1))
    assert pick(fit, "catch") == approx(stock.catch @ stock.weights)


def test_ssb_is_at_spawning_time_and_in_the_studys_unit():
    stock = Stock()
    biology = {
        "stock_weights": by_age(stock.weights),
        "maturity": 0.5,
        "f_before_spawning": 0.1,
        "m_before_spawning": 0.3,
    }
    fit = vpa(stock, units={"numbers": "millions"}, **biology)
    assert pick(fit, "ssb") == approx(1000 * (stock.numbers * np.exp(-0.1 * stock.f - 0.06)) @ stock.weights * 0.5)


def test_peels_are_not_read_from_a_full_table_of_f():
    fit = vpa(Stock(), peels=3)
    assert "mohns_rho" not in fit.tables
    assert any("There are no peels" in warning for warning in fit.warnings)


def test_true_terminal_f_leaves_no_retrospective_pattern_and_a_wrong_one_does():
    stock = Stock(f=np.tile([0.1, 0.3, 0.5, 0.5, 0.5, 0.5], (12, 1)))
    fit = vpa(stock, peels=3, terminal_f=by_age(stock.f[-1]))
    assert one(fit, "mohns_rho", "fbar") == approx(0, abs=1e-9)
    assert set(fit.tables["mohns_rho"]["years"]) == {"2009-2011"}
    wrong = vpa(stock, peels=3, terminal_f=3.0)
    assert one(wrong, "mohns_rho", "fbar") > 0.2
    assert any("Retrospective pattern" in warning for warning in wrong.warnings)


def test_peels_keep_a_plus_group_that_the_last_years_lowered():
    stock = Stock(ages=9, plus=True, f=np.tile([0.1, 0.3, *[0.5] * 7], (12, 1)))
    stock.catch[-2:, 5], stock.catch[-2:, 6:] = stock.catch[-2:, 5:].sum(axis=1), np.nan
    fit = vpa(stock, peels=3, terminal_f=by_age(stock.f[-1]))
    assert one(fit, "mohns_rho", "fbar") == approx(0, abs=1e-9)
    assert set(fit.tables["mohns_rho"]["years"]) == {"2009-2011"}


def test_terminal_f_of_zero_cannot_explain_a_catch():
    with pytest.raises(InputError, match="terminal F is 0, but there is catch"):
        vpa(Stock(), terminal_f=0)
