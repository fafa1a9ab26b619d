"""The advice sheet: which analysis leads, what is said of it, and what is never said."""

import html
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from folders import results_of
from pytest import approx
from support import Stock, one, pick, rows, table

from yearclass import tidy
from yearclass.data.dataset import Dataset
from yearclass.data.table import Table, span
from yearclass.methods.projection.naming import point_name
from yearclass.methods.projection.option import F_POINTS, SSB_POINTS
from yearclass.methods.stock import StockFacts
from yearclass.report import sheet as drawn
from yearclass.report import terminal, words
from yearclass.report.advice import Sheet
from yearclass.report.comparison import ssb_of_numbers
from yearclass.report.headline import headline
from yearclass.report.history import Series
from yearclass.report.levels import Level, judge
from yearclass.report.methods import msy, projection
from yearclass.report.page import render_page
from yearclass.results import StudyResults

F = np.outer(np.linspace(0.6, 0.4, 16), [0.2, 0.6, 1, 1, 1, 1])
STOCK = Stock(years=16, plus=True, f=F)
MATURITY = np.array([0, 0.5, 1, 1, 1, 1])
SSB = STOCK.numbers @ (STOCK.weights * MATURITY)
DATA = """\
name: stock
data:
  survey: {file: survey.csv, timing: 0}
  natural_mortality: 0.2
  stock_weights: {1: 0.2, 2: 0.4, 3: 0.6, 4: 0.8, 5: 1, 6: 1.2}
  maturity: {1: 0, 2: 0.5, 3: 1, 4: 1, 5: 1, 6: 1}
"""
CATCHES = "  catch_numbers: catch.csv\n  catch_weights: {1: 0.2, 2: 0.4, 3: 0.6, 4: 0.8, 5: 1, 6: 1.2}\n"
TREND = "trend: {method: survey-separable, full_recruitment_age: 3, peels: 0, replicates: 0}"
TUNED = "tuned: {method: xsa, fbar_ages: [3, 5], peels: 0, replicates: 250, plateau_age: 3, f_shrinkage: {ages: 2}}"
EXACT = "exact: {method: vpa, fbar_ages: [3, 5], terminal_f: terminal.csv}"
POINTS = "{fmsy: 0.3, fpa: 0.35, flim: 0.6, blim: 400, bpa: 560, msy_btrigger: 560}"


def build(folder, *analyses, data=CATCHES):
    table(STOCK.catch, plus=True).to_csv(folder / "catch.csv")
    Stock(years=16, plus=True, f=F).survey(sd=0.1).to_csv(folder / "survey.csv")
    table(F).to_csv(folder / "terminal.csv")
    table(F, plus=True).to_csv(folder / "f.csv")
    table(STOCK.numbers, plus=True).to_csv(folder / "numbers.csv")
    (folder / "study.yaml").write_text(DATA + data + "\n  ".join(["analyses:", *analyses]) + "\n")
    return results_of(folder / "study.yaml", folder / "results")


def by_year(path, values):
    pd.DataFrame({"year": range(2001, 2001 + len(values)), "value": values}).to_csv(path, index=False)


def plain(text):
    return " ".join(text.split())


def page_of(study):
    out = study.folder.parent
    made = {path.relative_to(out).as_posix(): "0" for path in out.rglob("*") if path.is_file()}
    body = render_page([study], made).partition("<body>")[2]
    return plain(html.unescape(re.sub("<[^>]+>", " ", body)))


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    advice = f"advice: {{method: projection, from: tuned, reference_points: {POINTS}, previous_tac: 400}}"
    data = CATCHES + "  landed_fraction: {1: 0.2, 2: 0.6, 3: 1, 4: 1, 5: 1, 6: 1}\n"
    return build(tmp_path_factory.mktemp("sheet"), TREND, EXACT, TUNED, advice, data=data)


@pytest.fixture
def changed(full, tmp_path):
    """A copy of that study, with new values in its about.json or in an analysis's messages."""

    def change(about=None, **messages):
        folder = shutil.copytree(full.folder, tmp_path / "stock", dirs_exist_ok=True)
        for name, new in messages.items():
            facts = tidy.read_json(folder / name / "messages.json") | new
            warnings = [*new.get("alerts", ()), *facts["warnings"]]
            tidy.write_json(folder / name / "messages.json", facts | {"warnings": warnings})
        tidy.write_json(folder / "about.json", full.about | (about or {}))
        return StudyResults(folder)

    return change


