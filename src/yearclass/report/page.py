"""index.html: one page that needs no other file, no network and no script."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from yearclass import tidy
from yearclass.audit import digests
from yearclass.report.headline import Shown, headline
from yearclass.report.paper_section import paper_part
from yearclass.report.scoreboard import overview
from yearclass.report.words import rounded
from yearclass.results import AnalysisResults, StudyResults

LEADING_FIGURES = ("stock", "per-recruit", "projection", "composition", "year-classes")
SMALL_TABLES = {"mohns_rho": "Mohn's rho", "regressions": "Regressions", "year_classes": "Year classes"}


class _Files:
    """Only what this run made goes on the page, whatever else lies in the folder."""

    def __init__(self, root: Path, made: Mapping[str, str]) -> None:
        self.root, self.made = root, made

    def has(self, path: Path) -> bool:
        return path.relative_to(self.root).as_posix() in self.made

    def captions(self, folder: Path) -> list[dict[str, Any]]:
        return tidy.read_json(folder / "captions.json") if self.has(folder / "captions.json") else []

    def figures(self, folder: Path) -> list[dict[str, Any]]:
        return [
            entry | {"png": base64.b64encode((folder / f"{entry['name']}.png").read_bytes()).decode()}
            for entry in self.captions(folder)
        ]


def _table(path: Path, caption: str, simulated: bool) -> Shown:
    rows = tidy.read_rows(path)
    columns = [column for column in rows[0] if column != "data"]
    cells = [[_shortened(row[column]) for column in columns] for row in rows]
    return Shown(caption, [column.replace("_", " ") for column in columns], cells, simulated)


def _shortened(text: str) -> str:
    whole, point, decimals = text.removeprefix("-").partition(".")
    return rounded(float(text), 5) if point and whole.isdigit() and decimals.isdigit() else text


def _analysis(run: AnalysisResults, files: _Files) -> dict[str, Any]:
    figures = files.figures(run.folder / "figures")
    paths = {run.folder / f"{name}.csv": caption for name, caption in SMALL_TABLES.items()}
    return {
        "name": run.name,
        **run.facts,
        "headline": list(headline(run)),
        "leading": [figure for figure in figures if figure["name"] in LEADING_FIGURES],
        "diagnostics": [figure for figure in figures if figure["name"] not in LEADING_FIGURES],
        "tables": [_table(path, caption, run.simulated) for path, caption in paths.items() if files.has(path)],
    }


def _study(study: StudyResults, files: _Files) -> dict[str, Any]:
    about = study.about
    series = [(name, entry) for name, entries in about["data"].items() for entry in entries]
    inputs = [
        [name, entry["file"] or "", entry["series"] * (entry["series"] != name), *described, credit]
        for name, entry in series
        for described in [(entry["years"], entry["ages"], entry["unit"])]
        for credit in [" ".join(filter(None, ["SIMULATED" * entry["simulated"], entry["source"]]))]
    ]
    prefix = f"{study.name}/sources/"
    hashes = [[path.removeprefix(prefix), digest] for path, digest in files.made.items() if path.startswith(prefix)]
    return {
        **about,
        "simulated": any(entry["simulated"] for _, entry in series),
        "analyses": [_analysis(run, files) for run in study.analyses.values()],
        "inputs": Shown("What was read.", ["Input", "File", "Series", "Years", "Ages", "Unit", "Source"], inputs),
        "hashes": Shown(f"The files behind these results, kept in {prefix}.", ["File", "SHA-256"], hashes),
        "settings": (study.folder / "sources" / "study.yaml").read_text(encoding="utf-8"),
        "paper": paper_part(study.folder, files.figures(study.folder / "figures")) if about["paper"] else None,
    }


def render_page(studies: Sequence[StudyResults], made: Mapping[str, str]) -> str:
    files = _Files(studies[0].folder.parent, made)
    shown = [_study(study, files) for study in studies]
    papers = overview([study["paper"] for study in shown if study["paper"]])
    environment = Environment(
        loader=PackageLoader("yearclass.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    versions = digests.versions(["yearclass", "numpy", "scipy"])
    return environment.get_template("page.html").render(studies=shown, papers=papers, versions=versions)
