"""The risk analysis run again with each source of error alone, to show which input each result is most sensitive to."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.base import Rows
from yearclass.methods.effort_mortality.inputs import Observed
from yearclass.methods.effort_mortality.settings import Errors

ALL = "all"
DRAWS = 250
# The table belongs to the point estimate, so it does not change with a study's seed or replicates.
SEED = 0


def _runs(errors: Errors, observed: Observed) -> Iterator[tuple[str, Errors]]:
    sizes = errors.model_dump()
    for source, size in sizes.items():
        if size and (source != "maturity" or observed.maturity is not None):
            yield source, Errors(**dict.fromkeys(sizes, 0.0) | {source: size})
    yield ALL, errors


def _width(values: Array, level: float) -> float:
    """Of the interval, as a mean over the years and ages that have one."""
    cells = values.reshape(len(values), -1)
    if not (cells := cells[:, np.isfinite(cells).mean(axis=0) > 0.5]).size:
        return np.nan
    quantile = np.nanquantile if np.isnan(cells).any() else np.quantile
    lower, upper = quantile(cells, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return float(np.round(upper - lower, 12).mean())


def sensitivity(
    observed: Observed, errors: Errors, results: Callable[[Observed], Mapping[str, Array]], level: float
) -> Rows:
    """For each result and source: the width of its interval, and that as a share of the width under all errors."""
    widths = {}
    for source, alone in _runs(errors, observed):
        drawn, _ = observed.drawn(alone, np.random.default_rng(SEED), DRAWS)
        widths[source] = {name: _width(values, level) for name, values in results(drawn).items()}
    return [
        {"result": name, "source": source, "width": width[name], "share": width[name] / whole}
        for name, whole in widths[ALL].items()
        if whole > 0
        for source, width in widths.items()
    ]


def leading(rows: Rows, result: str) -> str | None:
    """The source that alone gives this result its widest interval."""
    alone = [row for row in rows if row["result"] == result and row["source"] != ALL and row["width"] > 0]
    return str(max(alone, key=lambda row: row["width"])["source"]) if alone else None
