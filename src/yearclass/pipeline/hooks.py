"""The two hooks that Snakemake lacks, and the only code that uses parts of it that it does not promise to keep.

As it builds its graph, it is told what it cannot see: an edited result, or a change since its own metadata were lost.
Once it has chosen its jobs, `Run.begin` makes way for them.
"""

import os
import sys
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from snakemake.io import IOFile, ancient
from snakemake.ioflags import before_update

from yearclass.audit.changes import some
from yearclass.audit.folder import STATE
from yearclass.audit.standing import is_table
from yearclass.errors import InputError
from yearclass.pipeline import warm
from yearclass.pipeline.checking import check
from yearclass.pipeline.failures import plainly
from yearclass.pipeline.job import Job
from yearclass.pipeline.names import known_as, nameable
from yearclass.pipeline.run import Run


def in_conda(workflow: Any) -> bool:
    return any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)


class Hooks:
    def __init__(self, run: Run, workflow: Any) -> None:
        self.run, self.workflow, self.considered = run, workflow, set[str]()

    @cached_property
    def writers(self) -> dict[str, Job]:
        return {result: job for job in self.run.jobs for result in job.writes}

    def _paths(self, results: list[str]) -> list[str]:
        return [known_as(self.run.folder.path, result) for result in results]

    def _follows_change(self, results: list[str]) -> bool:
        return any(self.writers[result].name in self.run.outdated for result in results)

    def _remembered(self, job: Job) -> list[list[str] | None]:
        """For each output, the parameters in Snakemake's metadata."""
        return [self.workflow.persistence.params(IOFile(path)) for path in self._paths(job.writes)]

    def inputs(self, job: Job, results: list[str]) -> list[str]:
        """Plain inputs, but for two cases in which Snakemake would run a job whose record holds.

        `ancient` alone will not do where jobs run: below one that does, it hides all later jobs, even a user's.
        """
        self.consider(job)
        paths, asked = self._paths(results), self.workflow.dag_settings
        forced, done = asked.forceall or asked.forcerun or asked.forcetargets, self._paths(job.writes)[0]
        if job.name in self.run.outdated or forced or not Path(done).exists():
            return paths
        settled = [before_update(ancient(path)) for path in paths if Path(path).exists()]
        rewritten = self._follows_change(results)  # its tables are about to be written again, from the same sources
        # Without its metadata, Snakemake would go by the times of the files.
        if not self._remembered(job)[0]:
            return settled if rewritten or self.workflow.execution_settings else list(map(ancient, paths))
        return settled if rewritten and len(settled) == len(paths) else paths

    def consider(self, job: Job) -> None:
        """The first hook. It is called as Snakemake adds a job to its graph."""
        if job.name in self.considered:
            return
        workflow = self.workflow
        with plainly():
            if workflow.execution_settings and workflow.execution_settings.no_hooks:
                raise InputError("--no-hooks would let Snakemake delete edited files. Leave it out.")
            absent = [path for path in job.source_paths() if not Path(path).is_file()]
            if any(not any(rule.is_producer(path) for rule in workflow.rules) for path in absent):
                check(self.run)  # which says what file is missing, and where the study names it
        if not self.considered:
            # Only now is there no later `onstart` to replace this one, and only now does one count in a module.
            workflow.onstart(partial(self._start, workflow.globals.get("onstart")))
            if going := [record.id.rpartition("/")[0] for record in self.run.leftovers if record.rule == "fit"]:
                print(f"No study asks for these any more, so a run removes them: {some(going)}.", file=sys.stderr)
        self.considered.add(job.name)
        if job.rule in workflow.dag_settings.forcerun or (job.name in self.run.outdated and not self._seen(job)):
            workflow.dag.forcefiles.update(self._paths(job.writes))
        if job.name not in self.run.outdated:
            self._forget_if_superseded(job)

    def _forget_if_superseded(self, job: Job) -> None:
        """A current job may have run under another `.snakemake` since, as the commands keep their own."""
        persistence, outputs = self.workflow.persistence, list(map(IOFile, self._paths(job.writes)))
        reads = {*self._paths(job.reads), *filter(nameable, job.source_paths())}
        params = persistence.params(outputs[0])
        if params and (repr(job.fingerprint) not in params or set(persistence.input(outputs[0])) != reads):
            for output in outputs:
                persistence.cleanup_metadata(output)

    def _seen(self, job: Job) -> bool:
        """Has Snakemake its own reason to run this job? A missing file is none, unless another job asks for it."""
        if self._follows_change(job.reads):
            return True
        compares = any(trigger.name == "PARAMS" for trigger in self.workflow.rerun_triggers)
        there = all(map(os.path.exists, self._paths(job.writes)))
        changed = all(known and repr(job.fingerprint) not in known for known in self._remembered(job))
        return compares and there and changed

    def _start(self, theirs: Callable[[], None] | None, log: object) -> None:
        """The second hook. A dry run, --dag and --summary never reach it."""
        with plainly():
            self._begin()
        if theirs:
            theirs()

    def _begin(self) -> None:
        run, dag, asked = self.run, self.workflow.dag, self.workflow.dag_settings
        ours = self._in_the_graph()
        sources = {Path(path).resolve() for job in ours.values() for path in job.sources.values()}
        if remade := [path for each in dag.needrun_jobs() for path in each.output if Path(path).resolve() in sources]:
            raise InputError(f"{remade[0]}: a study's files are read before any job runs. Make this one first.")
        if not (running := [job for each, job in ours.items() if dag.needrun(each)]):
            return
        if self.workflow.touch:
            raise InputError("--touch would pass old results off as current. Run the jobs instead.")
        left_out = run.outdated - {job.name for job in running}
        for job in running:
            if skipped := next((name for path in job.reads if (name := self.writers[path].name) in left_out), None):
                raise InputError(f"{job.name} needs {skipped}, which is out of date. Do not leave that rule out.")
        named = {*asked.forcerun, *(asked.targets if asked.forcetargets else ())}
        for each, job in ours.items():
            job.forced = asked.forceall or not named.isdisjoint({job.rule, each.rule.name, *each.output})
            job.needs = self._needs(job)
        if not run.config.checked:
            check(run)
        run.begin(running, {job.name for job in ours.values()})
        if in_conda(self.workflow):
            os.environ.pop(warm.ADDRESS, None)
        elif warm.ADDRESS not in os.environ:
            self.server = warm.Server(running)
            os.environ.update(self.server.environment)

    def _in_the_graph(self) -> dict[Any, Job]:
        """Our jobs by Snakemake's. They are known by their command, as another workflow may rename their rules."""
        named, ours = {(self.run.config.out, job.name): job for job in self.run.jobs}, {}
        dag = self.workflow.dag
        for each in (each for each in dag.jobs if each.rule.params.get("fingerprint")):
            if job := named.get(tuple(each.params.get("command", ()))[-2:]):
                if dag.needrun(each) and not {*self._paths(job.reads + job.writes)} <= {*each.input, *each.output}:
                    raise InputError(
                        f"rule {each.rule.name}: its script would not see other files than its own. Name data in the "
                        "study, and place the results with `out` in the config, not with a module's prefix."
                    )
                ours[each] = job
        return ours

    def _needs(self, job: Job) -> dict[str, list[str] | None]:
        """The rule's inputs, by the records that hold their SHA-256."""
        needs: dict[str, list[str] | None] = {}
        for result in sorted(result for result in job.reads if not result.startswith(STATE)):
            name = self.writers[result].records[0].id
            used = needs.get(name, [])
            # Only these can name all that they read. The others also read tables that a job need not write.
            exact = job.rule in ("read", "fit", "resample", "ledger") or is_table(result)
            needs[name] = [*used, result] if exact and used is not None else None
        return {name: needs[name] for each in self.run.jobs if (name := each.records[0].id) in needs}
