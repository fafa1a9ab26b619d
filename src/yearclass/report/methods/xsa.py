"""Figures of `xsa`."""

from collections.abc import Iterator

import numpy as np

from yearclass.report import cohorts, plots, residuals
from yearclass.report.figures import COLOURS, Drawing, panels
from yearclass.results import AnalysisResults

_MEANS = {"F shrinkage": "#555555", "P shrinkage": "#b5b5b5"}


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    surveys = residuals.by_fleet(run.table("residuals"))
    yield cohorts.stock(run)
    yield cohorts.f_at_age(run, "F by year and age.")
    yield _survivors(run)
    yield _catchability(run)
    yield residuals.bubbles(surveys)
    yield residuals.over_time(surveys)
    if tables := residuals.fitted_cells(surveys):
        yield cohorts.consistency(tables, "index")
    yield from cohorts.retrospective(run)


def _survivors(run: AnalysisResults) -> Drawing:
    table = run.table("survivors")
    combined = table.drop_duplicates("age", keep="last").set_index("age")["survivors"]
    parts = table[table.duplicated("age", keep="last")].astype({"source": str})
    names = [*dict.fromkeys(run.table("catchability")["survey"]), *_MEANS]
    figure, (shares, estimates) = panels(2, 2, 2.8)
    filled = combined * 0
    for number, name in enumerate(names):
        if (rows := parts[parts["source"] == name].drop_duplicates("age").set_index("age")).empty:
            continue
        colour, ages = _MEANS.get(name, COLOURS[number % len(COLOURS)]), rows.index
        shares.bar(ages, rows["scaled_weight"], bottom=filled[ages], color=colour, label=plots.short(name))
        filled[ages] += rows["scaled_weight"]
        ratio, x = rows["survivors"] / combined[ages], ages + 0.6 * ((number + 0.5) / len(names) - 0.5)
        estimates.plot(x, ratio, "o", color=colour, markersize=3.5)
        spread = np.exp(rows["internal_se"].clip(upper=3))
        estimates.vlines(x, ratio / spread, ratio * spread, color=colour, linewidth=0.9)
    estimates.axhline(1, color=COLOURS[-1], linewidth=0.8)
    estimates.update_datalim([(combined.index[0], 0.5), (combined.index[0], 2)])  # so that it has ticks beside 1
    plots.log_scale(estimates, "y")
    plots.label_axes(shares, "Age", "Share of the weight")
    plots.label_axes(estimates, "Age", "Survivors (combined = 1)")
    plots.legend_below(figure, shares)
    caption = "What the last year's survivors rest on, and what each source alone says, with one standard error."
    return Drawing("survivors", caption, figure)


def _catchability(run: AnalysisResults) -> Drawing:
    figure, (level, noise) = panels(2, 2, 2.6)
    for number, (name, rows) in enumerate(residuals.by_fleet(run.table("catchability")).items()):
        style, log_q = "os^Dv"[number % 5] + "-", rows["log_q"]
        level.plot(rows["age"], np.exp(log_q - log_q.max()), style, label=plots.short(name))
        noise.plot(rows["age"], rows["se_log_q"].fillna(rows["regression_se"]), style)
    level.set(xlim=noise.get_xlim(), ylim=(0, 1.05))
    for axes, label in ((level, "Catchability (highest = 1)"), (noise, "Log standard error")):
        axes.set_ylim(bottom=0)
        plots.label_axes(axes, "Age", label)
    plots.legend_below(figure, level)
    caption = "Each survey's catchability and noise by age. An age under the power model has no one catchability."
    return Drawing("catchability", caption, figure)
