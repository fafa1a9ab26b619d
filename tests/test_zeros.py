"""What a zero or a gap means in each role, and tables that end early or late."""

import numpy as np
import pytest
from pytest import approx
from state_space_stock import TIMING, Simulated
from support import Stock, baranov, by_age, one, pick, table

from yearclass import InputError, analyse

NOW = "status quo"
MATURITY = np.array([0, 0.5, 1, 1, 1, 1])


def closed(*years):
    """A stock with a plus group, and no fishing in these rows."""
    f = Stock().f
    f[list(years)] = 0
    return Stock(plus=True, f=f)


def vpa(stock, **changed):
    data = {"catch_numbers": table(stock.catch, plus=True), "natural_mortality": 0.2, "terminal_f": table(stock.f)}
    data |= {"stock_weights": by_age(stock.weights), "catch_weights": by_age(stock.weights)}
    return analyse("vpa", data | {"maturity": by_age(MATURITY)}, **changed)


def said(result, words):
    return any(words in text for text in (*result.warnings, *result.notes))


@pytest.mark.parametrize("oldest_f_from", [0, 1])
@pytest.mark.parametrize("years", [[5], [4, 5], [11], [10, 11], [8, 9, 10, 11]])
def test_years_without_fishing_are_ordinary_data(years, oldest_f_from):
    stock = closed(*years)
    fit = vpa(stock, oldest_f_from=oldest_f_from)
    found = pick(fit, "n")[:-6].reshape(12, 6)
    # Only the year classes born after the last catch are unknown.
    last_fished = max(set(range(12)) - set(years))
    unknown = np.subtract.outer(np.arange(12), np.arange(6)) > last_fished
    assert (np.isnan(found) == unknown).all()
    assert found[~unknown] == approx(stock.numbers[~unknown])
    assert not [warning for warning in fit.warnings if "Implausible" in warning]
    advice = analyse("projection", from_=fit, options=[{"f": 0.3}], replicates=0)
    assert pick(advice, "f", NOW) == approx(stock.f[-3:].mean(axis=0))
    assert one(advice, "fbar", "F = 0.3", year=2014) == approx(0.3) and one(advice, "catch", "F = 0.3", year=2014) > 0
    assert one(analyse("per-recruit", from_=fit), "f01") == approx(
        one(analyse("per-recruit", from_=vpa(closed())), "f01")
    )


def test_terminal_f_by_age_applies_to_the_last_year_with_fishing():
    stock = closed(11)
    assert one(vpa(stock, terminal_f=by_age(stock.f[10])), "n", year=2012, age=4) == approx(stock.numbers[11, 3])
    with pytest.raises(InputError, match="Give the F of 2011, the last year with any"):
        vpa(stock, terminal_f=0, oldest_f_from=1)


def test_an_age_that_is_never_fished():
    stock = Stock(plus=True, f=Stock().f * [0, 1, 1, 1, 1, 1])
    fit = vpa(stock, catch_weights=by_age(stock.weights * [0, 1, 1, 1, 1, 1]))
    assert pick(fit, "recruitment")[:-1] == approx(stock.numbers[:-1, 0]) and np.isnan(pick(fit, "recruitment")[-1])
    assert pick(fit, "ssb") == approx(stock.numbers @ (stock.weights * MATURITY))
    assert np.isnan(pick(fit, "biomass")[-1]) and not said(fit, "catch_weights")


def test_the_total_catch_tells_a_year_without_samples_from_one_without_fishing():
    stock = closed(5)
    totals = dict(enumerate((stock.catch @ stock.weights).tolist(), 2001))
    with pytest.raises(InputError, match="0 at all ages in 2006, but 'catch_total' is not"):
        vpa(stock, catch_total=totals | {2006: 900})
    stock.catch[5] = np.nan
    assert one(vpa(stock, catch_total=totals), "n", year=2006, age=3) == approx(stock.numbers[5, 2])


@pytest.mark.parametrize("role", ["stock_weights", "natural_mortality", "maturity"])
@pytest.mark.parametrize("cells", [(11, 3), (11, slice(None)), (4, slice(None))])
@pytest.mark.parametrize("gap", [0, np.nan])
def test_a_gap_in_the_biology_never_passes_as_zero(role, cells, gap):
    stock = closed()
    values = np.ones((12, 6)) * {"stock_weights": stock.weights, "natural_mortality": 0.2, "maturity": MATURITY}[role]
    values[cells] = gap
    fit, sound = vpa(stock, **{role: table(values)}), vpa(stock)
    assert pick(fit, "ssb") == approx(pick(sound, "ssb"))
    assert said(fit, f"{role}.csv")
    advice, right = (analyse("projection", from_=each, replicates=0) for each in (fit, sound))
    assert pick(advice, "ssb", NOW) == approx(pick(right, "ssb", NOW))


def test_an_age_without_any_weight_borrows_one_or_is_refused():
    stock = closed()
    lacking = by_age(stock.weights * [1, 1, 1, 1, 1, 0])
    fit = vpa(stock, stock_weights=lacking)
    assert pick(fit, "ssb") == approx(pick(vpa(stock), "ssb"))
    assert said(fit, "age 6: no year has a value, so that of 'catch_weights' stands in")
    with pytest.raises(InputError, match="age 6: the value is 0, which here means not known"):
        vpa(stock, stock_weights=lacking, catch_weights=lacking)


