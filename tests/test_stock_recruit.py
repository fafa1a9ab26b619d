"""Stock-recruit curves: other programs' fits, brute force, and forecasts from them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from support import Stock, by_age, one, pick, table

import yearclass
from yearclass.errors import InputError
from yearclass.methods.stock_recruit.fitting import fit_curve
from yearclass.methods.stock_recruit.forecast import RecruitForecast
from yearclass.methods.stock_recruit.pairs import Pairs

SHAPES = {
    "ricker": lambda s, b: s * np.exp(-b * s),
    "beverton-holt": lambda s, b: s / (1 + b * s),
    "hockey-stick": np.minimum,
}


def yearly(values, first=1981):
    return pd.DataFrame({"year": first + np.arange(len(values)), "value": values})


def fitted(ssb, recruits, lag=0, replicates=0, **settings):
    data = {"ssb": yearly(ssb), "recruits": yearly(recruits, 1981 + lag)}
    return yearclass.analyse("stock-recruit", data, lag=lag, replicates=replicates, **settings)


def simulated(seed, count=40, rho=0.0, sd=0.4):
    rng = np.random.default_rng(seed)
    ssb, errors = rng.uniform(20, 400, count), rng.normal(0, sd, count)
    errors[0] /= np.sqrt(1 - rho**2)
    for year in range(1, count):
        errors[year] += rho * errors[year - 1]
    return ssb, 3 * SHAPES["beverton-holt"](ssb, 0.01) * np.exp(errors)


@pytest.mark.parametrize("errors", ["independent", "ar1-joint", "ar1-two-step"])
def test_frasyr(shared, errors):
    folder = shared / "answers" / "stock_recruit_frasyr"
    pairs, theirs = pd.read_csv(folder / "pairs.csv"), pd.read_csv(folder / "expected_fits.csv")
    ours = fitted(pairs["ssb"], pairs["recruits"], autocorrelation=errors.partition("-")[2] or False)
    for row in theirs[theirs["errors"] == errors].itertuples():
        if not row.is_optimum:
            assert -one(ours, "nll", row.curve) > row.loglik
            row = row._replace(a=0.0287434, b=50996.6, sd=0.257157, rho=0.06138, loglik=-1.828010, aicc=13.25602)
        assert [one(ours, name, row.curve) for name in "ab"] == approx([row.a, row.b], rel=5e-4)
        assert one(ours, "sigma", row.curve) == approx(row.sd, rel=1e-5)
        assert -one(ours, "nll", row.curve) == approx(row.loglik, abs=1e-6)
        assert one(ours, "aicc", row.curve) == approx(row.aicc, abs=2e-6)
        if errors != "independent":
            assert one(ours, "rho", row.curve) == approx(row.rho, abs=1e-4)


def test_eqsim_fits_and_shares(shared):
    pairs = pd.read_csv(shared / "answers" / "eqsim_ns_saithe" / "expected_pairs.csv")
    ours = fitted(pairs["ssb"], pairs["recruits"], 3, 4000, curves=["ricker", "hockey-stick"])
    names = ("a", "b", "sigma", "nll")
    assert [one(ours, name, "ricker") for name in names] == approx([1.443935, 3.743708e-6, 0.5207246, 33.7218], 1e-6)
    assert [one(ours, name, "hockey-stick") for name in names] == approx([1.182497, 109016.4, 0.491656, 31.19437], 1e-6)
    assert one(ours, "share", "ricker") == approx(0.127, abs=0.03)
    level = fitted(pairs["ssb"], pairs["recruits"], 3, curves="beverton-holt")
    assert "runs to its limit, constant recruitment" in level.warnings[0]


@pytest.mark.parametrize("curve", SHAPES)
def test_no_b_beats_the_fit_of_a_resample(curve):
    for seed in range(8):
        ssb, recruits = simulated(seed, 12, sd=0.8)
        pairs = Pairs(np.arange(12), ssb, recruits)
        counts = pairs.resampled(np.random.default_rng(seed), 10)
        for row, sigma in zip(counts.astype(int), fit_curve(curve, pairs, counts).sigma, strict=True):
            s, r = np.repeat(ssb, row), np.repeat(recruits, row)
            b = np.geomspace(*{"ricker": (1e-7, 1), "beverton-holt": (1e-7, 1e3)}.get(curve, (20, 400)), 2000)
            assert sigma == approx(brute := np.log(r / SHAPES[curve](s, b[:, None])).std(axis=1).min(), rel=5e-3)
            assert sigma <= brute + 1e-12


@pytest.mark.parametrize("curve", SHAPES)
def test_joint_autocorrelation_with_a_gap_is_the_optimum_of_the_normal_density(curve):
    ssb, recruits = simulated(3, 30, rho=0.6)
    ours = fitted(ssb, recruits, curves=curve, autocorrelation=True, exclude_years=[1991, 1992])

    def nll(point):
        (a, b, sigma), rho, total = np.exp(point[:3]), np.tanh(point[3]), 0
        for run in (np.arange(10), np.arange(12, 30)):
            e = np.log(recruits[run] / (a * SHAPES[curve](ssb[run], b)))
            covariance = sigma**2 / (1 - rho**2) * rho ** np.abs(run - run[:, None])
            total += (np.linalg.slogdet(2 * np.pi * covariance)[1] + e @ np.linalg.solve(covariance, e)) / 2
        return total

    point = [*np.log([one(ours, name, curve) for name in ("a", "b", "sigma")]), np.arctanh(one(ours, "rho", curve))]
    assert nll(point) == approx(one(ours, "nll", curve), abs=1e-9)
    assert minimize(nll, np.add(point, 0.2), method="Nelder-Mead").fun > nll(point) - 1e-7


@pytest.mark.parametrize("errors", ["joint", "two-step"])
def test_a_rho_near_its_limit_is_not_taken_for_the_limit(errors):
    rng = np.random.default_rng(13)
    ssb = rng.uniform(20, 400, 40)
    recruits = 3 * SHAPES["ricker"](ssb, 0.004) * np.exp(np.cumsum(rng.normal(0.03, 0.2, 40)))
    ours = fitted(ssb, recruits, curves="ricker", autocorrelation=errors)
    e, rho = ours.tables["recruitment_residuals"]["residual"].to_numpy(), np.linspace(0, 0.99, 9901)
    squares = e[0] ** 2 * (1 - rho**2) + ((e[1:] - rho[:, None] * e[:-1]) ** 2).sum(axis=1)
    best = rho[np.argmin(40 * np.log(squares) - np.log(1 - rho**2))]
    assert 0.95 < best < 0.98 and one(ours, "rho", "ricker") == approx(best, abs=1e-4)


def test_the_bootstrap_keeps_the_autocorrelation():
    ours = fitted(*simulated(1, 80, rho=0.7), replicates=250, curves="ricker", autocorrelation=True)
    rho, draws = one(ours, "rho", "ricker"), ours.replicates["rho[ricker]"]
    assert draws.median() == approx(rho, abs=0.05)
    assert draws.std() == approx(np.sqrt((1 - rho**2) / 80), rel=0.35)
    assert any("autocorrelation: true" in text for text in fitted(*simulated(1, 80, rho=0.7)).warnings)


def test_a_straight_line_is_named_and_goes_to_the_hockey_stick():
    ssb = np.linspace(10, 100, 20)
    ours = fitted(ssb, ssb**1.2)
    assert ours.tables["curves"]["curve"][0] == "hockey-stick"
    assert list(ours.tables["curves"]["limit"]) == ["straight line"] * 3
    assert sum("runs to its limit" in text for text in ours.warnings) == 3
    assert one(ours, "b", "hockey-stick") == approx(100)


def test_a_recent_fall_in_productivity_draws_a_warning():
    ssb, recruits = simulated(2)
    assert not any("productivity" in text for text in fitted(ssb, recruits).warnings)
    recruits[-10:] *= 0.3
    assert any("recruits of 2011-2020 average" in text for text in fitted(ssb, recruits).warnings)


def test_a_held_breakpoint_is_not_counted_as_a_parameter():
    ssb, recruits = simulated(2)
    ours = fitted(ssb, recruits, curves="hockey-stick", breakpoint=150)
    assert one(ours, "a", "hockey-stick") == approx(np.exp(np.log(recruits / np.minimum(ssb, 150)).mean()))
    assert ours.tables["curves"]["parameters"][0] == 2


def test_zeros_and_gaps_are_left_out_and_named():
    ssb, recruits = simulated(4)
    whole = fitted(ssb, recruits, 2, exclude_years=[1986, 1993])
    recruits[3], ssb[10] = 0, np.nan
    ours = fitted(ssb, recruits, 2)
    assert one(ours, "b", "ricker") == one(whole, "b", "ricker")
    assert [text.split(".")[0] for text in ours.warnings[:2]] == [
        "Recruitment is 0 or empty in 1986",
        "SSB is 0 or empty in 1991",
    ]


@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_a_fit_gives_its_pairs_at_the_lag_of_its_first_age(first_age):
    stock = Stock(years=15)
    data = {"catch_numbers": table(stock.catch, first_age=first_age), "terminal_f": table(stock.f, first_age=first_age)}
    data |= {"stock_weights": by_age(stock.weights, first_age), "maturity": by_age([0, 1, 1, 1, 1, 1], first_age)}
    fit = yearclass.analyse("vpa", data, natural_mortality=0.2)
    pairs = yearclass.analyse("stock-recruit", from_=fit, replicates=0).tables["pairs"]
    assert list(pairs["recruits"]) == approx(stock.numbers[first_age:, 0])
    assert list(pairs["ssb"]) == approx(pick(fit, "ssb")[: 15 - first_age])


@pytest.mark.parametrize(
    ("count", "settings", "words"),
    [
        (4, {}, "at least 5 years"),
        (5, {"autocorrelation": True}, "follow on from the year before"),
        (20, {"exclude_years": 1881}, "recruits only for 1981-2000"),
        (20, {"years": [1970, 1990]}, "has only 1981-2000"),
        (20, {"curves": "ricker", "breakpoint": 5}, "belongs to the hockey stick"),
    ],
)
def test_refusals(count, settings, words):
    with pytest.raises(InputError, match=words):
        fitted(*simulated(1, count), **settings)


def test_tables_need_a_lag():
    with pytest.raises(InputError, match="give 'lag'"):
        yearclass.analyse("stock-recruit", ssb=yearly([1.0, 2]), recruits=yearly([1.0, 2]))


def test_a_forecast_continues_from_the_last_fitted_residual():
    ssb, recruits = simulated(5, rho=0.7)
    ours = fitted(ssb, recruits, 1, curves="ricker", autocorrelation=True, years=[1982, 2019])
    a, b, sigma, rho = (one(ours, name, "ricker") for name in ("a", "b", "sigma", "rho"))
    last = np.log(recruits[-3] / (a * SHAPES["ricker"](ssb[-3], b)))
    forecast = RecruitForecast(ours._chain[0].sample(size=40_000))
    assert forecast.lag == 1
    assert forecast.deviations([2022, 2023])[0] == approx([last * rho**3, last * rho**4])
    drawn = forecast.deviations([2020, 2021, 2100], np.random.default_rng(1))
    assert drawn.mean(axis=0) == approx([last * rho, last * rho**2, 0], abs=0.01)
    assert drawn.std(axis=0) == approx(sigma * np.sqrt([1, 1 + rho**2, 1 / (1 - rho**2)]), rel=0.02)
    corrected = RecruitForecast(ours._chain[0].sample(size=40_000), bias_correction=True)
    assert np.exp(corrected.deviations([2100], np.random.default_rng(1))).mean() == approx(1, abs=0.01)
    assert "continue from the residual of 2019" in forecast.describe()


def test_each_replicate_forecasts_with_its_own_likeliest_curve():
    ours = fitted(*simulated(6), replicates=250)
    sample, rows = ours._chain[0].sample(ours._chain[2][0]), ours.replicates
    each = {name: rows[f"a[{name}]"] * shape(90.0, rows[f"b[{name}]"]) for name, shape in SHAPES.items()}
    mixed = sum(rows[f"share[{name}]"] * each[name] for name in SHAPES)
    assert RecruitForecast(sample).expected(np.full(250, 90.0)) == approx(mixed.to_numpy())
    assert RecruitForecast(sample, "ricker").expected(np.full(250, 90.0)) == approx(each["ricker"].to_numpy())
    assert min(one(ours, "share", name) for name in SHAPES) > 0
