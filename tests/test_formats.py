"""A study and its results as each released format wrote them, on simulated data. Never remake these archives."""

import shutil

import pytest
from support import ROOT, cli

import yearclass


@pytest.mark.parametrize("version", [1, 2])
def test_released_results_open_and_can_be_run_on(tmp_path, version):
    for copy in ("old", "new"):
        shutil.unpack_archive(ROOT / "tests" / "formats" / f"format-{version}.zip", tmp_path / copy)
    old, new = tmp_path / "old" / "results", tmp_path / "new" / "results"
    assert version > 1 or "Every file is intact" in cli("verify", old, code=1)
    assert "come out the same again" in cli("verify", old, "--recompute")
    assert len(yearclass.read_replicates(old / "stock" / "advice", ["catch"])) == 250

    cli("run", "study.yaml", "--seed", 2, cwd=new.parent)
    assert "intact, and current" in cli("verify", new)
    assert "seed: 1 -> 2" in cli("diff", old, new)
    assert not (new / "set-aside").exists()