@pytest.mark.parametrize("role", ["natural_mortality", "maturity"])
def test_a_table_of_zeros_draws_a_warning(role):
    assert said(vpa(closed(), **{role: 0}), f"is 0 at every age. Check that '{role}'")


def survey_fit(survey, **changed):
    data = {"survey": survey, "natural_mortality": 0.2, "stock_weights": by_age(Stock().weights)}
    return analyse("survey-separable", data, full_recruitment_age=3, peels=0, replicates=0, calibrate=False, **changed)


@pytest.mark.parametrize("policy", ["fraction", "log1p"])
def test_a_survey_year_of_zeros_was_not_sampled(policy):
    survey = Stock().survey(sd=0.05)
    zeroed, missing = survey.copy(), survey.copy()
    zeroed.loc[2006], missing.loc[2006] = 0, np.nan
    found = survey_fit(zeroed, zeros=policy)
    assert pick(found, "biomass") == approx(pick(survey_fit(missing, zeros=policy), "biomass"))
    assert said(found, "years 2006 hold only zeros")


def test_a_survey_year_past_the_biology_takes_recent_means():
    stock = Stock()
    weights = np.outer(np.linspace(1, 2, 11), stock.weights)
    found = survey_fit(stock.survey(), stock_weights=table(weights), natural_mortality=table(np.full((11, 6), 0.2)))
    assert one(found, "biomass", year=2012) == approx(stock.numbers[-1] @ weights[-3:].mean(axis=0), rel=1e-5)
    assert said(found, "ends in 2011; 2012 takes the mean of 2009-2011")


def test_biology_given_for_forecast_years_is_used():
    stock = closed()
    weights = np.tile(stock.weights, (14, 1)) * np.array([*[1] * 12, 2, 3])[:, None]
    m = np.vstack([np.full((12, 6), 0.2), np.full((1, 6), 0.5)])
    fit = vpa(stock, stock_weights=table(weights), catch_weights=table(weights), natural_mortality=table(m))
    advice = analyse("projection", from_=fit, replicates=0)
    numbers, f = pick(advice, "n", NOW).reshape(4, 6), stock.f[-3:].mean(axis=0)
    assert pick(advice, "biomass", NOW) == approx(numbers @ stock.weights * [2, 3, 1, 1])
    assert one(advice, "catch", NOW, year=2013) == approx(2 * baranov(numbers[0], f, 0.5) @ stock.weights)
    assert said(advice, "'stock_weights' given for 2013-2014 is used")


def test_zeros_at_the_oldest_ages_can_be_called_true_but_empty_cells_still_end_the_plus_group():
    f = Stock().f
    f[6:10, 4:] = 0
    stock = Stock(plus=True, f=f)
    usual, truth = table(Stock().f), stock.numbers @ (stock.weights * MATURITY)
    assert said(vpa(stock, terminal_f=usual), "set 'true_zeros: true'")
    assert pick(vpa(stock, terminal_f=usual, true_zeros=True), "ssb") == approx(truth)
    stock.catch[6:10, 4:] = np.nan
    assert said(vpa(stock, terminal_f=usual, true_zeros=True), "ends at age 4 in 2007-2010")


def test_state_space_keeps_the_ages_whose_zeros_are_true():
    stock = Simulated()
    stock.catch[10:14, 4:] = 0
    keys = {"surveys": {"survey": {"timing": TIMING}}, "fbar_ages": [2, 3], "peels": 0, "replicates": 0}
    folded, kept = (analyse("state-space", stock.sources(), true_zeros=true, **keys) for true in (False, True))
    assert [len(pick(fit, "n", year=2012)) for fit in (folded, kept)] == [4, 6]
    assert said(kept, "8 of 150 cells are 0, and are taken as missing")


def test_a_zero_in_a_table_of_numbers_is_a_year_class_not_seen():
    stock = closed()
    numbers = stock.numbers.copy()
    numbers[-1, [0, 2, 5]] = 0
    data = {"numbers": table(numbers), "fishing_mortality": table(stock.f), "natural_mortality": 0.2}
    found = analyse("projection", data, stock_weights=by_age(stock.weights))
    assert pick(found, "n", NOW, year=2012)[1:] == approx(stock.numbers[-1, 1:])
    assert one(found, "n", NOW, year=2012, age=1) == approx(np.exp(np.log(stock.numbers[:-1, 0]).mean()))


def test_numbers_padded_with_zeros_past_their_plus_group_gain_no_fish():
    stock = closed()
    numbers, f = np.pad(stock.numbers, ((0, 0), (0, 2))), np.pad(stock.f, ((0, 0), (0, 2)), mode="edge")
    data = {"numbers": table(numbers), "fishing_mortality": table(f), "natural_mortality": 0.2, "stock_weights": 1.0}
    assert pick(analyse("projection", data), "n", NOW, year=2012) == approx(numbers[-1])


def test_zero_recruits_are_not_a_year_class_of_no_fish():
    data = {"fishing_mortality": 0.3, "natural_mortality": 0.2, "catch_weights": {1: 1, 2: 2}}
    found = analyse("year-class-tac", data, catch_shares=0.5, recruits={2001: 100, 2002: 300, 2003: 0})
    assert set(pick(found, "year_class_strength")) == {200, 300}
