"""`state-space` on simulated stocks: its numerics, awkward data, and its diagnostics."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from state_space_stock import FIRST_YEAR, RHO, SD, Simulated, series
from support import baranov, cohorts, one, pick

import yearclass
from yearclass.data.dataset import Dataset
from yearclass.methods.analysis import Analysis, Streams
from yearclass.methods.base import Block
from yearclass.methods.state_space import MODEL, refits
from yearclass.methods.state_space.banded import Band
from yearclass.methods.state_space.equations import Equations
from yearclass.methods.state_space.fitting import Search
from yearclass.methods.state_space.settings import Settings
from yearclass.report.methods.state_space import figures
from yearclass.results import AnalysisResults
from yearclass.study.discovery import Discovery

STOCK = Simulated()
YEARS = list(range(FIRST_YEAR, FIRST_YEAR + 25))


def settings(**keys):
    return Settings(**{"fbar_ages": (2, 4), "peels": 0} | keys)


def fit(data, **keys):
    """The fit, its numbers, its tables, and all that it says."""
    fitted, tables = Analysis("state-space", settings(**keys), data).fit()
    said = " ".join([*fitted.alerts, *fitted.warnings, *fitted.notes])
    return fitted, fitted.sample(), {name: pd.DataFrame(rows) for name, rows in tables.items()}, said


def changed(values, where, value):
    values = values.copy()
    values[where] = value
    return values


def catch_with(where, value):
    return {"catch_numbers": [series("catch", changed(STOCK.catch, where, value))]}


@pytest.mark.parametrize(("size", "width"), [(1, 0), (7, 1), (12, 4), (23, 5), (6, 5)])
def test_banded_algebra_agrees_with_dense(size, width):
    rng = np.random.default_rng(size)
    lower = np.triu(np.tril(rng.normal(size=(size, size))), -width) + 4 * np.eye(size)
    matrix, band = lower @ lower.T, Band(size, width)
    row, column = np.nonzero(lower)
    factor = band.cholesky(np.bincount(band.cell(row, column), matrix[row, column], band.length))
    assert factor.inverse()[band.cell(row, column)] == pytest.approx(np.linalg.inv(matrix)[row, column])
    noise = np.random.default_rng(1).standard_normal(size)
    assert factor.standardise(factor.draw(np.random.default_rng(1), 1)[0]) == pytest.approx(noise)


@pytest.mark.parametrize(
    ("recruitment", "correlation", "biomass", "first_age"),
    [("ricker", "ar1", "ssb", 0), ("beverton-holt", "unstructured", "fishable", 2), ("constant", "ar1", "total", 1)],
)
def test_the_gradient_agrees_with_differences(recruitment, correlation, biomass, first_age):
    stock = Simulated(years=9, ages=5, closed=[2005])
    gaps = np.where(stock.rng.random(stock.index.shape) < 0.2, np.nan, 1)
    data = stock.dataset(
        survey=[series("ages", (stock.index * gaps)[:, :4]), series("biomass", stock.noisy(stock.ssb, 0.2))],
        catch_likelihood_weights=[series("weights", 2 * gaps[:4])],
        f_before_spawning=[series("share", np.full(stock.f.shape, 0.3))],
    )
    moved = {
        role: [replace(one, ages=one.ages and tuple(age - 1 + first_age for age in one.ages)) for one in tables]
        for role, tables in data.tables.items()
    }
    keys = {
        "recruitment": recruitment,
        "f_correlation": "equal" if correlation == "unstructured" else "ar1",
        "catch": {"correlation": "ar1", "extra_sd": [{"years": (2003, 2007)}]},
        "catch_scaling": [{"years": (2002, 2003)}],
        "surveys": {
            "ages": {"correlation": correlation, "plus_group": True, "power": [(2, 3)]},
            "biomass": {"biomass": biomass, "power": biomass != "total"},
        },
    }
    model = MODEL(settings(**keys), Dataset(moved))
    search = Search(Equations(model.inputs, model.keys, tied=False), {})
    point = search.laplace.at(*search.jittered(stock.rng))

    def nll(step):
        return search.laplace.at(point.parameters + step, point.states).nll

    differences = [(nll(step) - nll(-step)) / 2e-5 for step in 1e-5 * np.eye(len(point.parameters))]
    assert point.gradient == pytest.approx(differences, rel=1e-5, abs=1e-4)


def test_it_recovers_a_simulated_truth():
    stock = Simulated(years=60, seed=3)
    _, sample, tables, _ = fit(stock.dataset())
    found = tables["parameters"].set_index("parameter")
    truth = [*np.log(stock.catchability[:-1]), *np.log(list(SD.values())), np.arctanh(RHO)]
    assert (np.abs(found["estimate"] - truth) < 3 * found["se"]).all()
    assert found["se"].max() < 0.4
    errors = tables["standard_errors"].groupby("quantity")
    for name, true in (("ssb", stock.ssb), ("fbar", stock.fbar), ("recruitment", stock.numbers[:, 0])):
        rows = errors.get_group(name)
        assert np.mean(np.abs(np.log(rows["estimate"] / true)) < 2 * rows["se_log"]) > 0.8
        assert rows["se_log"].median() < 0.15
    assert sample.by_age("process_sd", [1, 2, 6])[0] == pytest.approx([0.3, 0.1, 0.1], rel=0.3)
    for residuals in (tables["residuals"]["one_step_ahead"].dropna(), tables["process_residuals"]["residual"]):
        assert abs(residuals.mean()) < 0.12
        assert residuals.std() == pytest.approx(1, abs=0.08)


def test_replicates_are_joint_draws_that_later_analyses_inherit():
    result = yearclass.analyse("state-space", STOCK.sources(), fbar_ages=[2, 4], peels=0)
    logs = np.log(result.replicates[["ssb[2025]", "fbar[2025]"]])
    errors = result.tables["standard_errors"].assign(group="")
    assert logs.std().tolist() == pytest.approx(
        [pick(errors, name, column="se_log")[-1] for name in ("ssb", "fbar")], rel=0.1
    )
    assert logs.corr().iloc[0, 1] < -0.3
    assert one(result, "process_sd", age=1) > one(result, "process_sd", age=2) == one(result, "process_sd", age=6)
    assert pick(result, "observed_catch") == pytest.approx(STOCK.catch @ STOCK.weights)
    points = yearclass.analyse("per-recruit", from_=result)
    assert pick(points, "f01", column="lower") < pick(points, "f01") < pick(points, "f01", column="upper")


@pytest.mark.parametrize("closed", [(2001,), (2010, 2011), (2025,)])
def test_a_year_without_fishing_has_no_f(closed):
    stock = Simulated(closed=closed)
    fitted, sample, _, said = fit(stock.dataset())
    assert not sample.grid("f", closed, range(1, 7)).any()
    assert not sample.by_year("catch", closed).any()
    assert sample.by_year("ssb", YEARS)[0] == pytest.approx(stock.ssb, rel=0.25)
    assert (fitted.facts.last_year, fitted.alerts) == (2025, [])
    assert "zero_catch_years" in said


def test_a_closure_goes_on_into_a_survey_year_past_the_catch():
    stock = Simulated(closed=(2024, 2025))
    _, sample, _, _ = fit(stock.dataset(catch_numbers=[series("catch", stock.catch[:-1])]))
    assert not sample.grid("f", [2025], range(1, 7)).any()


def test_zeros_can_stand_for_an_unknown_catch():
    zeros = fit(STOCK.dataset(**catch_with(10, 0)), zero_catch_years="missing")
    missing = fit(STOCK.dataset(**catch_with(10, np.nan)))
    assert zeros[1].at("nll") == missing[1].at("nll")
    assert missing[1].at("fbar", year=2011) == pytest.approx(STOCK.fbar[10], rel=0.3)
    assert np.isnan(missing[1].at("observed_catch", year=2011))
    assert "no fishing" not in zeros[3]


OLDER_POOLED = np.column_stack([STOCK.catch[:, :4], STOCK.catch[:, 4:].sum(axis=1)])
AWKWARD = {
    "missing years": (catch_with(np.s_[8:12], np.nan), {}, "No catch at age is known in 2009-2012"),
    "survey before the catch": (
        {"catch_numbers": [series("catch", STOCK.catch[5:], 2006)], "survey": [series("s", STOCK.index[:, :3])]},
        {},
        "cohorts aged 4-6 in 2001",
    ),
    "survey past the catch": ({"catch_numbers": [series("catch", STOCK.catch[:-2])]}, {}, "In 2024-2025 there is a"),
    "survey younger": ({"catch_numbers": [series("catch", STOCK.catch[:, 1:], first_age=2)]}, {}, "F is 0 at ages 1."),
    "survey older": ({"catch_numbers": [series("catch", OLDER_POOLED)]}, {}, "ages 5-6 form its plus group"),
    "model older": ({"catch_numbers": [series("catch", OLDER_POOLED)]}, {"ages": (1, 6)}, ""),
    "narrower ages": ({}, {"ages": (2, 5)}, "The catch at ages 1 is not used"),
    "one age": ({"survey": [series("s", STOCK.index[:, :1])]}, {}, ""),
    "biomass alone": ({"survey": [series("s", STOCK.noisy(STOCK.ssb, 0.1))]}, {}, "taken as an index of SSB"),
    "many zeros": ({"survey": [series("s", changed(STOCK.index, np.s_[::2, 2:], 0))]}, {}, "52 of 150 cells are 0"),
    "an empty survey": (
        {"survey": [series("s", STOCK.index), series("t", 0 * STOCK.index)]},
        {},
        "'t' has no positive",
    ),
    "a tiny s.d. held": ({}, {"hold": {"logSdLogN_1": -9}}, "logSdLogN_1 is held at -9"),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_give_the_true_stock_and_say_what_was_done(case):
    tables, keys, expected = AWKWARD[case]
    fitted, sample, _, said = fit(STOCK.dataset(**tables), **keys)
    assert (fitted.converged, fitted.alerts) == (True, [])
    assert expected in said
    assert np.median(np.abs(np.log(sample.by_year("ssb", YEARS)[0] / STOCK.ssb))) < 0.15
    assert sample.years("fbar")[-1] == fitted.facts.last_f_year == (2023 if "past" in case else 2025)


def test_a_model_that_outlasts_the_catchs_ages_still_pools_the_older_ones():
    stock = Simulated(ages=12, pull=0.3, seed=2)
    catch = series("catch", np.add.reduceat(stock.catch, np.arange(4), axis=1))
    survey = series("exact", stock.numbers)
    short, long = (
        MODEL(settings(ages=(1, top)), stock.dataset(catch_numbers=[catch], survey=[survey])) for top in (4, 6)
    )
    numbers = np.add.reduceat(stock.numbers, np.arange(6), axis=1)
    assert long.inputs.spawning.biomass(numbers, 0, 0) == pytest.approx(stock.ssb)
    assert long.gathered.observed_catch() == pytest.approx(short.gathered.observed_catch())
    assert np.median(long.gathered.observed_catch() / (stock.catch @ stock.weights)) == pytest.approx(1, abs=0.05)


def test_biology_that_starts_late_shortens_the_series():
    weights = series("weights", np.tile(STOCK.weights, (20, 1)), 2006)
    model = MODEL(settings(), STOCK.dataset(stock_weights=[weights]))
    assert model.inputs.years[0] == 2006
    assert "Years 2001-2005 are left out" in model.warnings[0]


def test_a_peel_is_the_fit_to_the_data_of_that_time():
    def data(cut):
        return STOCK.dataset(
            catch_numbers=[series("catch", STOCK.catch[: 24 - cut])],
            survey=[series("ahead", STOCK.index[: 25 - cut]), series("ended", STOCK.index[:12, :2])],
        )

    # The scaled year falls out of the peel, and its parameter with it.
    _, _, tables, _ = fit(data(0), peels=2, catch_scaling=[{"years": (2023, 2023)}])
    peel = tables["retrospective"].query("peel == 2 and quantity == 'ssb'")
    assert peel["value"].tolist() == pytest.approx(fit(data(2))[1].by_year("ssb", YEARS[:-2])[0], rel=1e-3)
    assert tables["mohns_rho"]["years"].tolist() == ["2023-2024", "2022-2023", "2023-2024"]


def test_each_survey_is_left_out_in_turn():
    surveys = [series("good", STOCK.index), series("drifting", STOCK.index * np.exp(np.arange(25) / 9)[:, None])]
    _, _, tables, _ = fit(STOCK.dataset(survey=surveys), leave_out=True)
    alone = tables["leave_out"].query("survey == 'drifting' and quantity == 'ssb'")
    assert alone["value"].tolist() == pytest.approx(fit(STOCK.dataset())[1].by_year("ssb", YEARS)[0], rel=1e-3)


def test_jittered_starts_reach_the_same_optimum():
    best = fit(STOCK.dataset(), jitter=2)
    assert best[2]["starts"]["nll"].tolist() == pytest.approx([best[1].at("nll")[0]] * 3, abs=1e-4)
    assert "None of 2 other starts" in best[3]


def test_a_better_optimum_from_another_start_is_kept_and_named(monkeypatch):
    best, minimise = fit(STOCK.dataset())[1].at("nll"), Search.minimise

    def stuck_once(search, values, states):
        monkeypatch.setattr(Search, "minimise", minimise)
        return search.laplace.at(values, states)

    monkeypatch.setattr(Search, "minimise", stuck_once)
    fitted, sample, tables, _ = fit(STOCK.dataset())
    assert sample.at("nll") == pytest.approx(best, abs=1e-4)
    assert tables["starts"]["converged"].tolist() == [0, 1]
    assert "Another start found a better optimum" in fitted.warnings[0]


def test_a_collapsed_variance_and_an_unidentified_parameter_are_named():
    exact = STOCK.catchability * STOCK.numbers * np.exp(-0.5 * (STOCK.f + 0.2))
    fitted, _, tables, said = fit(STOCK.dataset(survey=[series("exact", exact)]))
    assert fitted.converged
    assert "A variance collapsed: logSdLogObs_1 (s.d. of the log observations: exact, ages 1-6)" in said
    assert tables["parameters"].set_index("parameter")["se"].isna().sum() == 1
    assert "do not identify transfIRARdist_0" in fit(STOCK.dataset(), catch={"correlation": "ar1"})[3]


def test_catches_that_are_a_models_output_are_an_alert():
    numbers = cohorts(STOCK.f + 0.2, np.random.default_rng(1), plus=True)
    catch, index = series("catch", baranov(numbers, STOCK.f, 0.2)), series("s", Simulated().noisy(numbers, 0.2))
    fitted, _, _, _ = fit(STOCK.dataset(catch_numbers=[catch], survey=[index]))
    assert fitted.converged
    assert "another model's fitted values" in fitted.alerts[0]


def test_a_fit_that_did_not_converge_gives_no_advice(monkeypatch):
    monkeypatch.setattr(refits, "RESCUE_STARTS", 0)
    keys = {"catch_scaling": [{"years": [2001, 2025]}], "f_groups": [1, 2, 3]}  # nothing then gives the stock's size
    result = yearclass.analyse("state-space", STOCK.sources(), fbar_ages=[2, 4], replicates=250, **keys)
    assert one(result, "converged") == 0
    assert "do not determine" in result.warnings[0]
    assert np.isnan(pick(result, "ssb", column="upper")).all()
    assert "catch" not in set(yearclass.analyse("projection", from_=result).estimates["quantity"])


def test_default_groups_of_f_that_fail_are_widened(monkeypatch):
    fault = refits.fault
    monkeypatch.setattr(refits, "RESCUE_STARTS", 0)
    monkeypatch.setattr(refits, "fault", lambda s, o: "two solutions" if s.equations.f_state.max() > 3 else fault(s, o))
    analysis = Analysis("state-space", settings(), STOCK.dataset())
    fitted, _ = analysis.fit()
    assert "set 'f_groups: [1, 2, 3, 4]'" in fitted.warnings[0]
    f = fitted.stock(analysis.block(fitted, Streams(1, "fit", 250), 0)).fishing
    assert (f[..., 3] == f[..., 5]).all()
    assert (f[..., 2] != f[..., 3]).all()


def test_the_self_test_refits_within_the_replicates():
    model = MODEL(settings(self_test=True), STOCK.dataset())
    point = model.fit()
    draws = model.replicate(point.state, Block(0, 12, np.random.default_rng(1)))
    assert [quantity.name for quantity in draws.quantities] == [quantity.name for quantity in point.quantities]
    errors = np.log(draws.quantities[-3].values / point.quantities[-3].values)
    assert draws.quantities[-3].name == "self_test_ssb"
    assert abs(errors.mean()) < 0.03 < errors.std() < 0.12


def test_every_diagnostic_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(refits, "self_test", lambda search, point, root, rng, count: np.tile(point.states, (count, 1)))
    data = Simulated(years=12, closed=[2012]).sources()
    data["survey"] = [data["survey"], data["survey"][["age1"]][::2] ** 0.9]
    result = yearclass.analyse(
        "state-space", data, fbar_ages=[2, 4], replicates=250, peels=1, leave_out=True, self_test=True
    )
    for name, frame in (result.tables | {"estimates": result.estimates}).items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    facts = {"method": "state-space", "simulated": False, "replicates": 250, "interval": 0.9}
    (tmp_path / "messages.json").write_text(json.dumps(facts), "utf-8")
    drawn = {drawing.name: drawing for drawing in figures(AnalysisResults(tmp_path))}
    assert " ".join(drawn) == "stock fishing fits residuals process-residuals retrospective leave-out self-test"
    assert [name for name, drawing in drawn.items() if drawing.simulated] == ["self-test"]
    assert drawn["fishing"].figure.legends[0].texts[-1].get_text() == "F in 2011"  # the last year with fishing


@pytest.mark.parametrize("stock", ["blue_whiting", "mackerel_nea", "plaice_7e", "saithe_north_sea", "white_hake_us"])
def test_real_stocks_fit_with_the_defaults(shared, stock):
    fitted, sample, _, _ = fit(Discovery(shared / "stocks" / stock).dataset, fbar_ages=(4, 6))
    assert (fitted.converged, fitted.alerts) == (True, [])
    years = sample.years("catch")
    assert np.nanmedian(np.abs(np.log(sample.by_year("catch", years) / sample.by_year("observed_catch", years)))) < 0.15
