"""What the Snakefile is given: each job's paths and parameters, and the two hooks that Snakemake lacks.

Before the jobs are planned, Snakemake is told of any that is stale in a way that it cannot see: an edited result, or
a change since its own metadata were lost. Before the first job starts, `Run.begin` makes way for those it has chosen.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import partial
from glob import escape
from itertools import product
from pathlib import Path
from string import Formatter
from typing import Any

from snakemake.io import IOFile, ancient
from snakemake.ioflags import before_update

from yearclass.audit import digests
from yearclass.audit.folder import STATE, Folder
from yearclass.errors import InputError, RunError
from yearclass.locations import PACKAGE, PIPELINE, relative
from yearclass.pipeline import resources, warm
from yearclass.pipeline.checking import check
from yearclass.pipeline.config import RunConfig
from yearclass.pipeline.job import Job, describe_os_error
from yearclass.pipeline.run import Run, is_table

BATCH = f"{STATE}/batches/{{batch}}.txt"
# These read all that an earlier job wrote, though their rules can name only the files that it always writes.
READ_ALL = ("gather", "render", "display", "compare", "workbook", "report", "manifest")


@contextmanager
def _plainly() -> Iterator[None]:
    """Stop with a message, where Snakemake would show a traceback."""
    try:
        yield
    except (InputError, RunError, OSError) as error:
        os.write(2, f"Error: {describe_os_error(error) if isinstance(error, OSError) else error}\n".encode())
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None


def _fill(template: str, job: Job) -> list[str]:
    """A path for every combination of the job's names."""
    keys = [key for _, key, _, _ in Formatter().parse(template) if key]
    return [
        template.format(**dict(zip(keys, names, strict=True))) for names in product(*map(job.names.__getitem__, keys))
    ]


def _nameable(path: str) -> bool:
    """Snakemake would take these signs for a wildcard or a path variable, and has no way to escape them."""
    return not {"{", "}", "<"} & set(path)


def _known_as(result: str) -> str:
    """An empty file stands in for one that Snakemake cannot name."""
    return result if _nameable(result) else f"{STATE}/stand-ins/{digests.of_json(result)[:16]}"


