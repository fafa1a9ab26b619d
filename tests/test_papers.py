"""The whole reproduction, against values printed in the papers or computed independently."""

import html
import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx
from support import ROOT, Stock, by_age, cli, misnamed, one, replace_in, rows, table

from yearclass import InputError, analyse
from yearclass.papers.ledger import joint_verdict
from yearclass.papers.mahe_darby.inputs import tables as halibut_tables
from yearclass.papers.printed import transcribe
from yearclass.papers.published import read_paper
from yearclass.papers.registry import PAPERS
from yearclass.papers.reproduction import write_numbers
from yearclass.papers.rikhter.inputs import implied_catch
from yearclass.papers.vazquez_cervino.linearised import printed_correlations, smallest_eigenvalue
from yearclass.papers.zuleta_moreno.runs import Run
from yearclass.results import StudyResults

NOW = "status quo"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers") / "results"
    assert "needs-data" in cli("reproduce", "--out", folder)
    return folder


def chosen(out, paper, item, quantity=""):
    ledger = rows(out / paper / "reproduction.csv")
    return [row for row in ledger if row["item"] == item and re.match(quantity, row["quantity"])]


def entry(out, paper, item, quantity):
    (row,) = chosen(out, paper, item, quantity)
    return float(row["computed"] or "nan"), row["verdict"]


def sides(ledger):
    return np.array([[float(row[side] or "nan") for row in ledger] for side in ("published", "computed")])


def shown(out, paper):
    return json.loads((out / paper / "paper.json").read_bytes())


def as_printed(paper):
    return transcribe(ROOT / "resources" / paper)


def rewritten(folder):
    """The ledger of a study's folder that a test has changed."""
    write_numbers(StudyResults(folder), transcribe(folder / "sources" / "printed"), folder)
    return rows(folder / "reproduction.csv")


def test_halibut_projection(out):
    estimates = out / "mahe-darby" / "projection" / "estimates.csv"
    catches = [one(estimates, "catch", NOW, year=year) for year in range(2000, 2006)]
    assert catches == approx([33811, 44188, 51768, 54660, 55028, 53831], abs=0.5)
    interval = [one(estimates, "catch", NOW, year=2001, column=end) for end in ("lower", "upper")]
    assert interval == approx([37840, 52180], abs=400)
    assert entry(out, "mahe-darby", "Figure 1", "probability") == (approx(0.091, abs=0.012), "reproduced")
    assert entry(out, "mahe-darby", "Figure 2a", "(mean )?catch") == (approx(53818.5, abs=1), "approximate")
    # From a separate simulation of 60,000 draws, which gives 82,600 with random recruits.
    assert one(estimates, "catch", NOW, year=2009, column="upper") == approx(65_850, rel=0.025)


def test_halibut_numbers_as_means_agree_less_with_the_paper():
    study = yaml.safe_load((ROOT / "config" / "mahe-darby.yaml").read_text("utf-8"))
    inputs = halibut_tables(as_printed("mahe-darby"))
    data = {role: by_age(inputs[source["paper"]].values[0]) for role, source in study["data"].items()}
    settings = {"first_year": 2000, "years": 2, "plus_group": True, "options": [], "replicates": 10_000}
    catch = analyse("projection", data, numbers_are="mean", **settings).replicates[f"catch[{NOW}; 2001]"]
    assert catch.quantile([0.05, 0.95]).tolist() == approx([37_330, 51_480], abs=300)
    assert (catch < 39_000).mean() == approx(0.114, abs=0.01)


def test_the_readings_of_halibuts_spawning_biomass(out):
    stated, _, unpooled, _ = (
        pd.read_csv(out / "mahe-darby" / "tables" / "figure-2c.csv", index_col=0).loc[2005:2006].T.values
    )
    assert [*stated, *unpooled] == approx([161_827, 165_112, 154_649, 153_686], abs=1)
    peaks = [(row["computed"], row["verdict"]) for row in chosen(out, "mahe-darby", "Figure 2c", "year")]
    assert peaks == [("2005", "approximate")] * 3 + [("2006", "differs")]


