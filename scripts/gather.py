"""Estimates with their intervals, and all else that follows from a fit and its blocks together."""

from collections.abc import Iterator
from pathlib import Path

from yearclass import tidy
from yearclass.data.table import Array
from yearclass.methods import estimates
from yearclass.methods.base import Rows
from yearclass.methods.registry import model_class
from yearclass.pipeline.analyses import load_block, load_fit, prepare, write_convergence
from yearclass.pipeline.job import Files, main
from yearclass.resampling.quantities import RECORD
from yearclass.resampling.streams import block_count
from yearclass.resampling.summaries import summarise


def gather(files: Files) -> None:
    name, count, level = (files.settings[key] for key in ("analysis", "replicates", "interval"))
    model, fitted, summary = model_class(files.settings["method"]), load_fit(files, name), None
    count *= not fitted.withheld
    tables: dict[str, Rows] = {}

    def blocks() -> Iterator[Array]:
        return (load_block(files, name, number) for number in range(block_count(count)))

    if model.concluded_tables:
        fitted, tables = prepare(files).conclude(fitted, blocks(), count)
        tidy.write_json(files.output(name, "conclusion.json"), fitted.to_json())
    if count:
        labels = fitted.labels[: fitted.varying]
        summary = summarise(blocks(), labels, count, level, files.staging)
        tables |= estimates.summary_tables(fitted, summary)
        tables["replicates/columns"] = [{"column": text} for text in (*RECORD, *(label.text() for label in labels))]
        if summary.failed or summary.retried:
            write_convergence(files.output(name, "convergence.csv"), blocks(), count, fitted.simulated)
    rows = estimates.estimate_rows(fitted, summary, count)
    if not fitted.withheld:
        own = (path for path in map(Path, files.inputs) if path.parent.name == name and path.stem in model.tables)
        tables |= model.tabulate(rows, {path.stem: tidy.read_rows(files.results / path) for path in own} | tables)
    for table, content in tables.items():
        if content:
            tidy.write_rows(files.output(name, f"{table}.csv"), content, fitted.simulated)
    tidy.write_rows(files.output(name, "estimates.csv"), rows)
    tidy.write_json(files.output(name, "messages.json"), estimates.facts(fitted, summary, count, level))


if __name__ == "__main__":
    main(gather)
