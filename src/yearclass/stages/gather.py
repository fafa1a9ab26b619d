"""Estimates with their intervals, from a fit and its blocks."""

from collections.abc import Iterator

import numpy as np

from yearclass import tidy
from yearclass.data.table import Array
from yearclass.methods import estimates
from yearclass.resampling.quantities import RECORD
from yearclass.resampling.streams import BLOCK_SIZE, block_count, block_file
from yearclass.resampling.summaries import first_replicates, summarise
from yearclass.stages.fit import load_fit
from yearclass.stages.task import Task


def run(task: Task) -> None:
    name, replicates, level = (task.settings[key] for key in ("analysis", "replicates", "interval"))
    fitted, summary = load_fit(task, name), None
    replicates *= not fitted.withheld

    def blocks() -> Iterator[Array]:
        return (np.load(task.made(name, block_file(number))) for number in range(block_count(replicates)))

    if replicates:
        labels = fitted.labels[: fitted.varying]
        summary = summarise(blocks(), labels, replicates, level, task.staging)
        tables = estimates.summary_tables(fitted, summary)
        tables["replicates/columns"] = [{"column": text} for text in (*RECORD, *(label.text() for label in labels))]
        for table, rows in tables.items():
            tidy.write_rows(task.output(name, f"{table}.csv"), rows, fitted.simulated)
        if summary.failed or summary.retried:
            doubtful = (
                {
                    "replicate": number * BLOCK_SIZE + row + 1,
                    **dict(zip(RECORD, block[row], strict=False)),
                    "data": tidy.SIMULATED,
                }
                for number, block in enumerate(first_replicates(blocks(), replicates))
                for row in np.flatnonzero(
                    (block[:, RECORD.index("converged")] == 0) | (block[:, RECORD.index("attempts")] > 1)
                )
            )
            with task.output(name, "convergence.csv").open("w", encoding="utf-8", newline="") as stream:
                tidy.print_rows(stream, ["replicate", *RECORD, *["data"] * fitted.simulated], doubtful)
    tidy.write_rows(task.output(name, "estimates.csv"), estimates.estimate_rows(fitted, summary, replicates))
    tidy.write_json(task.output(name, "messages.json"), estimates.facts(fitted, summary, replicates, level))
