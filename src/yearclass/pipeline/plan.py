"""The jobs of a set of studies: each one's settings, code and packages, and the names in its rule's paths.

Which files a job reads and writes is for its rule to say; see workflow/rules.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from yearclass.audit import digests
from yearclass.audit.records import Record
from yearclass.methods.analysis import PARENT
from yearclass.methods.registry import method_module, model_class, plots_module
from yearclass.papers.data import table_names
from yearclass.papers.registry import FIGURES, TABLES, paper_module_name
from yearclass.pipeline.job import Job
from yearclass.pipeline.names import batch_name, plain
from yearclass.report.figure_names import OF_METHODS, OF_THE_SHEET
from yearclass.resampling.streams import BLOCK_SIZE, block_count, pilot_count
from yearclass.study.loading import Planned, Study
from yearclass.study.portable import portable

NUMERICAL = ("numpy", "scipy")
DRAWING = (*NUMERICAL, "pandas", "matplotlib")
PACKAGES = {
    "read": (*NUMERICAL, "openpyxl", "charset-normalizer", "python-calamine", "rdata", "xlrd"),
    "fit": NUMERICAL,
    "resample": NUMERICAL,
    "gather": NUMERICAL,
    "render": DRAWING,
    "display": DRAWING,
    "compare": (*NUMERICAL, "pandas"),
    "report": ("pandas", "jinja2"),
    "workbook": ("pandas", "openpyxl"),
}
SUMMARY_TABLES = ("summary", "correlations", "profile", "convergence", "replicates/columns")
PAPER_FIGURES, SHEET_FIGURES = "yearclass.papers.reproduction", "yearclass.report.sheet"
PRINTED_FILES = (".txt", ".csv", ".yaml")


def _record(name: str, rule: str, settings: dict[str, Any], *code: str) -> Record:
    """`code` names what the script loads by name, and its imports therefore do not show."""
    modules, study = (f"scripts/{rule}.py", *code), name.rpartition("/")[0].partition("/")[0] or None
    packages = digests.versions(PACKAGES.get(rule, ()))
    return Record(name, rule, study, settings, list(modules), digests.of_code(modules), packages, {}, {})


def _job(rule: str, subject: str, settings: dict[str, Any], *code: str, **names: Iterable[str]) -> Job:
    study, _, analysis = subject.partition("/")
    record = _record(f"{subject}/{rule}".lstrip("/"), rule, settings, *code)
    filled = {"study": [study], "analysis": [analysis]} | {key: list(given) for key, given in names.items()}
    return Job(rule, subject, [record], filled)


def _with_sources(job: Job, files: Mapping[str, Path]) -> Job:
    job.sources = {label: str(path.absolute()) for label, path in files.items()}
    job.names["copy"] = list(files)
    job.records[0].sources = {label: digests.of_file(path) for label, path in files.items()}
    return job


class StudyPlan:
    def __init__(self, study: Study, blocks_per_job: int = 40) -> None:
        self.study, self.blocks_per_job = study, blocks_per_job
        self.content, files = portable(study)
        name, paper = study.name, study.keys.paper
        self.jobs: list[Job] = []
        printed = table_names(study.printed) if paper else []
        if paper:
            texts = {f"printed/{p.name}": p for p in sorted(study.printed.glob("*")) if p.suffix in PRINTED_FILES}
            self.jobs.append(_with_sources(_job("transcribe", name, {}, printed=printed), texts))
        code = [paper_module_name(paper, "inputs")] if paper else []
        read = _job("read", name, self.content, *code, printed=printed, table=study.inputs)
        self.jobs.append(_with_sources(read, files))
        self.reading = [job.records[0] for job in self.jobs]
        for analysis in study.analyses.values():
            self.jobs += self._analysis_jobs(analysis)
        names = {"analysis": list(study.analyses), "printed": printed}
        if paper:
            code = [paper_module_name(paper, part) for part in ("comparison", "tables")]
            self.jobs.append(_job("compare", name, {"paper": paper}, *code, **names, number=TABLES[paper]))
            settings, drawing = {"paper": paper, "module": PAPER_FIGURES}, paper_module_name(paper, "display")
            self.jobs.append(_job("display", name, settings, PAPER_FIGURES, drawing, **names, figure=FIGURES[paper]))
        elif any(study.analyses[fit].figures for fit in study.fits):
            settings = {"module": SHEET_FIGURES}
            self.jobs.append(_job("display", name, settings, SHEET_FIGURES, **names, figure=OF_THE_SHEET))

    def _analysis_jobs(self, analysis: Planned) -> Iterator[Job]:
        study, model, code = self.study, model_class(analysis.method), method_module(analysis.method)
        subject, count = f"{study.name}/{analysis.name}", block_count(analysis.replicates)
        earlier = {key: study.analyses[name] for key, name in analysis.earlier.items()}
        concluded = sorted({other.name for other in earlier.values() if model_class(other.method).concluded_tables})
        # Of those that it takes replicates from, how many blocks each has.
        counts = {
            key: block_count(o.replicates) for key, o in earlier.items() if o.replicates and o.name not in concluded
        }
        setup: dict[str, Any] = {
            "analysis": analysis.name,
            "method": analysis.method,
            "from": analysis.parent,
            "links": analysis.links,
            "concluded": concluded,
            "settings": analysis.settings.model_dump(mode="json"),
            "units": study.keys.units.model_dump(),
            "inputs": analysis.inputs,
            "own": sorted(analysis.own),
        }
        names = {
            "table": sorted(set(analysis.inputs.values())),
            "earlier": sorted({other.name for other in earlier.values()} - set(concluded)),
            "concluded": concluded,
        }

        def following(numbers: Iterable[int]) -> list[tuple[str, int]]:
            return sorted({(earlier[key].name, k % total) for k in numbers for key, total in counts.items()})

        # A fit is told of its replicates only if it is solved on them, or must warn that they inherit none.
        told = model.pilots(analysis.settings) or (analysis.parent and not model.own_draws and PARENT not in counts)
        pilots = pilot_count(analysis.replicates) if told else 0
        # Capped, so that replicates beyond those that it takes change nothing.
        follows = {key: min(total, pilots) for key, total in counts.items()}
        pilot = {"seed": study.seed, "pilot": pilots * BLOCK_SIZE, "follows": follows} if pilots else {}
        fit = _job("fit", subject, setup | pilot, code, **names, diagnostic=model.tables)
        fit.records[0].origin = self._origin(analysis)
        yield self._taking(fit, [following(range(pilots))])

        for first in range(0, count, self.blocks_per_job):
            numbers = range(first, min(count, first + self.blocks_per_job))
            batch = _job("resample", subject, {}, **names, first=[str(first)])
            batch.records = [
                _record(f"{subject}/block-{k:05d}", "resample", setup | {"seed": study.seed, "block": k}, code)
                for k in numbers
            ]
            for k, record in zip(numbers, batch.records, strict=True):
                record.settings["follows"] = {key: k % total for key, total in counts.items()}
            yield self._taking(batch, [following([k]) for k in numbers])

        concludes = bool(model.concluded_tables)
        settings = setup if concludes else {"analysis": analysis.name, "method": analysis.method}
        gather = _job(
            "gather",
            subject,
            settings | {"replicates": analysis.replicates, "interval": analysis.interval},
            code,
            **{key: given * concludes for key, given in names.items()},
            conclusion=["conclusion"] * concludes,
            summary=SUMMARY_TABLES * bool(count),
            derived=[*model.concluded_tables, *model.reader_tables],
        )
        yield self._taking(gather, [[(analysis.name, k) for k in range(count)]])
        if analysis.figures:
            settings = {"analysis": analysis.name, "method": analysis.method, "inputs": analysis.inputs}
            figures = OF_METHODS[analysis.method]
            yield _job("render", subject, settings, plots_module(analysis.method), table=names["table"], figure=figures)

    def _taking(self, job: Job, blocks: Sequence[Sequence[tuple[str, int]]]) -> Job:
        """The job, with the blocks that go into each of its records: by analysis and number."""
        name, size = self.study.name, self.blocks_per_job
        for record, taken in zip(job.records, blocks, strict=True):
            job.blocks[record.id] = [f"{name}/{analysis}/block-{k:05d}" for analysis, k in taken]
        batches = {(analysis, k - k % size) for taken in blocks for analysis, k in taken}
        job.names["batch"] = [batch_name(f"{name}/{analysis}", first) for analysis, first in sorted(batches)]
        return job

    def _origin(self, analysis: Planned) -> str:
        """The SHA-256 of all that an analysis's own tables are read from. Other data of the study play no part."""
        content, (*transcribed, read) = self.content, self.reading
        given: list[Any] = []
        for table in analysis.inputs.values():
            owner, _, role = table.rpartition(".")
            if table in self.study.derived:
                given += content["data"].values()
            else:
                given.append(content["analyses"][owner][role] if owner else content["data"][role])
        sources = [source for each in given for source in (each if isinstance(each, list) else [each])]
        files = [read.sources[source["file"]] for source in sources if "file" in source]
        printed = [[record.sources, record.code] for record in transcribed]
        return digests.of_json([sources, files, printed, read.code, read.packages])


