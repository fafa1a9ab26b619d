"""The advice sheet: which analysis leads, what is said of it, and what is never said."""

import re
import shutil

import numpy as np
import pytest
from pytest import approx
from sheets import CATCHES, EXACT, MATURITY, POINTS, SSB, STOCK, TREND, TUNED, F, build, by_year, page_of, plain
from support import one, pick, rows

from yearclass import tidy
from yearclass.data.dataset import Dataset
from yearclass.data.table import Table, span
from yearclass.methods.stock import StockFacts
from yearclass.report import sheet as drawn
from yearclass.report import terminal, words
from yearclass.report.advice import Sheet
from yearclass.report.comparison import ssb_of_numbers
from yearclass.report.headline import headline
from yearclass.results import StudyResults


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


def test_the_diagnostics_give_no_risk_as_zero(full):
    (shown,) = headline(full["advice"])
    risks = {row[0]: row[shown.header.index("P(SSB < 400) 2019 (%)")] for row in shown.rows}
    assert risks["F = 0"] == "<0.4"


def test_risks_from_a_fit_with_replicates_are_not_called_too_small(full):
    assert "understate" not in Sheet(full).statement.rest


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
