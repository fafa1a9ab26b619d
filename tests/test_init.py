"""What `init --from` drafts, and what it says of its guesses. The folders are simulated."""

import numpy as np
import pytest
import yaml
from pytest import approx
from support import Stock, by_age, table

from yearclass.study.checking import StudyData
from yearclass.study.drafting import draft
from yearclass.study.loading import Study
from yearclass.study.proposals import trials

SELECTION = np.array([0.1, 0.4, 0.8, 1, 1, 1])
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1])


def stock_with(levels):
    return Stock(years=len(levels), plus=True, f=np.outer(levels, SELECTION))


def tuning_file(index):
    head = f"Simulated\n101\nspring\n{index.index[0]} {index.index[-1]}\n1 1 0 0\n1 {index.shape[1]}\n"
    return head + "".join(f"1 {' '.join(map(str, row))}\n" for row in index.to_numpy())


class Drafted:
    def __init__(self, folder, stock, catch=True, survey=None, biology_years=None, **more):
        files, rows = folder / "files", biology_years or len(stock.f)
        files.mkdir()
        biology = {"stock_weights": stock.weights, "maturity": MATURITY, "natural_mortality": np.full(6, 0.2)}
        tables = {name: table(np.tile(values, (rows, 1))) for name, values in biology.items()}
        if catch is not False:
            tables["catch_numbers"] = table(stock.catch if catch is True else catch, plus=True)
            tables["catch_weights"] = tables["stock_weights"]
        for name, frame in (tables | more).items():
            if frame is not None:
                frame.to_csv(files / f"{name}.csv")
        if survey is not None:
            (files / "survey.dat").write_text(tuning_file(survey))
        self.text, told = draft(folder, files)
        self.told, self.path = "\n".join(told), folder / "study.yaml"
        self.path.write_text(self.text, "utf-8")
        self.analyses = yaml.safe_load(self.text)["analyses"] or {}
        self.methods = [keys["method"] for keys in self.analyses.values()]

    def sample(self, name):
        return StudyData(Study(self.path)).prepare()[name].fit()[0].sample()


def ssb(stock):
    return stock.numbers @ (stock.weights * MATURITY)


def noisy(stock):
    return stock.catch * np.exp(stock.rng.normal(0, 0.05, stock.catch.shape))


WAVE = 0.45 + 0.2 * np.sin(np.arange(20) / 3)


def test_catches_and_a_survey_get_a_tuned_fit_with_advice_and_a_cross_check(tmp_path):
    stock = stock_with(WAVE)
    found = Drafted(tmp_path, stock, noisy(stock), stock.survey(sd=0.15))
    assert (found.methods[0], found.methods[2:]) == ("state-space", ["projection", "xsa"])
    assert found.analyses["advice"]["from"] == yaml.safe_load(found.text)["main"] == "assessment"
    assert found.sample("assessment").at("ssb", year=2020) == approx(ssb(stock)[-1], rel=0.2)
    assert "CHECK" in next(line for line in found.text.splitlines() if "fbar_ages" in line)


@pytest.mark.parametrize(
    ("failing", "main", "check"),
    [
        (["state-space"], "xsa", "survey-separable"),
        (["xsa"], "state-space", "survey-separable"),
        (["state-space", "xsa"], "vpa", "survey-separable"),
    ],
)
def test_a_fit_that_fails_its_trial_is_left_out_with_the_reason(tmp_path, monkeypatch, failing, main, check):
    monkeypatch.setattr(trials, "unsound", lambda fitted: "it did not converge." * (fitted.method in failing))
    stock = stock_with(WAVE[:9])
    found = Drafted(tmp_path, stock, noisy(stock), stock.survey(sd=0.15))
    assert (found.methods[0], found.methods[-1]) == (main, check) and set(failing).isdisjoint(found.methods)
    assert all(
        f"{method} is left out: it did not converge" in text for method in failing for text in (found.told, found.text)
    )


