"""What an analysis comes to once its replicates are drawn: the same in a job and in the Python API."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yearclass.data.table import Array
from yearclass.methods import estimates
from yearclass.methods.analysis import Analysis, Streams
from yearclass.methods.base import Rows
from yearclass.methods.fitted import Fitted
from yearclass.methods.registry import model_class
from yearclass.resampling.quantities import RECORD
from yearclass.resampling.streams import block_count
from yearclass.resampling.summaries import Summary, summarise


@dataclass(frozen=True)
class Outcome:
    fitted: Fitted  # with what follows from all replicates together
    summary: Summary | None
    estimates: Rows
    tables: dict[str, Rows]  # beyond the fit's own
    facts: dict[str, Any]

    @property
    def columns(self) -> list[str]:
        """Of the replicates."""
        return [*RECORD, *(label.text() for label in self.fitted.labels[: self.fitted.varying])]


def gather(
    analysis: Callable[[], Analysis],
    fitted: Fitted,
    diagnostics: Mapping[str, Rows],
    blocks: Callable[[], Iterable[Array]],
    replicates: int,
    level: float,
    scratch: Path | None = None,
) -> Outcome:
    """`analysis` is set up only if its method concludes; `blocks` are gone through as often as is needed."""
    model, count = model_class(fitted.method), replicates * (not fitted.withheld)
    tables: dict[str, Rows] = {}
    if model.concluded_tables and not fitted.withheld:
        fitted, tables = analysis().conclude(fitted, blocks(), count)
    summary = summarise(blocks(), fitted.labels[: fitted.varying], count, level, scratch) if count else None
    tables |= estimates.summary_tables(fitted, summary) if summary else {}
    rows = estimates.estimate_rows(fitted, summary, count)
    tables |= {} if fitted.withheld else model.tabulate(rows, {**diagnostics, **tables})
    return Outcome(fitted, summary, rows, tables, estimates.facts(fitted, summary, count, level))


def in_turn(blocks: Mapping[str, list[Array]]) -> dict[str, Callable[[int], Array]]:
    """`Streams.earlier`, from the blocks of each earlier analysis: they go round if they are too few."""

    def going_round(given: list[Array]) -> Callable[[int], Array]:
        return lambda number: given[number % len(given)]

    return {key: going_round(given) for key, given in blocks.items() if given}


def in_memory(analysis: Analysis, streams: Streams, level: float) -> tuple[Outcome, dict[str, Rows], list[Array]]:
    """A whole analysis at once: its outcome, all its tables, and its blocks."""
    fitted, diagnostics = analysis.fit(streams)
    numbers = range(0 if fitted.withheld else block_count(streams.replicates))
    blocks = [analysis.block(fitted, streams, number) for number in numbers]
    outcome = gather(lambda: analysis, fitted, diagnostics, lambda: blocks, streams.replicates, level)
    return outcome, diagnostics | outcome.tables, [block[:, : len(outcome.columns)] for block in blocks]
