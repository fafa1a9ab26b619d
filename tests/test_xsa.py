"""XSA on simulated stocks, whose truth is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from support import Stock, by_age, one, pick, table

from yearclass import InputError, analyse

SELECTION = [0.1, 0.6, 1, 1, 1, 1, 1, 1]
SETTINGS = {"plateau_age": 5, "fbar_ages": [3, 6], "f_shrinkage": {"ages": 3}, "peels": 0, "replicates": 0}


def stock_with(level=0.45, closed=np.s_[:0], seed=3):
    """20 years and ages 1-8+, with no fishing in the cells `closed`."""
    f = np.outer(np.broadcast_to(level, 20), SELECTION)
    f[closed] = 0
    return Stock(20, 8, seed, plus=True, f=f)


def fit(stock, survey=None, catch=None, **keys):
    data = {
        "catch_numbers": table(stock.catch if catch is None else catch, plus=True),
        "survey": stock.survey() if survey is None else survey,
        "natural_mortality": stock.m,
        "stock_weights": by_age(stock.weights),
        "catch_weights": by_age(stock.weights),
        "maturity": by_age([0, 0, 1, 1, 1, 1, 1, 1]),
    }
    return analyse("xsa", data, **{"surveys": {"survey": {"timing": 0}}} | SETTINGS | keys)


def true_ssb(stock):
    return stock.numbers[:, 2:] @ stock.weights[2:]


def said(messages, words):
    return any(words in text for text in messages)


def alerts(result):
    return result._chain[0].alerts


def test_the_truth_comes_back_exactly_where_popes_equation_holds():
    stock = stock_with(np.linspace(0.2, 0.9, 20))
    catch = stock.numbers * np.exp(-stock.m / 2) * (1 - np.exp(-stock.f))
    # The mean of a survey that fishes from 0.25 to 0.75, by the midpoint rule.
    survey = sum(stock.survey(timing) for timing in np.linspace(0.25, 0.75, 201)[1::2]) / 100
    season = {"survey": {"timing": [0.25, 0.75]}}
    found = fit(stock, survey, catch, surveys=season, f_shrinkage=False, tolerance=1e-10, max_passes=5000)
    assert pick(found, "f") == approx(stock.f.ravel(), abs=1e-5)
    assert pick(found, "n").reshape(21, 8)[:-1, :-1] == approx(stock.numbers[:, :-1], rel=1e-5)
    assert pick(found, "catchability", "survey") == approx(stock.catchability[:-1], rel=1e-5)


def test_the_power_model_finds_its_exponent():
    stock = stock_with()
    survey = stock.survey(sd=0.01)
    survey["age1"] **= 2
    found = fit(stock, survey, power_model_ages=[1, 1], p_shrinkage=False)
    first, second = found.tables["catchability"].iloc[:2].to_dict("records")
    assert (first["model"], second["model"]) == ("power", "constant")
    assert (first["slope"], second["slope"]) == approx((0.5, 1), abs=0.02)
    assert pick(found, "recruitment") == approx(stock.numbers[:, 0], rel=0.05)
    few = fit(stock, survey, power_model_ages=[1, 1], min_regression_points=21)
    assert few.tables["catchability"]["model"][0] == "constant"
    assert said(few.notes, "too few points")


def test_t_is_the_slopes_distance_from_one_in_standard_errors():
    stock = stock_with()
    found = fit(stock, stock.survey(sd=0.3), taper=False)
    u = np.log(found.tables["residuals"].query("age == 2")["observed"].to_numpy())
    (slope, _), covariance = np.polyfit(np.log(pick(found, "n", age=2)[:-1]), u, 1, cov=True)
    assert found.tables["catchability"]["t"][1] == approx((slope - 1) / covariance[0, 0] ** 0.5)


def test_a_sound_fit_is_quiet_and_its_peels_equal_shorter_fits():
    stock = stock_with()
    survey = stock.survey(sd=0.2)
    found = fit(stock, survey, peels=2)
    assert found.warnings == []
    peeled = found.tables["retrospective"].query("quantity == 'ssb' and peel == 2")["value"]
    assert peeled.to_numpy() == approx(pick(fit(stock, survey.iloc[:-2], stock.catch[:-2]), "ssb"))


@pytest.mark.parametrize("closed", [np.s_[-1], np.s_[-3:], np.s_[10], np.s_[-6:-1], np.s_[:, 6], np.s_[8, 7]])
def test_years_ages_and_cells_without_fishing_are_ordinary_data(closed):
    stock = stock_with(closed=closed)
    found = fit(stock, replicates=50)
    assert not alerts(found)
    assert (pick(found, "f").reshape(20, 8)[closed] == 0).all()
    # Pope's approximation is worth a few per cent.
    assert pick(found, "ssb")[1:] == approx(true_ssb(stock)[1:], rel=0.04)
    assert one(found, "replicates", "failed") == 0


@pytest.mark.parametrize("ages", [None, [1, 8]])
def test_zeros_that_are_taken_for_a_younger_plus_group_are_told(ages):
    found = fit(stock_with(0.25, closed=np.s_[-3:, 7]), ages=ages)
    assert said(found.warnings, "only not caught then, SSB is too low")
    assert not said(found.notes, "It holds the survivors")


@pytest.mark.parametrize("closed", [np.s_[-3:, 7], np.s_[8:13, 5:], np.s_[-5:, 5:]])
def test_old_fish_that_are_said_to_be_spared_stay_in_the_stock(closed):
    stock = stock_with(0.25, closed=closed)
    found = fit(stock, true_zeros=True)
    assert pick(found, "ssb") == approx(true_ssb(stock), rel=0.01)
    assert not found.warnings


def test_a_last_year_without_fishing_does_not_stop_the_passes_early():
    stock = stock_with(closed=np.s_[-1])
    low, high = (one(fit(stock, start_f=f), "ssb", year=2020) for f in (0.05, 2))
    assert low == approx(high, rel=0.005)


def test_a_year_class_that_nothing_has_seen_is_undefined():
    stock = stock_with(closed=np.s_[:, 0])
    found = fit(stock, stock.survey().iloc[:, 1:])
    assert np.isnan(one(found, "recruitment", year=2020))
    assert pick(found, "recruitment")[:-1] == approx(stock.numbers[:-1, 0], rel=0.04)
    assert said(found.warnings, "Year classes 2019 were neither caught nor surveyed")


def test_a_year_class_with_a_catch_but_no_estimate_takes_the_f_beside_it():
    stock = stock_with()
    found = fit(stock, stock.survey().iloc[8:, 1:], f_shrinkage=False)
    assert said(found.warnings, "1994-2001, 2019 have no estimate")
    assert one(found, "f", year=2020, age=1) == approx(0.045, rel=0.05)


def test_a_year_class_that_the_surveys_would_wipe_out_is_held_by_shrinkage():
    stock = stock_with(closed=np.s_[-1])
    survey = stock.survey()
    for age in range(7):
        survey.iloc[13 + age, age] *= 0.1 if age < 5 else np.nan
    found = fit(stock, survey, replicates=50)
    assert said(found.warnings, "Year classes 2013 end without a catch")
    assert pick(found, "f", column="upper").max() < 3


def test_every_cell_that_is_left_out_is_listed(tmp_path):
    stock = stock_with()
    survey = stock.survey(sd=0.1)
    survey.iloc[3, 2] = 0
    survey.to_csv(tmp_path / "survey.csv")
    survey.sum(axis=1).rename("biomass").to_csv(tmp_path / "biomass.csv")
    files = [{"file": tmp_path / "survey.csv", "timing": 0}, tmp_path / "biomass.csv"]
    found = fit(stock, files, stock.catch[:-1], surveys=None)
    dropped = found.tables["dropped_cells"]["reason"].value_counts().to_dict()
    assert dropped == {"not a true age of the catch": 19, "outside the years of the catch": 8, "zero": 1}
    assert len(found.tables["residuals"]) == survey.size - 28
    for words in ("years 2020 are outside", "ages 8 are not true ages", "'biomass' has no ages"):
        assert said(found.notes, words)


def test_a_surveys_own_years_ages_and_plus_group():
    stock = stock_with()
    survey = stock.survey().iloc[:, :4].assign(**{"age5+": stock.survey().iloc[:, 4:].sum(axis=1)})
    used = fit(stock, survey, surveys={"survey": {"ages": [2, 5], "years": [2005, 2018], "timing": 0}})
    cells = used.tables["residuals"]
    assert (set(cells["age"]), set(cells["year"])) == ({2, 3, 4}, set(range(2005, 2019)))
    unmarked = fit(stock, survey.rename(columns={"age5+": "age5"}), plateau_age=4)
    assert said(unmarked.warnings, "ages 5: the index is steadily off")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"surveys": {"survey": {"ages": [6, 7]}}}, "starts at age 6, above 'plateau_age'"),
        ({"surveys": {"survey": {"years": [2003, 2003]}}}, "no survey has two positive values"),
        ({"plateau_age": 8}, "true ages are 1-7"),
        ({"power_model_ages": [1, 5]}, "must end below the plateau age"),
        ({"f_shrinkage": 1}, "true, false, or keys and values"),
        (
            {"catch": np.where(np.arange(20)[:, None] == 3, np.nan, np.ones((20, 8)))},
            "in 2004.*state-space.*2005, 2020",
        ),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        fit(stock_with(), **keys)


def test_a_fit_that_did_not_converge_gives_no_intervals_and_no_advice():
    found = fit(stock_with(), max_passes=3, replicates=50)
    assert said(alerts(found), "did not converge in 3 passes")
    assert np.isnan(pick(found, "ssb", column="lower")).all()
    assert "catch" not in set(analyse("projection", from_=found).estimates["quantity"])


def test_stopping_far_from_convergence_is_told():
    found = fit(stock_with(0.15), tolerance=0.01, f_shrinkage={"ages": 3, "se": 2})
    assert said(alerts(found), "converges slowly")


def test_a_second_solution_is_told():
    stock = stock_with(seed=17)
    survey, keys = stock.survey(sd=0.8), {"power_model_ages": [1, 4], "f_shrinkage": {"ages": 3, "se": 2}}
    found = fit(stock, survey, tolerance=1e-8, **keys)
    assert said(found.warnings, "second solution")
    others = [one(fit(stock, survey, start_f=f, tolerance=1e-8, **keys), "ssb", year=2020) for f in (0.1, 1.5)]
    assert others == approx(found.tables["starts"]["last_ssb"][2:].tolist(), rel=1e-4)
    assert max(abs(other / one(found, "ssb", year=2020) - 1) for other in others) > 0.02


def test_heavy_shrinkage_against_a_trend_in_f_is_told():
    stock = stock_with(0.4 * 2 ** np.clip((np.arange(20) - 13) / 6, 0, 1))
    heavy, light = fit(stock), fit(stock, f_shrinkage={"ages": 3, "se": 2})
    assert said(alerts(heavy), "while F is rising")
    assert one(heavy, "fbar", year=2020) < 0.7
    assert one(light, "fbar", year=2020) == approx(0.8, rel=0.05)
    assert light.warnings == []


def test_ages_that_are_hardly_fished_stay_out_of_the_oldest_ages_mean_f():
    stock = stock_with()
    survey = stock.survey(sd=0.05)
    chosen, given = (fit(stock, survey, plateau_age=None, f_shrinkage=keys) for keys in (True, {"ages": 6}))
    assert said(chosen.notes, "mean of 4 below it, not of 5")
    assert chosen.warnings == []
    assert one(chosen, "fbar", year=2020) == approx(0.45, rel=0.05)
    assert one(given, "fbar", year=2020) < 0.9 * 0.45
    assert said(alerts(given), "Set 'ages: 4' under 'f_shrinkage'")


def test_old_fish_that_escape_the_fishery_are_told_whether_the_fit_sees_it_or_not():
    stock = Stock(20, 8, 3, plus=True, f=np.outer(np.full(20, 0.8), [0.1, 0.6, 1, 1, 1, 0.6, 0.3, 0.3]))
    found = fit(stock, plateau_age=3, f_shrinkage=False)
    assert said(alerts(found), "F at age 7 is 0.3")
    unaware = fit(stock, plateau_age=None)
    assert one(unaware, "ssb", year=2020) < 0.9 * true_ssb(stock)[-1]
    assert said(alerts(unaware), "Every survey of age 7 catches it at least")


def test_the_bootstrap_gives_the_spread_of_repeated_surveys():
    stock = stock_with()
    repeated = np.std([np.log(one(fit(stock, stock.survey(sd=0.3)), "ssb", year=2020)) for _ in range(25)])
    found = fit(stock, stock.survey(sd=0.3), replicates=250)
    assert np.log(found.replicates["ssb[2020]"]).std() == approx(repeated, rel=0.3)


def test_resampling_whole_years_keeps_a_surveys_year_effects():
    stock = stock_with()
    survey = stock.survey(sd=0.05) * np.exp(stock.rng.normal(0, 0.3, (20, 1)))
    years, cells = (
        fit(stock, survey, replicates=250, resample_whole_years=whole).replicates["ssb[2020]"].std()
        for whole in (True, False)
    )
    assert years > 1.4 * cells


def test_replicates_centre_on_a_heavily_shrunk_fit_and_pass_to_later_analyses():
    stock = stock_with(np.linspace(0.2, 0.9, 20))
    found = fit(stock, stock.survey(sd=0.1), f_shrinkage={"ages": 3, "se": 0.2}, replicates=100)
    assert found.replicates["fbar[2020]"].median() == approx(one(found, "fbar", year=2020), rel=0.01)
    later = analyse("projection", from_=found).replicates.filter(regex=r"^ssb.*2021").iloc[:, 0]
    assert np.corrcoef(later, found.replicates["n[2021; age 3]"])[0, 1] > 0.3


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.floats(0, 0.4), st.booleans(), st.booleans())
def test_any_pattern_of_zeros_gives_cohorts_that_add_up(seed, share, shrunk, power):
    stock = stock_with(seed=seed)
    catch, survey = (values * (stock.rng.random((20, 8)) > share) for values in (stock.catch, stock.survey(sd=0.3)))
    keys = {"f_shrinkage": shrunk, "power_model_ages": [1, 2] if power else None, "max_passes": 100}
    found = fit(stock, survey, catch, ages=[1, 8], **keys)
    n, f = pick(found, "n").reshape(21, 8)[:-1, :-1], pick(found, "f").reshape(20, 8)[:, :-1]
    catch, known = catch[:, :-1], ~np.isnan(n)
    assert ((f > 0) == (catch > 0)).all()
    assert known[catch > 0].all()
    assert (n * np.exp(-stock.m / 2) * (1 - np.exp(-f)))[known] == approx(catch[known])
    assert n[1:, 1:] == approx((n * np.exp(-f - stock.m))[:-1, :-1], nan_ok=True)
