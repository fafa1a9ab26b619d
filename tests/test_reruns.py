"""Each change that Snakemake alone would miss, under `yearclass` and under plain `snakemake`."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, cli, one, replace_in, result_files, small_study

FITTING = {"fit", "blocks 0-1", "gather"}


class Project:
    """Two studies in one results folder, with a copy of the product that a test may edit."""

    def __init__(self, folder, launcher="snakemake"):
        self.folder, self.launcher, self.out = folder, launcher, folder / "results"
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src")}
        self.study, self.survey = folder / "a" / "study.yaml", folder / "a" / "survey.csv"
        self.estimates = self.out / "a" / "trend" / "estimates.csv"

    def cli(self, *arguments, code=0):
        return cli(*arguments, code=code, cwd=self.folder, env=self.environment)

    def run(self):
        """Returns the steps that ran, with why."""
        history = self.out / "history.md"
        before = history.read_text("utf-8") if history.exists() else ""
        if self.launcher == "yearclass":
            self.cli("reproduce")
        else:
            command = [sys.executable, "-m", "snakemake", "--cores", "2"]
            done = subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr
        self.entry = history.read_text("utf-8").removeprefix(before)
        return dict(re.findall(r"^- (\S+/[^:]+): (.*)", self.entry.split("\n\n###")[1] if self.entry else "", re.M))

    def edit_keeping_the_time(self, path, old, new):
        replace_in(path, old, new)
        os.utime(path, (1e9, 1e9))


def trend(*steps):
    return {f"a/trend/{step}" for step in steps}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reruns")
    for name in ("src", "workflow", "scripts", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, folder)
    (folder / "config").mkdir()
    (folder / "config" / "config.yaml").write_text("studies: [../a/study.yaml, ../b.yaml]\n")
    small_study(folder / "a", "a")
    # Snakemake compares the content of small inputs only.
    with (folder / "a" / "survey.csv").open("a") as stream:
        stream.write(f"# {'padding ' * 100}\n" * 1500)
    data = "{selectivity: {1: 0.5, 2: 1}, catch_weights: {1: 1, 2: 3}, natural_mortality: 0.2}"
    (folder / "b.yaml").write_text(f"name: b\ndata: {data}\nanalyses:\n  points: {{method: per-recruit}}\n")
    Project(folder).run()
    return folder


@pytest.fixture(params=["yearclass", "snakemake"])
def project(request, finished, tmp_path):
    return Project(shutil.copytree(finished, tmp_path / "copy"), request.param)


def test_an_input_edited_under_an_older_time(project):
    before, cell = one(project.estimates, "ssq"), project.survey.read_text().splitlines()[3].split(",")[2]
    project.edit_keeping_the_time(project.survey, cell, "9999")
    assert "stale: a/trend/estimates.csv" in project.cli("verify", code=1)
    assert set(project.run()) == {"a/read", *trend(*FITTING)}
    assert one(project.estimates, "ssq") > before
    assert f"survey.csv, year 2003, age 2: {cell} -> 9999" in project.entry
    project.cli("verify")


def test_an_imported_module_changed(project):
    project.edit_keeping_the_time(
        project.folder / "src/yearclass/methods/survey_separable/structure.py", "ASSUMED_F = 3", "ASSUMED_F = 2"
    )
    assert "its code changed" in project.cli("verify", code=1)
    ran = project.run()
    assert ran["a/trend/fit"] == "its code changed"
    assert set(ran) == trend(*FITTING)


def test_a_package_version_changed(project):
    record = project.folder / "src" / "scipy-99.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: scipy\nVersion: 99.0\n")
    ran = project.run()
    assert all('-> "99.0"' in ran[step] for step in ("a/trend/fit", "a/trend/blocks 0-1", "b/points/fit"))


def test_a_change_to_a_plot_refits_nothing(project):
    figure = project.out / "b" / "points" / "figures" / "selection.png"
    before = figure.read_bytes()
    project.edit_keeping_the_time(project.folder / "src/yearclass/report/figures.py", "#0072B2", "#000080")
    assert set(project.run()) == {"b/points/render"}
    assert figure.read_bytes() != before


def test_a_config_value_changed(project):
    project.edit_keeping_the_time(project.folder / "config" / "config.yaml", "\n", "\nseed: 7\n")
    ran = project.run()
    assert ran["a/trend/blocks 0-1"] == "settings changed: seed: 1 -> 7"
    assert "a/trend/fit" not in ran
    assert "[within Monte Carlo error]" in project.entry
    assert "### Estimates that moved" not in project.entry


def test_a_result_and_an_intermediate_edited_by_hand(project):
    intact = result_files(project.out)
    edited = [project.out / "b" / "points" / "estimates.csv", project.out / "a" / "inputs" / "maturity.csv"]
    replace_in(edited[0], "f01,,,,0.", "f01,,,,9.")
    replace_in(edited[1], ",0.5,", ",0.9,")
    contents = {path.read_bytes() for path in edited}
    said = project.cli("verify", code=1)
    assert "changed: b/points/estimates.csv" in said and "changed: a/inputs/maturity.csv" in said
    assert set(project.run()) == {"a/read", "b/points/gather"}
    assert set(result_files(project.out / "set-aside").values()) == contents
    assert intact.items() <= result_files(project.out).items()


def test_working_state_deleted_and_then_a_setting_changed(project):
    for state in (project.folder / ".snakemake", project.out / ".yearclass"):
        shutil.rmtree(state)
    project.edit_keeping_the_time(project.study, "full_recruitment_age: 3", "full_recruitment_age: 4")
    assert set(project.run()) == {"a/read", *trend(*FITTING)}
    assert "full_recruitment_age: 3 -> 4" in project.entry
    assert not (project.out / "set-aside").exists()


def test_a_touch_reruns_nothing(project):
    assert project.survey.stat().st_size > 1_000_000
    times = {path: path.stat().st_mtime_ns for path in map(project.out.joinpath, result_files(project.out))}
    for path in (project.survey, project.study, *(project.folder / "scripts").glob("*.py")):
        os.utime(path, (4e9, 4e9))
    assert project.run() == {}
    assert times == {path: path.stat().st_mtime_ns for path in times}


def test_a_removed_analysis_leaves_nothing_but_the_users_own_files(project):
    notes = project.out / "b" / "points" / "notes.txt"
    notes.write_text("mine")
    replace_in(project.folder / "b.yaml", "points: {method: per-recruit", "other: {figures: false, method: per-recruit")
    assert "its study no longer asks for it" in project.cli("verify", code=1)
    project.run()
    assert list(notes.parent.iterdir()) == [notes]
    assert not any("points" in path for path in json.loads((project.out / "manifest.json").read_bytes())["outputs"])
