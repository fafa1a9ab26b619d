"""Runs that meet trouble: files that change or are locked, signals, namesakes, full disks and a cluster's refusals."""

import errno
import json
import os
import re
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from support import COMMAND, ROOT, cli, replace_in, result_files, small_study

from yearclass.audit.folder import Folder
from yearclass.errors import RunError
from yearclass.launch.causes import failure
from yearclass.launch.progress import Progress
from yearclass.pipeline import resources

posix = pytest.mark.skipif(os.name != "posix", reason="signals a process")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("running")
    cli("run", small_study(folder), cwd=folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def change_the_survey(folder):
    replace_in(folder / "survey.csv", "\n2003,", "\n2003,1")


def patched(folder, code):
    """An environment in which every Python process begins with this code."""
    (folder / "patch").mkdir()
    (folder / "patch" / "sitecustomize.py").write_text(code)
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder / "patch"), str(ROOT / "src")])}


def while_fitting(folder, path):
    """An environment in which a number is added to this file just as the fit's job stores its result."""
    return patched(
        folder,
        f"""
import pathlib, re, sys
def edit(event, arguments):
    if event == "open" and arguments[1] == "w" and re.search("staging.*fit.json", str(arguments[0])):
        path = pathlib.Path({str(path)!r})
        path.write_text(path.read_text().replace(".", "1.", 1))
sys.addaudithook(edit)
""",
    )


def test_an_input_swapped_under_a_job_fails_it(folder):
    out = folder / "results"
    intact = result_files(out)
    replace_in(folder / "study.yaml", "peels: 0", "peels: 1")
    environment = while_fitting(folder, out / "stock" / "inputs" / "survey.csv")
    assert "survey.csv was changed during the run" in cli("run", "study.yaml", cwd=folder, env=environment, code=1)
    assert not (out / "stock" / "trend" / "fit.json").exists()
    replace_in(folder / "study.yaml", "peels: 1", "peels: 0")
    cli("run", "study.yaml", cwd=folder)
    assert intact.items() < result_files(out).items() and len(result_files(out / "set-aside")) == 1


def test_a_source_edited_during_the_run_is_told(folder):
    replace_in(folder / "study.yaml", "peels: 0", "peels: 1")
    said = cli("run", "study.yaml", cwd=folder, env=while_fitting(folder, folder / "survey.csv"), code=1)
    assert "survey.csv changed during the run" in said and "Done" not in said
    assert "source changed: data/survey.csv" in cli("verify", cwd=folder, code=1)


def test_looking_writes_nothing_and_needs_no_lock(folder):
    change_the_survey(folder)
    lock = Folder(folder / "results").lock()
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    said = cli("run", "study.yaml", "--", "-np", "results/stock/trend/residuals.csv", cwd=folder)
    assert set(re.findall(r"rule (\w+):", said)) == {"read_stock", "fit_stock_trend"}
    assert "digraph" in cli("run", "study.yaml", "--out", "new", "--", "--dag", cwd=folder)
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before
    lock.release()


def test_a_partial_run_says_that_it_is_one_and_touch_is_refused(folder):
    assert "--touch would pass" in cli("run", "study.yaml", "--", "--touch", "-F", cwd=folder, code=2)
    assert (folder / "results" / "manifest.json").exists()
    assert "results is incomplete" in cli("run", "study.yaml", "--", "--until", "fit", "-F", cwd=folder)
    assert Folder(folder / "results").load("run/work").keys() == {"read_stock", "fit_stock_trend"}


def test_an_unfinished_folder_without_its_records_is_not_called_resumable(folder):
    (folder / "results" / "manifest.json").rename(folder / "results" / "RUN-INCOMPLETE.txt")
    shutil.rmtree(folder / "results" / ".yearclass")
    said = cli("run", "study.yaml", cwd=folder, code=1)
    assert "whose records under .yearclass are lost" in said and "The same command" not in said


def test_another_study_of_the_same_name_replaces_nothing(folder):
    before = result_files(folder / "results")
    change_the_survey(small_study(folder / "north").parent)
    said = cli("run", "north/study.yaml", cwd=folder, code=2)
    assert f"another study of this name, {folder / 'study.yaml'}" in said
    assert "is among the results that this run replaces" in cli("run", "results/stock/sources", cwd=folder, code=2)
    assert result_files(folder / "results") == before


@posix
def test_names_that_mean_something_to_windows_snakemake_or_a_shell(tmp_path):
    study = small_study(tmp_path, "cod {x} $HOME")
    (tmp_path / "survey.csv").rename(tmp_path / "survey 12:30 {y}.csv")
    replace_in(study, "survey.csv", '"survey 12:30 {y}.csv"')
    replace_in(study, "trend:", '"l\'été; 1":')
    cli("run", study, "--out", "out {z}", cwd=tmp_path)
    assert (tmp_path / "out {z}" / "cod {x} $HOME" / "sources" / "data" / "survey 12_30 {y}.csv").exists()
    assert "intact, and current" in cli("verify", tmp_path / "out {z}")


