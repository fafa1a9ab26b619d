"""Every method that takes a fit, from every method that gives one. The stock is simulated."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from support import Stock, by_age, one, pick, table

from yearclass import InputError, analyse

NOW = "status quo"
STOCK = Stock(years=21, plus=True, f=np.outer(0.45 + 0.2 * np.sin(np.arange(21) / 3), [0.1, 0.4, 0.8, 1, 1, 1]))
NOISE = np.exp(np.random.default_rng(2).normal(0, 0.05, STOCK.catch.shape))
SURVEY = STOCK.survey(sd=0.15)
DATA = {"catch_numbers": table((STOCK.catch * NOISE)[:20], plus=True), "natural_mortality": 0.2}
DATA |= {"stock_weights": by_age(STOCK.weights), "catch_weights": by_age(STOCK.weights)}
DATA |= {"maturity": by_age([0, 0.3, 0.8, 1, 1, 1])}


def fit(method, survey_years=20, **settings):
    settings |= {"surveys": {"survey": {"timing": 0}}, "fbar_ages": [3, 5], "peels": 0}
    settings |= {"plateau_age": 3, "f_shrinkage": {"se": 1.5}} if method == "xsa" else {}
    return analyse(method, DATA | {"survey": SURVEY.iloc[:survey_years]}, **{"replicates": 250, **settings})


@pytest.fixture(scope="module", params=["state-space", "xsa"])
def tuned(request):
    return fit(request.param)


def test_a_forecast_starts_near_the_truth_with_the_fits_own_errors(tuned):
    found = analyse("projection", from_=tuned, options=[])
    assert pick(found, "n", NOW, year=2021)[1:] == approx(STOCK.numbers[20, 1:], rel=0.3)
    theirs = tuned.replicates["n[2020; age 3]"] * np.exp(-tuned.replicates["z[2020; age 3]"])
    assert np.corrcoef(theirs, found.replicates[f"n[{NOW}; 2021; age 4]"])[0, 1] > 0.8
    assert not found.warnings


def test_the_other_methods_take_it(tuned):
    truth = analyse("per-recruit", DATA, fishing_mortality=table(STOCK.f[:20]), fbar_ages=[3, 5])
    assert one(analyse("per-recruit", from_=tuned), "f01") == approx(one(truth, "f01"), rel=0.1)
    assert pick(analyse("year-class-tac", from_=tuned), "catch") == approx(STOCK.catch[-1] @ STOCK.weights, rel=0.6)
    curve = analyse("stock-recruit", from_=tuned, replicates=250)
    points = analyse("msy", from_=tuned, blim="suggested", replicates=20, simulation_years=60, kept_years=20)
    found = analyse("projection", from_=tuned, reference_points=points, recruitment={"from": curve})
    assert one(found, "fbar", "fmsy", year=2022) == approx(one(points, "fmsy"))
    assert one(found, "ssb_limit") == one(points, "blim")
    with pytest.raises(InputError, match="are for mean F over ages 3-5, but F here is the mean over ages 2-4"):
        analyse("projection", from_=tuned, reference_points=points, fbar_ages=[2, 4])


def test_a_fit_that_did_not_converge_gives_no_advice(tuned):
    chain = tuned._chain._replace(fitted=replace(tuned._chain.fitted, converged=False))
    found = analyse("projection", from_=replace(tuned, _chain=chain))
    assert found.estimates["quantity"].tolist() == ["converged"] and not found.tables
    assert "did not converge" in found.warnings[0]


def test_survival_errors_have_the_spread_that_the_fit_gives():
    held = fit("state-space", hold={"logSdLogN_1": float(np.log(0.3))}, replicates=1000)
    for wanted, expected in ((True, 0.3), (False, 0)):
        found = analyse("projection", from_=held, process_errors=wanted, options=[]).replicates
        left = found[f"n[{NOW}; 2021; age 3]"] * np.exp(-found[f"f[{NOW}; age 3]"] - 0.2)
        assert np.log(found[f"n[{NOW}; 2022; age 4]"] / left).std() == approx(expected, abs=0.02)


def test_a_survey_past_the_catch_gives_the_interim_years_numbers_and_perhaps_its_recruits():
    ahead = fit("state-space", survey_years=21, replicates=0)
    kept, replaced = (
        analyse("projection", from_=ahead, recruitment={"keep_estimate": keep}, replicates=0) for keep in (True, False)
    )
    assert pick(kept, "n", NOW, year=2021) == approx(pick(ahead, "n", year=2021))
    assert one(replaced, "recruitment", NOW, year=2021) == approx(
        np.exp(np.log(pick(ahead, "recruitment")[:20]).mean())
    )
    assert "In the interim (2021), fishing is: status quo." in kept.notes
