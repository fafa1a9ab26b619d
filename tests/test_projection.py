import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm
from support import Stock, baranov, by_age, one, pick, table

from yearclass import InputError, analyse

N, F, M = np.array([1000.0, 500, 200]), np.array([0.1, 0.3, 0.5]), 0.2
CATCH_WEIGHTS, STOCK_WEIGHTS, MATURITY = np.array([[1.0, 2, 3], [0.8, 1.7, 2.9], [0, 0.5, 1]])
DATA = {"numbers": by_age(N), "fishing_mortality": by_age(F), "natural_mortality": M, "maturity": by_age(MATURITY)}
DATA |= {"catch_weights": by_age(CATCH_WEIGHTS), "stock_weights": by_age(STOCK_WEIGHTS)}
NOW = "status quo"


def project(**settings):
    return analyse("projection", DATA, **{"first_year": 2020, **settings})


def next_year(numbers, f, recruits=1000):
    left = numbers * np.exp(-f - M)
    return np.array([recruits, left[0], left[1] + left[2]])


def test_an_option_by_hand():
    found = project(options=[{"f_multiplier": 2, "name": "double"}], f_before_spawning=0.25, m_before_spawning=0.5)
    second = next_year(N, F)
    spawners = next_year(second, 2 * F) * np.exp(-0.25 * 2 * F - 0.5 * M)
    assert one(found, "catch", "double", year=2020) == approx(baranov(N, F, M) @ CATCH_WEIGHTS)
    assert one(found, "catch", "double", year=2021) == approx(baranov(second, 2 * F, M) @ CATCH_WEIGHTS)
    assert one(found, "ssb", "double", year=2022) == approx(spawners @ (STOCK_WEIGHTS * MATURITY))


def test_without_a_plus_group_the_oldest_leave():
    assert one(project(plus_group=False), "n", NOW, year=2021, age=3) == approx(500 * np.exp(-0.5))


@given(st.floats(0, 600), st.floats(1, 600))
def test_a_catch_is_taken_exactly_and_its_f_gives_it_back(interim, target):
    found = project(years=2, interim={"catch": interim}, options=[{"catch": target, "name": "tac"}], fbar_ages=[2, 3])
    assert pick(found, "catch", "tac") == approx([interim, target], rel=1e-8, abs=1e-8)
    f = float(one(found, "fbar", "tac", year=2021))
    again = project(years=2, interim={"catch": interim}, options=[{"f": f, "name": "f"}], fbar_ages=[2, 3])
    assert one(again, "catch", "f", year=2021) == approx(target, rel=1e-8)


def test_an_option_at_a_reference_point_fishes_at_it():
    found = project(options=[{"reference": "f01"}, {"reference": "fspr40"}])
    points = analyse("per-recruit", DATA)
    for name in ("f01", "fspr40"):
        assert one(found, "fbar", name, year=2021) == approx(one(points, name))


def test_an_unreachable_catch_gives_no_number():
    found = project(options=[{"catch": 1e6, "name": "greedy"}], numbers_cv=0.1)
    assert np.isnan(pick(found, "catch", "greedy")[1:]).all()
    assert np.isnan(one(found, "ssb", "greedy", year=2022, column="lower"))
    assert one(found, "p_unreachable", "greedy", year=2021) == 1
    assert found.tables["options"]["status"].tolist() == ["", "catch unreachable in 2021"]
    assert any("unreachable in 2021" in warning for warning in found.warnings)


@pytest.mark.parametrize(("numbers_are", "shift"), [("median", 0), ("mean", -0.5)])
def test_risk_matches_the_lognormal(numbers_are, shift):
    sd = np.sqrt(np.log(1 + 0.4**2))
    settings = {"maturity": {1: 0, 2: 0, 3: 1}, "numbers_cv": 0.4, "ssb_limit": 400, "years": 1, "replicates": 20_000}
    found = project(numbers_are=numbers_are, **settings)
    centre = np.log(200 * 2.9) + shift * sd**2
    assert one(found, "p_ssb_below_limit", NOW, year=2020) == approx(norm.cdf(np.log(400), centre, sd), abs=0.01)
    assert one(found, "ssb", NOW, year=2020, column="upper") == approx(np.exp(norm.ppf(0.95, centre, sd)), rel=0.02)


def test_impossible_draws_are_made_again_and_counted():
    found = project(f_cv=1.0, options=[], replicates=4000)
    assert (found.replicates.filter(regex=r"^f\[") > 0).all().all()
    chance = norm.cdf(-1)
    assert found.replicates["redrawn"].sum() == approx(4000 * 3 * chance / (1 - chance), rel=0.1)
    assert any("impossible" in note for note in found.notes)


HISTORY = table([[100, 50, 20], [400, 200, 20], [1600, 900, 20]], 2018)


def test_shrinkage_and_status_quo_from_recent_years():
    fishing = table([[9, 9, 9], [0.1, 0.2, 0.3], [0.3, 0.4, 0.5]], 2018)
    found = project(numbers=HISTORY, fishing_mortality=fishing, average_years=2, shrink={"year_classes": [2018]})
    assert pick(found, "n", NOW, year=2020) == approx([1600, (900 + 100) / 2, 20])
    assert pick(found, "f", NOW) == approx([0.2, 0.3, 0.4])
    assert one(found, "recruitment", NOW, year=2021) == approx(400)


