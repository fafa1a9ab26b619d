"""MSY against FLBRP's equilibrium and EqSim's simulation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import by_age, one

import yearclass
from yearclass.methods.messages import Messages
from yearclass.methods.msy.conditions import Period
from yearclass.methods.msy.pooled import condensed, pool
from yearclass.methods.msy.settings import Settings
from yearclass.methods.msy.simulation import Recruitment, Simulation
from yearclass.methods.stock_recruit.curves import CURVES, Curves
from yearclass.methods.stock_recruit.pairs import Pairs

RUNS = {"error": "no rule", "error_and_rule": "rule", "neither": "no error"}
SAITHE = {"curves": ["ricker", "hockey-stick"], "fbar_ages": [3, 6], "fcv": 0.24, "fphi": 0.42}


@pytest.mark.parametrize("curve", CURVES)
def test_flbrp(shared, curve):
    folder = shared / "answers" / "msy_ns_plaice_flbrp"
    data = {role: by_age(values) for role, values in pd.read_csv(folder / "inputs.csv", index_col="age").items()}
    theirs = pd.read_csv(folder / "expected_points.csv", index_col="point").query("curve == @curve")
    parameters = {"curve": curve, "a": theirs["a"].iloc[0], "b": theirs["b"].iloc[0]}
    ours = yearclass.analyse("msy", data, parameters=parameters, fbar_ages=[2, 6])
    points = ours.tables["equilibrium_points"].set_index("point").loc[theirs.index]
    expected = theirs[["fbar", "landings", "recruits", "ssb"]].to_numpy()
    assert points[["f", "yield", "recruits", "ssb"]].to_numpy() == approx(expected, rel=1e-5)
    for group in ("", "equilibrium"):
        found = [one(ours, name, group) for name in ("fmsy", "msy", "bmsy")]
        assert found == approx(list(theirs.loc["fmsy", ["fbar", "landings", "ssb"]]), rel=1e-5)
    assert one(ours, "fcrash", "equilibrium") == approx(theirs["fbar"].get("fcrash", 0.516008), rel=1e-5)


def eqsim(shared, name):
    return pd.read_csv(shared / "answers" / "eqsim_ns_saithe" / f"{name}.csv")


@pytest.fixture(scope="module")
def saithe(shared):
    stock = eqsim(shared, "stock").set_index(["year", "age"])
    data = {role: stock[role].rename("value").reset_index() for role in stock.columns[1:]}
    ssb = (stock["numbers"] * stock["maturity"] * stock["stock_weights"]).groupby("year").sum()
    data |= {"ssb": ssb.rename("value"), "recruits": stock["numbers"].xs(3, level="age").rename("value")}
    return yearclass.analyse("msy", data, blim=106_000, btrigger=200_000, **SAITHE)


def test_eqsim_pairs_and_shares(saithe, shared):
    theirs = eqsim(shared, "expected_pairs")
    assert saithe.tables["pairs"][theirs.columns].to_numpy() == approx(theirs.to_numpy(), rel=1e-7)
    assert one(saithe, "share", "hockey-stick") == approx(0.873, abs=0.03)


def test_eqsim_points(saithe, shared):
    for row in eqsim(shared, "expected_points").itertuples():
        run = RUNS[row.run]
        ruled = run == "rule"
        for ours, theirs, tolerance in (
            ("fp05", row.f05, 0.012),
            ("fp10", row.f10, 0.012),
            ("fp50", row.f50, 0.03 if ruled else 0.012),
            ("fmsy", row.fmsy, 0.031),
            ("fmsy_lower", row.fmsy_lower, 0.015),
            ("fmsy_upper", row.fmsy_upper, 0.035 if ruled else 0.025),
            ("msy", row.msy, 0.02 * row.msy),
        ):
            assert one(saithe, ours, run) == approx(theirs, abs=tolerance), (run, ours)
    assert one(saithe, "fmsy") == one(saithe, "fmsy", "no rule")
    assert one(saithe, "fpa") == one(saithe, "fp05") == one(saithe, "fp05", "rule")
    assert one(saithe, "flim") == one(saithe, "fp50", "no error")
    assert not saithe._chain[0].alerts


def test_the_simulation_alone_from_the_curves_that_eqsim_drew(saithe, shared):
    draws, pairs = eqsim(shared, "bootstrap_fits"), eqsim(shared, "expected_pairs")
    curves = Curves(draws["curve"].map(CURVES.index).to_numpy(), *draws[["a", "b"]].to_numpy().T)
    rho = Pairs(*(pairs[column].to_numpy() for column in pairs)).correlation(curves)
    settings, targets = Settings(**SAITHE), np.linspace(0, 1.2, 40)[2:16:2]
    years = Period(settings, saithe._chain[1], None, Messages()).by_year()
    simulation = Simulation(settings, years, 3, targets, pairs["recruits"].mean(), np.random.default_rng(1), 1000)
    for run, rows in eqsim(shared, "expected_curves").groupby("run"):
        trigger = 200_000 if run == "error_and_rule" else None
        outcomes = simulation.run(Recruitment(curves, draws["sd"].to_numpy(), rho), run != "neither", trigger)
        ours, theirs = pool([condensed(outcomes, 106_000, 0)], targets)[0].columns, rows.iloc[2:16:2]
        assert ours["landings_median"] == approx(theirs["catch_median"].to_numpy(), rel=0.015)
        assert ours["ssb_median"] == approx(theirs["ssb_median"].to_numpy(), rel=0.015)
        assert ours["risk"] == approx(theirs["p_below_blim"].to_numpy(), abs=0.01)
