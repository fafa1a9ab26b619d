"""The study file, its units, and bad input, which is refused before any job starts."""

import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from support import ROOT, Stock, cli, replace_in, small_study, table

from yearclass import InputError
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study
from yearclass.study.overview import overview

MISTAKES = [
    ("name: stock", "nmae: stock", r"line 1 \(nmae\): unknown key 'nmae'. Did you mean 'name'"),
    ("  maturity:", "  maturty:", r"line 6 \(data: maturty\).*Did you mean 'maturity'"),
    ("peels: 0", "peel: 0", r"line 8 \(analyses: trend: peel\).*Did you mean 'peels'"),
    ("survey-separable", "survey_separable", "Did you mean 'survey-separable'"),
    ("peels: 0", "peels: 0, peels: 1", "given twice"),
    ("peels: 0", "ages: 1-5", r"a range is written \[first, last\]"),
    ("peels: 0", "ages: [5, 1]", "lowest first"),
    ("peels: 0", "ages: [1, 9]", r"line 8 .*'ages' is \[1, 9\], but the survey has only 1-6"),
    ("peels: 0", "from: trend", "takes its inputs from 'data'"),
    ("peels: 0", "surveys: {spring: }", "names 'spring', but the data have only: survey"),
    ("replicates: 500", "replicates: 10000001", "less than or equal to 10000000"),
    ("replicates: 500", "replicates: many", "valid integer"),
    ("mortality: 0.2", "mortality: 0,2", "decimal point, not a comma"),
    ("mortality: 0.2", "mortality: -0.2", "-0.2 is negative"),
    ("mortality: 0.2", "mortality: .nan", "finite number"),
    ("mortality: 0.2", "mortality: {2001: 0.2, 2002: 0.2}", "has years 2001-2002, but years 2003-2012 are needed"),
    ("mortality: 0.2", "mortality: {1: 0.2, 150: 0.2}", "limit of 100 ages"),
    ("  natural_mortality: 0.2\n", "", "'natural_mortality' .* is needed"),
    (", 6: 1.2}", "}", "has ages 1-5, but ages 6 are needed"),
    ("2: 0.5,", "2: 50,", "age 2: 50 is too large.*unit: percent"),
    ("survey.csv", "surveys.csv", r"line 3 \(data: survey\): there is no file 'surveys.csv'"),
    ("simulated: true", "unit: kg", "'kg' is not a unit of 'survey'"),
    ("  maturity", "\tmaturity", "line 6.*spaces, not tabs"),
    ("name: stock", "name: ../stock", "a name becomes a folder"),
    ("  trend:", "  inputs:", "'inputs' cannot be a name"),
    ("name: stock", "name: stock\nformat: 2", "needs a newer yearclass"),
    ("name: stock", "name: stock\nmain: trnd", "'trnd' is not a fit.*Did you mean 'trend'"),
    ("peels: 0", "<<: {peels: 0}, <<: {ages: [1, 5]}", "given twice"),
    ("peels: 0", "<<: [3]", "only keys and values can be merged"),
    ("peels: 0", "[1, 2]: 0", "a key is a word or a number"),
    ("analyses:", "analyses:\n  advice: {method: projection, from: trnd}", "Did you mean 'trend'"),
    ("analyses:", "analyses:\n  advice: {method: projection, from: trend, replicates: 900}", "has only 500"),
]


@pytest.mark.parametrize(("old", "new", "message"), MISTAKES)
def test_a_mistake_is_named_with_its_place(tmp_path, old, new, message):
    study = small_study(tmp_path)
    replace_in(study, old, new)
    with pytest.raises(InputError, match=message) as caught:
        StudyData(Study(study)).prepare()
    assert str(caught.value).startswith("study.yaml, line ")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("survey.csv", "\n2003,", "\n2003,x", "survey.csv, line 4"),
        ("survey.csv", "\n2003,", "\n2002,", "2002"),
        ("study.yaml", "peels", "peals", "Did you mean 'peels'"),
        ("study.yaml", ", 6: 1.2}", "}", "ages 6 are needed"),
    ],
)
def test_bad_input_exits_with_2_before_any_job(tmp_path, file, old, new, message):
    study = small_study(tmp_path)
    replace_in(tmp_path / file, old, new)
    assert message in cli("run", study, cwd=tmp_path, code=2)
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("flags", [["--replicates", 10_000_001], ["--cores", 0], ["--partition", "x"], ["stray"]])
def test_bad_flags_exit_with_2(tmp_path, flags):
    cli("run", small_study(tmp_path), *flags, cwd=tmp_path, code=2)
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_as_windows_saves_it(tmp_path, encoding):
    study = small_study(tmp_path)
    text = "title: Morue, côte est, année à côté\n" + study.read_text().replace("survey.csv", ".\\survey.csv")
    study.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    loaded = Study(study)
    assert loaded.keys.title == "Morue, côte est, année à côté"
    assert StudyData(loaded).tables["survey"][0].years[0] == 2001