@pytest.mark.parametrize(("growth", "used"), [([1, 1, 0.7, 0.6], [0.7, 0.6, 0.9]), ([1, 1, 0.7], [0.9, 0.9, 0.9])])
def test_a_forecast_of_weights_holds_from_the_first_year(growth, used):
    found = project(stock_weights=table(np.outer(growth, STOCK_WEIGHTS), 2018), years=2)
    numbers = np.array([N, next_year(N, F), next_year(next_year(N, F), F)])
    assert pick(found, "ssb", NOW) == approx(numbers @ (STOCK_WEIGHTS * MATURITY) * used)


def test_a_selectivity_alone_needs_the_fishing_of_the_first_year():
    data = {role: source for role, source in DATA.items() if role != "fishing_mortality"} | {"selectivity": by_age(F)}
    with pytest.raises(InputError, match="that covers 2020"):
        analyse("projection", data, first_year=2020, interim_years=2, interim={"f": {2021: 0.3}})


def test_the_three_recruitment_models():
    def drawn(**recruitment):
        found = project(numbers=HISTORY, recruitment=recruitment, m_cv=0.1, replicates=4000, options=[])
        return found.replicates[f"recruitment[{NOW}; 2022]"]

    assert set(drawn(model="constant", value=77)) == {77}
    assert set(drawn(model="resample", years=[2018, 2019])) == {100, 400}
    logs = np.log(drawn(model="lognormal"))
    assert (logs.mean(), logs.std()) == approx((np.log(400), np.log(4)), rel=0.04)


def test_from_a_vpa_the_projection_starts_at_its_survivors():
    stock = Stock(plus=True)
    data = {"catch_numbers": table(stock.catch, plus=True), "terminal_f": table(stock.f), "natural_mortality": 0.2}
    found = analyse("projection", from_=analyse("vpa", data, stock_weights=by_age(stock.weights)))
    assert one(found, "n", NOW, year=2013, age=3) == approx(stock.numbers[-1, 1] * np.exp(-stock.f[-1, 1] - 0.2))
    assert pick(found, "f", NOW) == approx(stock.f[-3:].mean(axis=0))
    assert any("taken as exact" in warning for warning in found.warnings)


def test_advice_from_a_survey_alone_is_relative_and_takes_no_tonnes():
    stock = Stock()
    data = {"survey": stock.survey(sd=0.1), "natural_mortality": 0.2, "stock_weights": by_age(stock.weights)}
    fit = analyse("survey-separable", data, peels=0, replicates=250)
    found = analyse("projection", from_=fit, previous_tac=20_000, previous_advice=18_000)
    assert not {"tac_change_percent", "advice_change_percent"} & set(found.tables["catch_options"])
    assert any("'previous_tac' is not used" in warning for warning in found.warnings)
    assert set(found.estimates.query("quantity in ['catch', 'biomass']")["unit"]) == {"relative"}
    assert any("advice is relative" in warning for warning in found.warnings)
    assert found.replicates[f"n[{NOW}; 2012; age 3]"].to_numpy() == approx(fit.replicates["n[2012; age 3]"].to_numpy())
    with pytest.raises(InputError, match="no absolute scale"):
        analyse("projection", from_=fit, options=[{"catch": 100}])


@pytest.mark.parametrize("ages", [[1, 6], [1, 4]])
def test_after_a_survey_alone_the_first_year_has_the_fits_ssb_and_later_years_the_mean_weights(ages):
    stock, growth = Stock(plus=True), [*[1] * 9, 1.3, 1.1, 0.9]
    data = {"survey": stock.survey(sd=0.1), "natural_mortality": 0.2, "maturity": 1}
    data |= {"stock_weights": table(np.outer(growth, np.minimum(stock.weights, 0.8)))}
    fit = analyse("survey-separable", data, ages=ages, peels=0, replicates=0)
    found = analyse("projection", from_=fit, replicates=0)
    assert one(found, "ssb", NOW, year=2012) == approx(one(fit, "ssb", year=2012))
    weights = 1.1 * np.minimum(stock.weights, 0.8)[: ages[1]]
    assert one(found, "ssb", NOW, year=2013) == approx(pick(found, "n", NOW, year=2013) @ weights)


def ricker_fit(lag, rho=0.0, **settings):
    """A curve fitted to simulated pairs, whose last recruits are those of 2019."""
    rng, years = np.random.default_rng(3), range(1980 - lag, 2020)
    ssb, errors = rng.uniform(300, 4000, len(years)), [0.0]
    for _ in range(40):
        errors.append(rho * errors[-1] + rng.normal(0, 0.3))
    recruits = 2 * ssb[:40] * np.exp(-ssb[:40] / 2000 + errors[1:])
    data = {"ssb": dict(zip(years, ssb.tolist(), strict=True)), "recruits": dict(enumerate(recruits.tolist(), 1980))}
    return analyse("stock-recruit", data, lag=lag, curves=["ricker"], **settings), data


