import numpy as np
import pytest
from pytest import approx
from scipy.stats import linregress
from support import by_age, cohorts, one, pick, table

from yearclass import InputError, analyse
from yearclass.methods.effort_mortality.equations import index_errors, partial_autocorrelation, regress


class Fishery:
    """Z is exactly a line in C/B, and the last two ages share one."""

    def __init__(self, years=15, ages=7, effort=None, slope=0.6):
        rng = np.random.default_rng(years)
        self.effort = rng.uniform(0.1, 1.2, years) if effort is None else effort
        self.intercept = np.minimum(0.15 + 0.03 * np.arange(ages), 0.15 + 0.03 * (ages - 2))
        self.slope = slope * np.minimum(np.arange(1, ages + 1) / 3, 1)
        self.numbers = cohorts(self.intercept + np.outer(self.effort, self.slope), rng, plus=True)
        self.weights = 0.1 * np.arange(1, ages + 1) ** 2
        self.biomass = self.numbers @ self.weights

    def fit(self, timing=0, **settings):
        between = self.effort[:-1] * (self.biomass[:-1] + self.biomass[1:]) / 2
        catch = dict(enumerate(between.tolist(), 2001 + timing))
        data = {"survey": table(self.numbers, plus=True), "catch_total": catch, "stock_weights": by_age(self.weights)}
        return analyse("effort-mortality", data, **{"timing": timing, "selectivity": 1, "replicates": 0, **settings})


@pytest.mark.parametrize(("years", "ages", "timing"), [(8, 5, 0), (25, 12, 0), (15, 7, 1)])
def test_the_truth_comes_back_without_noise(years, ages, timing):
    fishery = Fishery(years, ages)
    found = fishery.fit(timing)
    assert pick(found, "biomass") == approx(fishery.biomass)
    assert pick(found, "effort")[:-1] == approx(fishery.effort[:-1])
    assert pick(found, "intercept") == approx(fishery.intercept[:-1])
    assert pick(found, "slope") == approx(fishery.slope[:-1])


def test_the_papers_pairing_puts_effort_a_year_later():
    fishery = Fishery()
    assert pick(fishery.fit(1, pairing="paper"), "effort")[1:] == approx(fishery.effort[:-1])


def test_projection_and_reference_points_by_hand():
    fishery = Fishery()
    found = fishery.fit(effort_levels=[0.5])
    left = fishery.numbers[-1] * np.exp(-fishery.intercept - 0.5 * fishery.slope)
    after = np.array([np.exp(np.log(fishery.numbers[:, 0]).mean()), *left[:-2], left[-2:].sum()]) @ fishery.weights
    assert one(found, "catch", "C/B = 0.5", year=2015) == approx(0.5 * (fishery.biomass[-1] + after) / 2)

    effort = np.linspace(0, 3, 30001)
    z = fishery.intercept + np.outer(effort, fishery.slope)
    yields = effort * (np.exp(z - np.cumsum(z, axis=1)) @ fishery.weights)
    gains = np.diff(yields)
    assert one(found, "effort_01") == approx(effort[np.argmax(gains < gains[0] / 10)], abs=5e-4)
    assert one(found, "effort_max") == approx(effort[yields.argmax()], abs=5e-4)


@pytest.mark.parametrize(
    ("fishery", "words"),
    [
        (Fishery(effort=np.linspace(0.4, 0.5, 15)), "Little contrast"),
        (Fishery(slope=-0.1), "negative slope"),
        (Fishery(slope=-0.1), "effort_max is undefined"),
        (Fishery(effort=np.linspace(0.02, 0.2, 15)), "beyond the highest effort"),
    ],
)
def test_data_that_do_not_support_the_method_are_warned_of(fishery, words):
    assert any(words in warning for warning in fishery.fit().warnings)
    assert not any(words in warning for warning in Fishery().fit().warnings)


def test_three_years_are_too_few():
    with pytest.raises(InputError, match="there are 2 usable years"):
        Fishery(years=3).fit()


def test_the_risk_analysis_gives_95_percent_bars():
    errors = {"year_effect": 0.2, "age_effect": 0, "weights": 0, "selectivity": 0}
    found = Fishery().fit(replicates=10_000, errors=errors)
    assert pick(found, "biomass", column="upper") / pick(found, "biomass") == approx(1 + 1.96 * 0.2, rel=0.015)


def test_year_and_age_errors_combine_as_the_paper_says():
    factors, _ = index_errors(np.random.default_rng(0), 0.2, 0.2, (50_000, 3, 3))
    assert factors.std() == approx(0.286, abs=0.002)


def test_regressions_match_scipy_and_skip_missing_points():
    effort, z = np.random.default_rng(0).uniform(size=(2, 12))
    z[4] = np.nan
    ours, theirs = regress(effort[None], z[None, None]), linregress(np.delete(effort, 4), np.delete(z, 4))
    assert [ours.intercept.item(), ours.slope.item(), ours.slope_se.item(), ours.r_squared.item()] == approx(
        [theirs.intercept, theirs.slope, theirs.stderr, theirs.rvalue**2]
    )


def test_partial_autocorrelation_of_a_first_order_process():
    series = np.random.default_rng(0).normal(size=10_000)
    for step in range(1, len(series)):
        series[step] += 0.6 * series[step - 1]
    assert partial_autocorrelation(series, 3) == approx([0.6, 0, 0], abs=0.03)


def test_the_papers_pairing_keeps_the_first_year():
    fishery = Fishery()
    found = fishery.fit(pairing="paper", catch_total=dict.fromkeys(range(2001, 2016), 100.0))
    assert one(found, "effort", year=2001) == approx(100 / fishery.biomass[0])
    assert found.tables["regressions"]["points"].tolist() == [14] * 7


