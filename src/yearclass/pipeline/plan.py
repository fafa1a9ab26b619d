"""The jobs that a set of studies needs, in an order in which they can run."""

from collections.abc import Iterator, Sequence
from typing import Any

from yearclass.audit import digests
from yearclass.methods.registry import method_module, plots_module
from yearclass.papers.registry import paper_module_name
from yearclass.pipeline.steps import Job, Step
from yearclass.resampling.streams import block_count
from yearclass.study.loading import Planned, Study
from yearclass.study.portable import portable

NUMERICAL = ("numpy", "scipy")
DRAWING = (*NUMERICAL, "pandas", "matplotlib")
PACKAGES = {
    "transcribe": (),
    "read": (*NUMERICAL, "openpyxl", "charset-normalizer"),
    "fit": NUMERICAL,
    "resample": NUMERICAL,
    "gather": ("numpy",),
    "render": DRAWING,
    "compare": DRAWING,
    "ledger": (),
    "report": ("pandas", "jinja2", "openpyxl"),
}
PRINTED_FILES = (".txt", ".csv", ".yaml")


def _step(name: str, rule: str, study: str | None, settings: dict[str, Any], *code: str, **links: Any) -> Step:
    """`code` names what the stage loads by name, and its imports therefore do not show."""
    modules = (f"yearclass.stages.{rule}", *code)
    packages = digests.versions(PACKAGES[rule])
    return Step(name, rule, study, settings, list(modules), digests.of_code(modules), packages, **links)


def study_jobs(study: Study, blocks_per_job: int) -> Iterator[Job]:
    name, paper = study.name, study.keys.paper
    content, files = portable(study)
    printed: dict[str, Any] = {}
    if paper:
        tables = sorted(path for path in study.printed.glob("*") if path.suffix in PRINTED_FILES)
        sources = {f"printed/{path.name}": str(path.absolute()) for path in tables}
        yield Job("transcribe", name, [_step(f"{name}/transcribe", "transcribe", name, {}, sources=sources)])
        printed = {f"{name}/transcribe": None}
    sources = {label: str(path.absolute()) for label, path in files.items()}
    code = [paper_module_name(paper, "inputs")] if paper else []
    yield Job("read", name, [_step(f"{name}/read", "read", name, content, *code, needs=printed, sources=sources)])
    drawings, finished = [], dict[str, None]()
    for analysis in study.analyses.values():
        yield from _analysis_jobs(study, analysis, blocks_per_job)
        subject = f"{name}/{analysis.name}"
        needs = {f"{subject}/fit": None, f"{subject}/gather": None}
        finished |= needs
        if analysis.figures:
            settings = {"analysis": analysis.name, "method": analysis.method, "inputs": analysis.inputs}
            inputs = {f"{name}/read": _input_files(study, analysis)}
            drawings.append(
                _step(
                    f"{subject}/render", "render", name, settings, plots_module(analysis.method), needs=needs | inputs
                )
            )
    if drawings:
        yield Job("render", name, drawings)
    if paper:
        code = [paper_module_name(paper, part) for part in ("comparison", "display")]
        needs = {**printed, f"{name}/read": None, **finished}
        yield Job("compare", name, [_step(f"{name}/compare", "compare", name, {"paper": paper}, *code, needs=needs)])


def _input_files(study: Study, analysis: Planned) -> list[str]:
    return [f"{study.name}/inputs/{name}.csv" for name in analysis.inputs.values()]


def _analysis_jobs(study: Study, analysis: Planned, blocks_per_job: int) -> Iterator[Job]:
    name, subject, code = study.name, f"{study.name}/{analysis.name}", method_module(analysis.method)
    settings = {
        "analysis": analysis.name,
        "method": analysis.method,
        "from": analysis.parent,
        "settings": analysis.settings.model_dump(mode="json"),
        "units": study.keys.units.model_dump(),
        "inputs": analysis.inputs,
        "own": sorted(analysis.own),
    }
    needs: dict[str, list[str] | None] = {f"{name}/read": _input_files(study, analysis)}
    parent = f"{name}/{analysis.parent}"
    if analysis.parent:
        needs[f"{parent}/fit"] = [f"{parent}/fit.json"]
    fit = _step(f"{subject}/fit", "fit", name, settings, code, needs=needs)
    own_fit: dict[str, list[str] | None] = {fit.id: [f"{subject}/fit.json"]}
    inherits = bool(analysis.parent and study.analyses[analysis.parent].replicates)
    blocks = [
        _step(
            f"{subject}/block-{number:05d}",
            "resample",
            name,
            settings | {"seed": study.seed, "block": number, "inherits": inherits},
            code,
            needs=needs | own_fit | ({f"{parent}/block-{number:05d}": None} if inherits else {}),
        )
        for number in range(block_count(analysis.replicates))
    ]
    summary = {"analysis": analysis.name, "replicates": analysis.replicates, "interval": analysis.interval}
    gather = _step(
        f"{subject}/gather", "gather", name, summary, needs=own_fit | dict.fromkeys(step.id for step in blocks)
    )
    # Without replicates, gathering is too little work for a job of its own.
    yield Job("fit", subject, [fit] if blocks else [fit, gather])
    for first in range(0, len(blocks), blocks_per_job):
        yield Job("resample", f"{subject}/{first}", blocks[first : first + blocks_per_job])
    if blocks:
        yield Job("gather", subject, [gather])


def all_jobs(studies: Sequence[Study], blocks_per_job: int) -> list[Job]:
    """Every study's jobs, then the ledger and the report. The manifest follows them all."""
    jobs = [job for study in studies for job in study_jobs(study, blocks_per_job)]
    shown: dict[str, Any] = {step.id: None for job in jobs for step in job.steps if step.rule != "resample"}
    closing = []
    if papers := [study.name for study in studies if study.keys.paper]:
        needs = {f"{name}/compare": [f"{name}/reproduction.csv"] for name in papers}
        closing.append(_step("ledger", "ledger", None, {"studies": papers}, needs=needs))
        shown["ledger"] = None
    settings = {"studies": [study.name for study in studies]}
    closing.append(_step("report", "report", None, settings, "report/templates", needs=shown))
    return [*jobs, Job("page", "all", closing)]
