"""A study's sources, to tidy inputs in the study's units."""

from pathlib import PurePosixPath

import yaml

from yearclass import tidy
from yearclass.data.stored import write_tables
from yearclass.data.table import describe
from yearclass.papers.data import paper_tables
from yearclass.papers.printed import read_printed
from yearclass.stages.task import Task
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study
from yearclass.study.sources import unit_of


def run(task: Task) -> None:
    # Reading the copy makes sure that it is what the results come from.
    copy = task.copy_sources() / "study.yaml"
    copy.write_bytes(yaml.safe_dump(task.settings, sort_keys=False, allow_unicode=True).encode())
    study = Study(copy)
    data = StudyData(study, paper_tables(study, read_printed(task.results, task.inputs)))
    described = {}
    for name, tables in data.tables.items():
        given = study.inputs[name]
        unit = unit_of(given.role, study.keys.units)
        write_tables(task.output("inputs", f"{name}.csv"), tables, unit)
        described[name] = [
            {
                "series": table.name,
                "file": source.file and PurePosixPath(source.file).name,
                "source": source.source or (source.paper and table.source),
                "years": describe(table.years or ()),
                "ages": describe(table.ages or ()) + "+" * bool(table.plus_group),
                "unit": unit,
                "simulated": table.simulated,
            }
            for table, source in zip(tables, data.origins[name], strict=True)
        ]
    about = {key: task.settings.get(key) for key in ("name", "title", "paper", "main", "seed", "units", "analyses")}
    about |= {"data": described, "warnings": data.warnings, "notes": data.notes}
    tidy.write_json(task.output("about.json"), about)