class Pipeline:
    """On a cluster's node there is no `run`: the node sees only the job that it was sent."""

    def __init__(self, config: dict[str, Any], workflow: Any) -> None:
        self.workflow, self.considered = workflow, set[str]()
        self.writers: dict[str, tuple[Job, str]] = {}  # by Snakemake's path: the job, and the path in the results
        self.templates: dict[str, set[str]] = {}  # of each rule's inputs
        with _plainly():
            self.config = RunConfig.parse(config)
            self.folder = Folder(Path(self.config.out))
            if not _nameable(self.config.out):
                raise InputError(f"out: Snakemake cannot write under {self.config.out}. Use 'yearclass run --out'.")
            self.run = Run(self.config) if workflow.is_main_process else None
            self.all = {job.name: job for job in self.run.jobs} if self.run else {}
            if self.run and not all(all(job.records[0].sources.values()) for job in self.run.jobs):
                check(self.run)  # which says what file is missing, and where the study names it
        if not self.run:
            os.environ.pop(warm.ADDRESS, None)
        self.batches = Batches(self)
        for job in self.all.values():
            if job.rule == "resample":
                self.declare(job, [BATCH.format(batch=job.name.removeprefix("resample_"))], sure=False)

    def jobs(self, rule: str) -> list["RuleJob"]:
        return [RuleJob(self, job) for job in self.all.values() if job.rule == rule]

    def outputs(self, rule: str) -> list[str]:
        """Of each job of a rule, the first file."""
        return [self.path(job.declared[0]) for job in self.all.values() if job.rule == rule]

    def path(self, result: str) -> str:
        """As Snakemake knows it."""
        return (self.folder.path / _known_as(result)).as_posix()

    def declare(self, job: Job, results: list[str], sure: bool = True) -> list[str]:
        paths = [self.path(result) for result in results]
        self.writers |= {path: (job, result) for path, result in zip(paths, results, strict=True)}
        job.declared += map(_known_as, results)
        job.unsure += [_known_as(result) for result in results if not (sure and _nameable(result))]
        return paths

    def inputs(self, job: Job, template: str) -> list[str]:
        """Plain inputs, but for two cases in which Snakemake would run a job that its record shows to be current."""
        self.consider(job)
        paths, asked = [self.path(result) for result in _fill(template, job)], self.workflow.dag_settings
        if not self.run or job.name in self.run.pending or asked.forceall or asked.forcerun or asked.forcetargets:
            return paths
        remembered = self._remembered(job)[0]
        if remembered and repr(job.fingerprint) not in remembered:
            return paths
        # Its tables are about to be written again, from the same sources. With `ancient` alone, Snakemake would not
        # examine anything below the job that writes them, not even a user's rule.
        if any(self.writers[path][0].name in self.run.pending for path in paths):
            whole = all(map(os.path.exists, [*paths, self.path(job.declared[0])]))
            return [before_update(ancient(path)) for path in paths] if whole else paths
        # Without its metadata, Snakemake would go by the times of the files.
        return paths if remembered else list(map(ancient, paths))

    def _remembered(self, job: Job) -> list[list[str] | None]:
        """For each output, the parameters in Snakemake's metadata."""
        return [self.workflow.persistence.params(IOFile(self.path(result))) for result in job.declared]

    def consider(self, job: Job) -> None:
        """The first hook. It is called as Snakemake adds a job to its graph."""
        if not self.run or job.name in self.considered:
            return
        workflow = self.workflow
        if not self.considered:
            if workflow.execution_settings and workflow.execution_settings.no_hooks:
                with _plainly():
                    raise InputError("--no-hooks would let Snakemake delete edited files. Leave it out.")
            # Only now is there no later `onstart` to replace this one, and only now does one count in a module.
            workflow.onstart(partial(self._start, workflow.globals.get("onstart")))
        self.considered.add(job.name)
        outputs = [self.path(result) for result in job.declared]
        if job.rule in workflow.dag_settings.forcerun or (job.name in self.run.stale and not self._seen(job, outputs)):
            workflow.dag.forcefiles.update(outputs)

    def _seen(self, job: Job, outputs: list[str]) -> bool:
        """Will Snakemake find by itself that this stale job must run?"""
        assert self.run
        remembered = self._remembered(job)
        if not all(map(os.path.exists, outputs)):
            first_time = not any(remembered) and not any(record.id in self.run.records for record in job.records)
            return first_time and not any(map(os.path.exists, outputs))
        compares = any(trigger.name == "PARAMS" for trigger in self.workflow.rerun_triggers)
        return compares and all(params and repr(job.fingerprint) not in params for params in remembered)

    def _start(self, theirs: Callable[[], None] | None, log: object) -> None:
        self._begin()
        if theirs:
            theirs()

    def _begin(self) -> None:
        """The second hook. A dry run, --dag and --summary never reach it."""
        dag, asked = self.workflow.dag, self.workflow.dag_settings
        ours = {
            each: self.writers[each.output[0]][0] for each in dag.jobs if each.output and each.output[0] in self.writers
        }
        running = {job.name: job for each, job in ours.items() if dag.needrun(each)}
        sources = {Path(path).resolve() for job in ours.values() for path in job.sources.values()}
        remade = [path for each in dag.needrun_jobs() for path in each.output if Path(path).resolve() in sources]
        if remade:
            with _plainly():
                raise InputError(f"{remade[0]}: a study's files are read before any job runs. Make this one first.")
        if not self.run or not running:
            return
        self.all["manifest"].passed_over = sorted(self.run.stale - set(running))
        for each, job in ours.items():
            job.forced = asked.forceall or not {job.rule, each.rule.name, *each.output}.isdisjoint(asked.forcerun)
            job.needs = self._needs(job)
        with _plainly():
            if self.workflow.touch:
                raise InputError("--touch would pass old results off as current. Run the jobs instead.")
            if not self.config.checked:
                check(self.run)
            self.run.begin(list(running.values()), {job.name for job in ours.values()} - set(running))
        if self.in_conda:
            os.environ.pop(warm.ADDRESS, None)
        elif warm.ADDRESS not in os.environ:
            self.server = warm.Server(list(running.values()))
            os.environ.update(self.server.environment)

    def _needs(self, job: Job) -> dict[str, list[str] | None]:
        """The rule's inputs, by the records that hold their SHA-256."""
        needs: dict[str, list[str] | None] = {}
        for result in sorted(
            result for template in self.templates[job.rule] - {BATCH} for result in _fill(template, job)
        ):
            name = self.writers[self.path(result)][0].records[0].id
            used = needs.get(name, [])
            needs[name] = None if used is None or (job.rule in READ_ALL and not is_table(result)) else [*used, result]
        order = {job.records[0].id: number for number, job in enumerate(self.all.values())}
        return dict(sorted(needs.items(), key=lambda item: order[item[0]]))

    @property
    def in_conda(self) -> bool:
        return any(method.name == "CONDA" for method in self.workflow.deployment_settings.deployment_method)


