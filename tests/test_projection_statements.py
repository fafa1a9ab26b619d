"""What a projection's tables and warnings say of their numbers."""

import pytest
from pytest import approx
from support import Stock, pick
from test_projection import HISTORY, NOW, F, project

from yearclass import analyse


@pytest.mark.parametrize(
    ("recruitment", "toward", "value", "note"),
    [
        ({}, None, 900, "Estimated, shrunk by 0.5 toward the geometric mean of 2018-2019"),
        ({"value": 500, "keep_estimate": False}, {1: 1012}, 756, "500, shrunk by 0.5 toward 1012"),
    ],
)
def test_shrunk_recruits_have_that_in_their_basis(recruitment, toward, value, note):
    found = project(numbers=HISTORY, recruitment=recruitment, shrink={"year_classes": [2019], "toward": toward})
    first, second = found.tables["assumptions"].query("quantity == 'recruitment'").itertuples()
    assert (first.value, first.note) == (approx(value), note) and "shrunk" not in second.note


@pytest.mark.parametrize("years", [1, 2])
def test_a_projection_that_ends_within_its_interim_is_named_for_that(years):
    found = project(years=years, interim_years=years, interim={"f": 0.087}, numbers_cv=0.2, replicates=50)
    name = "interim: F = 0.087"
    assert found.tables["catch_options"][["option", "fbar"]].to_numpy().tolist() == [[name, approx(0.087)]]
    assert set(found.tables["profile"]["group"]) == {name} and "recruitment" in set(
        found.tables["assumptions"].quantity
    )
    assert set(found.estimates.query("group == @NOW")["quantity"]) == {"f"} and pick(found, "f", NOW) == approx(F)
    assert project(years=years, interim_years=years).tables["options"]["option"].tolist() == [NOW]


def trend(replicates):
    data = {"survey": Stock(years=12).survey(sd=0.1), "natural_mortality": 0.2, "stock_weights": 1.0}
    return analyse("survey-separable", data, full_recruitment_age=3, peels=0, replicates=replicates)


def test_without_an_interim_year_the_catch_ratio_is_over_status_quo():
    found = analyse("projection", from_=trend(50), interim_years=0, options=[{"f": 0}, {"f_multiplier": 0.5}])
    rows = found.tables["catch_options"]
    assert rows["catch_ratio"].tolist() == approx((rows["catch"] / rows["catch"][0]).tolist())
    assert 0.5 < rows["catch_ratio_lower"][2] < rows["catch_ratio_upper"][2] < 0.7
    assert set(found.estimates.query("quantity == 'catch_ratio'")["unit"]) == {"of the status quo catch in 2012"}


def by_rule(rule, points=None, **settings):
    points = {"fmsy": 0.3, "blim": 400, "bpa": 500, "msy_btrigger": 560} | (points or {})
    return project(options=[{"rule": rule}], reference_points=points, fbar_ages=[2, 3], **settings)


@pytest.mark.parametrize(
    ("rule", "settings", "basis"),
    [
        ({}, {}, "F = Fmsy, as SSB in 2021 is at or above MSY Btrigger"),
        ({"f": 0.2549, "trigger": "bpa"}, {}, "F = 0.2549, as SSB in 2021 is at or above Bpa"),
        ({"trigger": 9000}, {}, "F = Fmsy x SSB in 2021 / the rule's trigger"),
        ({}, {"points": {"blim": 3000}}, "F is lowered so that SSB reaches Blim in 2022"),
        ({}, {"ssb_limit": 3000}, "F is lowered so that SSB reaches the limit in 2022"),
        ({"blim": 3000}, {"ssb_limit": 900}, "F is lowered so that SSB reaches the rule's Blim in 2022"),
        ({"blim": "bpa"}, {"points": {"bpa": 9000}}, "no catch, as SSB stays below Bpa in 2022 even at F = 0"),
    ],
)
def test_the_rules_basis_names_the_points_that_it_used(rule, settings, basis):
    assert by_rule(rule, **settings).tables["catch_options"]["basis"][1] == basis


@pytest.mark.parametrize(("of_the_fit", "own", "count"), [(0, 300, 1), (0, 0, 0), (50, 50, 0)])
def test_replicates_from_a_fit_without_any_draw_one_warning(of_the_fit, own, count):
    found = analyse("projection", from_=trend(of_the_fit), replicates=own)
    assert sum("leave out its error" in text for text in found.warnings) == count


@pytest.mark.parametrize(
    ("points", "said"),
    [
        ({"fpa": 0.35, "flim": 0.6}, "above Flim (0.6)"),
        ({"fpa": 0.35, "flim": 3}, "above Fpa (0.35)"),
        ({"flim": 3}, None),
    ],
)
def test_advice_that_a_cap_holds_above_a_limit_of_f_draws_a_warning(points, said):
    found = by_rule({"max_tac_decrease": 10}, points, previous_tac=1700)
    f = found.tables["catch_options"]["fbar"][1]
    warned = [text for text in found.warnings if text.startswith("The advised option")]
    assert 0.6 < f < 3 and [f"F = {f:.3g} in 2021, {said}" in text for text in warned] == [True] * bool(said)


@pytest.mark.parametrize(("fmsy", "count"), [(0.3, 0), (0.3001, 1)])
def test_advice_at_fpa_is_not_above_it(fmsy, count):
    warned = [text for text in by_rule({}, {"fmsy": fmsy, "fpa": 0.3}).warnings if "above Fpa" in text]
    assert ["F = 0.3001 in" in text for text in warned] == [True] * count
