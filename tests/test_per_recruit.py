import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import Stock, baranov, by_age, one, pick, table

from yearclass import InputError, analyse


@given(st.floats(0.05, 0.8))
def test_closed_forms_when_all_ages_are_alike(m):
    """Yield per recruit is F / (F + M), which has no maximum, and SSB per recruit is 1 / (1 - exp(-Z))."""
    found = analyse("per-recruit", selectivity=by_age([1, 1, 1]), catch_weights=1, natural_mortality=m, maturity=1)
    assert one(found, "f01") == approx(m * (np.sqrt(10) - 1), rel=1e-6)
    assert np.isnan(one(found, "fmax"))
    assert any("fmax is undefined" in warning for warning in found.warnings)
    z = -np.log(1 - (1 - np.exp(-m)) / 0.6) if 1 - np.exp(-m) < 0.59 else np.nan
    sixty = analyse("per-recruit", selectivity={1: 1, 2: 1}, catch_weights=1, natural_mortality=m, maturity=1, spr=[60])
    assert one(sixty, "fspr60") == approx(z - m, rel=1e-6)


def test_fmax_is_the_top_of_a_curve_summed_over_two_hundred_ages():
    weights, selection = np.minimum(np.arange(1, 201), 8) ** 2.5, np.minimum(np.arange(1, 201) / 3, 1)
    found = analyse(
        "per-recruit", selectivity=by_age(selection[:8]), catch_weights=by_age(weights[:8]), natural_mortality=0.2
    )
    levels = np.linspace(0.01, 1, 9901)
    f = np.outer(levels, selection)
    yields = baranov(np.exp(-np.cumsum(f + 0.2, axis=1) + f + 0.2), f, 0.2) @ weights
    assert one(found, "fmax") == approx(levels[yields.argmax()], abs=1e-4)
    assert one(found, "yield_per_recruit", "fmax") == approx(yields.max())


def test_from_takes_recent_selection_and_the_fits_replicates():
    stock = Stock(plus=True)
    data = {"survey": stock.survey(sd=0.01), "natural_mortality": 0.2, "stock_weights": by_age(stock.weights)}
    fit = analyse("survey-separable", data, full_recruitment_age=3, peels=0, replicates=250)
    chained = analyse("per-recruit", from_=fit)
    direct = analyse("per-recruit", data, selectivity=by_age(stock.selection))
    assert one(chained, "f01") == approx(one(direct, "f01"), rel=0.02)
    assert one(chained, "fbar", "status quo") == approx(pick(fit, "fbar")[-3:].mean())
    recent = fit.replicates[[f"fbar[{year}]" for year in (2009, 2010, 2011)]].mean(axis=1)
    assert chained.replicates["fbar[status quo]"].to_numpy() == approx(recent.to_numpy())


def test_a_plus_group_that_never_dies_is_refused():
    with pytest.raises(InputError, match="grow without end"):
        analyse("per-recruit", selectivity={1: 1, 2: 1}, catch_weights=1, natural_mortality=0)


def test_year_class_tac_by_hand():
    data = {"recruits": {2001: 100, 2002: 200, 2003: 300}, "catch_weights": {1: 1, 2: 2, 3: 4}, "natural_mortality": 0}
    data |= {"fishing_mortality": float(np.log(2)), "catch_shares": {1: 0.5, 2: 0.3, 3: 0.2}}
    found = analyse("year-class-tac", data, year_classes={2003: {"same_as": 2000}})
    # Half is taken at each age: yields of 0.5, 0.5 and 0.5, whose trapezoid is 1.
    assert one(found, "yield_per_recruit") == approx(1)
    assert one(found, "catch", year=2004) == approx(0.5 * 100 + 0.3 * 300 + 0.2 * 200)
    assert one(found, "catch", year=2005) == approx(0.5 * 200 + 0.3 * 100 + 0.2 * 300)


def test_year_class_tac_takes_recruits_from_a_vpa():
    stock = Stock()
    data = {"catch_numbers": table(stock.catch), "terminal_f": table(stock.f), "natural_mortality": 0.2}
    fit = analyse("vpa", data, catch_weights=by_age(stock.weights), plus_group=False)
    found = analyse("year-class-tac", from_=fit)
    assert one(found, "year_class_strength", year=2013, age=3) == approx(stock.numbers[-2, 0])
    assert one(found, "year_class_strength", year=2013, age=1) == approx(stock.numbers[:, 0].mean())
