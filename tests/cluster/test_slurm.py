"""A bootstrap through a real SLURM. `make test-cluster` starts one."""

import os
import signal
import subprocess
import time

import pytest
from support import COMMAND, cli, result_files, small_study

pytestmark = [
    pytest.mark.cluster,
    pytest.mark.skipif("YEARCLASS_TEST_CLUSTER" not in os.environ, reason="only on the cluster of make test-cluster"),
]
CHAINED = "  points: {method: per-recruit, from: trend, figures: false}\n"


def queue(*options):
    command = ["squeue", "--noheader", "--format=%i|%T|%P|%a|%m|%l|%k", *options]
    listed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=30).stdout
    return [line.split("|") for line in listed.splitlines()]


def wait_for_a_job(process):
    deadline = time.monotonic() + 300
    while not (running := queue("--states=running")):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.1)
    return running[0][0]


def test_slurm_gives_the_bytes_of_a_laptop_even_after_a_killed_job(tmp_path):
    folder = tmp_path / "cod stöck"
    study = small_study(folder, more=CHAINED)
    arguments = ["run", study, "--replicates", 1000]
    for cores in (1, 2):
        cli(*arguments, "--cores", cores, "--out", folder / f"local-{cores}")
    earlier = {job[0] for job in queue("--states=all")}

    arguments += ["--profile", "slurm", "--partition", "fish", "--account", "survey", "--blocks-per-job", 3]
    with subprocess.Popen([*COMMAND, *map(str, arguments), "--out", str(folder / "slurm")]) as process:
        try:
            subprocess.run(["scancel", wait_for_a_job(process)], check=True, timeout=30)
            assert process.wait(900) == 0
        finally:
            process.terminate()

    jobs = [job for job in queue("--states=all") if job[0] not in earlier]
    assert sorted(job[1] for job in jobs) == ["CANCELLED", *["COMPLETED"] * 4]
    for _, _, partition, account, memory, limit, comment in jobs:
        assert (partition, account) == ("fish", "survey")
        assert memory in ("1000M", "2000M") and limit != "UNLIMITED"
        assert comment.startswith("rule_resample")
    assert result_files(folder / "slurm") == result_files(folder / "local-1") == result_files(folder / "local-2")
    cli("verify", folder / "slurm")


def test_a_terminated_run_cancels_its_jobs(tmp_path):
    flags = ["--profile", "slurm", "--replicates", "1500000", "--blocks-per-job", "2000"]
    with subprocess.Popen([*COMMAND, "run", small_study(tmp_path), *flags], cwd=tmp_path) as process:
        try:
            first = wait_for_a_job(process)
            while len(queue()) < 3:
                time.sleep(0.1)
            process.send_signal(signal.SIGTERM)
            assert process.wait(90) == 1
        finally:
            process.terminate()
    assert queue("--states=running,pending") == []
    assert queue("--states=all", "--jobs", first)[0][1] in ("CANCELLED", "COMPLETING")


def test_a_partition_that_slurm_refuses_is_named(tmp_path):
    said = cli("run", small_study(tmp_path), "--profile", "slurm", "--partition", "lnog", cwd=tmp_path, code=1)
    assert "invalid partition specified: lnog" in said and "memory" not in said
