"""A study's results folder, made in this process: the sheet has many cases, and starting Snakemake takes seconds."""

from yearclass import tidy
from yearclass.data.stored import write_tables
from yearclass.methods.analysis import Analysis, Streams
from yearclass.methods.outcome import in_memory, in_turn
from yearclass.methods.registry import model_class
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
        earlier = in_turn({key: blocks[other] for key, other in planned.earlier.items()})
        streams = Streams(study.seed, name, planned.replicates, earlier)
        outcome, tables, drawn = in_memory(analysis, streams, planned.interval)
        fits[name], blocks[name] = outcome.fitted, [] if model_class(planned.method).concluded_tables else drawn
        for title, rows in tables.items():
            tidy.write_rows(folder / name / f"{title}.csv", rows, outcome.fitted.simulated)
        tidy.write_rows(folder / name / "estimates.csv", outcome.estimates)
        tidy.write_json(folder / name / "messages.json", outcome.facts)
        tidy.write_json(folder / name / "fit.json", outcome.fitted.to_json())
    return StudyResults(folder)
