"""Figure 1, and Tables 2 and 3 against what their Jacobian gives."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from yearclass.papers.printed import Printed
from yearclass.papers.vazquez_cervino.linearised import Linearised, odd_one_out, printed_correlations
from yearclass.papers.vazquez_cervino.parameters import Parameters
from yearclass.papers.vazquez_cervino.tables import BLOCKS
from yearclass.papers.vazquez_cervino.yearly import printed_f, yearly_f
from yearclass.report import plots
from yearclass.report.figures import GREY, Drawing, canvas
from yearclass.results import StudyResults

LINES = (
    ("estimate", "Survey estimate", "o:"),
    ("moving_average", "Bootstrap moving average", "s-"),
    ("vpa_f_3_5", "VPA, ages 3-5", "^--"),
)


def figures(study: StudyResults, printed: Printed) -> Iterator[Drawing]:
    run = study["separable"]
    yield _yearly("figure-1", "Figure 1. Yearly F of cod, from the printed values.", printed_f(printed), False)
    yield _against_jacobian(printed)
    fitted = yearly_f(Parameters(run, printed).statistics)
    yield _yearly("figure-1-fitted", "Figure 1, from our fit.", fitted, run.simulated)


def _yearly(name: str, caption: str, rows: list[dict[str, Any]], simulated: bool) -> Drawing:
    figure, (axes,) = canvas()
    for key, label, style in LINES:
        if key in rows[0]:
            axes.plot([row["year"] for row in rows], [row.get(key, np.nan) for row in rows], style, label=label)
    plots.label_axes(axes, "Year", "F (per year)")
    axes.set_ylim(bottom=0)
    plots.legend_below(figure, axes)
    return Drawing(name, caption, figure, simulated)


def _against_jacobian(printed: Printed) -> Drawing:
    ours, table, published = Linearised(printed), printed["table-2"], printed_correlations(printed)
    figure, (left, right) = canvas(1, 2, 3.3)
    for (words, block), marker in zip(BLOCKS.items(), "os^", strict=True):
        style: dict[str, Any] = {"marker": marker, "linestyle": "", "markersize": 3.5, "alpha": 0.75}
        pairs, names = [pair for pair in published if pair[0] in block], list(ours.se)[block[0] - 1 : block[-1]]
        left.plot(
            [*map(ours.correlation, pairs)],
            [published[pair] for pair in pairs],
            label=words[0].upper() + words[1:],
            **style,
        )
        errors = [
            (ours.relative_se[name], table.cell(name, "log_se").value / table.cell(name, "log_mean").value)
            if name[0] == "N"
            else (ours.se[name], table.cell(name, "se").value)
            for name in names
        ]
        right.plot(*zip(*errors, strict=True), **style)
    odd = odd_one_out(printed, ours)
    place, words = (ours.correlation(odd), published[odd]), f"Printed as {published[odd]:.3f}"
    left.annotate(words, place, (-7, 0), textcoords="offset points", ha="right", va="center", fontsize=8)
    for axes, title, ends in ((left, "Correlations", (-1, 1)), (right, "Standard errors", (0, 1.3))):
        axes.plot(ends, ends, color=GREY, linewidth=0.8, zorder=0)
        plots.label_axes(axes, "From the Jacobian", "Published", title)
    plots.legend_below(figure, left)
    others = np.array([(value, ours.correlation(pair)) for pair, value in published.items() if pair != odd]).T
    caption = (
        "Tables 2 and 3 against the Jacobian at the printed estimates, with no survey. But for the marked cell, the "
        f"correlations agree at r = {np.corrcoef(others)[0, 1]:.2f}, with a median gap of "
        f"{np.median(np.abs(others[0] - others[1])):.2f}. An abundance's standard error is on the log scale. "
        "The age effects are partial recruitment and catchability."
    )
    return Drawing("table-3", caption, figure)