def test_toothfish(out):
    first, second = (("zuleta-moreno", f"Section 6, t_c = {age}") for age in (10, 10.5))
    assert entry(out, *first, "SSQ, at the published") == (approx(0.00137, abs=5e-6), "reproduced")
    assert entry(out, *first, "recruits, millions, at the published") == (approx(1.40, abs=0.005), "reproduced")
    assert entry(out, *first, "recruits, millions, converged") == (approx(1.71, abs=0.005), "differs")
    assert entry(out, *first, "F, converged") == (approx(0.666, abs=5e-4), "differs")
    assert entry(out, *second, "SSQ, at the published") == (approx(0.0047, abs=5e-5), "reproduced")
    assert entry(out, *second, "SSQ, converged") == (approx(0.0032, abs=5e-5), "differs")
    assert entry(out, *second, "F, converged") == (approx(2.04, abs=0.005), "differs")
    messages = json.loads((out / "zuleta-moreno" / "tc10" / "messages.json").read_bytes())
    assert any("F is weakly identified" in warning for warning in messages["warnings"])
    assert sum(int(row["catch_fish"]) for row in rows(out / "zuleta-moreno" / "tables" / "table-1.csv")) == 880_287


def test_toothfish_at_lower_m(out):
    for m, at_point, ssq, f in ((0.15, 0.00134, 0.00112, 0.14), (0.1, 0.00264, 0.00278, 0.43)):
        run = ("zuleta-moreno", f"Section 6, M = {m}")
        found = [entry(out, *run, name)[0] for name in ("SSQ, at", "SSQ, converged", "F,", "a,")]
        assert found == [
            approx(at_point, abs=5e-6),
            approx(ssq, abs=5e-6),
            approx(f, abs=0.005),
            approx(20.06, abs=0.005),
        ]
        assert {row["verdict"] for row in chosen(out, *run)} == {"approximate"}
    assert entry(out, "zuleta-moreno", "Section 6, M = 0.15", "recruits, millions, at")[0] == approx(1.05, abs=0.005)
    (best,) = chosen(out, "zuleta-moreno", "Section 7", "M with")
    assert (best["computed"], best["verdict"]) == ("0.15", "approximate")
    assert "0.00118 at M = 0.2" in best["note"]


def test_the_rounding_of_toothfish_parameters_moves_their_sum_of_squares(out):
    _, prose = read_paper("zuleta-moreno", ROOT / "resources" / "zuleta-moreno")
    run = Run(StudyResults(out / "zuleta-moreno"), prose, "tc10.5")
    corners = run.published.copy()
    corners[:, 3] = 0.2
    ssq = run.results(corners)["ssq"]
    assert [ssq.min(), ssq.max()] == approx([0.0041, 0.0054], abs=5e-5)


def test_agreement_that_a_penalty_makes_is_said(out):
    (a,) = chosen(out, "zuleta-moreno", "Section 6, t_c = 10", "a,")
    assert "flat catches give 20.93, and reversed ones 20.94" in a["note"]
    assert "The penalties fix" in chosen(out, "zuleta-moreno", "Section 7", "most selected")[0]["note"]


def test_red_hake(out):
    assert entry(out, "rikhter", "Table 5", "yield per recruit") == (approx(104.75, abs=0.1), "reproduced")
    assert entry(out, "rikhter", "Table 6", "optimum catch") == (approx(50.5, abs=0.05), "reproduced")
    assert entry(out, "rikhter", "Table 6", "lifetime catch of the class aged 6") == (approx(28.9, abs=0.05), "differs")
    assert entry(out, "rikhter", "Table 7", "lifetime catch of the class aged 2") == (approx(42.7, abs=0.05), "differs")
    assert entry(out, "rikhter", "Table 7", "optimum catch") == (approx(46.3, abs=0.05), "differs")
    assert one(out / "rikhter" / "tac-1975" / "estimates.csv", "year_class_strength", age=2) == approx(407.6, abs=0.05)
    biomass = [float(row["computed_3"]) for row in rows(out / "rikhter" / "tables" / "table-4.csv")]
    assert biomass == approx([159, 121, 112, 158, 69, 110, 132], abs=0.6)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_all_red_hake_tables_imply_the_same_last_catches(version):
    cells = [*((born, 6) for born in range(1960, 1967)), (1967, 5), (1969, 3)]
    catches = [implied_catch(as_printed("rikhter"), version, born, age)[0] for born, age in cells]
    assert catches == approx([6.0, 4.4, 3.3, 0.4, 0.1, 0.9, 5.5, 11.9, 93.4], abs=0.06)


