"""The manifest, verify and diff; identical bytes; and runs that fail, collide or are killed."""

import hashlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from itertools import pairwise

import pytest
from support import COMMAND, cli, replace_in, result_files, small_study

ADVICE = "  advice: {method: projection, from: trend, options: [{f_multiplier: 0.5}]}\n"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    cli("run", small_study(folder, more=ADVICE), "--cores", 1, cwd=folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_clean_runs_give_the_same_bytes_however_the_blocks_are_shared(finished, tmp_path):
    cli("run", small_study(tmp_path, more=ADVICE), "--cores", 2, "--blocks-per-job", 1, cwd=tmp_path)
    first, second = result_files(finished / "results"), result_files(tmp_path / "results")
    assert {name.rpartition(".")[2] for name in first} >= {"csv", "png", "pdf", "html", "xlsx", "json", "npy"}
    assert first.keys() == second.keys()
    assert [name for name in first if first[name] != second[name]] == []


def test_the_manifest_lists_every_file_with_what_lies_behind_it(finished):
    files = result_files(finished / "results")
    text = files.pop("manifest.json").decode()
    manifest = json.loads(text)
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    assert {name: entry["sha256"] for name, entry in manifest["outputs"].items()} == hashes
    fit = manifest["steps"][manifest["outputs"]["stock/trend/fit.json"]["step"]]
    assert fit["inputs"]["stock/inputs/survey.csv"] == hashes["stock/inputs/survey.csv"]
    assert len(fit["code"]) == len(fit["settings_sha256"]) == 64 and "numpy" in fit["packages"]
    assert (manifest["format"], manifest["studies"]["stock"]["seed"]) == (1, 1)
    assert manifest["studies"]["stock"]["data"]["survey"][0]["source"] == "the tests"
    assert str(finished) not in text and f'"{socket.gethostname()}"' not in text


def test_results_sent_alone_can_be_verified_and_recomputed(finished, tmp_path):
    sent = shutil.copytree(finished / "results", tmp_path / "a" / "sent", ignore=shutil.ignore_patterns(".*"))
    before = sorted(sent.rglob("*"))
    assert "checked against the copy" in cli("verify", sent)
    assert "come out the same again" in cli("verify", sent, "--recompute")
    assert sorted(sent.rglob("*")) == before


def test_recomputing_finds_a_number_forged_together_with_its_hashes(folder):
    from yearclass.audit.manifest import Manifest

    out, name = folder / "results", "stock/trend/estimates.csv"
    replace_in(out / name, "\nssq,,,,", "\nssq,,,,1")
    manifest = Manifest.read(out / "manifest.json")
    manifest.records["stock/trend/gather"].outputs[name] = hashlib.sha256((out / name).read_bytes()).hexdigest()
    (out / "manifest.json").write_text(json.dumps(manifest.to_json()))
    assert "differs: stock/trend: ssq" in cli("verify", out, "--recompute", code=1)


def test_verify_names_missing_files_and_an_edited_manifest(folder):
    (folder / "results" / "stock" / "trend" / "replicates" / "block-00001.npy").unlink()
    assert "missing: stock/trend/replicates/block-00001.npy" in cli("verify", cwd=folder, code=1)
    replace_in(folder / "results" / "manifest.json", '"seed": 1', '"seed": 2')
    assert "was changed after the run" in cli("verify", cwd=folder, code=1)
    assert "not a results folder" in cli("verify", folder, code=2)


def test_diff_gives_cells_settings_and_moves_largest_first(finished, folder):
    assert "No input, setting or number differs" in cli("diff", finished / "results", folder / "results")
    cell = (folder / "survey.csv").read_text().splitlines()[-1].split(",")[3]
    replace_in(folder / "survey.csv", cell, "1.5")
    replace_in(folder / "study.yaml", "natural_mortality: 0.2", "natural_mortality: 0.25")
    cli("run", "study.yaml", cwd=folder)
    said = cli("diff", finished / "results", folder / "results", "--all")
    assert f"survey.csv, year 2012, age 3: {cell} -> 1.5" in said
    assert "natural_mortality: value: 0.2 -> 0.25" in said
    for heading, fewest in (("### Estimates that moved", 50), ("### Estimates at age that moved", 100)):
        moves = re.findall(r": ([-\d.e+]+) -> ([-\d.e+]+)", said.split(heading)[1].split("###")[0])
        sizes = [abs(float(new) - float(old)) / max(abs(float(old)), abs(float(new))) for old, new in moves]
        assert len(sizes) > fewest and all(later <= earlier + 1e-4 for earlier, later in pairwise(sizes))


def block_times(folder):
    return {path: path.stat().st_mtime_ns for path in (folder / "results").glob("*/*/replicates/block-*.npy")}


def test_more_replicates_keep_the_blocks_there_are(folder):
    before = block_times(folder)
    cli("run", "study.yaml", "--replicates", 1001, cwd=folder)
    assert before.items() < block_times(folder).items()
    entry = (folder / "results" / "history.md").read_text("utf-8").split("\n## ")[-1]
    assert re.findall(r"trend/(fit|blocks [\d-]+)", entry) == ["blocks 2-4"]


@contextmanager
def run_under_way(folder, *arguments):
    """Yields once some new blocks are finished, and many are not."""
    process = subprocess.Popen([*COMMAND, *arguments], cwd=folder, start_new_session=True, stderr=subprocess.PIPE)
    try:
        while not (folder / "results" / "stock" / "trend" / "replicates" / "block-00005.npy").exists():
            assert process.poll() is None
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGSTOP)
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


