"""The package in a new environment, as someone without the checkout has it."""

import os
import subprocess
import sys

import pytest
from support import ROOT, rows

pytestmark = pytest.mark.install


def files_under(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def test_the_wheel_works_from_any_folder_and_writes_only_under_out(tmp_path):
    place = tmp_path / "Données de pêche"
    environment, home, work, scratch = (place / name for name in ("env", "home", "mon travail", "tmp"))
    for folder in (home, work, scratch):
        folder.mkdir(parents=True)
    programs = environment / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "venv", environment], check=True)
    # The lock's versions, but only of the packages that the wheel itself asks for.
    pins = [line.removesuffix("\\") for line in (ROOT / "requirements.lock").read_text().splitlines() if "==" in line]
    (tmp_path / "pins.txt").write_text("\n".join(pins))
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([programs / "python", "-m", "pip", "install", "-q", "-c", tmp_path / "pins.txt", wheel], check=True)

    variables = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "PYTHON"))}
    variables |= {"HOME": str(home), "USERPROFILE": str(home), "TMPDIR": str(scratch)}

    def yearclass(*arguments):
        subprocess.run([programs / "yearclass", *arguments], cwd=work, env=variables, check=True)

    yearclass("init", "ma morue")
    before = files_under(place)
    yearclass("reproduce", "--out", "résultats/les articles")
    yearclass("run", "ma morue/study.yaml", "--out", "résultats/ma morue")
    for name in ("les articles", "ma morue"):
        yearclass("verify", f"résultats/{name}")
    assert {path: time for path, time in files_under(place).items() if work / "résultats" not in path.parents} == before
    assert round(float(rows(work / "résultats" / "les articles" / "reproduction.csv")[0]["computed"])) == 44188
    assert rows(work / "résultats" / "ma morue" / "ma morue" / "advice" / "catch_options.csv")


def test_the_example_runs_on_the_lowest_versions_allowed(tmp_path):
    environment = tmp_path / "env"
    python = environment / ("Scripts" if os.name == "nt" else "bin") / "python"
    uv = [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run([*uv, "venv", "--python", sys.executable, environment], check=True)
    install = ["pip", "install", "--python", python, "--resolution", "lowest-direct", "--compile-bytecode", ROOT]
    subprocess.run([*uv, *install], check=True)
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}

    def run(*arguments):
        subprocess.run([python, *arguments], cwd=tmp_path, env=variables, check=True)

    run("-c", "import importlib.metadata as m; assert m.version('typer').startswith('0.19.')")
    run("-m", "yearclass", "init", "example")
    if os.name != "nt":
        run("-m", "yearclass", "run", "example", "--profile", "slurm", "--partition", "long", "--", "-n")
    run("-m", "yearclass", "run", "example")
    run("-m", "yearclass", "verify")
    assert rows(next(tmp_path.glob("results/example/*/catch_options.csv")))