def test_no_table_is_judged_against_catches_inferred_from_itself(out):
    for judged, source in ((1, 3), (2, 3), (3, 2)):
        known = [row for row in chosen(out, "rikhter", f"Table {judged}") if row["verdict"] != "needs-data"]
        assert all(row["verdict"] == "approximate" and f"from Table {source}" in row["note"] for row in known)
    published, computed = sides(chosen(out, "rikhter", "Table 3"))
    assert (len(published), np.isfinite(computed).sum(), (abs(computed / published - 1) < 0.01).sum()) == (35, 26, 18)


def test_cells_that_imply_a_negative_catch_are_flagged(out):
    flagged = {row["published"] for row in chosen(out, "rikhter", "Table 1") if "negative catch" in row["note"]}
    assert flagged == {"838.98", "173.02", "199.24", "4.98"}


def test_cod_correlations_follow_from_the_jacobian(out):
    cells = chosen(out, "vazquez-cervino", "Table 3", "correlation")
    assert [row["verdict"] for row in cells] == ["approximate"] * 156
    published, computed = sides(cells)
    sound = published != -0.802
    assert computed[~sound] == approx([0.813], abs=5e-4)
    assert np.corrcoef(published[sound], computed[sound])[0, 1] == approx(0.92, abs=0.005)
    assert np.median(abs(published - computed)) == approx(0.08, abs=0.005)


def test_one_sign_makes_the_printed_correlations_invalid(out):
    assert entry(out, "vazquez-cervino", "Table 3", "smallest eigenvalue") == (approx(-1.15, abs=0.005), "differs")
    assert smallest_eigenvalue(printed_correlations(as_printed("vazquez-cervino")) | {(8, 1): 0.802}) > 0


def test_cod_standard_errors_follow_from_the_jacobian(out):
    def cells(pattern):
        return sides(chosen(out, "vazquez-cervino", "Table 2", pattern))

    published, computed = cells(r"N19\d\d, bootstrap s\.e\., log") / cells(r"N19\d\d, bootstrap mean, log")[0]
    assert [computed.min(), computed.max(), published.min(), published.max()] == approx(
        [0.76, 1.17, 0.62, 1.13], abs=0.005
    )
    assert cells(r"F19\d\d, bootstrap s\.e\.$")[1] == approx(0.41, abs=0.015)
    published, computed = cells(r"[FS][ \d]+, bootstrap mean, log")
    assert np.median(abs(published - computed)) < 0.003


def test_neighbouring_years_offset_each_other_in_the_simulated_cod_survey_too(out):
    matrix = rows(out / "vazquez-cervino" / "tables" / "table-3.csv")
    assert -0.53 < np.median([float(matrix[number][str(number)]) for number in range(16, 24)]) < -0.39


def test_what_the_survey_papers_print(out):
    assert entry(out, "vazquez-cervino", "Table 4", "moving average of F in 1991")[1] == "reproduced"
    assert entry(out, "de-cardenas", "Figure 9", "C/B_0.1, from") == (approx(0.46, abs=0.005), "approximate")
    assert entry(out, "de-cardenas", "Figure 9", "C/B_max, from") == (approx(0.66, abs=0.005), "approximate")
    assert entry(out, "de-cardenas", "Methods", "s.e.") == (approx(0.286, abs=5e-4), "reproduced")
    lead, verdict = entry(out, "de-cardenas", "Summary", ".*from the prose")
    assert (lead > 2, verdict) == (True, "approximate")
    assert one(out / "de-cardenas" / "regressions" / "estimates.csv", "effort", year=1978) > 0
    estimates = out / "vazquez-cervino" / "separable" / "estimates.csv"
    assert (one(estimates, "observations"), one(estimates, "parameters")) == (78, 30)


def test_no_estimate_lies_outside_its_interval(out):
    frames = {path.parent.relative_to(out): pd.read_csv(path) for path in out.glob("*/*/estimates.csv")}
    estimates = pd.concat(frames).dropna(subset=["lower", "upper"])
    assert len(estimates) > 500
    assert estimates.query("estimate < lower or estimate > upper").empty


@pytest.mark.parametrize(
    ("verdicts", "joint"),
    [
        (["reproduced", "reproduced"], "reproduced"),
        (["reproduced", "approximate"], "approximate"),
        (["reproduced", "needs-data"], "approximate"),
        (["needs-data", "needs-data"], "needs-data"),
        (["reproduced", "approximate", "needs-data", "differs"], "differs"),
    ],
)
def test_a_claim_is_no_stronger_than_its_rows(verdicts, joint):
    assert joint_verdict(verdicts) == joint


