"""The manual's examples, run as they are printed."""

import re
import shlex
import subprocess
import sys

import pytest
from support import ROOT, cli, misnamed, replace_in, rows

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("[a-z]*/README.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def run_commands(text, folder):
    lines = text.splitlines()
    assert all(line.startswith("yearclass ") for line in lines)
    return "".join(
        cli(*shlex.split(line, comments=True)[1:], cwd=folder, code=int("exits with 1" in line)) for line in lines
    )


def test_the_tutorial(tmp_path):
    for language, text in blocks("tutorial.md"):
        if language == "yaml":
            assert (tmp_path / "my-stock" / "study.yaml").exists()
            (tmp_path / "my-stock" / "study.yaml").write_text(text, "utf-8")
        else:
            said = run_commands(text, tmp_path)
        if language == "sh" and "yearclass check" in text:
            assert not misnamed(tmp_path / "my-stock" / "results")[0]
    assert "intact, and current" in said
    options = rows(tmp_path / "my-stock" / "results" / "my-stock" / "advice" / "catch_options.csv")
    assert [row["option"] for row in options if row["advised"] == "true"] == ["MSY approach"]
    assert [float(row["catch"]) for row in options if row["option"] == "TAC unchanged"] == pytest.approx([30000])


def test_the_walk_through_the_audit(tmp_path):
    for language, text in blocks("audit.md"):
        if language == "sh":
            said = run_commands(text, tmp_path)
        elif language == "diff":
            replace_in(tmp_path / "example" / "catch_numbers.csv", *(line[1:] for line in text.splitlines()))
        else:
            entry = (tmp_path / "results" / "history.md").read_text("utf-8").split("\n## ")[-1]
            assert set(text.splitlines()) <= set((said + entry).splitlines())
    assert "example/advice/fit" in entry and "example/trend" not in entry


def test_the_python_example(tmp_path):
    cli("init", tmp_path)
    code = dict(blocks("python.md"))["python"]
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "MSY approach" in done.stdout


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings], f"{page.name}: {anchor}"