@pytest.mark.parametrize(
    ("written", "cases"),
    [
        (words.rate, {0.2: "0.20", 0.1234: "0.123", 0.0999: "0.100", 0.1996: "0.20", 0.0234: "0.023", 1.5: "1.50"}),
        (words.rate, {0.996: "1.00", 456: "460", 1234: "1,230", 0: "0", 1e-13: "0", np.nan: "–"}),
        (words.change, {-15: "−15.0", 42.5456: "+43", -100: "−100", 1e-12: "0", -1e-12: "0"}),
        (words.amount, {123456.7: "123,457", 99.96: "100", 12.345: "12.3", 0.5: "0.500", 0: "0", 0.00001: "0.0000100"}),
        (lambda share: words.chance(share, 1000), {0: "<0.1", 0.052: "5.2", 0.499: "50", 0.996: "99.6", 1: ">99.9"}),
        (lambda share: words.chance(share, 250), {0: "<0.4", 0.004: "0.4"}),
    ],
)
def test_numbers_are_rounded_as_ices_does(written, cases):
    assert {value: written(value) for value in cases} == cases


def test_the_best_founded_fit_leads_unless_the_study_names_another(full, changed):
    assert Sheet(full).lineup.main.name == "tuned"
    named = Sheet(changed({"main": "exact"}))
    assert (named.lineup.main.name, named.scenarios) == ("exact", None)
    assert str(named.statement).startswith(
        "The stock's state, without advice. No projection starts from this assessment."
    )
    assert [alert.text[:21] for alert in named.alerts] == ["This VPA is not tuned"]


def test_a_fit_with_a_projection_outranks_one_without(tmp_path):
    study = build(tmp_path, TUNED, EXACT, "advice: {method: projection, from: exact, replicates: 0}")
    assert Sheet(study).lineup.main.name == "exact"


def test_the_page_and_the_terminal_give_the_numbers_of_the_results(full):
    catch = one(full.folder / "advice" / "estimates.csv", "catch", "MSY approach", year=2018)
    ssb, f = (one(full.folder / "tuned" / "estimates.csv", name, year=2016) for name in ("ssb", "fbar"))
    assert 0.35 < f < 0.6 and ssb > 560
    for text in (page_of(full), plain(terminal.text(full))):
        assert f"Advice for 2018: a catch of no more than {catch:,.0f} t" in text
        assert f"F in 2016 is {f:.2f}, above Fmsy (0.30) and above Fpa (0.35) but below Flim (0.60)" in text
        assert f"SSB in 2016 is {ssb:,.0f} t, above MSY Btrigger (560 t)." in text
        assert "F = Fmsy, as SSB in 2018 is at or above MSY Btrigger, which gives F = 0.30." in text


def test_the_options_are_laid_out_as_ices_does(full):
    scenarios = Sheet(full).scenarios
    assert [option.name for option in scenarios.options] == [
        *("MSY approach", "F = Fmsy", "F = 0", "F = Fpa", "F = Flim", "SSB = Blim", "SSB = Bpa", "SSB = MSY Btrigger"),
        *("F as in 2017 (status quo)", "TAC unchanged", "TAC -15%", "TAC +15%"),
    ]
    titles = [column.title for column in scenarios.columns]
    assert titles == [
        *("Catch", "Landings", "Discards", "F total", "F landings", "F discards"),
        *("SSB", "SSB change", "TAC change", "SSB below Blim"),
    ]
    cells = {option.name: dict(zip(titles, option.cells, strict=True)) for option in scenarios.options}
    assert [cells["TAC -15%"][title] for title in ("Catch", "TAC change")] == ["340", "−15.0"]
    assert (cells["SSB = Bpa"]["SSB"], cells["F = Flim"]["F total"]) == ("560", "0.60")
    text = page_of(full)
    order = [text.index(part) for part in ("Advice for", "Assumptions F in 2017", "F = Flim", "Diagnostics")]
    assert order == sorted(order)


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