@posix
@pytest.mark.parametrize("kind", ["SIGTERM", "SIGKILL"])
def test_no_job_outlives_the_command(folder, kind):
    """The command is started deaf to SIGINT, as a shell starts one in the background."""
    command = [*COMMAND, "run", "study.yaml", "--replicates", "500000", "--blocks-per-job", "2000"]
    quiet = {"stderr": subprocess.DEVNULL, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_IGN)}
    with subprocess.Popen(command, cwd=folder, **quiet) as process:
        started = []
        try:
            while not (folder / "results" / "stock" / "trend" / "replicates" / "block-00004.npy").exists():
                assert process.poll() is None
                time.sleep(0.02)
            assert re.fullmatch(r".*resampling stock/trend \(\d+%\).*", str(Progress.of(Folder(folder / "results"))))
            started = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(getattr(signal, kind))
            assert process.wait(25) == (1 if kind == "SIGTERM" else -9)
            # A killed command cannot wait for them.
            deadline = time.monotonic() + (1 if kind == "SIGTERM" else 25)
            while any(map(is_alive, started)) and time.monotonic() < deadline:
                time.sleep(0.05)
            assert len(started) > 2 and not any(map(is_alive, started))
        finally:
            process.kill()
            for left in filter(is_alive, started):
                left.kill()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


EXCEL = """
import sys
def refuse(event, arguments):
    if event in ("os.remove", "os.rename") and str(arguments[0]).endswith({name!r}):
        raise PermissionError(13, "The file is being used by another process", str(arguments[0]))
sys.addaudithook(refuse)
"""


@pytest.mark.parametrize("name", ["tables.xlsx", "estimates.csv"])
def test_a_file_that_is_open_in_excel_is_named_before_anything_is_removed(folder, name):
    before = result_files(folder / "results")
    change_the_survey(folder)
    said = cli("run", "study.yaml", cwd=folder, env=patched(folder, EXCEL.format(name=name)), code=1)
    assert f"{name}: The file is being used by another process. Is it open" in said
    assert result_files(folder / "results") == before


FULL = """
import pathlib, sys
def fill(event, arguments):
    if event == "open" and str(arguments[0]).endswith("block-00002.npy"):
        pathlib.Path.write_bytes = pathlib.Path.open = full
def full(*arguments, **options):
    raise OSError(28, "No space left on device")
sys.addaudithook(fill)
"""


def test_a_full_disk_is_named_though_no_log_can_be_written(folder):
    said = cli("run", "study.yaml", "--replicates", 1000, cwd=folder, env=patched(folder, FULL), code=1)
    assert "No space left on device" in said and "memory" not in said


@pytest.mark.parametrize(
    ("said", "cause"),
    [
        ("The error message was sbatch: error: invalid partition specified: lnog", "invalid partition specified: lnog"),
        ("message: SLURM-job '7' failed, SLURM status is: 'TIMEOUT'.", "ran out of time"),
        ("message: SLURM-job '7' failed, SLURM status is: 'OUT_OF_MEMORY'.", "ran out of memory"),
        ("message: SLURM-job '7' failed, SLURM status is: 'NODE_FAIL'.", "as NODE_FAIL"),
        ("Command 'set -euo pipefail; python' returned non-zero exit status 137.", "killed from outside"),
        ("snakemake: error: unrecognized arguments: --cors", "unrecognized arguments: --cors"),
        ("MissingRuleException:\nNo rule to produce x.csv", "No rule to produce x.csv"),
    ],
)
def test_a_failure_is_blamed_on_its_own_cause(said, cause):
    message = str(failure(None, ["resources: mem_mb=1000, runtime=19", *said.splitlines()], None))
    assert cause in message and ("memory" in message) == ("memory" in cause or "killed" in cause)


def test_a_partition_replaces_only_the_profiles_partition(tmp_path):
    (tmp_path / "profile").mkdir()
    (tmp_path / "profile" / "config.yaml").write_text("default-resources: {slurm_partition: main, slurm_account: fish}")
    flags = "--profile", "./profile", "--partition", "long", "--cores", 1
    (asked,) = re.findall(r".*runtime=.*", cli("run", small_study(tmp_path), *flags, "--", "-n", cwd=tmp_path))
    assert "slurm_partition=long" in asked and "slurm_account=fish" in asked


@pytest.mark.parametrize(("cost", "megabytes", "minutes"), [([3, 0.05], 1000, 95), ([1200, 850], 2300, 2282)])
def test_a_cluster_is_asked_for_what_the_fit_says_that_a_block_costs(tmp_path, cost, megabytes, minutes):
    (fit := tmp_path / "fit.json").write_text(json.dumps({"cost": cost}))
    assert (resources.megabytes(fit), resources.minutes(fit, 40)) == (megabytes, minutes)


@posix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_where_there_are_no_locks_the_marker_and_its_holder_are_named(tmp_path, monkeypatch, code):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)
    held = Folder(tmp_path).lock()
    with pytest.raises(RunError, match=rf"if process {os.getpid()} on \S+ has ended, delete (.*)\.$") as caught:
        Folder(tmp_path).lock()
    assert str(caught.value).endswith(f"{held.lock_file}.")
    held.release()
    Folder(tmp_path).lock().release()
