"""The workflow as a Snakemake user meets it: targets, dry runs, reports, rules of their own, and modules."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from support import ROOT, cli, one, replace_in, result_files, small_study

ARCHITECTURE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
OWN_RULE = re.search(r"```snakemake\n(.*?)```", ARCHITECTURE, re.DOTALL)[1].replace("my-stock", "stock")
MORE = "  points: {method: per-recruit, from: trend, replicates: 0}\n"


def snakemake(folder, *arguments, code=0, studies=("study.yaml",), **options):
    config = ["--config", f"studies={json.dumps([str(folder / study) for study in studies])}"] if studies else []
    command = [sys.executable, "-m", "snakemake", *map(str, arguments), "--cores", "2", *config]
    command += [] if (folder / "Snakefile").exists() else ["--snakefile", ROOT / "Snakefile"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


def jobs(said):
    return set(re.findall(r"^(?:local)?rule (\w+):", said, re.MULTILINE))


def times(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def change_the_survey(folder):
    cell = (folder / "survey.csv").read_text().splitlines()[3].split(",")[2]
    replace_in(folder / "survey.csv", cell, "9999")
    os.utime(folder / "survey.csv", (1e9, 1e9))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workflow")
    small_study(folder, more=MORE)
    snakemake(folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_a_papers_figure_is_a_target_and_builds_only_what_it_needs(tmp_path):
    figure = "results/mahe-darby/figures/figure-1.png"
    said = snakemake(tmp_path, figure, "--config", "replicates=250", studies=())
    made = {"transcribe_mahe_darby", "read_mahe_darby", "resample", "display_mahe_darby"}
    assert jobs(said) == made | {f"{rule}_mahe_darby_projection" for rule in ("fit", "gather")}
    assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")
    assert {path.name for path in (tmp_path / "results").glob("[!.]*")} == {"mahe-darby", "RUN-INCOMPLETE.txt"}


def test_a_figure_of_an_analysis_is_a_target_before_it_is_drawn(tmp_path):
    small_study(tmp_path, more=MORE)
    said = snakemake(tmp_path, "results/stock/points/figures/selection.png", "-n")
    assert "render_stock_points" in jobs(said) and "report" not in jobs(said)


def test_the_summary_lists_every_result_and_what_a_change_touches(folder):
    change_the_survey(folder)
    before = times(folder / "results")
    lines = [line.split("\t") for line in snakemake(folder, "--summary").splitlines() if line.startswith("results/")]
    listed = {line[0].removeprefix("results/"): line for line in lines if "/.yearclass/" not in line[0]}
    assert listed.keys() >= {name for name in result_files(folder / "results") if not name.endswith(".npy")}
    assert listed["stock/trend/estimates.csv"][-1] == listed["index.html"][-1] == "update pending"
    assert times(folder / "results") == before


def test_a_dry_run_shows_only_the_analysis_whose_settings_changed(folder):
    replace_in(folder / "study.yaml", "replicates: 0", "replicates: 0, spr: [30]")
    before = times(folder / "results")
    said = snakemake(folder, "-n")
    own = {f"{rule}_stock_points" for rule in ("fit", "gather", "render")}
    assert jobs(said) == {"read_stock", *own, "workbook", "report", "manifest", "all"}
    assert "arams have changed" in said
    assert times(folder / "results") == before


def test_times_alone_mean_nothing_even_without_snakemakes_metadata(folder):
    shutil.rmtree(folder / ".snakemake")
    for name in ("stock/inputs/survey.csv", "stock/trend/fit.json"):
        os.utime(folder / "results" / name)
    assert "Nothing to be done" in snakemake(folder, "-n")


def test_deleting_all_output_leaves_the_replicates_and_the_history(folder):
    snakemake(folder, "--delete-all-output")
    assert set(result_files(folder / "results")) == {f"stock/trend/replicates/block-0000{k}.npy" for k in (0, 1)}


def test_a_dry_run_names_the_results_that_a_run_would_remove(folder):
    replace_in(folder / "study.yaml", MORE, "")
    assert "so a run removes them: stock/points." in snakemake(folder, "-n")


def test_snakemakes_report_holds_the_figures_and_estimates_and_marks_the_outdated(folder):
    replace_in(folder / "study.yaml", "replicates: 0", "replicates: 0, spr: [30]")
    snakemake(folder, "--report", "report.zip")
    shutil.unpack_archive(folder / "report.zip", folder / "unpacked")
    assert {"estimates.csv", "selection.png"} <= {path.name for path in (folder / "unpacked").rglob("*")}
    assert '"stock (out of date)"' in next((folder / "unpacked").rglob("report.html")).read_text("utf-8")


def test_the_manuals_own_rule_follows_the_data_through_a_module(folder):
    (folder / "Snakefile").write_text(OWN_RULE + '\nonstart:\n    print("their own hook")\n')
    out, mine = folder / "results", folder / "mean-f.csv"

    said = snakemake(folder, mine.name, studies=())
    assert jobs(said) == {"mean_f"} and "their own hook" in said
    assert "intact, and current" in cli("verify", out)
    first = mine.read_text()

    change_the_survey(folder)
    said = snakemake(folder, mine.name, studies=())
    assert jobs(said) == {"read_stock", "fit_stock_trend", "resample", "gather_stock_trend", "mean_f"}
    assert mine.read_text() != first and "their own hook" in said
    assert one(mine, "fbar", year=2003) == one(out / "stock" / "trend" / "estimates.csv", "fbar", year=2003)
    assert (out / "RUN-INCOMPLETE.txt").exists() and not (out / "index.html").exists()


def test_a_new_study_runs_though_the_page_is_there_and_snakemake_knows_nothing_of_it(folder):
    said = cli("run", small_study(folder / "other", "other"), cwd=folder)
    assert "other" in said and (folder / "results" / "other" / "trend" / "estimates.csv").exists()


def test_a_users_file_is_remade_when_the_results_behind_it_are_gone(folder):
    (folder / "Snakefile").write_text(OWN_RULE)
    (folder / "mean-f.csv").write_text("old numbers")
    for gone in ("results", ".snakemake"):
        shutil.rmtree(folder / gone)
    assert {"read_stock", "mean_f"} <= jobs(snakemake(folder, "mean-f.csv", "-n", studies=()))


def test_what_the_command_ran_is_not_run_again_nor_hides_what_must_be(folder):
    replace_in(folder / "study.yaml", MORE, MORE + MORE.replace("points", "new"))
    cli("run", "study.yaml", cwd=folder)
    replace_in(folder / "results" / "stock" / "new" / "estimates.csv", "f01,,,,0.", "f01,,,,9.")
    ran = jobs(snakemake(folder, "-n"))
    assert ran == {"gather_stock_new", "render_stock_new", "workbook", "report", "manifest", "all"}


def test_a_lost_table_hides_no_job_where_snakemake_has_no_metadata(folder):
    shutil.rmtree(folder / ".snakemake")
    (folder / "results" / "stock" / "inputs" / "survey.csv").unlink()
    (folder / "Snakefile").write_text(OWN_RULE)
    ran = jobs(snakemake(folder, "-n", "all", "mean-f.csv", studies=()))
    assert ran == {"read_stock", "workbook", "report", "manifest", "all", "mean_f"}


def test_jobs_below_a_current_fit_are_not_passed_over_while_the_study_is_read_again(folder):
    replace_in(folder / "study.yaml", "name: stock", "name: stock\ntitle: Cod")
    replace_in(folder / "results" / "stock" / "points" / "estimates.csv", "f01,,,,0.", "f01,,,,9.")
    (folder / "Snakefile").write_text(OWN_RULE)
    ran = jobs(snakemake(folder, "-n", "all", "mean-f.csv", studies=()))
    assert {"read_stock", "gather_stock_points", "mean_f"} <= ran and not any(job.startswith("fit") for job in ran)


def test_a_source_that_a_rule_would_remake_in_the_same_run_is_refused(folder):
    (folder / "Snakefile").write_text(OWN_RULE + 'rule raw:\n    output: "survey.csv"\n    shell: "false"\n')
    assert "Make this one first" in snakemake(folder, "all", "--forcerun", "raw", studies=(), code=2)


def test_a_rule_can_make_a_source_that_is_not_there_yet(folder):
    (folder / "survey.csv").rename(folder / "raw.csv")
    assert "line 3 (data: survey): there is no file 'survey.csv'" in snakemake(folder, "-n", code=2)
    (folder / "Snakefile").write_text(
        OWN_RULE + 'rule raw:\n    output: "survey.csv"\n    shell: "cp raw.csv {output}"\n'
    )
    assert jobs(snakemake(folder, "survey.csv", studies=())) == {"raw"}
    assert "intact, and current" in cli("verify", cwd=folder)


def test_modules_can_rename_rules_and_change_their_resources(folder):
    small_study(folder / "other", "other")
    (folder / "Snakefile").write_text(
        OWN_RULE.replace("from assessment", "from assessment as cod_*")
        + "use rule resample from assessment as cod_resample with:\n    resources: mem_mb=4321\n"
        + 'module second:\n    snakefile: str(PIPELINE / "Snakefile")\n'
        + '    config: {"studies": [os.path.abspath("other/study.yaml")], "out": "other/results"}\n'
        + "use rule * from second as other_*\n"
    )
    change_the_survey(folder)
    said = snakemake(folder, "mean-f.csv", "other/results/other/trend/fit.json", studies=())
    assert {"cod_resample", "cod_gather_stock_trend", "mean_f", "other_fit_other_trend"} <= jobs(said)
    assert "mem_mb=4321" in said and (folder / "other" / "results" / "RUN-INCOMPLETE.txt").exists()


@pytest.mark.parametrize(
    ("snakefile", "message"),
    [
        (
            OWN_RULE + 'use rule fit_stock_trend from assessment with:\n    input: "study.yaml"\n',
            "rule fit_stock_trend: its script would not see other files",
        ),
        (
            OWN_RULE + OWN_RULE.replace("assessment", "twin").replace('"out"', '"seed": 2, "out"'),
            "two modules would write to results",
        ),
    ],
    ids=["other inputs", "one folder twice"],
)
def test_a_module_that_would_mislead_is_refused(folder, snakefile, message):
    (folder / "Snakefile").write_text(snakefile)
    before = result_files(folder / "results")
    assert message in snakemake(folder, "all", studies=(), code=2)
    assert result_files(folder / "results") == before


def test_forced_jobs_that_import_for_themselves_give_the_same_bytes(finished, folder):
    cold = os.environ | {"YEARCLASS_WARM": str(folder / "no-such-socket")}
    ran = jobs(snakemake(folder, "--forcerun", "render", env=cold))
    assert ran == {"render_stock_points", "render", "report", "manifest", "all"}
    assert result_files(folder / "results") == result_files(finished / "results")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--touch", "--touch would"),
        ("--no-hooks", "--no-hooks would"),
        ("results/stock/trend/fit.json --allowed-rules fit_stock_trend", "fit_stock_trend needs read_stock"),
    ],
)
def test_options_that_would_defeat_the_audit_are_refused(folder, options, message):
    change_the_survey(folder)
    before = result_files(folder / "results")
    assert f"Error: {message}" in snakemake(folder, *options.split(), code=2)
    assert result_files(folder / "results") == before


def test_the_manual_shows_the_rule_graph_that_snakemake_draws(tmp_path):
    said = snakemake(tmp_path, "--rulegraph", "mermaid-js", studies=[ROOT / "config" / "vazquez-cervino.yaml"])
    names = dict(re.findall(r"(id\d+)\[(\w+)\]", said))
    edges = {(names[start], names[end]) for start, end in re.findall(r"(id\d+) --> (id\d+)", said)}

    def below(rule):
        return {each for start, end in edges if start == rule for each in (end, *below(end))}

    direct = {(start, end) for start, end in edges if not any(end in below(other) for other in below(start))}
    assert set(re.findall(r"^ +(\w+) --> (\w+)$", ARCHITECTURE, re.MULTILINE)) == direct
    assert not (tmp_path / "results").exists()


def test_the_conda_environment_stands_alone_and_has_the_locks_versions():
    *_, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert pip["pip"] == re.findall(r"^([a-z].*) \\$", (ROOT / "requirements.lock").read_text(), re.MULTILINE)


def test_under_conda_a_job_takes_the_environments_python_and_checks_its_versions(folder):
    from types import SimpleNamespace as Settings

    from yearclass.pipeline.rules import pipeline

    workflow = Settings(is_main_process=True, deployment_settings=Settings(deployment_method=[Settings(name="CONDA")]))
    made = pipeline({"studies": [str(folder / "study.yaml")], "out": str(folder / "results")}, workflow)
    python, *arguments = made.jobs("fit")[0].runs("scripts/fit.py")(None, None)
    assert python == "python"

    (record := folder / "other" / "scipy-99.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: scipy\nVersion: 99.0\n")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(record.parent), str(ROOT / "src")])}
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
    assert done.returncode == 1 and re.search(r'other versions .*scipy: "[\d.]+" -> "99.0"', done.stdout)
