import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import least_squares
from support import Stock, by_age, cohorts, one, pick, table

from yearclass import InputError, analyse
from yearclass.methods.base import Block
from yearclass.methods.survey_separable import linear
from yearclass.resampling import solver

SETTINGS = {"full_recruitment_age": 3, "natural_mortality": 0.2, "peels": 0, "replicates": 0}


def fit(survey, **settings):
    return analyse("survey-separable", {"survey": survey}, **SETTINGS | settings)


def model_of(result, **settings):
    from yearclass.methods.survey_separable.model import SurveySeparable
    from yearclass.methods.survey_separable.settings import Settings

    return SurveySeparable(Settings(full_recruitment_age=3, peels=0, **settings), result._chain[1])


@pytest.mark.parametrize(("years", "ages", "plus"), [(6, 5, False), (14, 7, False), (30, 12, False), (12, 6, True)])
def test_the_truth_comes_back_without_noise(years, ages, plus):
    stock = Stock(years, ages, years, plus)
    found = fit(stock.survey())
    assert one(found, "ssq") < 1e-15
    assert pick(found, "f") == approx(stock.f[:-1].ravel(), abs=1e-6)
    assert pick(found, "n") == approx(stock.numbers.ravel(), rel=1e-5)


def test_several_surveys_each_with_its_timing_ages_and_plus_group(tmp_path):
    stock = Stock(14, 8, plus=True)
    spring, autumn = stock.survey(0.2), 5 * stock.survey(0.8)
    autumn = autumn.iloc[3:, 1:5].assign(**{"age6+": autumn.iloc[3:, 5:].sum(axis=1)})
    spring.iloc[4, 2] = np.nan
    sources = []
    for name, frame, timing in (("spring", spring, 0.2), ("autumn", autumn, 0.8)):
        frame.to_csv(tmp_path / f"{name}.csv")
        sources.append({"file": tmp_path / f"{name}.csv", "timing": timing})
    biology = {"stock_weights": by_age(stock.weights), "maturity": 1}
    found = fit(sources, surveys={"spring": None, "autumn": {"weight": 0.25}}, **biology)
    assert pick(found, "f") == approx(stock.f.ravel(), abs=1e-6)
    assert one(found, "catchability", "autumn", age=3) == approx(5)
    assert pick(found, "ssb") == approx(stock.numbers @ stock.weights, rel=1e-5)


def test_an_unmarked_oldest_age_beside_a_plus_group_draws_a_warning(tmp_path):
    stock = Stock(plus=True)
    stock.survey().to_csv(tmp_path / "marked.csv")
    stock.survey().rename(columns={"age6+": "age6"}).to_csv(tmp_path / "unmarked.csv")
    data = {"survey": [tmp_path / "marked.csv", tmp_path / "unmarked.csv"], "natural_mortality": 0.2}
    warnings = analyse("survey-separable", data, replicates=0, peels=0).warnings
    assert [text.split("'")[1] for text in warnings if "taken as a true age" in text] == ["unmarked"]


def test_a_survey_with_little_weight_has_little_say():
    stock = Stock()
    surveys = [stock.survey(), stock.survey(sd=0.5)]
    errors = [
        np.abs(
            pick(fit(surveys, surveys={"survey-1": None, "survey-2": {"weight": weight}}), "f") - stock.f[:-1].ravel()
        ).max()
        for weight in (1e-6, 1)
    ]
    assert errors[0] < 1e-3 < 0.05 < errors[1]


def test_a_missing_year_leaves_the_sum_of_its_two_mortalities_known():
    stock = Stock()
    found = fit(stock.survey().drop(2006))
    assert pick(found, "fbar")[4:6].sum() == approx(stock.year_effect[4:6].sum(), abs=1e-5)
    assert any("no survey in 2006" in warning for warning in found.warnings)


def test_surba_recovers_separable_z():
    year, age = np.array([0.9, 0.7, 1.1, 0.8, 0.6, 1.0, 0.8, 0.8]), np.array([0.4, 0.8, 1, 1.2, 1.2])
    survey = table(cohorts(np.outer(year, age), np.random.default_rng(0)))
    found = analyse(
        "survey-separable", survey=survey, form="surba", reference_age=3, smoothing=0, peels=0, replicates=0
    )
    assert pick(found, "z") == approx(np.outer(year, age).ravel(), abs=1e-6)


