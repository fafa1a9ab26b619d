"""Figures that any fit by year and age has: the stock's history, its cohorts, and its retrospective."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from yearclass.data.table import Array, Table
from yearclass.report import plots
from yearclass.report.figures import COLOURS, Drawing, canvas, panels
from yearclass.report.words import NAMES
from yearclass.results import AnalysisResults


def stock(run: AnalysisResults) -> Drawing:
    choices = (
        ("ssb_trend", "ssb", "biomass_trend", "biomass"),
        ("fbar", "zbar"),
        ("recruitment_trend", "recruitment"),
        ("catch",),
    )
    known = set(run.estimates.loc[run.estimates["estimate"].notna(), "quantity"])
    shown = [name for names in choices if (name := next((name for name in names if name in known), None))] or [
        "recruitment"
    ]
    figure, grid = panels(len(shown), 2 if len(shown) == 4 else 1, 2.3 if len(shown) == 4 else 1.9)
    for axes, quantity in zip(grid, shown, strict=True):
        axes.sharex(grid[0])
        plots.trend(axes, run, quantity)
    if run.replicates:
        plots.legend_below(figure, *grid)
    return Drawing("stock", "The stock's history.", figure)


def f_at_age(run: AnalysisResults, caption: str) -> Drawing:
    f = run.select("f").pivot(index="age", columns="year", values="estimate")
    figure, (axes,) = canvas()
    figure.colorbar(axes.pcolormesh(f.columns, f.index, f.to_numpy(), cmap="viridis", vmin=0), label="F (per year)")
    axes.grid(False)
    plots.label_axes(axes, "Year", "Age")
    return Drawing("f-at-age", caption, figure)


def retrospective(run: AnalysisResults) -> Iterator[Drawing]:
    peeled, rhos = run.table("retrospective"), run.table("mohns_rho")
    if peeled.empty:
        return
    figure, grid = panels(len(rhos), 1, 1.9)
    for axes, rho in zip(grid, rhos.to_dict("records"), strict=True):
        for peel, rows in peeled[peeled["quantity"] == rho["quantity"]].groupby("peel"):
            colour, label = (COLOURS[1], "Last years left out") if peel else (COLOURS[-1], "All years")
            axes.plot(
                rows["year"],
                rows["value"],
                "o-",
                color=colour,
                markevery=[-1],
                linewidth=0.9 if peel else 1.6,
                label=label,
            )
        name = plots.with_unit(NAMES[rho["quantity"]], run.select(rho["quantity"]))
        plots.label_axes(axes, "Year", name, f"Mohn's rho {rho['rho']:+.2f}, over {rho['years']}")
        axes.set_ylim(bottom=0)
    plots.legend_below(figure, grid[0])
    yield Drawing(
        "retrospective", "Retrospective peels. Each ends at a dot, where it is compared with the full fit.", figure
    )


def _logs(table: Table) -> Array:
    return np.asarray(np.log(np.where(table.values > 0, table.values, np.nan)))


def catch_curves(tables: Sequence[Table], what: str) -> Drawing:
    figure, grid = panels(len(tables), 1)
    for axes, table in zip(grid, tables, strict=True):
        assert table.years and table.ages
        logs = _logs(table)[:, : len(table.ages) - bool(table.plus_group)]
        years = np.broadcast_to(np.array(table.years)[:, None], logs.shape)
        for offset in range(1 - len(logs), logs.shape[1]):
            axes.plot(
                years.diagonal(offset),
                logs.diagonal(offset),
                ".-",
                color=COLOURS[offset % 3],
                linewidth=0.9,
                markersize=3,
            )
        plots.label_axes(axes, "Year", f"Log {what}", table.name)
    return Drawing(
        "catch-curves", "Catch curves: each line follows one cohort, and its fall is the apparent Z.", figure
    )


def consistency(tables: Sequence[Table], what: str) -> Drawing:
    figure, grid = panels(len(tables), 2, 2.8)
    for axes, table in zip(grid, tables, strict=True):
        assert table.ages
        logs, scale = _logs(table), Normalize(table.ages[0], max(table.ages[-1] - 1, table.ages[0] + 1))
        for column, age in enumerate(table.ages[:-1]):
            axes.plot(
                logs[:-1, column], logs[1:, column + 1], "o", markersize=3, color=colormaps["viridis"](scale(age))
            )
        plots.label_axes(axes, f"Log {what} at age a", "At age a + 1, a year later", table.name)
        figure.colorbar(ScalarMappable(scale, "viridis"), ax=axes, label="Age a", ticks=MaxNLocator(integer=True))
    return Drawing(
        "cohort-consistency",
        "Cohort consistency: where strong cohorts stay strong, each colour forms a rising line.",
        figure,
    )