def study_records(study: Study) -> list[Record]:
    return [record for job in StudyPlan(study).jobs for record in job.records]


def all_jobs(studies: Sequence[Study], blocks_per_job: int, listed: dict[str, Any]) -> list[Job]:
    """In an order in which they can run. `listed` are all the studies that the results folder will hold."""
    jobs = [job for study in studies for job in StudyPlan(study, blocks_per_job).jobs]

    def subjects(rule: str) -> list[str]:
        return [job.subject for job in jobs if job.rule == rule]

    papers = subjects("compare")
    names = {
        "study": subjects("read"),
        "folder": subjects("gather"),
        "paper": papers,
        "ledger": ["reproduction"][: len(papers)],
    }
    drawn, settings = subjects("render") + subjects("display"), {"studies": names["study"]}
    jobs += [_job("ledger", "", {"studies": papers}, paper=papers)] if papers else []
    jobs.append(_job("workbook", "", settings, **names))
    jobs.append(_job("report", "", settings, "report/templates", **names, drawn=drawn))
    watched = {str(path.absolute()) for study in studies for path in (study.path, *study.setting_files)}
    jobs.append(_job("manifest", "", {"studies": listed}, **names, drawn=drawn))
    hashes = {job.sources[label]: digest for job in jobs for label, digest in job.records[0].sources.items()}
    jobs[-1].watched = hashes | {path: digests.of_file(Path(path)) for path in sorted(watched)}
    taken = set()
    for job in jobs:
        first = job.names.get("first")
        job.name = f"{job.rule}_{batch_name(job.subject, int(first[0])) if first else plain(job.subject)}"
        job.name = job.name if job.subject else job.rule
        job.name += f"_{digests.of_json(job.subject)[:6]}" * (job.name.casefold() in taken)
        taken.add(job.name.casefold())
    return jobs