@pytest.mark.parametrize(("zeros", "cells"), [("missing", 70), ("fraction", 72), ("log1p", 72)])
def test_zeros_follow_the_policy_and_are_counted(zeros, cells):
    survey = Stock().survey(sd=0.1)
    survey.iloc[[3, 5], 4] = 0
    found = fit(survey, zeros=zeros)
    assert (one(found, "zeros"), one(found, "observations")) == (2, cells)
    assert any("2 of 72 cells are zero" in warning for warning in found.warnings)
    used = found.tables["residuals"].query("year == 2004 and age == 5")["observed"].tolist()
    assert used == approx({"missing": [], "fraction": [survey[survey > 0].min().min() / 2], "log1p": [0]}[zeros])


@pytest.mark.parametrize("keep", [np.s_[:2, :], np.s_[:3, :3]])
def test_too_little_data_is_not_identifiable(keep):
    with pytest.raises(InputError, match="not identifiable"):
        fit(Stock().survey(sd=0.1).iloc[keep])


def test_a_year_that_nothing_links_is_named():
    survey = Stock(ages=4).survey(sd=0.1)
    survey.iloc[5, :3] = np.nan
    survey.iloc[4, 2] = np.nan
    survey.iloc[3, :2] = np.nan
    survey.iloc[4, :2] = np.nan
    with pytest.raises(InputError, match=r"cannot separate F in 200"):
        fit(survey)


def test_f_stops_at_zero_and_says_so():
    survey = Stock().survey()
    survey.iloc[6:] *= 5
    found = fit(survey)
    assert one(found, "fbar", year=2006) == 0
    assert any("lower bound" in warning and "F in 2006" in warning for warning in found.warnings)


@pytest.mark.parametrize(("plus", "zeros"), [(False, "missing"), (True, "missing"), (False, "log1p"), (True, "log1p")])
def test_the_jacobian_matches_differences(plus, zeros):
    design = model_of(fit(Stock(plus=plus).survey(sd=0.2)), zeros=zeros, smoothing=0.5).design
    point, steps = np.random.default_rng(1).uniform(0.2, 0.9, design.count), 1e-6 * np.eye(design.count)
    above, below = (design.residuals(point + sign * steps, design.observed.log_index) for sign in (1, -1))
    assert design.jacobian(point[None])[0] == approx((above - below).T / 2e-6, abs=1e-6)


@pytest.mark.parametrize("plus", [False, True])
def test_batched_refits_reach_scipys_minima(plus):
    model = model_of(fit(Stock(plus=plus).survey(sd=0.4)))
    design, state = model.design, model.fit().state
    surveys = model.draw_surveys(state, np.random.default_rng(0), 25)
    ours = model.refit(surveys, state[:-1])
    theirs = [
        2
        * least_squares(
            lambda x, row: design.residuals(x[None], row)[0], state[:-1], bounds=design.bounds(), args=[row]
        ).cost
        for row in surveys
    ]
    assert ours.converged.all()
    assert (ours.ssq <= np.array(theirs) * (1 + 1e-6)).all()
    assert ours.ssq == approx((design.residuals(ours.parameters, surveys) ** 2).sum(axis=1))


def test_the_plus_groups_search_has_the_models_sum_of_squares_and_gradient():
    stock = Stock(plus=True)
    # The oldest cohort is seen only within a plus group.
    short = stock.survey(sd=0.2).iloc[:, :4].rename(columns={"age4": "age4+"})
    true_ages = stock.survey(sd=0.2).iloc[:, :5]
    keys = {"surveys": {"survey-1": {"weight": 0.3}, "survey-2": {"years": [2002, 2012]}}}
    model = model_of(fit([short, true_ages], **keys), **keys, smoothing=0.5)
    design, fitter = model.design, model.fitter
    log_index = design.observed.log_index[None]
    point = fitter.searched(fitter.starts()[:1]) + np.random.default_rng(1).uniform(0, 0.2, design.count)

    def ssq(points):
        return (design.residuals(fitter.complete(points, log_index), log_index) ** 2).sum(axis=1)

    found, gradient, _ = fitter.objective(log_index)(point, np.zeros(1, int))
    steps = 1e-6 * np.eye(design.count)
    assert found == approx(ssq(point))
    assert gradient[0] == approx((ssq(point + steps) - ssq(point - steps)) / 4e-6, abs=1e-5)


