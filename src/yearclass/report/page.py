"""index.html: one page that needs no other file, no network and no script."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from yearclass import tidy
from yearclass.audit import digests
from yearclass.report.advice import sheet_of
from yearclass.report.alerts import Alert, leading, remaining
from yearclass.report.headline import Shown, headline
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.report.paper_section import paper_part
from yearclass.report.scoreboard import overview
from yearclass.report.small_tables import small_table
from yearclass.results import AnalysisResults, StudyResults

LEADING_FIGURES = ("stock", "per-recruit", "projection", "composition", "year-classes", "msy", "stock-recruit")
_TEMPLATES = Environment(
    loader=PackageLoader("yearclass.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


class _Files:
    """Only what this run made goes on the page, whatever else lies in the folder."""

    def __init__(self, root: Path, made: Mapping[str, str]) -> None:
        self.root, self.made = root, made

    def has(self, path: Path) -> bool:
        return path.relative_to(self.root).as_posix() in self.made

    def captions(self, folder: Path) -> list[dict[str, Any]]:
        return tidy.read_json(folder / "captions.json") if self.has(folder / "captions.json") else []

    def figures(self, folder: Path, left_out: Sequence[str] = ()) -> list[dict[str, Any]]:
        return [
            entry | {"png": base64.b64encode((folder / f"{entry['name']}.png").read_bytes()).decode()}
            for entry in self.captions(folder)
            if entry["name"] not in left_out
        ]

    def tables(self, folder: Path) -> list[Path]:
        paths = (self.root / name for name in self.made if name.endswith(".csv"))
        return sorted(path for path in paths if path.parent == folder)


def _analysis(run: AnalysisResults, files: _Files, above: list[Alert], left_out: Sequence[str] = ()) -> dict[str, Any]:
    """`left_out` names the figures that the sheet has in another form."""
    figures = files.figures(run.folder / "figures", left_out)
    tables = {path.name: small_table(path, run.simulated) for path in files.tables(run.folder)}
    return {
        "name": run.name,
        **run.facts,
        "warnings": remaining(run.facts["warnings"], above),
        "converged": converged(run),
        "withheld": withheld(run),
        "headline": list(headline(run)),
        "leading": [figure for figure in figures if figure["name"] in LEADING_FIGURES],
        "diagnostics": [figure for figure in figures if figure["name"] not in LEADING_FIGURES],
        "tables": [table for table in tables.values() if table],
        "files": [name for name, table in tables.items() if not table],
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
    figures = files.figures(study.folder / "figures")
    sheet = None if about["paper"] else sheet_of(study)
    above = sheet.alerts if sheet else [alert for alert in leading(Lineup(study)) if alert.implausible]
    drawn = sheet.lineup.main if sheet and figures else None
    return {
        **about,
        "sheet": sheet,
        "figures": {figure["name"]: figure for figure in figures},
        "alerts": above,
        "warnings": remaining(about["warnings"], above),
        "simulated": any(entry["simulated"] for _, entry in series),
        "analyses": [_analysis(run, files, above, ["stock"] * (run is drawn)) for run in study.analyses.values()],
        "inputs": Shown("What was read.", ["Input", "File", "Series", "Years", "Ages", "Unit", "Source"], inputs),
        "hashes": Shown(f"The files behind these results, kept in {prefix}.", ["File", "SHA-256"], hashes),
        "settings": (study.folder / "sources" / "study.yaml").read_text(encoding="utf-8"),
        "paper": paper_part(study.folder, figures) if about["paper"] else None,
    }


def render_page(studies: Sequence[StudyResults], made: Mapping[str, str]) -> str:
    files = _Files(studies[0].folder.parent, made)
    shown = [_study(study, files) for study in studies]
    papers = overview([study["paper"] for study in shown if study["paper"]])
    versions = digests.versions(["yearclass", "numpy", "scipy"])
    return _TEMPLATES.get_template("page.html").render(studies=shown, papers=papers, versions=versions)