def test_risks_from_a_fit_without_replicates_are_called_too_small(tmp_path, full):
    advice = f"advice: {{method: projection, from: tuned, replicates: 50, reference_points: {POINTS}}}"
    sheet = Sheet(build(tmp_path, TUNED.replace("replicates: 250", "replicates: 0"), advice))
    assert "understate the errors" in sheet.statement.rest and len(sheet.scenarios.cautions) == 1
    assert "has no replicates" in sheet.footnotes[-1] and sheet.footnotes[-1] in sheet.scenarios.run.facts["warnings"]
    assert "understate" not in Sheet(full).statement.rest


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


def test_the_diagnostics_give_no_risk_as_zero(full):
    (shown,) = headline(full["advice"])
    risks = {row[0]: row[shown.header.index("P(SSB < 400) 2019 (%)")] for row in shown.rows}
    assert risks["F = 0"] == "<0.4"


def test_points_over_other_ages_do_not_judge_f(tmp_path):
    sheet = Sheet(build(tmp_path, EXACT, "points: {method: per-recruit, from: exact, fbar_ages: [1, 2]}"))
    assert sheet.levels.fishing == [] and "F in 'points' is over ages 1-2" in sheet.state


def test_only_what_could_change_the_advice_stands_above_it_and_only_once(changed):
    study = changed(
        {"warnings": ["A cell was filled.", "Set 'unit' beside 'file'."]},
        tuned={"alerts": ["Rho is high."], "warnings": ["A residual is odd."]},
        advice={"alerts": ["Rho is high.", "The interim catch is out of reach."]},
        trend={"alerts": ["Implausible: the trend is.", "The cross-check has a doubt."]},
    )
    above = ["Implausible: the trend is.", "Set 'unit' beside 'file'.", "Rho is high.", "The interim catch is out"]
    text, said = page_of(study), plain(terminal.text(study))
    for whole in (text, said):
        places = [whole.index(part) for part in (*above, "Advice for 2018")]
        assert places == sorted(places) and [whole.count(part) for part in above] == [1] * 4
        assert "trend (not used for the advice): Implausible" in whole and "subject to the warnings above" in whole
    assert said.startswith("Warnings that could change the advice (4)")
    for minor in ("A cell was filled.", "A residual is odd.", "The cross-check has a doubt.", "This VPA is not tuned"):
        assert text.index(minor) > text.index("Diagnostics") and minor not in said


def test_one_fault_found_over_other_years_leads_once(changed):
    said = [f"'maturity', years {years}: no value." for years in ("2007-2016", "2014-2016")]
    study = changed(tuned={"alerts": said[:1]}, advice={"alerts": said[1:]})
    assert [alert.text for alert in Sheet(study).alerts] == said[:1]
    assert said[1] in page_of(study).partition("Diagnostics")[2]


def test_catches_in_the_wrong_unit_lead_the_sheet(tmp_path):
    by_year(tmp_path / "total.csv", 1000 * STOCK.catch @ STOCK.weights)
    first, *_ = Sheet(build(tmp_path, EXACT, data=CATCHES + "  catch_total: total.csv\n")).alerts
    assert first.grave and first.text.startswith("Catch numbers times weights are 0.001")


@pytest.mark.parametrize(
    "fault", [{"tuned": {"alerts": ["Implausible: SSB is 0."]}}, {"about": {"warnings": ["Check the 'units'."]}}]
)
def test_numbers_that_fail_a_check_are_not_called_advice(changed, fault):
    study = changed(**fault)
    for text in (page_of(study), terminal.text(study)):
        assert "Not fit for advice." in text and "Advice for" not in text and "basis of the advice" not in text


def test_a_vpa_is_held_against_the_surveys_that_it_does_not_read(tmp_path):
    study = build(tmp_path, "guess: {method: vpa, fbar_ages: [3, 5], terminal_f: 0.01, oldest_f_from: 2}")
    assert not any("contradict" in text for text in study["guess"].facts["warnings"])
    for text in (page_of(study), plain(terminal.text(study))):
        assert text.index("Implausible: the surveys contradict the trend") < text.index("This VPA is not tuned")


