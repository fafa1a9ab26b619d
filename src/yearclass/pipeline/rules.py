"""What the rules in workflow/rules are given: each job's paths and parameters."""

import os
import sys
from collections.abc import Callable
from itertools import product
from pathlib import Path
from string import Formatter
from typing import Any

from yearclass.audit.folder import Folder
from yearclass.errors import InputError
from yearclass.locations import PACKAGE, PIPELINE
from yearclass.pipeline import resources, warm
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.failures import plainly
from yearclass.pipeline.hooks import Hooks, in_conda
from yearclass.pipeline.job import Job
from yearclass.pipeline.names import known_as, nameable
from yearclass.pipeline.run import Run

_PIPELINES: list["Pipeline"] = []


def _fill(template: str, job: Job) -> list[str]:
    """A path for every combination of the job's names."""
    keys = [key for _, key, _, _ in Formatter().parse(template) if key]
    return [
        template.format(**dict(zip(keys, names, strict=True))) for names in product(*map(job.names.__getitem__, keys))
    ]


def pipeline(config: dict[str, Any], workflow: Any) -> "Pipeline":
    """One for each results folder, though Snakemake reads a module's Snakefile again for each `use rule`."""
    with plainly():
        parsed = RunConfig.parse(config)
        for known in _PIPELINES:
            if known.workflow is workflow and known.folder.path.resolve() == Path(parsed.out).resolve():
                if known.config != parsed:
                    raise InputError(f"out: two modules would write to {parsed.out}. List all its studies in one.")
                return known
        _PIPELINES.append(Pipeline(parsed, workflow))
    return _PIPELINES[-1]


class Pipeline:
    """On a cluster's node there are no `hooks` and no jobs to list: the node sees only the job that it was sent."""

    def __init__(self, config: RunConfig, workflow: Any) -> None:
        if not nameable(config.out):
            raise InputError(f"out: Snakemake cannot write under {config.out}. Use 'yearclass run --out'.")
        self.config, self.workflow, self.folder = config, workflow, Folder(Path(config.out))
        self.hooks = Hooks(Run(config), workflow) if workflow.is_main_process else None
        self.all = {job.name: job for job in self.hooks.run.jobs} if self.hooks else {}
        if not self.hooks:
            os.environ.pop(warm.ADDRESS, None)
        self.batches = Batches(self)

    def of_rule(self, rule: str) -> list[Job]:
        return [job for job in self.all.values() if job.rule == rule]

    def jobs(self, rule: str) -> list["RuleJob"]:
        return [RuleJob(self, job) for job in self.of_rule(rule)]

    def outputs(self, rule: str) -> list[str]:
        """Of each job of a rule, the first file."""
        return self.paths([job.writes[0] for job in self.of_rule(rule)])

    def paths(self, results: list[str]) -> list[str]:
        return [known_as(self.folder.path, result) for result in results]


class _Rule:
    """What a rule asks of its jobs."""

    def __init__(self, pipeline: Pipeline, jobs: list[Job], job_of: Callable[[Any], Job]) -> None:
        self.pipeline, self.jobs, self.job_of = pipeline, jobs, job_of

    def reads(self, template: str) -> Callable[[Any], list[str]]:
        for job in self.jobs:
            job.reads = _joined(job.reads, _fill(template, job))

        def paths(wildcards: Any) -> list[str]:
            job, hooks = self.job_of(wildcards), self.pipeline.hooks
            return hooks.inputs(job, _fill(template, job)) if hooks else self.pipeline.paths(_fill(template, job))

        return paths

    def fingerprint(self, wildcards: Any) -> str:
        return self.job_of(wildcards).fingerprint

    def runs(self, script: str) -> Callable[[Any, Any], list[str]]:
        """The command line. Snakemake does not track a parameter made from `output`, so the installation may move."""
        python = "python" if in_conda(self.pipeline.workflow) else sys.executable
        start = [python, "-P", "-X", "utf8", str(PACKAGE / "pipeline" / "enter.py"), str(PIPELINE / script)]
        return lambda wildcards, output: [*start, self.pipeline.config.out, self.job_of(wildcards).name]


def _joined(first: list[str], second: list[str]) -> list[str]:
    return list(dict.fromkeys([*first, *second]))


class RuleJob(_Rule):
    """A job with a rule of its own, as the files that it writes depend on its study, method or paper."""

    def __init__(self, pipeline: Pipeline, job: Job) -> None:
        super().__init__(pipeline, [job], lambda _: job)
        assert pipeline.hooks
        self.hooks = pipeline.hooks
        self.job, self.name, self.log = job, job.name, pipeline.folder.log(job.name).as_posix()
        study, _, analysis = job.subject.replace("{", "(").replace("}", ")").partition("/")
        # Of `snakemake --report`, which packs whatever files there are.
        mark = " (out of date)" * (job.name in self.hooks.run.outdated)
        self.section = {"category": study + mark or None, "subcategory": analysis or None}

    def sources(self, wildcards: Any) -> list[str]:
        self.hooks.consider(self.job)
        return list(filter(nameable, self.job.source_paths()))

    def writes(self, template: str) -> list[str]:
        return self._declare(_fill(template, self.job), sure=True)

    def may_write(self, template: str) -> list[str]:
        """Files that depend on the data. Of a job that is current, those that it did write."""
        run, job = self.hooks.run, self.job
        made = run.records[job.records[0].id].outputs if job.records[0].id in run.records else {}
        results = [result for result in _fill(template, job) if job.name in run.outdated or result in made]
        return self._declare(results, sure=False)

    def _declare(self, results: list[str], sure: bool) -> list[str]:
        unsure = [known_as(Path(), result) for result in results if not (sure and nameable(result))]
        self.job.writes, self.job.unsure = _joined(self.job.writes, results), _joined(self.job.unsure, unsure)
        return self.pipeline.paths(results)


class Batches(_Rule):
    """The jobs of the rule `resample`, by its wildcard."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(pipeline, pipeline.of_rule("resample"), self._job)
        self.log = pipeline.folder.log("resample_{batch}").as_posix()
        config = pipeline.config
        self.cluster = {f"slurm_{key}": value for key in ("partition", "account") if (value := getattr(config, key))}

    def writes(self, template: str) -> str:
        for job in self.jobs:
            job.writes = job.unsure = [template.format(batch=job.name.removeprefix("resample_"))]
        return (self.pipeline.folder.path / template).as_posix()

    def _job(self, wildcards: Any) -> Job:
        name = f"resample_{wildcards.batch}"
        return self.pipeline.all.get(name) or Job.load(self.pipeline.folder, name)

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        return attempt * resources.megabytes(self._fit(wildcards))

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return attempt * resources.minutes(self._fit(wildcards), len(self._job(wildcards).records))

    def _fit(self, wildcards: Any) -> Path:
        return self.pipeline.folder.path / self._job(wildcards).subject / "fit.json"