@pytest.mark.parametrize("paper", PAPERS)
def test_every_claim_rests_on_rows_of_the_ledger(out, paper):
    ledger = rows(out / paper / "reproduction.csv")
    verdicts = {f"{row['item']}: {row['quantity']}": row["verdict"] for row in ledger}
    assert len(verdicts) == len(ledger)
    assert list(ledger[0]) == ["paper", "item", "quantity", "published", "computed", "tolerance", "verdict", "note"]
    for claim in rows(out / paper / "claims.csv"):
        assert claim["verdict"] == joint_verdict(verdicts[name] for name in claim["rests_on"].split(" | "))


def test_one_misprint_is_one_finding(out):
    assert [len(finding["rows"]) for finding in shown(out, "rikhter")["findings"]] == [1, 4, 1, 4]


def test_tables_are_shown_in_the_printed_layout_with_one_digit_more(out):
    grids = {grid["caption"][:7]: grid for grid in shown(out, "rikhter")["grids"]}
    assert grids["Table 3"]["header"] == ["Age", *map(str, range(1960, 1971))]
    assert [row[0]["text"] for row in grids["Table 3"]["rows"]] == list("23456")
    assert grids["Table 3"]["rows"][0][5]["text"] == "514.00*"
    assert grids["Table 6"]["rows"][0][5] == {"text": "41.8", "ours": "28.93", "verdict": "differs"}
    catch = shown(out, "mahe-darby")["ledger"][0]
    assert (catch["published"], catch["computed"]) == ("44,000", "44,200")
    assert list(rows(out / "vazquez-cervino" / "tables" / "table-3.csv")[0])[-3:] == ["29", "30", "data"]


def test_a_study_in_the_released_format_gets_the_same_ledger(out, tmp_path):
    folder = shutil.copytree(out / "zuleta-moreno", tmp_path / "zuleta-moreno")
    about, printed = json.loads((folder / "about.json").read_bytes()), folder / "sources" / "printed"
    for name in ("m0.15", "m0.1"):
        about["analyses"][name]["half_selection_age"] = 10
    (folder / "about.json").write_text(json.dumps(about), "utf-8")
    (printed / "about.yaml").write_text("errata: [The points for lower M break the constraint.]", "utf-8")
    replace_in(printed / "published.csv", "catch-curve,Section 7,M from a plain catch curve,0.2,0,above\n", "")
    assert rewritten(folder) == rows(out / "zuleta-moreno" / "reproduction.csv")
    assert "break the constraint" not in str(shown(tmp_path, "zuleta-moreno"))


def test_a_claims_verdict_follows_its_published_value(out, tmp_path):
    folder = shutil.copytree(out / "mahe-darby", tmp_path / "mahe-darby")
    replace_in(folder / "sources" / "printed" / "published.csv", "44000", "46000")
    rewritten(folder)
    assert [rows(each / "claims.csv")[0]["verdict"] for each in (out / "mahe-darby", folder)] == [
        "reproduced",
        "differs",
    ]


def test_every_verdict_follows_from_its_row(out):
    for row in rows(out / "reproduction.csv"):
        if row["verdict"] == "needs-data":
            assert row["note"] and not row["computed"]
        elif row["verdict"] != "approximate" and "bound" not in row["note"]:
            gap = abs(float(row["computed"]) - float(row["published"]))
            assert (gap <= float(row["tolerance"]) * 1.001) == (row["verdict"] == "reproduced"), row


@pytest.mark.parametrize(
    ("paper", "tables", "figures"),
    [
        ("mahe-darby", "1", "12"),
        ("zuleta-moreno", "1", ""),
        ("rikhter", "1234567", ""),
        ("vazquez-cervino", "1234", "1"),
        ("de-cardenas", "1", "12345679"),
    ],
)
def test_every_table_and_figure_is_rendered(out, paper, tables, figures):
    assert all(rows(out / paper / "tables" / f"table-{number}.csv") for number in tables)
    for suffix, start in (("png", b"\x89PNG"), ("pdf", b"%PDF")):
        assert all((out / paper / "figures" / f"figure-{n}.{suffix}").read_bytes().startswith(start) for n in figures)


def test_the_rules_name_the_files_that_are_written(out):
    unnamed, unwritten = misnamed(out)
    assert not unnamed and not [path for path in unwritten if path.split("/")[1] in ("figures", "tables")]