@pytest.mark.parametrize("main", ["tuned", None])
def test_a_fit_that_did_not_converge_gives_no_advice_and_says_why(changed, main):
    failed = {"converged": False, "alerts": ["It did not settle."]}
    study = changed({"main": main}, tuned=failed, advice=failed | {"withheld": True, "alerts": ["No results here."]})
    sheet = Sheet(study)
    assert sheet.statement.lead == "No advice." and re.search("'tuned'.* did not converge", sheet.statement.rest)
    said = [alert.text for alert in sheet.alerts]
    assert "It did not settle." in said and "No results here." not in said
    assert "Catch options" not in page_of(study) and "DID NOT CONVERGE" in terminal.text(study)
    # Unless the study insists on it, the next fit shows the stock.
    assert (sheet.lineup.main.name, bool(sheet.readings)) == (main or "exact", not main)
    assert bool(list(drawn.figures(study))) == (not main)


def test_the_panels_draw_the_main_assessment_with_its_reference_points(full, changed):
    panels = {drawing.name: drawing.figure.axes[0] for drawing in drawn.figures(full)}
    assert list(panels) == [
        *("sheet-catch", "sheet-recruitment", "sheet-fbar", "sheet-ssb"),
        *("methods-ssb", "methods-fbar", "methods-recruitment"),
    ]
    assert set(panels) <= set(drawn.FIGURES)
    estimate, *levels = panels["sheet-ssb"].lines
    assert estimate.get_ydata() == approx(pick(full.folder / "tuned" / "estimates.csv", "ssb"))
    assert {line.get_label(): line.get_ydata()[0] for line in levels} == {"MSY Btrigger = Bpa": 560, "Blim": 400}
    discarded = STOCK.catch @ (STOCK.weights * [0.8, 0.4, 0, 0, 0, 0])
    assert Sheet(full).history.discards().to_numpy() == approx(discarded)
    analyses = full.about["analyses"] | {"tuned": full.about["analyses"]["tuned"] | {"figures": False}}
    assert not list(drawn.figures(changed({"analyses": analyses})))


def test_cross_checks_are_brought_to_the_main_assessments_ages_and_scale(full):
    comparison = Sheet(full).comparison
    exact, trend = comparison.others
    assert exact.values["ssb"].to_numpy() == approx(SSB, rel=0.02)
    ours = comparison.main.stock.rows["estimate"]
    assert np.log(trend.values["ssb"] / ours).mean() == approx(0, abs=1e-9) and trend.scaled == {"ssb", "recruitment"}
    at_age = [pick(full.folder / "trend" / "estimates.csv", "f", age=age) for age in (3, 4, 5)]
    assert trend.values["fbar"].to_numpy() == approx(np.mean(at_age, axis=0))
    assert comparison.differs_on(exact) == [] and "exact (vpa) agrees" in terminal.text(full)


@pytest.mark.parametrize(
    ("factors", "said", "reason"),
    [
        ([1.05] * 16, "agrees Its SSB is 5% higher in 2016, and within 20% in all 16 years.", ""),
        ([0.5] * 16, "differs Its SSB is 50% lower in 2016, and within 20% in 0 of 16 years", "a difference in M"),
        (
            [0.6] * 5 + [1] * 11,
            "agrees Its SSB is the same in 2016, and within 20% in 11 of 16 years; over 2001-2005 it is typically 40%",
            "The gap is in past years",
        ),
        ([1] * 9 + [3], "differs Its SSB is 3.0 times as high in 2010, and within 20% in 9 of 10", "terminal_f"),
    ],
)
def test_another_assessments_ssb_is_compared_in_words(tmp_path, factors, said, reason):
    ours = pick(build(tmp_path, EXACT).folder / "exact" / "estimates.csv", "ssb")
    shutil.rmtree(tmp_path / "results")
    by_year(tmp_path / "ssb.csv", ours[: len(factors)] * factors)
    text = page_of(build(tmp_path, EXACT, data=CATCHES + "  ssb: ssb.csv\n"))
    assert f"given assessment {said}" in text and reason in text.partition("given assessment " + said)[2]


def test_another_assessments_numbers_and_f_give_all_three_series(tmp_path):
    data = CATCHES + "  numbers: numbers.csv\n  fishing_mortality: f.csv\n  f_before_spawning: 0.5\n"
    (given,) = Sheet(build(tmp_path, EXACT, data=data)).comparison.others
    assert given.values["ssb"].to_numpy() == approx((STOCK.numbers * np.exp(-F / 2)) @ (STOCK.weights * MATURITY))
    assert given.values["fbar"].to_numpy() == approx(F[:, 3])
    assert given.values["recruitment"].to_numpy() == approx(STOCK.numbers[:, 0])
    assert "no independent check" in given.notes[-1]


