"""Targets, rules and risks, and the table that they make."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import baranov, by_age, one, pick
from test_msy import fit_with_failures
from test_projection import CATCH_WEIGHTS, DATA, MATURITY, NOW, STOCK_WEIGHTS, F, M, N, next_year

from yearclass import InputError, analyse

PATTERN = F / F[1:].mean()


def project(*options, **settings):
    named = [{"name": "it", **option} for option in options]
    return analyse("projection", DATA, **{"first_year": 2020, "fbar_ages": [2, 3], "options": named, **settings})


def row(found, name="it"):
    return found.tables["catch_options"].set_index("option").loc[name]


def ssb(numbers, f=0.0, share=0.0):
    return (numbers * np.exp(-share * f)) @ (STOCK_WEIGHTS * MATURITY)


def test_north_sea_sole_as_flasher_has_it(shared):
    folder = shared / "answers" / "catch_options_ns_sole"
    inputs, given = (
        pd.read_csv(folder / "inputs.csv", index_col="age"),
        pd.read_csv(folder / "settings.csv", index_col=0),
    )
    value, expected = given["value"].to_dict(), pd.read_csv(folder / "expected_options.csv", index_col="option")
    found = analyse(
        "projection",
        {role: by_age(inputs[role]) for role in inputs},
        first_year=2023,
        fbar_ages=[2, 6],
        discards_fbar_ages=[1, 3],
        interim={"catch": value.pop("interim_catch")},
        recruitment={"value": value.pop("recruitment")},
        previous_tac=value.pop("previous_tac"),
        reference_points={name: point for name, point in value.items() if name != "interim_year"},
    )
    ours = found.tables["catch_options"].set_index("option")
    names = {"Fmsy": "fmsy", "Fmsy lower": "fmsy_lower", "Fmsy upper": "fmsy_upper", "Fpa": "fpa", "Flim": "flim"}
    names |= {"F = F2023": "F as in the interim", "Roll-over TAC": "TAC unchanged"}
    expected = expected.drop("F = 0.2").rename(names)
    ours = ours.loc[expected.index]
    for theirs, column in {"ssb_2025": "ssb_year_after", **{name: name for name in expected.columns[2:8]}}.items():
        assert ours[column].tolist() == approx(expected[theirs].tolist(), rel=1e-6), column
    for change in ("ssb_change", "tac_change"):
        assert ours[f"{change}_percent"].tolist() == approx(expected[change].tolist(), abs=1e-4)
    assert (ours["status"] == "").tolist() == expected["reachable"].tolist()
    assert ours.index[ours["advised"]].tolist() == ["MSY approach"]
    interim = pd.read_csv(folder / "expected_interim.csv").iloc[0].drop("ssb_2023")
    assumed = {f"{each.quantity}_{each.year}": each.value for each in found.tables["assumptions"].itertuples()}
    assert [assumed[name] for name in interim.index] == approx(interim.tolist(), rel=1e-6)


@given(st.floats(0.01, 2), st.sampled_from([(2022, 0), (2025, 0), (2021, 0.5), (2022, 0.5)]))
def test_an_ssb_target_gives_back_the_f_that_makes_it(f, when):
    year, share = when
    target = float(one(project({"f": f}, years=6, f_before_spawning=share), "ssb", "it", year=year))
    found = project({"ssb": target, "ssb_year": year}, f_before_spawning=share)
    assert (row(found)["fbar"], row(found)["status"]) == (approx(f, rel=1e-7), "")


def test_an_unreachable_ssb_never_passes_as_met():
    high, low = row(project({"ssb": 1e6})), row(project({"ssb": 1e-3}))
    assert high["fbar"] == 0 and "unreachable in 2022, even at F = 0" in high["status"]
    assert np.isnan(low["catch"]) and "unreachable" in low["status"]
    with pytest.raises(InputError, match="no fishing comes before spawning"):
        project({"ssb": 900, "ssb_year": 2021})


@pytest.mark.parametrize("trigger", [500, 4000])
@pytest.mark.parametrize("year", [2020, 2021])
def test_the_rule_scales_f_by_the_ssb_that_it_reads(trigger, year):
    read = ssb(N if year == 2020 else next_year(N, F))
    found = project({"rule": {"f": 0.3, "trigger": trigger, "ssb_year": year}})
    assert row(found)["fbar"] == approx(0.3 * min(1, read / trigger))
    assert "There is no Blim, so the advice rule's clause on it is skipped." in found.notes


def test_with_fishing_before_spawning_the_rule_and_its_ssb_are_solved_together():
    f = row(project({"rule": {"f": 0.6, "trigger": 4000}}, f_before_spawning=0.7))["fbar"]
    assert f == approx(0.6 * ssb(next_year(N, F), f * PATTERN, 0.7) / 4000)


def test_the_blim_clause_lowers_f_or_closes_the_fishery():
    unfished = ssb(next_year(next_year(N, F), 0))
    rule = {"rule": {"f": 1.0, "trigger": 100}}
    lowered, closed = (row(project(rule, ssb_limit=share * unfished)) for share in (0.9, 1.1))
    assert lowered["ssb_year_after"] == approx(0.9 * unfished) and 0 < lowered["fbar"] < 1
    assert closed["catch"] == 0 and "stays below the limit" in closed["basis"]


def test_the_cap_holds_the_change_of_tac_year_after_year_but_yields_to_blim():
    capped = {"f": 0.6, "trigger": 100, "max_tac_decrease": 20, "max_tac_increase": 25}
    assert pick(project({"rule": capped}, previous_tac=100), "catch", "it")[1:] == approx([125, 156.25])
    assert row(project({"rule": capped | {"f": 0.01}}, previous_tac=500))["catch"] == approx(400)
    assert row(project({"rule": capped | {"blim": 1e5}}, previous_tac=500))["catch"] == 0


def test_targets_year_by_year_and_a_change_of_tac():
    found = project({"catch": {2021: 300}, "f": {2023: 0.1}}, {"tac_change": -15, "name": "cut"}, previous_tac=400)
    f = pick(found, "fbar", "it")
    assert one(found, "catch", "it", year=2021) == approx(300) and f[2:] == approx([f[1], 0.1])
    assert (row(found, "cut")["catch"], row(found, "cut")["tac_change_percent"]) == approx((340, -15))


def fresh_stocks(cv, count=200_000):
    """Starting numbers drawn here, apart from the product, and carried through the interim year."""
    numbers = N * np.exp(np.sqrt(np.log1p(cv**2)) * np.random.default_rng(5).standard_normal((count, 3)))
    return survive(numbers, F)


def survive(numbers, f):
    left = numbers * np.exp(-f - M)
    return np.column_stack([np.full(len(left), 1000), left[:, 0], left[:, 1] + left[:, 2]])


RISKY = {"numbers_cv": 0.4, "recruitment": {"model": "constant", "value": 1000}, "replicates": 10_000, "years": 2}


@pytest.mark.parametrize("risk", [0.05, 0.5])
def test_a_stated_risk_to_ssb_comes_true(risk):
    found = project({"ssb": 1500, "risk": risk}, **RISKY)
    after = ssb(survive(fresh_stocks(0.4), row(found)["fbar"] * PATTERN))
    assert (after < 1500).mean() == approx(risk, abs=3 * np.sqrt(risk * (1 - risk) / 10_000))
    assert one(found, "p_ssb_below_target", "it", year=2022) == approx(risk, abs=1e-3)
    assert any("independent errors by age" in warning for warning in found.warnings)


def test_a_stated_risk_of_overfishing_comes_true():
    found = project({"f": 0.3, "risk": 0.3}, **RISKY)
    at_the_limit = baranov(fresh_stocks(0.4), 0.3 * PATTERN, M) @ CATCH_WEIGHTS
    assert (at_the_limit < row(found)["catch"]).mean() == approx(0.3, abs=0.014)
    assert one(found, "p_f_above_target", "it", year=2021) == approx(0.3, abs=1e-3)
    assert row(project({"f": 0.3, "risk": 0.3}))["status"] == "a risk needs replicates"


def test_a_stated_risk_holds_among_the_replicates_that_did_not_fail():
    fit = fit_with_failures()
    options = [{"name": "f", "f": 0.3, "risk": 0.1}, {"name": "ssb", "ssb": 300, "risk": 0.1}]
    found = analyse("projection", from_=fit, options=options, recruitment={"model": "constant"})
    assert one(found, "p_f_above_target", "f", year=2013) == approx(0.1, abs=1 / 166)
    assert one(found, "p_ssb_below_target", "ssb", year=2014) == approx(0.1, abs=1 / 166)


def test_a_selectivity_sets_the_pattern_at_the_level_of_recent_f():
    found = project(selectivity={1: 1, 2: 1, 3: 0.5})
    assert pick(found, "f", NOW) == approx(np.array([1, 1, 0.5]) * 0.4 / 0.75)


def test_landings_weights_without_a_landed_share_draw_a_warning():
    assert any("'landings_weights' is not used" in text for text in project(landings_weights=2.0).warnings)


def test_mean_f_lies_inside_its_interval_where_several_ages_are_about_as_selected():
    found = project(fishing_mortality={1: 0.24, 2: 0.25, 3: 0.24}, f_cv=0.3, fbar_ages=None)
    assert one(found, "fbar", NOW, year=2020, column="lower") == approx(0.25 * (1 - 1.645 * 0.3), rel=0.15)
    assert not [warning for warning in found.warnings if "outside its own interval" in warning]


def test_an_interval_that_excludes_its_estimate_is_named():
    found = project(numbers_cv=50, numbers_are="mean", interval=0.5)
    assert any("outside its own interval for: catch" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"f": 0.2, "catch": 10}, "exactly one of"),
        ({"f": {2021: 0.2}, "catch": {2021: 10}}, "a year has two targets"),
        ({"catch": {2020: 10}}, "can be 2021-2023, not 2020"),
        ({"catch": 10, "risk": 0.1}, "'risk' is that of"),
        ({"tac_change": 10}, "needs 'previous_tac'"),
        ({"reference": "fmsy"}, "needs the Result of a 'msy' analysis"),
        ({"rule": {"f": 0.2, "triger": 1}}, "Did you mean 'trigger'"),
    ],
)
def test_an_option_that_makes_no_sense_is_refused(option, message):
    with pytest.raises(InputError, match=message):
        project(option)