LONG_RUN = ("run", "study.yaml", "--replicates", "15000", "--cores", "1")
posix = pytest.mark.skipif(os.name != "posix", reason="signals a process group")


@pytest.fixture(scope="module")
def uninterrupted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    small_study(folder, more=ADVICE)
    cli(*LONG_RUN, cwd=folder)
    return result_files(folder / "results")


@posix
def test_a_killed_run_looks_unfinished_loses_nothing_and_is_resumed(finished, folder, uninterrupted):
    out = folder / "results"
    with run_under_way(folder, *LONG_RUN):
        assert "Another run is using" in cli(*LONG_RUN, cwd=folder, code=1)
    assert (out / "RUN-INCOMPLETE.txt").exists()
    assert not (out / "index.html").exists() and not (out / "manifest.json").exists()
    assert "incomplete" in cli("verify", out, code=1)
    assert "No input, setting or number differs" in cli(
        "diff", out / ".yearclass" / "last-good.zip", finished / "results"
    )
    kept = block_times(folder)
    cli(*LONG_RUN, cwd=folder)
    assert kept.items() < block_times(folder).items()
    assert result_files(out) == uninterrupted
    cli("verify", out)


@posix
def test_an_interrupted_run_says_so_and_is_resumed(folder, uninterrupted):
    with run_under_way(folder, *LONG_RUN) as process:
        os.killpg(process.pid, signal.SIGINT)
        os.killpg(process.pid, signal.SIGCONT)
        assert process.wait(60) == 1
        assert b"The run was interrupted" in process.stderr.read()
    cli(*LONG_RUN, cwd=folder)
    assert result_files(folder / "results") == uninterrupted


def test_bad_input_leaves_the_last_results_alone(folder):
    before = result_files(folder / "results")
    replace_in(folder / "survey.csv", "\n2003,", "\n2003,lost")
    assert "survey.csv, line 4" in cli("run", "study.yaml", cwd=folder, code=2)
    assert result_files(folder / "results") == before


@pytest.mark.parametrize("name", ["index.html", "history.md", "stock/trend/estimates.csv"])
def test_a_file_that_we_did_not_write_is_never_replaced(tmp_path, name):
    mine = tmp_path / "results" / name
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    said = cli("run", small_study(tmp_path), "--replicates", 0, cwd=tmp_path, code=1)
    assert "yearclass did not write it" in said
    assert mine.read_text() == "mine"
    if "/" in name:
        assert "While summarising the replicates of stock/trend" in said
        assert "in the way" in (tmp_path / re.search(r"Log: (.*)", said)[1]).read_text("utf-8")