def test_a_config_that_cannot_be_used_gives_way_to_the_defaults(tmp_path):
    stock = stock_with(WAVE[:9])
    found = Drafted(tmp_path, stock, noisy(stock), stock.survey(sd=0.15))
    (tmp_path / "files" / "model.cfg").write_text("$minAge\n1\n$maxAge\n6\n$corFlag\n3\n$fbarRange\n3 5\n")
    text, told = draft(tmp_path, tmp_path / "files")
    assert "corFlag" in "\n".join(told) and "config" not in yaml.safe_load(text)["analyses"]["assessment"]
    assert found.methods[0] == yaml.safe_load(text)["analyses"]["assessment"]["method"]


def test_a_terminal_f_that_drifts_is_not_written(tmp_path):
    stock = stock_with([*[0.3] * 6, 0.2, 0.15, 0.15, 0.2, 0.3, 0.35])
    found = Drafted(tmp_path, stock)
    assert (
        "that guess drifts" in found.told
        and "CHECK: only a guess, that F is the mean that the catch curves" in found.text
    )
    assert found.sample("cohorts").at("ssb", year=2012) == approx(ssb(stock)[-1], rel=0.55)


@pytest.mark.parametrize("level", [0.15, 0.4, 0.9])
def test_a_steady_f_is_guessed_well(tmp_path, level):
    stock = stock_with([level] * 10)
    assert Drafted(tmp_path, stock).sample("cohorts").at("ssb", year=2010) == approx(ssb(stock)[-1], rel=0.1)


def test_catches_that_show_no_mortality_get_no_guess(tmp_path):
    found = Drafted(tmp_path, stock_with([0.3] * 8), np.full((8, 6), [90, 100, 100, 100, 100, 9000.0]))
    assert not found.methods and "commented out until it has terminal_f" in found.told


def test_a_survey_year_past_the_biology_is_fitted(tmp_path):
    stock = stock_with(WAVE[:10])
    found = Drafted(tmp_path, stock, catch=False, survey=stock.survey(sd=0.05), biology_years=9)
    assert found.analyses["trend"]["years"] == [2001, 2010]


def test_years_that_are_left_out_are_named(tmp_path):
    stock = stock_with([0.4] * 12)
    found = Drafted(tmp_path, stock, maturity=table(np.tile(MATURITY, (9, 1)), first_year=2004))
    assert all("CHECK: 2001-2003 of catch_numbers are left out" in text for text in (found.told, found.text))


def test_survey_ages_that_are_left_out_are_named_and_so_is_a_cross_check_that_cannot_be_tried(tmp_path):
    stock = stock_with(WAVE[:10])
    survey, catch = stock.survey(sd=0.15), noisy(stock)
    survey.iloc[2:, 0], catch[7, 2] = 0, np.nan
    found = Drafted(tmp_path, stock, catch, survey)
    assert "CHECK: ages 1 of 'spring' are left out" in found.told and "xsa is left out: it needs" in found.told


def test_one_set_of_weights_serves_for_both_with_a_check(tmp_path):
    stock = stock_with([0.4] * 10)
    found = Drafted(tmp_path, stock, stock_weights=None)
    assert "CHECK: No stock_weights were found, so the catch_weights stand in" in found.text
    assert found.sample("cohorts").at("ssb", year=2010) == approx(ssb(stock)[-1], rel=0.1)


def test_a_fact_that_the_files_lack_is_the_only_edit(tmp_path):
    stock = stock_with([0.4] * 10)
    found = Drafted(tmp_path, stock, natural_mortality=None)
    assert "Not found: natural_mortality" in found.told
    found.path.write_text(
        found.text.replace("# natural_mortality:", f"natural_mortality: {by_age([0.2] * 6)}"), "utf-8"
    )
    assert found.sample("cohorts").at("ssb", year=2010) == approx(ssb(stock)[-1], rel=0.1)