class _Rule:
    """What a rule asks of its jobs."""

    def __init__(self, pipeline: Pipeline, rule: str, job_of: Callable[[Any], Job]) -> None:
        self.pipeline, self.job_of = pipeline, job_of
        self.templates = pipeline.templates.setdefault(rule, set())

    def reads(self, template: str) -> Callable[[Any], list[str]]:
        self.templates.add(template)
        return lambda wildcards: self.pipeline.inputs(self.job_of(wildcards), template)

    def fingerprint(self, wildcards: Any) -> str:
        return self.job_of(wildcards).fingerprint

    def runs(self, script: str) -> Callable[[Any, Any], list[str]]:
        """The command line. Snakemake does not track a parameter made from `output`, so the installation may move."""
        python = "python" if self.pipeline.in_conda else sys.executable
        start = [python, "-P", "-X", "utf8", str(PACKAGE / "pipeline" / "enter.py"), str(PIPELINE / script)]
        return lambda wildcards, output: [*start, self.pipeline.config.out, self.job_of(wildcards).name]


class RuleJob(_Rule):
    """A job with a rule of its own, as the files that it writes depend on its study, method or paper."""

    def __init__(self, pipeline: Pipeline, job: Job) -> None:
        super().__init__(pipeline, job.rule, lambda _: job)
        self.job, self.name, self.log = job, job.name, pipeline.folder.log(job.name).as_posix()
        study, _, analysis = job.subject.replace("{", "(").replace("}", ")").partition("/")
        self.section = {"category": study or None, "subcategory": analysis or None}  # of `snakemake --report`

    def sources(self, wildcards: Any) -> list[str]:
        self.pipeline.consider(self.job)
        paths = (relative(Path(path), Path()) for path in self.job.sources.values())
        return list(filter(_nameable, paths))

    def writes(self, template: str) -> list[str]:
        return self.pipeline.declare(self.job, _fill(template, self.job))

    def may_write(self, template: str) -> list[str]:
        """Files that depend on the data. Of a job that is current, those that it did write."""
        run, job = self.pipeline.run, self.job
        assert run
        made = run.records[job.records[0].id].outputs if job.records[0].id in run.records else {}
        results = [result for result in _fill(template, job) if job.name in run.pending or result in made]
        if "{figure}" in template:  # an analysis's figures have no names until they are drawn
            study, _, analysis = map(escape, job.subject.partition("/"))
            pattern = template.format(study=study, analysis=analysis, figure="*")
            results += [result for result in made if fnmatchcase(result, pattern) and result not in results]
        return self.pipeline.declare(job, results, sure=False)


class Batches(_Rule):
    """The jobs of the rule `resample`, by its wildcard."""

    def __init__(self, pipeline: Pipeline) -> None:
        super().__init__(pipeline, "resample", self._job)
        self.output = (pipeline.folder.path / BATCH).as_posix()
        self.log = pipeline.folder.log("resample_{batch}").as_posix()
        config = pipeline.config
        self.cluster = {f"slurm_{key}": value for key in ("partition", "account") if (value := getattr(config, key))}

    def _job(self, wildcards: Any) -> Job:
        name = f"resample_{wildcards.batch}"
        return self.pipeline.all.get(name) or Job.load(self.pipeline.folder, name)

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        return attempt * resources.megabytes(self._fit(wildcards))

    def minutes(self, wildcards: Any, attempt: int) -> int:
        return attempt * resources.minutes(self._fit(wildcards), len(self._job(wildcards).records))

    def _fit(self, wildcards: Any) -> Path:
        return self.pipeline.folder.path / self._job(wildcards).subject / "fit.json"
