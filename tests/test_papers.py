"""The whole reproduction, against values printed in the papers or computed independently."""

import json
import re
import shutil
from collections import Counter

import pandas as pd
import pytest
from pytest import approx
from support import ROOT, Stock, cli, one, replace_in, rows, table

from yearclass import InputError
from yearclass.papers.printed import transcribe
from yearclass.papers.registry import PAPERS, figure_files, number_files

NOW = "status quo"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers") / "results"
    assert "needs-data" in cli("reproduce", "--out", folder)
    return folder


def entry(out, paper, item, quantity):
    ledger = rows(out / "reproduction.csv")
    (row,) = (r for r in ledger if (r["paper"], r["item"]) == (paper, item) and r["quantity"].startswith(quantity))
    return float(row["computed"] or "nan"), row["verdict"]


def test_halibut_projection(out):
    estimates = out / "mahe-darby" / "projection" / "estimates.csv"
    catches = [one(estimates, "catch", NOW, year=year) for year in range(2000, 2006)]
    assert catches == approx([33811, 44188, 51768, 54660, 55028, 53831], abs=0.5)
    assert one(estimates, "biomass_10_plus", NOW, year=2006) == approx(165112, abs=0.5)
    interval = [one(estimates, "catch", NOW, year=2001, column=end) for end in ("lower", "upper")]
    assert interval == approx([37840, 52180], abs=400)
    assert entry(out, "mahe-darby", "Figure 1", "probability") == (approx(0.091, abs=0.012), "reproduced")
    assert entry(out, "mahe-darby", "Figure 2c", "year") == (2006, "differs")


def test_toothfish(out):
    first, second = (("zuleta-moreno", f"Section 6, t_c = {age}") for age in (10, 10.5))
    assert entry(out, *first, "SSQ, at the published") == (approx(0.00137, abs=5e-6), "reproduced")
    assert entry(out, *first, "recruits, millions, at the published") == (approx(1.40, abs=0.005), "reproduced")
    assert entry(out, *first, "F, converged") == (approx(0.666, abs=5e-4), "differs")
    assert entry(out, *second, "F, converged") == (approx(2.04, abs=0.005), "differs")
    messages = json.loads((out / "zuleta-moreno" / "tc10" / "messages.json").read_bytes())
    assert any("F is weakly identified" in warning for warning in messages["warnings"])
    assert sum(int(row["catch_fish"]) for row in rows(out / "zuleta-moreno" / "tables" / "table-1.csv")) == 880_287


def test_red_hake(out):
    assert entry(out, "rikhter", "Table 5", "yield per recruit") == (approx(104.75, abs=0.1), "reproduced")
    assert entry(out, "rikhter", "Table 6", "optimum catch") == (approx(50.5, abs=0.05), "reproduced")
    assert entry(out, "rikhter", "Table 6", "lifetime catch of the class aged 6") == (approx(28.9, abs=0.05), "differs")
    assert entry(out, "rikhter", "Table 7", "lifetime catch of the class aged 2") == (approx(42.7, abs=0.05), "differs")
    assert entry(out, "rikhter", "Table 7", "optimum catch") == (approx(46.3, abs=0.05), "differs")
    biomass = [float(row["computed_3"]) for row in rows(out / "rikhter" / "tables" / "table-4.csv")]
    assert biomass == approx([159, 121, 112, 158, 69, 110, 132], abs=0.6)


def test_the_table_that_gave_the_catches_proves_nothing(out):
    ledger = [row for row in rows(out / "reproduction.csv") if row["paper"] == "rikhter"]
    assert {row["verdict"] for row in ledger if row["item"] == "Table 3"} == {"needs-data"}
    assert {row["verdict"] for row in ledger if row["item"] == "Table 2"} == {"approximate", "needs-data"}


def test_what_the_survey_papers_print(out):
    assert entry(out, "vazquez-cervino", "Table 4", "moving average of F in 1991")[1] == "reproduced"
    assert entry(out, "de-cardenas", "Figure 9", "C/B_0.1, from") == (approx(0.46, abs=0.005), "approximate")
    assert entry(out, "de-cardenas", "Figure 9", "C/B_max, from") == (approx(0.66, abs=0.005), "approximate")
    estimates = out / "vazquez-cervino" / "separable" / "estimates.csv"
    assert (one(estimates, "observations"), one(estimates, "parameters")) == (78, 30)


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


@pytest.mark.parametrize("paper", PAPERS)
def test_the_registry_names_the_files_that_are_written(out, paper):
    found = {f"{part}/{path.name}" for part in ("figures", "tables") for path in (out / paper / part).iterdir()}
    named = {*figure_files(paper), *number_files(paper)}
    assert found == {name for name in named if "/" in name}
    assert all((out / paper / name).is_file() for name in named)


def test_simulated_data_are_marked_wherever_they_reach(out):
    for analysis in ("vazquez-cervino/separable", "de-cardenas/regressions"):
        assert all("simulated" in str(row) for path in (out / analysis).rglob("*.csv") for row in rows(path))
    captions = json.loads((out / "de-cardenas" / "figures" / "captions.json").read_bytes())
    assert [entry["name"] for entry in captions if not entry["simulated"]] == ["figure-9-prose"]
    assert not any("simulated" in path.read_text("utf-8") for path in (out / "mahe-darby").rglob("*.csv"))


def test_the_page_and_the_readme_give_this_scoreboard(out):
    page, readme = ((path).read_text(encoding="utf-8") for path in (out / "index.html", ROOT / "README.md"))
    verdicts = pd.read_csv(out / "reproduction.csv").groupby("paper")["verdict"]
    for paper, given in verdicts:
        counts = [Counter(given)[name] for name in ("reproduced", "differs", "approximate", "needs-data")]
        assert f"{paper}</a></td>" + "".join(f"<td>{count}</td>" for count in counts) in page
        assert re.search(rf"#{paper}\).*" + "".join(rf"\| {count} " for count in counts), readme)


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
    replace_in(printed / "table-1.txt", "112099*", "212099*")
    cli("run", "study.yaml", cwd=tmp_path)
    history = (tmp_path / "results" / "history.md").read_text(encoding="utf-8")
    assert "age 4: 112099 -> 212099" in history
    assert "catch in 2003, t: reproduced -> differs" in history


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