def test_a_list_of_mappings_is_merged_with_the_earlier_ones_first(tmp_path):
    study = small_study(tmp_path, more="  other: {<<: [{peels: 2, ages: [1, 5]}, *a], ages: [2, 6]}\n")
    replace_in(study, "trend: {", "trend: &a {")
    settings = Study(study).analyses["other"].settings
    assert (settings.peels, settings.ages, settings.full_recruitment_age) == (2, (2, 6), 3)


@pytest.mark.parametrize("link", ["{{<<: [{0}, {0}, {0}, {0}]}}", "[{0}, {0}, {0}, {0}]"])
def test_a_small_file_that_stands_for_an_endless_one_is_refused(tmp_path, link):
    lines = ["a0: &a0 {x: 1}", *(f"a{k + 1}: &a{k + 1} {link.format(f'*a{k}')}" for k in range(20))]
    (tmp_path / "study.yaml").write_text("\n".join(lines))
    with pytest.raises(InputError, match="more than 200,000 values"):
        Study(tmp_path)


def test_many_aliases_of_a_long_text_are_refused(tmp_path):
    (tmp_path / "study.yaml").write_text(f"name: &a {'x' * 90_000}\ntitle: [{'*a, ' * 300}]")
    with pytest.raises(InputError, match="more than 200,000 values"):
        Study(tmp_path)


def test_a_huge_study_file_is_refused_unread(tmp_path):
    (tmp_path / "study.yaml").write_text("title:\n" + "- [1,1,1,1]\n" * 490_000)
    with pytest.raises(InputError, match="is over 500 kB"):
        Study(tmp_path)


def with_catches(folder, weights):
    stock, study = Stock(), small_study(folder)
    table(stock.catch).to_csv(folder / "catch.csv")
    table(np.tile(1000 * stock.weights, (12, 1))).to_csv(folder / "grams.csv")
    totals = dict(enumerate((stock.catch @ stock.weights).round().tolist(), 2001))
    more = f"data:\n  catch_numbers: catch.csv\n  catch_weights: {weights}\n  catch_total: {totals}\n"
    replace_in(study, "data:\n", more)
    return Study(study)


def test_a_files_own_unit_is_converted(tmp_path):
    data = StudyData(with_catches(tmp_path, "{file: grams.csv, unit: g}"))
    assert data.tables["catch_weights"][0].values[0] == approx(Stock().weights)
    assert data.warnings == []


def test_a_wrong_unit_shows_in_the_sum_of_products(tmp_path):
    (warning,) = StudyData(with_catches(tmp_path, "grams.csv")).warnings
    assert "times the total catch in 2001-2012. Check the 'units'" in warning


def test_check_says_what_was_read_and_what_other_methods_need(tmp_path):
    said = "\n".join(overview(Study(small_study(tmp_path))))
    assert "survey (survey.csv): years 2001-2012, ages 1-6" in said
    assert "vpa: needs catch_numbers; terminal_f" in said
    assert "projection: these data allow it, with 'from: trend'" in said


def test_init_never_overwrites(tmp_path):
    (tmp_path / "survey.csv").write_text("mine")
    assert "exists already" in cli("init", tmp_path, code=2)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("arguments", [["--help"], ["read", "survey.csv"]])
def test_quick_commands_load_no_heavy_library(tmp_path, arguments):
    small_study(tmp_path)
    command = [sys.executable, "-X", "importtime", "-m", "yearclass", *arguments]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"snakemake", "matplotlib", "pandas", "scipy"}


def test_the_schemas_and_the_list_of_keys_are_up_to_date(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "schema.py", tmp_path], check=True)
    made = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(made) == 3
    for path in made:
        assert (ROOT / path).read_text("utf-8") == (tmp_path / path).read_text("utf-8"), "run make schema"


def test_the_schema_takes_the_papers_and_refuses_a_typo():
    import json

    import jsonschema
    import yaml

    schema = json.loads((ROOT / "workflow" / "schemas" / "study.schema.json").read_bytes())
    for path in set((ROOT / "config").glob("*.yaml")) - {ROOT / "config" / "config.yaml"}:
        study = json.loads(json.dumps(yaml.safe_load(path.read_bytes())))
        jsonschema.validate(study, schema)
    next(iter(study["analyses"].values()))["typo"] = 1
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(study, schema)
