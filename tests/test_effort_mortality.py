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
