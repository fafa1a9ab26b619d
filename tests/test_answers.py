"""Other programs' answers, on real stocks: SURBAR, frasyr, FLBRP and icesAdvice."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import by_age, one, pick

import yearclass
from yearclass.methods.retrospective import mohns_rho


@pytest.fixture(scope="module")
def whiting(shared):
    folder = shared / "stocks" / "whiting_north_sea_surba"
    files = {"survey": "whi47d_ef_surba.dat", "stock_weights": "whi47d_sw.dat", "maturity": "whi47d_mat.dat"}
    data = {role: folder / name for role, name in files.items()}
    settings = {"years": [1990, 2012], "ages": [1, 5], "reference_age": 3, "fbar_ages": [2, 4], "plus_group": False}
    return yearclass.analyse("survey-separable", data, form="surba", replicates=0, **settings)


def surbar(shared, name):
    return pd.read_csv(shared / "answers" / "surbar_ns_whiting" / f"{name}.csv")


def test_surbar_minimum(whiting):
    assert (one(whiting, "parameters"), one(whiting, "observations")) == (52, 220)
    assert one(whiting, "ssq") == approx(22.7547488788, rel=1e-9)


def test_surbar_parameters(whiting, shared):
    theirs = {name: rows["value"].to_numpy() for name, rows in surbar(shared, "parameters_tight_tol").groupby("par")}
    assert pick(whiting, "z").reshape(23, 5) == approx(np.outer(theirs["f"], theirs["s"]), abs=1e-4)
    assert np.log([*pick(whiting, "initial_n")[::-1], *pick(whiting, "recruitment")]) == approx(theirs["r"], abs=1e-4)


@pytest.mark.parametrize(
    ("ours", "theirs"), [("recruitment", "rec"), ("ssb", "ssb"), ("biomass", "tsb"), ("zbar", "meanz")]
)
def test_surbar_summary(whiting, shared, ours, theirs):
    assert pick(whiting, ours) == approx(surbar(shared, "summary_tight_tol")[theirs].to_numpy(), rel=1e-4)


def test_surbar_residuals(whiting, shared):
    both = whiting.tables["residuals"].merge(surbar(shared, "residuals_tight_tol"), on=["survey", "year", "age"])
    assert len(both) == 220
    assert both["residual"].to_numpy() == approx(both["value"].to_numpy(), abs=1e-4)


@pytest.mark.parametrize(("ours", "theirs"), [("recruitment", "rec"), ("ssb", "ssb"), ("zbar", "meanz")])
def test_surbar_peels(whiting, shared, ours, theirs):
    peeled = whiting.tables["retrospective"].query("quantity == @ours")
    both = peeled.merge(surbar(shared, "retro_default_tol"), on=["peel", "year"])
    assert set(both["peel"]) == {1, 2, 3, 4, 5}
    # SURBAR stopped these fits at its default tolerance.
    assert both["value"].to_numpy() == approx(both[theirs].to_numpy(), rel=2e-3)


def frasyr(shared, name):
    return pd.read_csv(shared / "answers" / "vpa_ypr_frasyr" / f"{name}.csv", index_col=0, encoding="utf-8-sig")


def test_frasyr_vpa(shared):
    folder = shared / "answers" / "vpa_ypr_frasyr"
    data = {"catch_numbers": folder / "caa_pma.csv", "terminal_f": folder / "faa_pma_check.csv"}
    fit = yearclass.analyse("vpa", data, natural_mortality=0.5, equation="pope", plus_group=True)
    assert pick(fit, "f").reshape(30, 4) == approx(frasyr(shared, "faa_pma_check").to_numpy().T, rel=1e-5)
    assert pick(fit, "n").reshape(31, 4)[:-1] == approx(frasyr(shared, "naa_pma_check").to_numpy().T, rel=1e-5)


def test_frasyr_reference_points(shared):
    selection, weights = (by_age(frasyr(shared, f"future_ref_F_{name}_check")["x"], 0) for name in ("sel", "waa"))
    found = yearclass.analyse("per-recruit", selectivity=selection, catch_weights=weights, natural_mortality=0.5)
    assert one(found, "f01") == approx(frasyr(shared, "future_ref_F_F01_check").loc["max", "x"], rel=1e-4)
    assert one(found, "fmax") == approx(frasyr(shared, "future_ref_F_Fmax_check").loc["max", "x"], rel=1e-4)


def test_flbrp_reference_points_with_discards(shared):
    folder = shared / "answers" / "ypr_ns_plaice_flbrp"
    given, theirs = pd.read_csv(folder / "inputs.csv"), pd.read_csv(folder / "refpts.csv", index_col=0)
    selection = given["landings.sel"] + given["discards.sel"]
    columns = {
        "landings_weights": "landings.wt",
        "stock_weights": "stock.wt",
        "natural_mortality": "m",
        "maturity": "mat",
    }
    data = {role: by_age(given[column]) for role, column in columns.items()}
    data |= {"selectivity": by_age(selection), "landed_fraction": by_age(given["landings.sel"] / selection)}
    found = yearclass.analyse("per-recruit", data, fbar_ages=[2, 6])
    for ours, name in (("f01", "f0.1"), ("fmax", "fmax"), ("fspr30", "spr.30")):
        point = theirs.loc[name]
        assert one(found, ours) == approx(point["harvest"], rel=1e-5)
        assert one(found, "yield_per_recruit", ours) == approx(point["yield"] / point["rec"], rel=1e-5)
        assert one(found, "ssb_per_recruit", ours) == approx(point["ssb"] / point["rec"], rel=1e-5)


def test_mohns_rho_of_southern_hake(shared):
    frame = pd.read_csv(shared / "answers" / "mohn_southern_hake" / "shake.csv", index_col=0)
    base, *peels = (frame[column].dropna().to_dict() for column in frame)
    assert mohns_rho(base, peels) == (approx(-0.2310700953, abs=1e-10), [2011, 2012, 2013, 2014, 2015])
