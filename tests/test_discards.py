"""Landings and discards add up to the catch, with their weights."""

import numpy as np
import pytest
from pytest import approx
from support import Stock, baranov, by_age, one, pick, table

from yearclass import analyse

STOCK = Stock(plus=True)
LANDED = np.array([0, 0.4, 0.9, 1, 1, 1])
LANDINGS, DISCARDS = STOCK.catch * LANDED, STOCK.catch * (1 - LANDED)


def vpa(**changed):
    data = {"landings_numbers": table(LANDINGS, plus=True), "discards_numbers": table(DISCARDS, plus=True)}
    data |= {"landings_weights": by_age(STOCK.weights * (LANDED > 0)), "discards_weights": by_age(0.1 * (LANDED < 1))}
    data |= {"natural_mortality": 0.2, "terminal_f": table(STOCK.f)} | changed
    return analyse("vpa", {role: source for role, source in data.items() if source is not None})


@pytest.mark.parametrize(
    "changed",
    [
        {},
        {"discards_numbers": table(DISCARDS[:, :3])},
        {"landings_numbers": table(LANDINGS[:, 1:], first_age=2, plus=True)},
        {"discards_numbers": None, "catch_numbers": table(STOCK.catch, plus=True)},
    ],
)
def test_the_parts_give_the_whole_stock_and_a_split_forecast(changed):
    fit = vpa(**changed)
    assert pick(fit, "recruitment") == approx(STOCK.numbers[:, 0])
    assert pick(fit, "catch") == approx(LANDINGS @ STOCK.weights + 0.1 * DISCARDS.sum(axis=1))
    advice = analyse("projection", from_=fit, replicates=0)
    catch, landings, discards = (
        one(advice, name, "status quo", year=2013) for name in ("catch", "landings", "discards")
    )
    assert 0 < discards < landings and landings + discards == approx(catch)


def test_the_parts_share_out_the_catch_where_their_weights_miss_it():
    advice = analyse("projection", from_=vpa(catch_weights=by_age(STOCK.weights)), replicates=0)
    catch, landings, discards = (pick(advice, name, "status quo") for name in ("catch", "landings", "discards"))
    assert landings + discards == approx(catch)
    assert any("they only split it" in warning for warning in advice.warnings)


def test_discards_that_start_late_are_not_zero_before():
    fit = vpa(discards_numbers=table(DISCARDS[4:, 1:], first_year=2005, first_age=2))
    assert one(fit, "n", year=2001, age=2) == approx(STOCK.numbers[0, 1])
    assert any("stand to landings as in the nearest years" in warning for warning in fit.warnings)


def test_landings_alone_are_the_catch_with_a_note():
    assert "No discards are given, so the catch is the landings." in vpa(discards_numbers=None).notes


def test_new_discards_given_with_an_earlier_fit_replace_all_that_followed_from_the_old():
    fit, doubled = vpa(), table(2 * DISCARDS, plus=True)
    share = LANDINGS[-1] / (LANDINGS[-1] + 2 * DISCARDS[-1])
    weights = by_age(share * STOCK.weights + (1 - share) * 0.1)
    changed = analyse("projection", {"discards_numbers": doubled}, from_=fit, replicates=0)
    stated = {"landed_fraction": by_age(share), "catch_weights": weights}
    by_hand = analyse("projection", stated, from_=fit, replicates=0)
    for quantity in ("catch", "landings", "discards"):
        assert pick(changed, quantity, "status quo") == approx(pick(by_hand, quantity, "status quo"))


@pytest.mark.parametrize(
    ("landed", "weights", "in_landings", "in_discards"),
    [
        ([0.5, 0.9, 1], {"landings": [1.4, 2.4, 3.5]}, [0.7, 2.16, 3.5], [0.4, 0.17, 0]),
        ([0.5, 0.9, 1], {"catch": [1, 2, 3], "landings": [1.4, 2.4, 3.5]}, [0.7, 2, 3], [0.3, 0, 0]),
        ([1, 1, 1], {"catch": [1, 2, 3], "landings": [0.9, 1.8, 2.7]}, [1, 2, 3], [0, 0, 0]),
        ([0, 0.5, 1], {"catch": [1, 2, 3], "discards": [0.5, 1, 2]}, [0, 1.5, 3], [1, 0.5, 0]),
    ],
)
def test_with_the_weights_of_one_part_the_parts_still_make_the_catch(landed, weights, in_landings, in_discards):
    numbers, f = np.array([1000.0, 500, 200]), np.array([0.1, 0.3, 0.5])
    data = {"numbers": numbers, "fishing_mortality": f, "stock_weights": [0.8, 1.7, 2.9], "landed_fraction": landed}
    data |= {f"{part}_weights": values for part, values in weights.items()}
    data = {role: by_age(values) for role, values in data.items()}
    advice = analyse("projection", data, natural_mortality=0.2, first_year=2020)
    found = [one(advice, name, "status quo", year=2020) for name in ("landings", "discards", "catch")]
    expected = [baranov(numbers, f, 0.2) @ part for part in (in_landings, in_discards)]
    assert found == approx([*expected, sum(expected)])


