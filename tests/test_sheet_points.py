"""What the advice sheet says of reference points, and of the options that rest on them."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sheets import CATCHES, EXACT, POINTS, TUNED, build, page_of, plain
from support import one, table

from yearclass.methods.projection.naming import point_name
from yearclass.methods.projection.option import F_POINTS, SSB_POINTS
from yearclass.report import sheet as drawn
from yearclass.report import words
from yearclass.report.advice import Sheet
from yearclass.report.history import Series
from yearclass.report.levels import Level, judge
from yearclass.report.methods import msy, projection


def test_an_option_that_is_not_met_shows_no_numbers_and_none_is_called_advice(tmp_path):
    options = "[{ssb: 1000000, name: rebuild}, {catch: 1000000, name: greed}]"
    study = build(tmp_path, EXACT, f"advice: {{method: projection, from: exact, replicates: 0, options: {options}}}")
    sheet = Sheet(study)
    assert [(option.name, bool(option.cells)) for option in sheet.scenarios.options] == [
        ("Status quo", True),
        ("rebuild", False),
        ("greed", False),
    ]
    text, catch = page_of(study), one(study.folder / "advice" / "estimates.csv", "catch", "status quo", year=2018)
    assert "rebuild Not met: SSB unreachable in 2019, even at F = 0 greed Not met: catch unreachable in 2018" in text
    assert "No advice for 2018." in text and f"the catch would be {catch:,.0f} t" in text
    assert "no more than" not in text


def test_a_stock_that_cannot_reach_blim_gets_no_catch(tmp_path):
    points = "{fmsy: 0.3, blim: 50000, msy_btrigger: 70000}"
    sheet = Sheet(build(tmp_path, EXACT, f"advice: {{method: projection, from: exact, reference_points: {points}}}"))
    assert sheet.statement.lead == "Advice for 2018: no catch, subject to the warning above."
    assert "risk of >99.9% of being below Blim, where ICES's bound is 5%" in sheet.statement.rest
    assert "understate the errors" in sheet.statement.rest and "taken as exact" in sheet.footnotes[-1]
    assert sheet.readings[-1].verdict[1:] == ("below Blim", "bad")


@pytest.mark.parametrize(
    ("quantity", "ends", "said", "tone"),
    [
        ("fbar", (0.1, 0.05, 0.15), "below Fmsy (0.20)", "good"),
        ("fbar", (0.1, 0.05, 0.25), "below Fmsy (0.20), though its interval includes Fmsy", ""),
        ("fbar", (0.201, np.nan, np.nan), "just above Fmsy (0.20) but below Flim (0.50)", "caution"),
        ("fbar", (0.7, 0.6, 0.8), "above Fmsy (0.20) and above Flim (0.50)", "bad"),
        ("ssb", (120, 110, 130), "below MSY Btrigger (140 t) but above the suggested Blim (100 t)", "caution"),
        (
            "ssb",
            (150, 90, 200),
            "above MSY Btrigger (140 t), though its interval includes MSY Btrigger and Blim",
            "",
        ),
        ("ssb", (50, 40, 60), "below MSY Btrigger (140 t) and below the suggested Blim (100 t)", "caution"),
    ],
)
def test_the_stock_is_judged_by_the_points_on_either_side(quantity, ends, said, tone):
    levels = {
        "fbar": [Level("fmsy", 0.2, ""), Level("flim", 0.5, "")],
        "ssb": [Level("msy_btrigger", 140, ""), Level("bpa", 140, ""), Level("blim", 100, "", suggested=True)],
    }
    series = Series(quantity, "", "t", pd.DataFrame([ends], [2020], ["estimate", "lower", "upper"]))
    verdict = judge(series, levels[quantity])
    assert (plain(verdict.words), verdict.tone) == (said, tone)


@pytest.mark.parametrize("taken", [True, False])
def test_a_suggested_blim_reads_as_one(tmp_path, taken):
    points = f"points: {{method: msy, from: exact, replicates: 50{', blim: suggested' * taken}}}"
    advice = "advice: {method: projection, from: exact, reference_points: points, replicates: 50}"
    study = build(tmp_path, EXACT, points, advice)
    sheet = Sheet(study)
    assert "only a suggestion" in sheet.state and ("below the suggested Blim" in sheet.statement.rest) == taken
    assert re.search("(suggested Blim|provisional MSY Btrigger)$", sheet.readings[-1].verdict.brief)
    assert sheet.statement.lead.startswith("Provisional advice")
    assert ("no limit of SSB is set" in sheet.statement.rest) != taken
    (panel,) = (drawing.figure for drawing in drawn.figures(study) if drawing.name == "sheet-ssb")
    lines = {line.get_label(): line.get_ydata()[0] for line in panel.axes[0].lines}
    assert lines["suggested Blim"] == approx(one(study.folder / "points" / "estimates.csv", "suggested_blim"))
    simulation = next(msy.figures(study["points"])).figure
    assert simulation.axes[-1].get_ylabel().endswith("suggested Blim")
    assert re.search(r" b [^a-z]*(to[^a-z]*)?per t ", page_of(study)), "each curve's b has its own unit"
    assert re.search(r"AICc( -?\d+\.\d\d){3}", text := page_of(study)) and re.search(r"Share( [\d.]+){3}", text)


def test_a_rule_in_numbers_judges_the_stock_by_them(tmp_path):
    options = "[{rule: {f: 0.3, trigger: 2000, blim: 200}}]"
    study = build(tmp_path, EXACT, f"advice: {{method: projection, from: exact, replicates: 0, options: {options}}}")
    sheet, f = Sheet(study), 0.3 * one(study.folder / "advice" / "estimates.csv", "ssb", "status quo", year=2018) / 2000
    assert "below the rule's trigger (2,000 t) but above the rule's Blim (200 t)" in plain(sheet.state)
    assert f"F = 0.3 × SSB in 2018 / the rule's trigger, which gives F = {words.rate(f)}." in sheet.statement.rest
    assert "no limit of SSB" not in sheet.statement.rest


def forecast(folder, keys, *others):
    """The sheet of a projection from the VPA."""
    return Sheet(build(folder, EXACT, *others, f"advice: {{method: projection, from: exact, {keys}}}"))


def test_the_projection_and_the_sheet_call_each_point_the_same():
    points = [*F_POINTS, *SSB_POINTS, "f01", "fmax", "fspr37.5"]
    assert [*map(point_name, points)] == [*map(words.name_of, points)]


def test_the_rules_basis_calls_a_suggested_blim_suggested(tmp_path):
    points = "points: {method: msy, from: exact, blim: suggested, replicates: 50}"
    sheet = forecast(tmp_path, "replicates: 0, reference_points: points, options: [{rule: {f: 3, trigger: 1}}]", points)
    assert "the suggested Blim in 2019" in sheet.scenarios.run.table("catch_options")["basis"][1]


def test_the_rules_f_is_rounded_once(tmp_path):
    sheet = forecast(tmp_path, "replicates: 0, reference_points: {fmsy: 0.2549, blim: 400, msy_btrigger: 560}")
    assert "at or above MSY Btrigger, which gives F = 0.25. " in sheet.statement.rest


@pytest.mark.parametrize(
    ("keys", "guarded", "risked"),
    [
        ("options: [{rule: {blim: 1400}}]", "the rule's Blim", "<2% of being below Blim"),
        ("options: [{rule: {}}], ssb_limit: 1400", "the limit", "% of being below the limit"),
    ],
)
def test_only_the_stocks_blim_is_called_blim(tmp_path, keys, guarded, risked):
    sheet = forecast(tmp_path, f"replicates: 50, reference_points: {POINTS}, {keys}")
    assert f"F is lowered so that SSB reaches {guarded} in 2019" in sheet.statement.rest
    assert risked in sheet.statement.rest and ["Blim", "400 t", "Given"] in sheet.levels.table.rows


def test_risks_from_a_fit_without_replicates_are_called_too_small(tmp_path):
    advice = f"advice: {{method: projection, from: tuned, replicates: 50, reference_points: {POINTS}}}"
    sheet = Sheet(build(tmp_path, TUNED.replace("replicates: 250", "replicates: 0"), advice))
    assert "understate the errors" in sheet.statement.rest and len(sheet.scenarios.cautions) == 1
    assert "has no replicates" in sheet.footnotes[-1] and sheet.footnotes[-1] in sheet.scenarios.run.facts["warnings"]


@pytest.mark.parametrize(("trigger", "below"), [("", True), (", msy_btrigger: 1200", False)])
def test_advice_that_leaves_ssb_below_blim_says_so_without_replicates(tmp_path, trigger, below):
    sheet = forecast(tmp_path, f"replicates: 0, reference_points: {{fmsy: 0.6, blim: 1150{trigger}}}")
    assert sheet.scenarios.advised["ssb_year_after"] < 1150.001
    assert ("which is below Blim" in sheet.statement.rest) == below


@pytest.mark.parametrize("linked", [True, False])
def test_advice_above_flim_is_subject_to_a_warning(tmp_path, linked):
    points = "points: {method: msy, from: exact, blim: 900, replicates: 50}"
    keys = "replicates: 0, previous_tac: 1000, options: [{rule: {f: 0.3, trigger: 500, max_tac_decrease: 5}}]"
    sheet = forecast(tmp_path, keys + ", reference_points: {flim: 0.6}" * linked, points)
    (alert,) = (alert for alert in sheet.alerts if "above Flim" in alert.text)
    assert alert.source == "advice" and "subject to the warnings above" in sheet.statement.lead


def test_points_take_the_ages_of_the_fit_that_they_start_from(tmp_path):
    young = EXACT.replace("exact", "young").replace("[3, 5]", "[1, 2]")
    points = "points: {method: msy, from: young, blim: 500, replicates: 50}"
    sheet = forecast(tmp_path, "replicates: 0, reference_points: points, fbar_ages: [1, 2]", young, points)
    assert sheet.levels.fishing == [] and "F in 'points' is over ages 1-2" in sheet.state


def test_a_catch_without_a_landed_share_is_not_drawn_as_landings(tmp_path):
    table(np.tile([0.2, 0.6, 1, 1, 1, 1], (16, 1))).iloc[8:].to_csv(tmp_path / "landed.csv")
    study = build(tmp_path, EXACT, data=CATCHES + "  landed_fraction: landed.csv\n")
    assert Sheet(study).history.discards().isna().tolist() == [True] * 8 + [False] * 8
    assert "Not divided" in next(drawn.figures(study)).figure.axes[0].get_legend_handles_labels()[1]


def test_a_projection_of_the_interim_alone_is_not_called_status_quo(tmp_path):
    sheet = forecast(tmp_path, "replicates: 50, years: 1, interim: {f: 0.1}")
    assert "At the interim's F (0.100)" in sheet.statement.rest
    assert [option.name for option in sheet.scenarios.options] == ["Interim: F = 0.1"]
    assert list(projection.figures(sheet.scenarios.run))[-1].caption.endswith("harder than the interim's F.")


def test_a_point_that_a_suggested_blim_caps_is_provisional(tmp_path):
    points = "points: {method: msy, from: exact, blim: suggested, replicates: 50}"
    sheet = forecast(tmp_path, "replicates: 0, reference_points: points, options: [{rule: {f: fmsy_upper}}]", points)
    name, _, basis = sheet.levels.table.rows[0]
    assert basis.startswith("Capped at Fpa") and name == "Provisional Fmsy upper"


def test_points_over_other_ages_do_not_judge_f(tmp_path):
    sheet = Sheet(build(tmp_path, EXACT, "points: {method: per-recruit, from: exact, fbar_ages: [1, 2]}"))
    assert sheet.levels.fishing == [] and "F in 'points' is over ages 1-2" in sheet.state
