"""Analyses that start from others, through the workflow: the numbers of the Python API, and nothing done twice."""

import shutil

import pandas as pd
import pytest
import yaml
from support import Stock, by_age, cli, replace_in, result_files, rows, table

from yearclass import analyse, read_replicates
from yearclass.audit.folder import Folder
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.run import Run

STOCK = Stock(years=20)
SHORT = {"simulation_years": 20, "kept_years": 5, "targets": [0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.9, 1.4]}
ANALYSES = {
    "fit": {"method": "xsa", "peels": 0, "replicates": 500},
    "curve": {"method": "stock-recruit", "from": "fit", "curves": ["ricker"], "replicates": 250},
    "points": {"method": "msy", "from": "fit", "blim": 300, "replicates": 750, **SHORT},
    "advice": {
        "method": "projection",
        "from": "fit",
        "recruitment": {"from": "curve"},
        "reference_points": "points",
        "options": [{"reference": "fmsy"}, {"f": 0.2, "risk": 0.3}],
    },
    "unsettled": {"method": "xsa", "peels": 0, "max_passes": 2, "replicates": 0},
    "no-advice": {"method": "projection", "from": "unsettled", "numbers_cv": 0.2, "replicates": 250, "figures": True},
}
CONFIG = """$minAge\n1\n$maxAge\n4\n$maxAgePlusGroup\n1\n$keyLogFsta\n0 1 2 2\n-1 -1 -1 -1
$keyLogFpar\n-1 -1 -1 -1\n0 1 2 2\n$keyVarObs\n0 0 0 0\n1 1 1 1\n$fbarRange\n{}\n"""


def data(folder):
    weights, maturity = by_age(STOCK.weights), by_age([0, 0.5, 1, 1, 1, 1])
    files = {"survey": {"file": str(folder / "survey.csv"), "timing": 0}, "catch_numbers": str(folder / "catch.csv")}
    return files | {"natural_mortality": 0.2, "stock_weights": weights, "catch_weights": weights, "maturity": maturity}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chains")
    STOCK.survey(sd=0.1).round(2).to_csv(folder / "survey.csv")
    table(STOCK.catch).round(2).to_csv(folder / "catch.csv")
    study = {"name": "s", "data": data(folder), "analyses": {k: {"figures": False} | v for k, v in ANALYSES.items()}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    cli("run", "study.yaml", "--blocks-per-job", 1, cwd=folder)
    return folder


def test_links_pilots_and_conclusions_give_the_numbers_of_the_api(finished):
    results = {}
    for name in ("fit", "curve", "points", "advice"):
        keys = dict(ANALYSES[name])
        if name == "advice":
            keys |= {"recruitment": {"from": results["curve"]}, "reference_points": results["points"]}
        results[name] = found = analyse(
            data=data(finished), from_=results.get(keys.pop("from", None)), name=name, **keys
        )
        folder = finished / "results" / "s" / name
        numbers = ["estimate", "lower", "upper"]
        written = pd.read_csv(folder / "estimates.csv")[numbers]
        pd.testing.assert_frame_equal(written, found.estimates[numbers], rtol=1e-8, check_dtype=False)
        pd.testing.assert_frame_equal(read_replicates(folder), found.replicates, rtol=1e-8)
        assert {path.stem for path in folder.glob("*.csv")} - {"estimates", "convergence"} == set(found.tables)


def test_catch_options_need_no_figures(finished):
    advice = finished / "results" / "s" / "advice"
    assert len(rows(advice / "catch_options.csv")) >= 2 and not (advice / "figures").exists()


def test_a_fit_that_did_not_converge_leaves_no_advice(finished):
    left = set(result_files(finished / "results" / "s" / "no-advice"))
    assert not (finished / "results" / "s" / "no-advice" / "replicates").exists()
    assert left == {"fit.json", "estimates.csv", "messages.json", "figures/captions.json"}
    assert [row["quantity"] for row in rows(finished / "results" / "s" / "no-advice" / "estimates.csv")] == [
        "converged"
    ]
    assert "intact, and current" in cli("verify", cwd=finished)
    assert "Nothing to do" in cli("run", "study.yaml", cwd=finished)


def test_the_checks_fit_is_used_and_has_the_bytes_of_the_jobs_own(finished, tmp_path):
    assert "taken from the check" in (finished / "results" / ".yearclass" / "logs" / "fit_s_fit.log").read_text()
    folder = shutil.copytree(finished, tmp_path / "copy")
    cli("run", "study.yaml", "--", "--force", "s/fit/fit.json", cwd=folder)
    assert Folder(folder / "results").load("journal/s/fit/fit")["why"] == ["it was forced"]
    assert "taken from" not in (folder / "results" / ".yearclass" / "logs" / "fit_s_fit.log").read_text()
    assert result_files(folder / "results" / "s" / "fit") == result_files(finished / "results" / "s" / "fit")


def test_a_change_reaches_what_links_to_it_and_nothing_before(finished, tmp_path):
    study = shutil.copy(finished / "study.yaml", tmp_path / "study.yaml")
    replace_in(study, "blim: 300", "blim: 400")
    pending = Run(RunConfig(studies=[str(study)], out=str(finished / "results"))).outdated
    assert {name for name in pending if name.startswith("fit_")} == {"fit_s_points", "fit_s_advice"}


def test_a_settings_file_counts_as_a_source(tmp_path):
    from yearclass.pipeline.plan import study_records
    from yearclass.study.loading import Study

    (tmp_path / "study.yaml").write_text("name: s\nanalyses: {a: {method: state-space, config: model.cfg}}")
    fits = []
    for ages in ("2 3", "2 4"):
        (tmp_path / "model.cfg").write_text(CONFIG.format(ages))
        fits += [record for record in study_records(Study(tmp_path)) if record.rule == "fit"]
    assert fits[0].differences(fits[1]) == ["settings changed: settings: config: fbarRange: [2, 3] -> [2, 4]"]
    assert Study(tmp_path).setting_files == [tmp_path / "model.cfg"]


def test_verify_blames_a_changed_table_only_on_the_analyses_that_read_it(tmp_path):
    from yearclass.audit.standing import outdated
    from yearclass.pipeline.plan import study_records
    from yearclass.study.loading import Study

    data = "{selectivity: {1: 0.5, 2: 1}, catch_weights: {1: 1, 2: 3}}"
    analyses = "{a: {method: per-recruit, natural_mortality: 0.2}, b: {method: per-recruit, natural_mortality: 0.3}}"
    (study := tmp_path / "study.yaml").write_text(f"name: s\ndata: {data}\nanalyses: {analyses}")
    records = {record.id: record for record in study_records(Study(study))}
    records["s/read"].outputs = tables = {f"s/inputs/{name}.natural_mortality.csv": "1" for name in "ab"}
    for name, path in zip("ab", tables, strict=True):
        records[f"s/{name}/fit"].inputs = {path: "1"}
    assert outdated(records, study_records(Study(study))) == {}
    replace_in(study, "0.3", "0.4")
    found = outdated(records, study_records(Study(study)))
    assert found.keys() == {"s/read", "s/b/fit"} and found["s/b/fit"] == ["it may change with s/read"]