def plus_at(age, values):
    return table(np.add.reduceat(values, np.arange(age), axis=1), plus=True)


def split(fit):
    advice = analyse("projection", from_=fit, replicates=0)
    return [one(advice, name, "status quo", year=2013) for name in ("catch", "landings", "discards")]


# A tenth of the fish from age 3 on are discarded.
OLD_LANDINGS = STOCK.catch * np.minimum(LANDED, 0.9)
OLD_DISCARDS = STOCK.catch - OLD_LANDINGS


@pytest.mark.parametrize(
    ("top", "changed"),
    [
        (4, {"catch_numbers": plus_at(4, STOCK.catch), "landings_numbers": plus_at(6, OLD_LANDINGS)}),
        (4, {"catch_numbers": plus_at(4, STOCK.catch), "discards_numbers": table(OLD_DISCARDS)}),
        (4, {"landings_numbers": plus_at(4, OLD_LANDINGS), "discards_numbers": table(OLD_DISCARDS)}),
        (6, {"catch_numbers": plus_at(6, STOCK.catch), "landings_numbers": plus_at(4, OLD_LANDINGS)}),
        (6, {"landings_numbers": plus_at(6, OLD_LANDINGS), "discards_numbers": plus_at(4, OLD_DISCARDS)}),
    ],
)
def test_parts_whose_plus_groups_differ_count_the_same_fish(top, changed):
    common = {"landings_numbers": None, "discards_numbers": None, "catch_weights": by_age(STOCK.weights)}
    common |= {"landings_weights": None, "discards_weights": None}
    fit = vpa(**common | changed)
    true = vpa(
        **common | {"catch_numbers": plus_at(top, STOCK.catch), "landed_fraction": by_age(np.minimum(LANDED, 0.9))}
    )
    assert pick(fit, "recruitment") == approx(STOCK.numbers[:, 0])
    assert split(fit) == approx(split(true))


def test_weights_of_the_parts_that_run_past_the_plus_group_are_pooled():
    parts = {"landings_numbers": plus_at(4, LANDINGS), "discards_numbers": plus_at(4, DISCARDS)}
    whole = by_age(LANDED * STOCK.weights + (1 - LANDED) * 0.1)
    assert pick(vpa(**parts), "catch") == approx(pick(vpa(**parts, catch_weights=whole), "catch"))


def test_landings_and_the_landed_fraction_give_the_catch():
    landed = np.maximum(LANDED, 0.2)
    parts = {"landings_numbers": table(STOCK.catch * landed, plus=True), "discards_numbers": None}
    parts |= {"landings_weights": by_age(STOCK.weights), "discards_weights": 0.1}
    fit = vpa(**parts, landed_fraction=by_age(landed))
    assert pick(fit, "recruitment") == approx(STOCK.numbers[:, 0])
    assert pick(fit, "catch") == approx(STOCK.catch @ (landed * STOCK.weights + (1 - landed) * 0.1))
    none_landed = vpa(discards_numbers=None, landed_fraction=by_age(LANDED))
    assert any("does not give the discards in 12 cells" in warning for warning in none_landed.warnings)


@pytest.mark.parametrize(
    ("discards_weights", "at_old_ages"),
    [(table(np.full((4, 6), 0.1), first_year=2009), 0.1), (by_age([0.1, 0.1, 0, 0, 0, 0]), None)],
)
def test_a_gap_in_the_discards_weights_leaves_those_of_the_landings(discards_weights, at_old_ages):
    landed = np.outer(np.linspace(2, 1, 12), STOCK.weights)
    discarded = np.where(np.arange(6) < 2, 0.1, at_old_ages or landed)
    parts = {"landings_numbers": table(OLD_LANDINGS, plus=True), "discards_numbers": table(OLD_DISCARDS, plus=True)}
    fit = vpa(**parts, landings_weights=table(landed), discards_weights=discards_weights)
    assert pick(fit, "catch") == approx((OLD_LANDINGS * landed + OLD_DISCARDS * discarded).sum(axis=1))
    assert any("Landings or discards have no weight" in warning for warning in fit.warnings)
    assert min(split(fit)) > 0
