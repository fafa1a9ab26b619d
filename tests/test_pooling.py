"""A plus group conserves what its ages held."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import Stock, baranov, by_age, one, pick, table

from yearclass import analyse

NOW = "status quo"


def random_tables(seed, ages, years=1):
    rng = np.random.default_rng(seed)
    ranges = {"numbers": (1, 1000), "fishing_mortality": (0.01, 2), "natural_mortality": (0.05, 0.8)}
    ranges |= {f"{part}_weights": (0.1, 5) for part in ("stock", "catch", "landings", "discards")}
    ranges |= dict.fromkeys(("landed_fraction", "f_before_spawning", "m_before_spawning", "maturity"), (0.01, 1))
    tables = {role: rng.uniform(low, high, (years, ages)) for role, (low, high) in ranges.items()}
    landed = tables["landed_fraction"]
    return tables | {"catch_weights": landed * tables["landings_weights"] + (1 - landed) * tables["discards_weights"]}


@given(st.integers(0, 10**6), st.integers(3, 6), st.integers(1, 5))
def test_pooling_conserves_numbers_biomass_ssb_catch_landings_and_discards(seed, top, older):
    tables = random_tables(seed, top + older)
    data = {role: table(values) for role, values in tables.items()}
    found = analyse("projection", data, ages=[1, top], plus_group=True, fbar_ages=[1, 2], years=1, options=[])
    n, f, m, stock, catch, landings, discards, landed, f_share, m_share, mature = (v[0] for v in tables.values())
    caught = baranov(n, f, m)
    assert pick(found, "n", NOW, year=2001).sum() == approx(n.sum())
    assert {
        name: one(found, name, NOW, year=2001) for name in ("biomass", "ssb", "catch", "landings", "discards")
    } == approx(
        {
            "biomass": n @ stock,
            "ssb": (n * np.exp(-f_share * f - m_share * m) * mature) @ stock,
            "catch": caught @ catch,
            "landings": (caught * landed) @ landings,
            "discards": (caught * (1 - landed)) @ discards,
        }
    )


@given(st.integers(0, 10**6), st.integers(5, 8))
def test_a_vpa_pools_every_table_as_the_stock_was(seed, top):
    stock, tables = Stock(ages=9, seed=seed, plus=True), random_tables(seed, 9, years=12)
    data = {role: table(tables[role]) for role in ("stock_weights", "catch_weights", "maturity")}
    data |= {"catch_numbers": table(stock.catch, plus=True), "natural_mortality": 0.2, "terminal_f": table(stock.f)}
    fit = analyse("vpa", data, ages=[1, top])
    assert pick(fit, "biomass") == approx((stock.numbers * tables["stock_weights"]).sum(axis=1))
    assert pick(fit, "ssb") == approx((stock.numbers * tables["stock_weights"] * tables["maturity"]).sum(axis=1))
    assert pick(fit, "catch") == approx((stock.catch * tables["catch_weights"]).sum(axis=1))


def test_a_later_analysis_pools_its_own_tables_as_the_fit_did():
    stock = Stock(ages=9, plus=True)
    data = {"catch_numbers": table(stock.catch, plus=True), "natural_mortality": 0.2, "terminal_f": table(stock.f)}
    whole, pooled = (analyse("vpa", data, ages=[1, top]) for top in (9, 5))
    own = {"stock_weights": by_age(stock.weights), "maturity": by_age(np.linspace(0, 1, 9))}
    points = [analyse("per-recruit", from_=fit, fbar_ages=[3, 4], **own) for fit in (whole, pooled)]
    assert one(points[1], "fspr40") == approx(one(points[0], "fspr40"))
    advice = [analyse("projection", from_=fit, replicates=0, **own) for fit in (whole, pooled)]
    assert one(advice[1], "ssb", NOW, year=2013) == approx(one(advice[0], "ssb", NOW, year=2013), rel=0.02)


def test_weights_that_run_past_the_catchs_plus_group_are_a_mean_over_its_ages():
    f, weights = np.tile([0.1, 0.3, *[0.4] * 10], (30, 1)), 0.2 * np.arange(1, 13)
    numbers = 1000 * np.exp(-np.cumsum(f + 0.2, axis=1) + f + 0.2)
    numbers[:, -1] /= 1 - np.exp(-0.6)
    catch = np.add.reduceat(baranov(numbers, f, 0.2), np.arange(6), axis=1)
    data = {"catch_numbers": table(catch, plus=True), "natural_mortality": 0.2, "stock_weights": by_age(weights)}
    assert pick(analyse("vpa", data, terminal_f=by_age(f[0])), "biomass") == approx(numbers @ weights)


def test_per_recruit_from_tables_does_not_depend_on_where_the_plus_group_starts():
    data = {role: by_age(values[0]) for role, values in random_tables(3, 9).items() if role != "numbers"}
    whole, pooled = (analyse("per-recruit", data, ages=[1, top], fbar_ages=[2, 3]) for top in (9, 4))
    assert [one(pooled, name) for name in ("f01", "fspr40")] == approx([one(whole, name) for name in ("f01", "fspr40")])


def test_a_later_analysis_spreads_a_plus_group_that_the_fit_knew_nothing_of():
    stock, weights = Stock(plus=True, f=np.tile([0.1, 0.3, *[0.4] * 4], (12, 1))), by_age(0.2 * np.arange(1, 13))
    data = {"catch_numbers": table(stock.catch, plus=True), "natural_mortality": 0.2, "terminal_f": table(stock.f)}
    pooled = analyse("per-recruit", from_=analyse("vpa", data, fbar_ages=[3, 5]), stock_weights=weights)
    tables = {"fishing_mortality": by_age([0.1, 0.3, *[0.4] * 10]), "natural_mortality": 0.2, "stock_weights": weights}
    assert one(pooled, "f01") == approx(one(analyse("per-recruit", tables), "f01"))
