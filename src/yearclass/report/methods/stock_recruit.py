"""Figures of `stock-recruit`."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from yearclass.data.table import Array
from yearclass.methods.stock_recruit.curves import TITLES, Curves
from yearclass.report import plots
from yearclass.report.figures import COLOURS, GREY, Drawing, canvas, panels
from yearclass.results import AnalysisResults

MOST_BLOCKS = 20  # more replicates would not move a band by the width of a line
CURVE_COLOURS = dict(zip(TITLES, COLOURS, strict=False))


def title_of(name: str) -> str:
    return TITLES[name][0].upper() + TITLES[name][1:]


def _band(run: AnalysisResults, name: str, ssb: Array) -> Array:
    blocks = islice(run.blocks(["converged", f"a[{name}]", f"b[{name}]"]), MOST_BLOCKS)
    converged, a, b = np.concatenate(list(blocks)).T
    recruits = Curves.named(name, a[converged == 1], b[converged == 1]).recruits(ssb[:, None])
    tail = (1 - run.facts["interval"]) / 2
    return np.asarray(np.quantile(recruits, [tail, 1 - tail], axis=1))


def _curve(axes: Axes, run: AnalysisResults, name: str) -> None:
    pairs = run.table("pairs")
    ssb = np.linspace(0, 1.08 * pairs["ssb"].max(), 200)
    curve = Curves.named(name, run.value("a", name), run.value("b", name))
    axes.plot(ssb, curve.recruits(ssb), color=CURVE_COLOURS[name])
    share = run.value("share", name)
    if np.isfinite(share):
        axes.fill_between(ssb, *_band(run, name, ssb), color=CURVE_COLOURS[name], alpha=0.2, linewidth=0)
    used, left_out = pairs[pairs["used"] == 1], pairs[pairs["used"] == 0]
    axes.plot(used["ssb"], used["recruits"], "o", color=GREY, markersize=3, label="Fitted years")
    if len(left_out):
        axes.plot(left_out["ssb"], left_out["recruits"], "x", color=GREY, label="Left out")
    last = used.iloc[-1]
    axes.plot(last["ssb"], last["recruits"], "o", color="black", label=f"Recruits of {last['year']}")
    axes.set(xlim=(0, ssb[-1]), ylim=(0, 1.1 * pairs["recruits"].max()))
    axes.locator_params(axis="x", nbins=4)
    title = f"{title_of(name)}: AICc {run.value('aicc', name):.1f}" + f", share {share:.0%}" * bool(np.isfinite(share))
    plots.label_axes(axes, f"SSB ({last['ssb_unit']})", f"Recruits ({last['recruits_unit']})", title)


def curves(run: AnalysisResults) -> Drawing:
    names = list(run.table("curves")["curve"])
    figure, grid = panels(len(names), 2, 2.6 if len(names) > 1 else 3.2)
    for axes, name in zip(grid, names, strict=True):
        _curve(axes, run, name)
    plots.legend_below(figure, grid[0])
    bands = (
        f" A band holds {run.interval} of the bootstrap's curves, not of recruitment. A curve's share is that of the "
        "resamples in which it is the likeliest."
    )
    return Drawing("stock-recruit", "The fitted curves, the best first." + bands * bool(run.replicates), figure)


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    yield curves(run)
    figure, (by_year, by_ssb) = canvas(1, 2, 2.6)
    for number, (name, rows) in enumerate(run.table("recruitment_residuals").groupby("curve", sort=False)):
        style: dict[str, Any] = {"color": CURVE_COLOURS[str(name)], "marker": "os^"[number], "markersize": 3}
        # A year that is left out breaks the line.
        whole = rows.set_index("year")["residual"].reindex(range(rows["year"].min(), rows["year"].max() + 1))
        by_year.plot(whole.index, whole, linewidth=0.8, label=title_of(str(name)), **style)
        by_ssb.plot(rows["ssb"], rows["residual"], linestyle="", **style)
    by_ssb.locator_params(axis="x", nbins=4)
    for axes, along in ((by_year, "Year"), (by_ssb, f"SSB ({run.table('pairs')['ssb_unit'].iloc[0]})")):
        plots.zero_line(axes)
        plots.label_axes(axes, along, "Log residual")
    plots.legend_below(figure, by_year)
    caption = "Log of recruits over each curve. Runs of one sign point to autocorrelation or a change in productivity."
    yield Drawing("recruitment-residuals", caption, figure)