@pytest.mark.parametrize("plus", [False, True])
def test_working_in_pieces_to_save_memory_changes_no_answer(plus, monkeypatch):
    survey = Stock(12, 14, plus=plus).survey(sd=0.1)
    whole = fit(survey, replicates=250, calibrate=False).replicates.filter(like="fbar")
    monkeypatch.setattr(linear, "CELLS_AT_ONCE", 1)
    monkeypatch.setattr(solver, "CELLS_AT_ONCE", 15_000 * (1 + 10 * plus))
    pieces = fit(survey, replicates=250, calibrate=False)
    assert len(linear.LinearPart(model_of(pieces).design, np.arange(150)).pieces) > 1
    assert pieces.replicates.filter(like="fbar").to_numpy() == approx(whole.to_numpy(), abs=1e-6)


def test_the_cost_of_a_block_covers_its_memory_and_grows_with_the_model():
    costs = []
    for years, ages, plus in ((12, 6, False), (40, 12, False), (40, 12, True)):
        result = fit(Stock(years, ages, plus=plus).survey(sd=0.1), calibrate=False)
        fitted = result._chain[0]
        tracemalloc.start()
        model_of(result).replicate(fitted.state, Block(0, 250, np.random.default_rng(0))).block()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        assert megabytes < fitted.cost.megabytes < 5 * megabytes
        costs.append(fitted.cost.seconds)
    assert 2 * costs[0] < costs[1] < costs[2] / 2


def test_each_kind_of_noise_gives_the_spread_of_repeated_surveys(tmp_path):
    stock = Stock(20, 8)
    repeated = np.std([pick(fit(stock.survey(sd=0.1), calibrate=False), "fbar") for _ in range(60)], axis=0).mean()
    pd.DataFrame(0.01 * np.eye(8), pd.RangeIndex(1, 9, name="age"), range(1, 9)).to_csv(tmp_path / "covariance.csv")
    survey = stock.survey(sd=0.1)
    for noise in ({}, {"survey_cv": 0.1}, {"survey_covariance": tmp_path / "covariance.csv"}):
        drawn = fit(survey, replicates=500, **noise).replicates.filter(regex=r"^fbar")
        assert drawn.std().mean() == approx(repeated, rel=0.15)


def test_failed_replicates_are_retried_counted_and_kept_out_of_intervals(monkeypatch):
    survey = Stock().survey(sd=0.1)
    real = solver.minimise

    def failing(objective, start, rows, *arguments, **options):
        found = real(objective, start, rows, *arguments, **options)
        broken = (rows >= 200) & (rows < 210)
        found.converged[broken], found.parameters[broken] = False, 50.0
        return found

    monkeypatch.setattr(solver, "minimise", failing)
    found = fit(survey, replicates=250, stock_weights=1)
    failed = found.replicates[found.replicates["converged"] == 0]
    assert list(failed.index) == list(range(201, 211))
    assert (failed["attempts"] > 1).all()
    assert one(found, "replicates", "failed") == 10
    assert any("10 of 250 replicates did not converge" in warning for warning in found.warnings)
    sound = found.replicates.drop(failed.index)["fbar[2003]"]
    assert one(found, "fbar", year=2003, column="upper") == approx(sound.quantile(0.95))
    assert one(analyse("projection", from_=found), "replicates", "failed") == 10


def test_peels_equal_fits_to_the_shorter_survey():
    survey = Stock().survey(sd=0.2)
    peeled = fit(survey, peels=2).tables["retrospective"].query("quantity == 'fbar' and peel == 2")
    assert peeled["value"].to_numpy() == approx(pick(fit(survey.iloc[:-2]), "fbar"))
