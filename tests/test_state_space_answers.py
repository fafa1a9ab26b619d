"""`state-space` against SAM 0.12, within the tolerances that come with its answers: 1e-4, and 1% in standard errors."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import one, pick

import yearclass
from yearclass.methods.state_space import MODEL
from yearclass.methods.state_space.equations import Equations
from yearclass.methods.state_space.fitting import Search

FILES = {"catch_numbers": "cn", "catch_weights": "cw", "stock_weights": "sw", "natural_mortality": "nm"}
FILES |= {"maturity": "mo", "f_before_spawning": "pf", "m_before_spawning": "pm", "survey": "survey"}
INPUTS = {
    "north_sea_cod": "answers/sam_north_sea_cod",
    "saithe_north_sea": "stocks/saithe_north_sea",
    "mackerel_nea": "stocks/mackerel_nea",
}
VARIANTS = {
    "north_sea_cod": "f_independent f_equal_correlation power extra_sd no_plus_group constant_recruitment "
    "relative_weights",
    "saithe_north_sea": "ricker beverton_holt total_biomass_index ssb_index",
    "mackerel_nea": "survey_plus_group beverton_holt unfished_age",
}

WORDS = {
    "north_sea_cod": {
        "f_groups": [1, 2, 3, 4, 5, 6],
        "f_variance_groups": [1, 2],
        "catch": {"variance_groups": [1, 2, 3]},
        "catch_scaling": [{"years": [year, year]} for year in range(1993, 2006)],
        "surveys": {
            "IBTS_Q1_gam": {"catchability_groups": [1, 2, 3, 4, 5], "variance_groups": [1, 2]},
            "IBTS_Q3_gam": {"catchability_groups": [1, 2, 3, 4], "variance_groups": [1, 2]},
        },
    },
    "saithe_north_sea": {
        "f_variance_groups": [3, 4],
        "surveys": {
            "DATRAS_Q3_3_8": {"catchability_groups": [3, 4, 5, 6, 7, 8], "correlation": "unstructured"},
            "Exploitable_biomass_no_age_info": {"biomass": "fishable"},
        },
    },
    "mackerel_nea": {
        "catch": {"likelihood_weights": "variance"},
        "surveys": {
            "SSB-egg-based-survey": None,
            "R-idx(sqrt transf)": None,
            "Swept-idx": {"correlation": "ar1", "correlation_groups": [3, 4]},
        },
    },
}


def answer(shared, stock, name):
    return pd.read_csv(shared / "answers" / f"sam_{stock}" / f"{name}.csv")


def sources(shared, stock, variant=None):
    data = {role: shared / INPUTS[stock] / f"{name}.dat" for role, name in FILES.items()}
    if stock == "mackerel_nea":
        data["catch_likelihood_weights"] = answer(shared, stock, "weights").drop(columns="fleet")
    if variant == "relative_weights":
        weights = answer(shared, stock, "variants/relative_weights").rename(columns={"fleet": "series"})
        data["survey_likelihood_weights"] = weights.replace({"series": {2: "IBTS_Q1_gam", 3: "IBTS_Q3_gam"}})
    return data


@cache
def fitted(shared, stock, variant=None):
    config = shared / "answers" / f"sam_{stock}" / (f"variants/{variant}.cfg" if variant else "model.cfg")
    data, replicates = sources(shared, stock, variant), 0 if variant else 1000
    return yearclass.analyse("state-space", data, config=config, peels=0, replicates=replicates, interval=0.9545)


@pytest.mark.parametrize("in_words", [False, True])
@pytest.mark.parametrize("stock", INPUTS)
def test_the_likelihood_and_its_gradient_away_from_the_optimum(shared, stock, in_words):
    config = MODEL.file_settings["config"](shared / "answers" / f"sam_{stock}" / "model.cfg")
    keys = WORDS[stock] | {"fbar_ages": [4, 5]} if in_words else {"config": config}
    model = MODEL(MODEL.settings_class(**keys), fitted(shared, stock)._chain[1])
    search = Search(Equations(model.inputs, model.keys, tied=False), {})
    expected, counts = answer(shared, stock, "expected_parameters"), answer(shared, stock, "expected_nll").iloc[0]
    point = search.laplace.at(expected["probe"].to_numpy(), search.start()[1])
    assert point.nll == pytest.approx(counts["nll_at_probe"], abs=1e-4)
    assert point.gradient == pytest.approx(expected["gradient_at_probe"].to_numpy(), abs=1e-4)
    assert len(point.states) == counts["states"]


@pytest.mark.parametrize("stock", INPUTS)
def test_the_optimum_with_its_standard_errors(shared, stock):
    result, counts = fitted(shared, stock), answer(shared, stock, "expected_nll").iloc[0]
    for quantity in ("nll", "parameters", "observations"):
        assert one(result, quantity) == pytest.approx(counts[quantity], abs=1e-4)
    assert one(result, "aic") == pytest.approx(2 * counts["nll"] + 2 * counts["parameters"], abs=1e-3)
    expected, found = answer(shared, stock, "expected_parameters"), result.tables["parameters"]
    assert list(found["parameter"]) == list(expected["parameter"] + "_" + expected["key"].astype(str))
    np.testing.assert_allclose(found["estimate"], expected["estimate"], atol=1e-4)
    np.testing.assert_allclose(found["se"], expected["se"], rtol=0.01)
    states, errors = answer(shared, stock, "expected_states"), result.tables["standard_errors"]
    for quantity in ("n", "f"):
        np.testing.assert_allclose(np.log(pick(result, quantity)), states[f"log_{quantity}"], atol=1e-4)
        np.testing.assert_allclose(
            pick(errors.assign(group=""), quantity, column="se_log"), states[f"se_log_{quantity}"], rtol=0.01
        )
    summary = answer(shared, stock, "expected_summary")
    both = summary.merge(errors, on=["quantity", "year"])
    assert len(both) == len(summary) - (stock != "saithe_north_sea")  # less mean F in a year without catches
    np.testing.assert_allclose(both["estimate_y"], both["estimate_x"], rtol=1e-4)
    np.testing.assert_allclose(both["se_log_y"], both["se_log_x"], rtol=0.01)


@pytest.mark.parametrize("stock", INPUTS)
def test_intervals_from_replicates_are_near_those_of_the_delta_method(shared, stock):
    both = answer(shared, stock, "expected_summary").merge(fitted(shared, stock).estimates, on=["quantity", "year"])
    recent = both[both["year"] > 2000]
    # A percentile of 1,000 draws has an error of 0.09 s.e., and SSB, a sum of lognormals, is shifted up a little.
    for ours, theirs in (("lower", "low"), ("upper", "high")):
        assert (np.abs(np.log(recent[ours] / recent[theirs])) < 0.5 * recent["se_log"]).all()


@pytest.mark.parametrize("stock", ["north_sea_cod", "saithe_north_sea"])
def test_one_step_ahead_residuals(shared, stock):
    found = fitted(shared, stock).tables["residuals"]
    found = found.assign(fleet=pd.factorize(found["survey"])[0] + 1, age=found["age"].fillna(-1))
    both = answer(shared, stock, "expected_residuals").merge(found, on=["fleet", "year", "age"]).dropna()
    assert len(both) > 550
    assert both["residual_x"].corr(both["one_step_ahead"]) > 0.99
    assert (both["residual_x"] - both["one_step_ahead"]).abs().median() < 0.03


@pytest.mark.parametrize(
    ("stock", "variant"), [(stock, name) for stock in VARIANTS for name in VARIANTS[stock].split()]
)
def test_variants(shared, stock, variant):
    variants = answer(shared, stock, "expected_variants").set_index("variant")
    assert sorted(variants.index) == sorted(VARIANTS[stock].split())
    result, expected = fitted(shared, stock, variant), variants.loc[variant]
    assert one(result, "nll") == pytest.approx(expected["nll"], abs=1e-4)
    assert one(result, "parameters") == expected["parameters"]
    errors = result.tables["standard_errors"].assign(group="")
    for quantity in ("ssb", "recruitment", *["fbar"] * (stock == "saithe_north_sea")):
        assert one(result, quantity, year=expected["year"]) == pytest.approx(expected[quantity], rel=1e-4)
        se = pick(errors, quantity, column="se_log")[-1]
        assert se == pytest.approx(expected[f"se_log_{quantity}"], rel=0.01)
    ages = {"north_sea_cod": (2, 4), "saithe_north_sea": (4, 7), "mackerel_nea": (4, 8)}[stock]
    f = [one(result, "f", year=expected["year"], age=age) for age in range(ages[0], ages[1] + 1)]
    assert np.mean(f) == pytest.approx(expected["fbar"], rel=1e-4)
