"""Real stocks, from their folders to advice."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import cli, pick, rows

import yearclass
from yearclass.methods.plausibility import FAILED
from yearclass.report.comparison import ssb_of_numbers
from yearclass.study.discovery import Discovery
from yearclass.study.proposals.choosing import Chooser

TUNED = ["blue_whiting", "mackerel_nea", "plaice_3lno", "plaice_7e", "plaice_north_sea_flr", "white_hake_us"]


def proposed(folder):
    discovery = Discovery(folder)
    chooser = Chooser(discovery)
    return discovery, {each.name: each for each in chooser.propose()}, chooser.trials.told


@pytest.mark.parametrize("stock", [*TUNED, "herring_6aS_7bc"])
def test_each_folder_gets_a_sound_fit_and_advice_at_the_first_try(shared, stock):
    discovery, found, told = proposed(shared / "stocks" / stock)
    main = next(iter(found.values()))
    assert (main.method, told) == ("state-space" if stock in TUNED else "vpa", [])
    assert not [alert for each in found.values() for alert in each.fitted.alerts if alert.startswith(FAILED)]
    sample, advice = main.fitted.sample(), found["advice"].fitted.sample()
    recent = sample.by_year("catch", sample.years("catch")[-5:])
    assert (
        recent.min() / 3
        < advice.by_year("catch", advice.years("catch", "status quo"), "status quo")[0, 1]
        < recent.max() * 3
    )
    if stock in ("plaice_north_sea_flr", "herring_6aS_7bc"):  # these hold their own assessment
        theirs = ssb_of_numbers(discovery.dataset, main.fitted.facts).iloc[-10:]
        assert sample.by_year("ssb", theirs.index.tolist())[0] == approx(theirs.to_numpy(), rel=0.25)


def test_a_folders_own_configuration_is_used(shared):
    folder = shared / "answers" / "sam_north_sea_cod"
    assessment = proposed(folder)[1]["assessment"]
    expected = pd.read_csv(folder / "expected_summary.csv").query("quantity == 'ssb'")
    assert assessment.candidate.keys == {"config": folder / "model.cfg"}
    assert assessment.fitted.sample().by_year("ssb", expected["year"].tolist())[0] == approx(
        expected["estimate"], rel=1e-3
    )


def test_a_stock_with_surveys_alone(shared):
    _, found, told = proposed(shared / "stocks" / "whiting_north_sea_surba")
    assert (list(found), found["trend"].fitted.converged, told) == (["trend"], True, [])


def test_saithe_from_its_files_through_a_curve_and_msy_to_the_catch_options(shared, tmp_path):
    study = tmp_path / "saithe" / "study.yaml"
    cli("init", study.parent, "--from", shared / "stocks" / "saithe_north_sea")
    text = re.sub(r"recruitment: .*", "recruitment: {from: curve}\n    previous_tac: 116008", study.read_text("utf-8"))
    text += "  curve:\n    method: stock-recruit\n    from: assessment\n"
    study.write_text(re.sub(r"(    method: .*)", r"\1\n    figures: false", text), "utf-8")
    assert "Provisional advice for 2019" in cli("run", study, "--replicates", 250, cwd=tmp_path)
    results = tmp_path / "results" / "saithe"
    options = {row["option"]: row for row in rows(results / "advice" / "catch_options.csv")}
    assert float(options["fmsy"]["fbar"]) == approx(pick(results / "points" / "estimates.csv", "fmsy")[0])
    assert float(options["TAC -15%"]["catch"]) == approx(0.85 * 116008)
    advised = options["MSY approach"]
    assert advised["advised"] == "true" and 0 < float(advised["discards"]) < float(advised["landings"])
    assert "stock-recruit curve" in rows(results / "advice" / "assumptions.csv")[-1]["note"]


def test_both_survey_methods_on_plaice(shared):
    folder = shared / "stocks" / "plaice_3lno"
    surveys = [
        {"file": folder / f"survey_{name}_millions.csv", "timing": t}
        for name, t in (("fall", 0.875), ("spring", 0.458))
    ]
    data = {"survey": surveys, "natural_mortality": 0.2, "catch_total": folder / "catch_t.csv"}
    data["catch_weights"] = folder / "catch_weight_kg.csv"
    years = {"years": [1990, 2017], "replicates": 50}
    trend = yearclass.analyse("survey-separable", data, ages=[5, 14], full_recruitment_age=9, peels=0, **years)
    assert pick(trend, "converged") == 1 and np.isfinite(pick(trend, "fbar", column="upper")).all()
    weights = {"file": folder / "stock_weight_g.csv", "series": "midyear_weight_g", "unit": "g"}
    effort = yearclass.analyse(
        "effort-mortality", data, series="survey_fall_millions", ages=[1, 13], stock_weights=weights, **years
    )
    assert pick(effort, "intercept")[0] < 0 and any("negative slope" in text for text in effort.warnings)