def test_simulated_data_are_marked_wherever_they_reach(out):
    for analysis in ("vazquez-cervino/separable", "de-cardenas/regressions"):
        assert all("simulated" in str(row) for path in (out / analysis).rglob("*.csv") for row in rows(path))
    captions = json.loads((out / "de-cardenas" / "figures" / "captions.json").read_bytes())
    assert [entry["name"] for entry in captions if not entry["simulated"]] == ["figure-9-prose"]
    assert not any("simulated" in path.read_text("utf-8") for path in (out / "mahe-darby").rglob("*.csv"))


@pytest.mark.parametrize("paper", PAPERS)
def test_the_page_leads_with_the_claims_and_the_manual_lists_them(out, paper):
    lead = html.unescape((out / "index.html").read_text("utf-8").partition("Every published number")[0])
    manual = (ROOT / "docs" / "reproduction.md").read_text("utf-8")
    for claim in rows(out / paper / "claims.csv"):
        assert re.search(rf"{re.escape(claim['claim'])}(<[^>]*>)+{claim['verdict']}<", lead)
        assert f"| {claim['claim']} | `{claim['verdict']}` |" in manual


def test_a_second_run_has_nothing_to_do(out):
    assert "Nothing to do" in cli("reproduce", "--out", out)
    cli("verify", out)


@pytest.fixture
def printed(tmp_path):
    return shutil.copytree(ROOT / "resources" / "mahe-darby", tmp_path / "printed")


def test_editing_a_printed_input_moves_what_depends_on_it(tmp_path, printed):
    cli("init", tmp_path, "--paper", "mahe-darby")
    replace_in(tmp_path / "study.yaml", "\ndata:", "\nprinted: printed\ndata:")
    cli("run", "study.yaml", cwd=tmp_path)
    replace_in(printed / "table-1.txt", "86739", "186739")
    cli("run", "study.yaml", cwd=tmp_path)
    history = (tmp_path / "results" / "history.md").read_text(encoding="utf-8")
    assert "age 7: 86739 -> 186739" in history
    assert "catch in 2001 at status quo F, t: reproduced -> differs" in history


def test_an_unclean_cell_stops_the_run_and_is_named(tmp_path, printed):
    cli("init", tmp_path, "--paper", "mahe-darby")
    replace_in(tmp_path / "study.yaml", "\ndata:", "\nprinted: printed\ndata:")
    replace_in(printed / "table-1.txt", "129140", "129l40")
    said = cli("run", "study.yaml", cwd=tmp_path, code=2)
    assert "table-1.txt, line 3 (table-1, row 2, column n): '129l40' is not a clean number" in said
    with (printed / "corrections.csv").open("a", encoding="utf-8") as stream:
        stream.write("table-1,2,n,129l40,129140,A letter for a digit.\n")
    assert transcribe(printed)["table-1"].cell(2, "n").value == 129140


def test_a_correction_must_quote_its_cell(printed):
    with (printed / "corrections.csv").open("a", encoding="utf-8") as stream:
        stream.write("table-1,2,n,999,129140,Out of date.\n")
    with pytest.raises(InputError, match="reads '129140', but corrections"):
        transcribe(printed)


@pytest.mark.parametrize(
    ("paper", "first_year", "shape"), [("vazquez-cervino", 1988, (10, 8)), ("de-cardenas", 1978, (20, 15))]
)
def test_supplying_the_survey_turns_needs_data_into_verdicts(tmp_path, out, paper, first_year, shape):
    stock = Stock(*shape)
    table(stock.survey(sd=0.2).to_numpy(), first_year).to_csv(tmp_path / "survey.csv")
    catch = pd.Series(stock.catch @ stock.weights, pd.RangeIndex(first_year, 1998, name="year"), name="catch")
    catch.to_csv(tmp_path / "catch.csv")
    cli("init", tmp_path, "--paper", paper)
    study = tmp_path / "study.yaml"
    study.write_text(re.sub(r"\{paper: simulated_(\w+)\}", r"\1.csv", study.read_text("utf-8")), "utf-8")
    cli("run", "study.yaml", "--replicates", 250, cwd=tmp_path)
    before, after = rows(out / paper / "reproduction.csv"), rows(tmp_path / "results" / "reproduction.csv")
    turned = [new for old, new in zip(before, after, strict=True) if old["verdict"] == "needs-data"]
    assert turned
    assert all(row["computed"] and row["verdict"] != "needs-data" for row in turned)
    assert "differs" in {row["verdict"] for row in turned}
    assert "SIMULATED" not in (tmp_path / "results" / "index.html").read_text(encoding="utf-8")