def test_another_assessments_plus_group_has_the_mean_weight_of_its_ages():
    ages = span(1, 12)
    numbers = 1000 * np.exp(-0.4 * np.array(ages))
    numbers[-1] /= 1 - np.exp(-0.4)
    tables = {"numbers": Table(np.add.reduceat(numbers, np.arange(8))[None], (2001,), ages[:8], plus_group=True)}
    tables |= {
        "stock_weights": Table(np.array([ages], float), None, ages),
        "maturity": Table(np.ones((1, 1)), None, None),
    }
    data, main = (
        Dataset({role: [given] for role, given in tables.items()}),
        StockFacts(ages[:6], True, (2, 4), 2001, 2001),
    )
    assert ssb_of_numbers(data, main)[2001] == approx(numbers @ ages)


def test_without_catches_the_sheet_is_relative(tmp_path):
    study = build(tmp_path, TREND, "advice: {method: projection, from: trend, ssb_limit: 500, replicates: 0}", data="")
    sheet, ssb = Sheet(study), pick(study.folder / "trend" / "estimates.csv", "ssb")
    assert [reading.quantity for reading in sheet.readings] == ["biomass", "recruitment", "fbar", "ssb"]
    assert sheet.readings[-1].value == f"{words.amount(ssb[-1] / ssb.mean())} (mean = 1)"
    assert [level.value for level in sheet.levels.stock] == approx([500 / ssb.mean()])
    ratio = one(study.folder / "advice" / "estimates.csv", "catch_ratio", "f01", year=2017)
    assert sheet.statement.lead == f"Relative advice for 2017: a catch of no more than {ratio:.3f} times that of 2016."
    assert not re.search(r"\d t\b", page_of(study).partition("Diagnostics")[0])


def test_without_an_interim_year_a_relative_catch_is_compared_with_status_quo(tmp_path):
    study = build(
        tmp_path, TREND, "advice: {method: projection, from: trend, interim_years: 0, replicates: 0}", data=""
    )
    catch = {
        name: one(study.folder / "advice" / "estimates.csv", "catch", name, year=2016) for name in ("f01", "status quo")
    }
    assert (
        f"{words.amount(catch['f01'] / catch['status quo'])} times that at status quo F" in Sheet(study).statement.lead
    )
    assert "Catch ratio 2016 (of the status quo catch in 2016)" in page_of(study)


@pytest.mark.parametrize(
    ("analysis", "said"),
    [
        (f"advice: {{method: projection, reference_points: {POINTS}}}", f"SSB in 2016 is {SSB[-1]:,.0f} t, above MSY"),
        ("points: {method: per-recruit, fbar_ages: [3, 5]}", "status quo F is 0.41."),
    ],
)
def test_a_study_without_a_fit_still_has_a_head(tmp_path, analysis, said):
    study = build(tmp_path, analysis, data=CATCHES + "  numbers: numbers.csv\n  fishing_mortality: f.csv\n")
    assert said in page_of(study) and said in plain(terminal.text(study))
    assert not list(drawn.figures(study))


def test_any_small_table_of_an_analysis_is_shown_beside_it(changed):
    study = changed()
    tidy.write_rows(study.folder / "tuned" / "new_table.csv", [{"survey": "1.50", "log_se": 0.123456, "aic": 1234.567}])
    tidy.write_rows(study.folder / "tuned" / "long_table.csv", [{"row": number} for number in range(500)])
    text = page_of(study)
    assert "New table (new_table.csv). Survey Log s.e. AIC 1.50 0.123 1,234.57" in text and "Long table" not in text
    assert "long_table.csv" in text
    assert f"{float(rows(study.folder / 'tuned' / 'catchability.csv')[0]['se_log_q']):.3g}" in text


def test_a_name_cannot_steer_the_terminal(changed):
    said = terminal.text(changed(tuned={"alerts": ["Survey '\x1b[2Jgone' is odd."]}))
    assert "\x1b" not in said and "[2Jgone" in said