def test_each_source_of_error_alone():
    found = Fishery().fit(maturity=0.5, selectivity=0.5, pooled_ages=[2, 5])
    width = found.tables["sensitivity"].set_index(["result", "source"])["width"]
    # Z is the log of the ratio of two years' effects, and of two ages' effects; nothing else enters it.
    effects = np.log1p(0.2 * np.random.default_rng(5).standard_normal((2, 100_000)).clip(-4.9))
    expected = np.ptp(np.quantile(effects[0] - effects[1], [0.025, 0.975]))
    assert [width["zbar", "year_effect"], width["z", "year_effect"]] == approx([expected] * 2, rel=0.06)
    assert width["zbar", "age_effect"] < 0.6 * expected
    assert [width["zbar", source] for source in ("weights", "selectivity", "maturity")] == [0, 0, 0]
    assert width["biomass", "maturity"] == 0 < width["ssb", "maturity"]
    assert any("'year_effect' does most" in note for note in found.notes)
    other = Fishery().fit(errors={"year_effect": 0.01})
    assert any("'age_effect' does most" in note for note in other.notes)


@pytest.mark.parametrize("short", ["stock_weights", "selectivity", "maturity"])
def test_a_plus_group_keeps_biomass_and_ssb_whichever_table_ends_first(short):
    fishery = Fishery(ages=9)
    tables = {
        "stock_weights": fishery.weights,
        "selectivity": np.linspace(0.2, 1, 9),
        "maturity": np.linspace(0.1, 1, 9),
    }
    tables[short] = np.minimum(tables[short], tables[short][4])
    found = fishery.fit(**{role: by_age(values[: 5 if role == short else 9]) for role, values in tables.items()})
    mass = fishery.numbers * tables["stock_weights"]
    assert pick(found, "biomass") == approx(mass @ tables["selectivity"])
    assert pick(found, "ssb") == approx(mass @ tables["maturity"])


def test_a_surveys_plus_group_weighs_more_than_its_youngest_age():
    fishery = Fishery(ages=12)
    pooled = np.column_stack([fishery.numbers[:, :5], fishery.numbers[:, 5:].sum(axis=1)])
    found = fishery.fit(survey=table(pooled, plus=True))
    youngest = pooled @ fishery.weights[:6]
    assert abs(pick(found, "biomass").sum() - fishery.biomass.sum()) < 0.3 * (fishery.biomass - youngest).sum()


def test_a_plus_group_that_was_younger_in_early_years():
    fishery = Fishery()
    survey = fishery.numbers.copy()
    survey[:6, 4], survey[:6, 5:] = survey[:6, 4:].sum(axis=1), np.nan
    found = fishery.fit(survey=table(survey, plus=True))
    assert np.isfinite(pick(found, "biomass")).all()
    assert pick(found, "biomass")[6:] == approx(fishery.biomass[6:])
    assert found.tables["regressions"]["ages"].tolist()[-2] == "4+"


@pytest.mark.parametrize("row", [0, 6, 14])
def test_a_survey_year_of_zeros_is_not_a_biomass_of_zero(row):
    fishery = Fishery()
    survey = fishery.numbers * (np.arange(15) != row)[:, None]
    found = fishery.fit(survey=table(survey, plus=True))
    assert np.nanmin(pick(found, "biomass")) > 0
    assert pick(found, "slope") == approx(fishery.slope[:-1])
    assert pick(found, "catch", "status quo").min() > 0
    assert any(f"years {2001 + row} hold only zeros" in note for note in found.notes)


def test_an_age_that_was_never_sampled():
    fishery = Fishery(ages=9)
    first, middle = (table(fishery.numbers * (np.arange(1, 10) != age), plus=True) for age in (1, 8))
    found = fishery.fit(survey=first, ages=[1, 8])
    assert pick(found, "biomass") == approx(fishery.numbers[:, 1:] @ fishery.weights[1:])
    found = fishery.fit(survey=middle)
    assert np.isfinite(pick(found, "catch", "status quo")).all()
    assert any("The regressions end at age 6" in warning for warning in found.warnings)
    with pytest.raises(InputError, match="age 8 was never sampled"):
        fishery.fit(survey=middle, ages=[7, 8])


def test_years_without_catch_are_ordinary_data():
    fishery = Fishery(effort=np.array([0.3, 0.9, 0, 0.5, 1.1, 0.2, 0.7, 0.4, 0.8, 0.6, 1.0, 0, 0, 0, 0]))
    found = fishery.fit()
    assert pick(found, "slope") == approx(fishery.slope[:-1])
    assert found.tables["regressions"]["points"].min() == 14
    assert one(found, "effort", "status quo") == 0


def test_unknown_weights_are_filled_and_said():
    fishery = Fishery()
    weights = np.tile(fishery.weights, (13, 1))
    weights[5, 3] = 0
    found = fishery.fit(stock_weights=table(weights))
    assert pick(found, "biomass") == approx(fishery.biomass)
    assert any("2014-2015 take the mean of 2011-2013" in note for note in found.notes)
    assert any("year 2006, age 4: 0 or empty" in warning for warning in found.warnings)


def test_an_age_that_is_not_fished_needs_no_weight():
    fishery = Fishery()
    found = fishery.fit(stock_weights=by_age(fishery.weights[2:], 3), selectivity=by_age([0, 0, 1, 1, 1, 1, 1]))
    assert pick(found, "biomass") == approx(fishery.numbers[:, 2:] @ fishery.weights[2:])


def test_inputs_that_are_not_used_are_named():
    notes = " ".join(Fishery().fit(catch_weights=1, years=[2003, 2015], pairing="paper").notes)
    assert all(words in notes for words in ("'catch_weights' are not used", "of 2001-2002 lies", "'timing' is not"))
