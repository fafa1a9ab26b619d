"""Estimates with their intervals, and all else that follows from a fit and its blocks together."""

from collections.abc import Iterator
from pathlib import Path

from yearclass import tidy
from yearclass.data.table import Array
from yearclass.methods import outcome
from yearclass.methods.registry import model_class
from yearclass.pipeline.analyses import load_block, load_fit, prepare, write_convergence
from yearclass.pipeline.job import Files, main
from yearclass.resampling.streams import block_count


def gather(files: Files) -> None:
    name, count, level = (files.settings[key] for key in ("analysis", "replicates", "interval"))
    model, fitted = model_class(files.settings["method"]), load_fit(files, name)
    own = (path for path in map(Path, files.inputs) if path.parent.name == name and path.stem in model.tables)
    diagnostics = {path.stem: tidy.read_rows(files.results / path) for path in own}

    def blocks() -> Iterator[Array]:
        return (load_block(files, name, number) for number in range(block_count(count)))

    found = outcome.gather(lambda: prepare(files), fitted, diagnostics, blocks, count, level, files.staging)
    tables = dict(found.tables)
    if model.concluded_tables:
        tidy.write_json(files.output(name, "conclusion.json"), found.fitted.to_json())
    if summary := found.summary:
        tables["replicates/columns"] = [{"column": text} for text in found.columns]
        if summary.failed or summary.retried:
            write_convergence(files.output(name, "convergence.csv"), blocks(), count, fitted.simulated)
    for table, content in tables.items():
        if content:
            tidy.write_rows(files.output(name, f"{table}.csv"), content, fitted.simulated)
    tidy.write_rows(files.output(name, "estimates.csv"), found.estimates)
    tidy.write_json(files.output(name, "messages.json"), found.facts)


if __name__ == "__main__":
    main(gather)
