"""Real stocks, from their folders to results."""

import re

import numpy as np
import pytest
from support import cli, pick, replace_in, rows

STOCKS = ["blue_whiting", "herring_6aS_7bc", "mackerel_nea", "plaice_7e", "saithe_north_sea", "white_hake_us"]


def run(folder):
    cli("run", folder / "study.yaml", "--replicates", 50, "--out", folder / "results")
    return folder / "results" / folder.name


@pytest.mark.parametrize("stock", STOCKS)
def test_from_a_folder_to_catch_options_without_an_edit(shared, tmp_path, stock):
    cli("init", tmp_path / stock, "--from", shared / "stocks" / stock)
    results = run(tmp_path / stock)
    options = {row["option"]: float(row["catch"]) for row in rows(results / "advice" / "catch_options.csv")}
    assert 0 == options["0 x status quo"] < options["0.5 x status quo"] < options["status quo"]
    recent = pick(results / "cohorts" / "estimates.csv", "catch")[-5:]
    assert recent.min() / 3 < options["status quo"] < recent.max() * 3


def test_a_stock_with_surveys_alone(shared, tmp_path):
    cli("init", tmp_path / "whiting", "--from", shared / "stocks" / "whiting_north_sea_surba")
    trend = run(tmp_path / "whiting") / "trend"
    figures = {path.stem for path in (trend / "figures").glob("*.png")}
    assert figures >= {"stock", "residuals", "observed-fitted", "cohort-consistency", "catch-curves", "retrospective"}
    assert rows(trend / "mohns_rho.csv")[0]["years"] == "2007-2011"


def test_both_survey_methods_on_plaice(shared, tmp_path):
    cli("init", tmp_path / "plaice", "--from", shared / "stocks" / "plaice_3lno")
    study = tmp_path / "plaice" / "study.yaml"
    data = study.read_text("utf-8").partition("analyses:")[0]
    analyses = """analyses:
      trend: {method: survey-separable, ages: [5, 14], years: [1990, 2017], full_recruitment_age: 9}
      effort: {method: effort-mortality, series: survey_fall_millions, ages: [1, 13], years: [1990, 2017], maturity: 1}
    """
    study.write_text(re.sub("# natural_mortality:.*", "natural_mortality: 0.2", data) + analyses, "utf-8")
    replace_in(study, "fall_millions.csv,", "fall_millions.csv, timing: 0.875,")
    replace_in(study, "spring_millions.csv,", "spring_millions.csv, timing: 0.458,")
    results = run(tmp_path / "plaice")
    assert pick(results / "trend" / "estimates.csv", "converged") == 1
    assert np.isfinite(pick(results / "trend" / "estimates.csv", "fbar", column="upper")).all()
    assert pick(results / "effort" / "estimates.csv", "intercept")[0] < 0
    assert "negative slope" in (results / "effort" / "messages.json").read_text("utf-8")
