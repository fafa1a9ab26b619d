"""A study's sources, to tidy inputs in the study's units."""

import yaml

from yearclass import tidy
from yearclass.data.stored import write_tables
from yearclass.papers.data import paper_tables
from yearclass.papers.printed import read_printed
from yearclass.pipeline.job import Files, main
from yearclass.study.checking import StudyData
from yearclass.study.loading import Study


def read(files: Files) -> None:
    # Reading the copy makes sure that it is what the results come from.
    copy = files.copy_sources() / "study.yaml"
    copy.write_bytes(yaml.safe_dump(files.settings, sort_keys=False, allow_unicode=True).encode())
    study = Study(copy)
    data = StudyData(study, paper_tables(study, read_printed(files.results, files.inputs)))
    for name, tables in data.tables.items():
        write_tables(files.output("inputs", f"{name}.csv"), tables, data.unit(name))
    about = {key: files.settings.get(key) for key in ("name", "title", "paper", "main", "seed", "units", "analyses")}
    about |= {"data": data.described(), "warnings": data.warnings, "notes": data.notes}
    tidy.write_json(files.output("about.json"), about)


if __name__ == "__main__":
    main(read)
