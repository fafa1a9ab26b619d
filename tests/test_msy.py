"""MSY on simulated stocks, against plain loops and closed forms."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq
from support import Stock, baranov, by_age, one, pick, table

import yearclass
from yearclass.errors import InputError
from yearclass.methods.msy import pooled
from yearclass.methods.msy.conditions import Years
from yearclass.methods.msy.settings import Settings
from yearclass.methods.msy.simulation import Outcomes, Recruitment, Simulation
from yearclass.methods.stock_recruit.curves import Curves
from yearclass.resampling.quantities import RECORD

SELECTION, WEIGHTS = np.array([0.2, 0.6, 1, 1, 1, 1]), 0.2 * np.arange(1, 7)
MATURITY, LANDED = np.array([0, 0.3, 0.8, 1, 1, 1]), np.array([0.1, 0.6, 1, 1, 1, 1])
BIOLOGY = {"natural_mortality": 0.2, "stock_weights": by_age(WEIGHTS), "maturity": by_age(MATURITY)}
TABLES = BIOLOGY | {"selectivity": by_age(SELECTION)}
STICK = {"curve": "hockey-stick", "a": 2, "b": 500}
QUICK = {"replicates": 250, "simulation_years": 60, "kept_years": 20}


def given(curve=STICK, data=TABLES, **settings):
    return yearclass.analyse("msy", data, parameters=curve, **settings)


def from_pairs(ssb, recruits, **settings):
    def yearly(values, first):
        return pd.DataFrame({"year": first + np.arange(len(values)), "value": values})

    return yearclass.analyse("msy", TABLES, ssb=yearly(ssb, 1980), recruits=yearly(recruits, 1981), **settings)


def noisy_pairs(count=30):
    rng = np.random.default_rng(1)
    ssb = rng.uniform(200, 2500, count)
    return ssb, 2 * np.minimum(ssb, 500) * rng.lognormal(0, 0.4, count)


def basis(result, point):
    return result.tables["reference_points"].set_index("point")["basis"][point]


def alerts(result):
    return " ".join(result._chain[0].alerts)


def vpa(stock, **data):
    data = BIOLOGY | {"catch_numbers": table(stock.catch, plus=True), "terminal_f": table(stock.f)} | data
    return yearclass.analyse("vpa", data, fbar_ages=[3, 5])


@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("f_share", [0, 0.6])
def test_a_run_with_the_rule_equals_a_plain_loop(lag, f_share):
    rng, target, trigger = np.random.default_rng(2), 0.7, 900
    m, mature, landed_weight, selection = (
        x * rng.uniform(0.8, 1.2, (3, 6)) for x in (0.2, WEIGHTS * MATURITY, WEIGHTS, SELECTION)
    )
    landed = LANDED * rng.uniform(0.8, 1, (3, 6))
    years = Years(m, mature, np.full((3, 6), f_share), np.full((3, 6), 0.3), landed_weight, selection, landed, True)
    settings = Settings(simulation_years=30, kept_years=29, clip=1.5)
    simulation = Simulation(settings, years, lag, np.array([0, target]), 1000, rng, 2)
    curves = Curves.named("ricker", np.full(2, 3.0), 0.001)
    ours = simulation.run(Recruitment(curves, np.full(2, 0.5), np.full(2, 0.6)), trigger=trigger)

    z = target * selection.mean(axis=0) + m.mean(axis=0)
    n = 1000 * np.exp(z - np.cumsum(z)) / [1, 1, 1, 1, 1, 1 - np.exp(-z[-1])]
    past = [n @ (mature.mean(axis=0) * np.exp(-f_share * (z - m.mean(axis=0)) - 0.3 * m.mean(axis=0)))] * lag
    rows, d = [], 0
    for year in range(30):
        b, s, noise = simulation.living[year, 1], simulation.fishing[year, 1], simulation.recruit_noise[year, 1]
        d = 0.6 * d + 0.5 * 0.8 * noise if year else 0.5 * noise

        def ssb_at(f, n=n, b=b, s=s):
            return n @ (mature[b] * np.exp(-f_share * f * selection[s] - 0.3 * m[b]))

        f = brentq(lambda f: f - target * min(1, ssb_at(f) / trigger), 0, 1) * simulation.f_errors[year, 1]
        past.append(ssb_at(f))
        n[0] = 3 * past[year] * np.exp(-0.001 * past[year] + np.clip(d, -0.75, 0.75))
        rows.append([baranov(n, f * selection[s], m[b]) @ (landed[s] * landed_weight[b]), past[-1], n[0], f])
        left = n * np.exp(-f * selection[s] - m[b])
        n = np.array([0, *left[:4], left[4] + left[5]])
    found = np.array(ours)[:, :, 1, 1].T
    assert found == approx(np.array(rows[1:]), rel=1e-6)
    assert min(past) < trigger


def test_without_noise_the_simulation_settles_at_the_equilibrium():
    data = TABLES | {"f_before_spawning": 0.4, "m_before_spawning": 0.4, "landed_fraction": by_age(LANDED)}
    curve = {"curve": "beverton-holt", "a": 4, "b": 0.004, "sigma": 0}
    ours = given(curve, data, fcv=0, replicates=2, kept_years=1, units={"biomass": "t"})
    for name in ("fmsy", "msy", "bmsy"):
        assert one(ours, name) == approx(one(ours, name, "equilibrium"), rel=0.01)


@pytest.mark.parametrize("role", ["selectivity", "fishing_mortality"])
def test_the_simulation_spreads_a_plus_group_over_the_older_ages_of_the_tables(role):
    ages = np.arange(1, 16)
    weights = np.outer([0.9, 1.1], 6 * (1 - np.exp(-0.15 * ages)) ** 3)
    data = {"natural_mortality": 0.2, "stock_weights": table(weights), "maturity": by_age(1 - 1 / ages)}
    data |= {role: by_age(np.interp(ages, [0, 3, 8, 15], [0, 0.6, 0.6, 0.3]))}
    curve = {"curve": "beverton-holt", "a": 8, "b": 0.004, "sigma": 0.3}
    keys = {"fbar_ages": [3, 5], "blim": 300, **QUICK, "replicates": 20}
    whole, pooled_at_6 = given(curve, data, **keys), given(curve, data, ages=[1, 6], **keys)
    for name in ("fmsy", "msy", "bmsy", "fp05", "flim"):
        assert one(pooled_at_6, name) == approx(one(whole, name))


def test_fp05_comes_true_in_an_independent_simulation():
    ours = given(STICK | {"sigma": 0.6}, blim=500, autocorrelation=0.5, simulation_years=100, replicates=500)
    rng, size, below = np.random.default_rng(7), 4000, []
    n, ssb, d, e = np.full((size, 6), 300.0), np.full(size, 800.0), 0, 0
    for _ in range(100):
        d, e = 0.5 * d + 0.6 * 0.75**0.5 * rng.normal(size=size), 0.423 * e + 0.212 * rng.normal(size=size)
        n[:, 0] = 2 * np.minimum(ssb, 500) * np.exp(np.clip(d, -1.8, 1.8))
        ssb = n @ (WEIGHTS * MATURITY)
        left = n * np.exp(-0.2 - np.outer(one(ours, "fp05") * np.minimum(1, ssb / 700) * np.exp(e), SELECTION))
        n = np.column_stack([np.zeros(size), left[:, :4], left[:, 4:].sum(axis=1)])
        below.append(ssb < 500)
    assert np.mean(below[50:]) == approx(0.05, abs=0.008)


def test_the_bias_correction_makes_the_curve_the_mean():
    plain, corrected = (given(STICK | {"sigma": 0.5}, bias_correction=on, **QUICK) for on in (False, True))
    unfished = [result.tables["simulation"]["recruits_median"][0] for result in (plain, corrected)]
    assert unfished == approx([1000, 1000 * np.exp(-0.125)], rel=0.04)
    assert unfished[1] / unfished[0] == approx(np.exp(-0.125))


def test_condensed_draws_in_batches_keep_the_pooled_percentiles(monkeypatch):
    rng = np.random.default_rng(3)
    values = np.exp(rng.normal(0, 0.1, 4000) + rng.normal(0, 0.4, (50, 1, 4000)))
    blocks = np.split(pooled.condensed(Outcomes(*[values] * 4), 0.7, 0), 16)
    monkeypatch.setattr(pooled, "BYTES_AT_ONCE", 5 * blocks[0].nbytes)
    columns = pooled.pool(blocks, np.zeros(1))[0].columns
    assert columns["landings_median"] == approx(np.median(values), rel=0.001)
    assert [columns["ssb_p05"][0], columns["ssb_p95"][0]] == approx(np.percentile(values, [5, 95]), rel=0.01)
    assert columns["risk"] == approx((values < 0.7).mean())


def test_a_hockey_sticks_fmsy_is_the_smaller_of_fmax_and_fcrash():
    per_recruit = yearclass.analyse("per-recruit", TABLES)
    fmax, spawners = one(per_recruit, "fmax"), one(per_recruit, "ssb_per_recruit", "fmax")
    for gain in (3, 1.01):
        assert one(given(STICK | {"a": gain / spawners}), "fmsy") == approx(fmax, rel=1e-6)
    weak = given(STICK | {"a": 0.8 / spawners})
    assert one(weak, "fmsy") == one(weak, "fcrash", "equilibrium") < fmax
    assert one(weak, "bmsy") == approx(500)
    assert "Fmsy is Fcrash" in alerts(weak)


def test_units_carry_through():
    grams = TABLES | {"stock_weights": by_age(1000 * WEIGHTS)}
    ours = given(
        STICK | {"a": 2000, "b": 0.5, "sigma": 0.3}, grams, units={"weight": "g", "biomass": "thousand t"}, **QUICK
    )
    tonnes = given(STICK | {"sigma": 0.3}, **QUICK)
    assert [one(ours, "fmsy"), 1000 * one(ours, "msy")] == approx([one(tonnes, "fmsy"), one(tonnes, "msy")], rel=1e-5)


def test_blim_is_suggested_and_used_only_on_request():
    plain, taken = (from_pairs(*noisy_pairs(), **QUICK, **keys) for keys in ({}, {"blim": "suggested"}))
    assert np.isnan([one(plain, name) for name in ("blim", "bpa", "msy_btrigger", "fpa", "fp05", "flim")]).all()
    assert basis(plain, "fpa") == "Needs Blim"
    assert any("'blim: suggested'" in text for text in plain.warnings)
    assert one(taken, "blim") == one(plain, "suggested_blim") == one(plain, "b", "hockey-stick")
    assert one(taken, "msy_btrigger") == one(taken, "bpa") == approx(1.4 * one(taken, "blim"))
    assert one(taken, "fmsy", "no rule") == one(plain, "fmsy")


def test_fpa_caps_fmsy_and_its_range():
    ours = given(STICK | {"sigma": 0.5}, blim=1200, ssb_sd=0.1, **QUICK)
    assert one(ours, "bpa") == approx(1200 * np.exp(0.1645))
    assert one(ours, "fmsy") == one(ours, "fmsy_upper") == one(ours, "fpa") < one(ours, "fmsy", "no rule")
    curve = ours.tables["simulation"].query("run == 'no rule'")
    landings = np.interp([one(ours, "fmsy_lower"), one(ours, "fmsy")], curve["target_f"], curve["landings_median"])
    assert landings == approx(np.array([0.95, 1]) * one(ours, "msy"))
    assert basis(ours, "fmsy").startswith("Capped at Fpa")


def test_a_blim_out_of_reach_gives_no_fpa_and_an_alert():
    ours = given(STICK | {"sigma": 0.5}, blim=1e5, **QUICK)
    assert np.isnan([one(ours, "fpa"), one(ours, "flim")]).all()
    assert "over 5% even at F = 0" in basis(ours, "fpa")
    assert "not precautionary" in alerts(ours)


def test_the_trigger_from_ssb_at_fmsy_and_flim_from_a_break_at_blim():
    ours = from_pairs(*noisy_pairs(), blim=300, btrigger="percentile", flim_curve="hockey-stick", **QUICK)
    curve = ours.tables["simulation"].query("run == 'no error'")
    percentile = np.interp(one(ours, "fmsy", "no rule"), curve["target_f"], curve["ssb_p05"])
    assert one(ours, "msy_btrigger") == approx(percentile)
    assert percentile > one(ours, "bpa")
    assert one(ours, "flim") == one(ours, "fp50", "break at blim") > one(ours, "fp50", "no error")


def test_a_fit_and_its_tables_give_the_same_points():
    stock = Stock(years=25, plus=True)
    fit = vpa(stock)
    series = {
        role: pd.Series(pick(fit, name), table(stock.f).index, name="value")
        for role, name in (("ssb", "ssb"), ("recruits", "recruitment"))
    }
    f = table(pick(fit, "f").reshape(25, 6), plus=True)
    keys = {"selection_years": [2010, 2014], **QUICK}
    tables = yearclass.analyse("msy", BIOLOGY | series, fishing_mortality=f, fbar_ages=[3, 5], **keys)
    assert one(yearclass.analyse("msy", from_=fit, **keys), "msy") == approx(one(tables, "msy"), rel=1e-6)


def test_biology_and_selection_each_come_from_their_own_years():
    weights, f = np.tile(WEIGHTS, (12, 1)), np.tile(0.3 * SELECTION, (12, 1))
    weights[4:], f[:6], f[7], f[9:] = 3 * WEIGHTS, 0.5, 0, 0.5
    data = BIOLOGY | {"stock_weights": table(weights), "fishing_mortality": table(f)}
    curve, keys = STICK | {"sigma": 0}, {"fcv": 0, **QUICK}
    ours = given(curve, data, biology_years=[2001, 2004], selection_years=[2007, 2009], **keys)
    for group in ("", "equilibrium"):
        assert one(ours, "msy", group) == approx(one(given(curve, **keys), "msy", group), rel=1e-6)


def test_a_short_table_leaves_the_others_all_their_years():
    data = TABLES | {"catch_weights": table(np.outer(np.linspace(1.5, 0.7, 10), WEIGHTS))}
    short = {"stock_weights": table(np.tile(WEIGHTS, (2, 1)), 2009)}
    ours, undated = (given(STICK | {"sigma": 0.3}, each, **QUICK) for each in (data | short, data))
    assert one(ours, "msy") == approx(one(undated, "msy"))


def test_years_without_fishing_do_not_change_the_selection():
    f = np.outer([0.4] * 5 + [0] * 11, SELECTION)
    ours = given(STICK | {"sigma": 0.3}, BIOLOGY | {"fishing_mortality": table(f)}, fcv=0, **QUICK)
    assert one(ours, "fmsy", "equilibrium") == approx(one(given(), "fmsy"))
    assert one(ours, "fmsy") == approx(one(given(), "fmsy"), rel=0.1)


def fit_with_failures():
    """Every third replicate is marked as not converged."""
    survey = Stock(years=12).survey(sd=0.5)
    fit = yearclass.analyse("survey-separable", BIOLOGY, survey=survey, full_recruitment_age=3, peels=0, replicates=250)
    fit._chain.blocks[0][::3, RECORD.index("converged")] = 0
    return fit


def test_failed_replicates_of_the_fit_enter_neither_bpa_nor_the_trigger():
    fit, keys = fit_with_failures(), {"plus_group": True, "btrigger": "percentile", **QUICK}
    ours = yearclass.analyse("msy", from_=fit, blim=20, parameters=STICK | {"a": 8, "b": 100, "sigma": 0.4}, **keys)
    sd = np.delete(np.log(fit.replicates["ssb[2012]"].to_numpy()), np.s_[::3]).std(ddof=1)
    assert one(ours, "bpa") == approx(20 * np.exp(1.645 * sd))
    curve = ours.tables["simulation"].query("run == 'no error'")
    percentile = np.interp(one(ours, "fmsy", "no rule"), curve["target_f"], curve["ssb_p05"])
    assert one(ours, "msy_btrigger") == approx(percentile)


def test_a_relative_fit_gives_relative_points_and_its_error_sets_bpa():
    survey = Stock(years=12).survey(sd=0.5)
    fit = yearclass.analyse("survey-separable", BIOLOGY, survey=survey, full_recruitment_age=3, peels=0, replicates=250)
    ours = yearclass.analyse("msy", from_=fit, blim="suggested", plus_group=True, **QUICK)
    assert set(ours.tables["reference_points"]["unit"]) == {"per year", "relative"}
    assert pick(fit, "ssb").min() / 3 < one(ours, "bmsy") < 5 * pick(fit, "ssb").max()
    sd = np.log(fit.replicates.query("converged == 1")["ssb[2012]"]).std()
    assert one(ours, "bpa") / one(ours, "blim") == approx(np.exp(1.645 * sd), rel=0.01)


@pytest.mark.parametrize("replicates", [0, 250])
@pytest.mark.parametrize(
    ("pairs", "keys", "reason"),
    [
        (noisy_pairs(4), {"blim": "suggested"}, "at least 5 years"),
        ((noisy_pairs()[0], noisy_pairs()[1] / 1000), {}, "dies out even without fishing"),
        ((noisy_pairs()[0], noisy_pairs()[0] ** 1.2), {"curves": "ricker"}, "yield has no bound"),
    ],
)
def test_where_there_is_no_fmsy_the_reason_is_given(pairs, keys, reason, replicates):
    ours = from_pairs(*pairs, **QUICK | keys | {"replicates": replicates})
    assert np.isnan(one(ours, "fmsy"))
    assert reason in alerts(ours)
    assert reason in basis(ours, "fmsy")


@pytest.mark.parametrize(
    ("pairs", "keys", "words"),
    [
        (noisy_pairs(7), {}, "only 7 stock-recruit pairs"),
        ((noisy_pairs()[0], noisy_pairs()[0] ** 1.2), {}, "rises with SSB throughout"),
        ((noisy_pairs()[0], 1e4 / noisy_pairs()[0] ** 0.3), {"curves": "beverton-holt"}, "Fmsy is unfounded"),
        ((noisy_pairs()[0], noisy_pairs()[1] * 1000), {}, "Check the 'units'"),
    ],
)
def test_an_ill_founded_fmsy_draws_an_alert(pairs, keys, words):
    assert words in alerts(from_pairs(*pairs, **keys, **QUICK))


def test_an_fmsy_far_above_any_past_f_draws_an_alert():
    def said(level):
        fit = vpa(Stock(years=20, plus=True, f=np.outer(np.full(20, level), SELECTION)))
        return alerts(yearclass.analyse("msy", from_=fit, parameters=STICK | {"a": 20, "b": 50}))

    assert "far above the highest F of any year (0.1)" in said(0.1)
    assert not said(0.5)


def test_an_fmsy_that_rests_on_a_falling_ricker_curve_draws_a_warning():
    assert any("above Fmax" in text for text in given({"curve": "ricker", "a": 20, "b": 0.002}).warnings)
    assert not any("above Fmax" in text for text in given({"curve": "ricker", "a": 2, "b": 0.002}).warnings)


def test_a_peak_beyond_the_targets_is_no_fmsy():
    ours = given(STICK | {"sigma": 0.3}, targets=[0, 0.02, 0.04, 0.06, 0.08], **QUICK)
    assert np.isnan(one(ours, "fmsy"))
    assert "no peak between the targets 0 and 0.08" in alerts(ours)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"blim": 500, "btrigger": 400}, "below Blim"),
        ({"btrigger": "percentile"}, "need 'blim'"),
        ({"kept_years": 200}, "fewer than 'simulation_years'"),
        ({"curves": "ricker"}, "no curve is fitted"),
        ({"curve": {"curve": "ricker", "a": 2, "b": 0.001}, "blim": "suggested"}, "to suggest one from"),
        ({"data": {role: TABLES[role] for role in TABLES if role != "maturity"}}, "'maturity'"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        given(**keys)
