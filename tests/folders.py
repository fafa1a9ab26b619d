"""A study's results folder, made in this process: the sheet has many cases, and starting Snakemake takes seconds."""

from yearclass import tidy
from yearclass.data.stored import write_tables
from yearclass.methods import estimates
from yearclass.methods.analysis import Analysis, Streams
from yearclass.resampling.quantities import RECORD
from yearclass.resampling.streams import block_count
from yearclass.resampling.summaries import summarise
from yearclass.results import StudyResults
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study
from yearclass.study.portable import portable


def results_of(path, out):
    study = Study(path)
    data, folder = StudyData(study), out / study.name
    for part in ("inputs", "sources", *study.analyses):
        (folder / part).mkdir(parents=True)
    (folder / "sources" / "study.yaml").write_bytes(path.read_bytes())
    described = {}
    for name, tables in data.tables.items():
        write_tables(folder / "inputs" / f"{name}.csv", tables, "")
        blank = dict.fromkeys(("file", "source", "years", "ages", "unit"), "")
        described[name] = [blank | {"series": table.name, "simulated": table.simulated} for table in tables]
    about = {"paper": None, "main": None} | portable(study)[0]
    tidy.write_json(folder / "about.json", about | {"data": described, "warnings": data.warnings, "notes": data.notes})
    fits, blocks = {}, {}
    for name, planned in study.analyses.items():
        linked = {key: fits[other] for key, other in planned.links.items()}
        given = data.dataset(planned.inputs, planned.own)
        analysis = Analysis(planned.method, planned.settings, given, fits.get(planned.parent), linked)
        earlier = {key: _in_turn(blocks[other]) for key, other in planned.earlier.items() if blocks[other]}
        streams = Streams(study.seed, name, planned.replicates, earlier)
        fits[name], blocks[name] = _write(analysis, streams, planned.interval, folder / name)
    return StudyResults(folder)


def _in_turn(blocks):
    return lambda number: blocks[number % len(blocks)]


def _write(analysis, streams, level, folder):
    fitted, tables = analysis.fit(streams)
    count = streams.replicates * (not fitted.withheld)
    blocks = [analysis.block(fitted, streams, number) for number in range(block_count(count))]
    fitted, concluded = analysis.conclude(fitted, blocks, count)
    blocks = [block[:, : len(RECORD) + fitted.varying] for block in blocks]
    summary = summarise(blocks, fitted.labels[: fitted.varying], count, level) if count else None
    for name, rows in (tables | concluded | (estimates.summary_tables(fitted, summary) if count else {})).items():
        tidy.write_rows(folder / f"{name}.csv", rows, fitted.simulated)
    tidy.write_rows(folder / "estimates.csv", estimates.estimate_rows(fitted, summary, count))
    tidy.write_json(folder / "messages.json", estimates.facts(fitted, summary, count, level))
    tidy.write_json(folder / "fit.json", fitted.to_json())
    return fitted, [] if concluded else blocks