@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("option", [{"f": 0.8}, {"catch": 400}])
def test_recruits_follow_the_curve_at_its_lag(lag, option):
    curve, data = ricker_fit(lag, replicates=0)
    settings = {"recruitment": {"from": curve}, "options": [option | {"name": "it"}], "f_before_spawning": 0.4}
    found = project(years=6, ssb=data["ssb"], interim=option, replicates=0, **settings)
    ssb = data["ssb"] | dict(enumerate(pick(found, "ssb", NOW), 2020))
    parents = np.array([ssb[year - lag] for year in range(2021, 2027)])
    expected = one(curve, "a", "ricker") * parents * np.exp(-one(curve, "b", "ricker") * parents)
    assert pick(found, "recruitment", NOW) == approx([1000, *expected])
    assert any("SSB of the wrong year" in alert for alert in found._chain[0].alerts) == (lag != 1)
    if "catch" in option:
        assert pick(found, "catch", "it") == approx(400, rel=1e-6)


@pytest.mark.parametrize(("f", "replicates"), [(1.0, 0), (1.5, 0), (1.0, 250)])
def test_a_catch_of_recruits_that_its_own_fishing_thins_is_met_at_the_lowest_f(f, replicates):
    ssb = np.linspace(100, 3000, 20)
    pairs = {"ssb": by_age(ssb, 1990), "recruits": by_age(8 * ssb / (1 + ssb / 3000), 1990)}
    curve = analyse("stock-recruit", pairs, lag=0, curves="beverton-holt", replicates=0)
    numbers, selection, weights = np.array([[4000, 900, 200], [0.5, 1, 1], [0.5, 1, 1.3]])
    left = numbers * np.exp(-0.8 * selection - 0.8)
    older = np.array([left[0], left[1] + left[2]])
    spawners = older @ weights[1:] * np.exp(-0.6 * f)
    catch = float(baranov(np.append(8 * spawners / (1 + spawners / 3000), older), f * selection, 0.8) @ weights)
    data = {"numbers": numbers, "fishing_mortality": 0.8 * selection, "maturity": [0, 1, 1], "catch_weights": weights}
    data = {role: by_age(values, 0) for role, values in data.items()}
    data |= {"natural_mortality": 0.8, "f_before_spawning": 0.6, "numbers_cv": 0.02, "stock_weights_cv": 0.02}
    options = [{"catch": catch, "name": "it"}, {"catch": 2 * catch, "name": "more"}]
    settings = {"first_year": 2020, "years": 2, "recruitment": {"from": curve}, "replicates": replicates}
    found = analyse("projection", data, options=options, **settings)
    assert [one(found, name, "it", year=2021) for name in ("catch", "fbar")] == approx([catch, f])
    assert found.tables["options"]["status"].tolist() == ["", "", "catch unreachable in 2021"]
    if replicates:
        assert found.replicates["catch[it; 2021]"].to_numpy() == approx(catch)


def test_a_curve_needs_the_ssb_before_the_start():
    with pytest.raises(InputError, match=r"need the SSB of 2018-2019\. Give it as 'ssb'"):
        project(recruitment={"from": ricker_fit(3, replicates=0)[0]})


def test_recruits_carry_the_curves_autocorrelation_and_its_uncertainty():
    curve, data = ricker_fit(3, rho=0.7, autocorrelation=True, replicates=1000)
    found = project(ssb=data["ssb"], recruitment={"from": curve}, options=[], replicates=4000)
    logs = np.log(found.replicates[[f"recruitment[{NOW}; {year}]" for year in (2021, 2022)]].to_numpy())
    rho, sigma = one(curve, "rho", "ricker"), one(curve, "sigma", "ricker")
    assert np.corrcoef(logs.T)[0, 1] == approx(rho, abs=0.1)
    assert logs[:, 0].std() > sigma * np.sqrt(1 + rho**2)


def joint_draws(count=400):
    """Another model's draws, in which all ages err together."""
    draws = N * np.exp(np.random.default_rng(1).normal(0, 0.3, (count, 1)))
    rows = [(number, age, n) for number, row in enumerate(draws, 1) for age, n in enumerate(row, 1)]
    return draws, pd.DataFrame(rows, columns=["iter", "age", "value"])


def test_another_models_draws_keep_their_correlation_and_go_in_turn():
    draws, frame = joint_draws()
    found, more = project(numbers=frame, options=[]), project(numbers=frame, m_cv=0.2, options=[], replicates=1000)
    ssb = draws @ (STOCK_WEIGHTS * MATURITY)
    assert found.replicates[f"ssb[{NOW}; 2020]"].to_numpy() == approx(ssb)
    assert more.replicates[f"ssb[{NOW}; 2020]"].to_numpy() == approx(np.resize(ssb, 1000))
    assert more.replicates[f"catch[{NOW}; 2020]"].nunique() == 1000
    assert pick(found, "n", NOW, year=2020) == approx(np.median(draws, axis=0))
    assert not found.warnings
