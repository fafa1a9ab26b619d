"""Figures of `msy`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yearclass.methods.msy.ices import NO_RULE, RULE
from yearclass.report import plots
from yearclass.report.figures import COLOURS, GREY, Drawing, canvas, panels
from yearclass.report.methods import stock_recruit
from yearclass.results import AnalysisResults

_RUNS = {NO_RULE: "Without the rule", RULE: "With the advice rule"}
_MARKS = {"fmsy": ("Fmsy", "black", "-"), "fpa": ("Fpa", COLOURS[2], "--"), "flim": ("Flim", COLOURS[3], "-.")}


def _unit(run: AnalysisResults) -> str:
    return str(run.select("msy")["unit"].iloc[0])


def _last_f(run: AnalysisResults, rows: pd.DataFrame) -> float:
    """The axis ends soon after the collapse, so that the peak is not squeezed."""
    landings = rows[rows["run"] == NO_RULE].set_index("target_f")["landings_median"]
    alive = landings.index[landings >= 0.02 * landings.max()].max()
    marked = np.nanmax([0, *(run.value(name) for name in _MARKS)])
    return float(min(landings.index[-1], 1.1 * max(min(alive, 4 * marked or alive), marked)))


def _spread(axes: Axes, rows: pd.DataFrame, name: str) -> None:
    for colour, (which, label) in zip(COLOURS, _RUNS.items(), strict=False):
        if len(part := rows[rows["run"] == which]):
            f = part["target_f"]
            axes.plot(f, part[f"{name}_median"], color=colour, label=label)
            axes.fill_between(f, part[f"{name}_p05"], part[f"{name}_p95"], color=colour, alpha=0.15, linewidth=0)
    # The long upper tail of an unfished stock must not flatten the medians.
    top = min(rows[f"{name}_p95"].max(), 2.2 * rows[f"{name}_median"].max())
    axes.set_ylim(0, 1.03 * top or None)


def simulation(run: AnalysisResults, rows: pd.DataFrame) -> Drawing:
    last, unit = _last_f(run, rows), _unit(run)
    rows = rows[rows["run"].isin(_RUNS) & (rows["target_f"] <= rows["target_f"][rows["target_f"] >= last].min())]
    given = "p_below_blim" in rows
    risk = "p_below_blim" if given else "p_below_suggested_blim"
    limit = "Blim" if given and run.value("blim") != run.value("suggested_blim") else "suggested Blim"
    recruits = f"Recruits ({run.select('recruits_at_fmsy', 'equilibrium')['unit'].iloc[0]})"
    titles = {"landings": f"Landings ({unit})", "ssb": f"SSB ({unit})", "recruits": recruits}
    titles["realised_f"] = "Realised F (per year)"
    risky = bool(rows[risk].notna().any())
    figure, grid = panels(len(titles) + risky, 2, 2.2)
    for axes, (name, title) in zip(grid, titles.items(), strict=False):
        _spread(axes, rows, name)
        plots.label_axes(axes, "Target F (per year)", title)
    if risky:
        level = run.value("blim" if given else "suggested_blim")
        grid[1].axhline(level, color=GREY, linestyle=":", label=limit[0].upper() + limit[1:])
        for colour, which in zip(COLOURS, _RUNS, strict=False):
            grid[-1].plot(*rows[rows["run"] == which][["target_f", risk]].to_numpy().T, color=colour)
        grid[-1].axhline(0.05, color=GREY, linewidth=0.8, label="5% risk")
        grid[-1].set_ylim(0, 1)
        plots.label_axes(grid[-1], "Target F (per year)", f"Risk of SSB below\n{limit}")
    if (lower := run.value("fmsy_lower")) < (upper := run.value("fmsy_upper")):
        grid[0].axvspan(lower, upper, color="black", alpha=0.07, linewidth=0, label=f"Range {lower:.3g} to {upper:.3g}")
    for axes in grid:
        axes.set_xlim(0, last)
        for name, (label, colour, dash) in _MARKS.items():
            if np.isfinite(f := run.value(name)):
                axes.axvline(f, color=colour, linestyle=dash, linewidth=1, label=f"{label} = {f:.3g}")
    plots.legend_below(figure, *grid)
    caption = (
        "The long run at each target F, with error in F. Lines are medians over the years of all draws; a band holds "
        "90% of those, and may be cut off at the top."
    )
    return Drawing("msy", caption, figure)


def equilibrium(run: AnalysisResults, rows: pd.DataFrame) -> Drawing:
    figure, grid = canvas(1, 2, 2.8)
    points = run.table("equilibrium_points").query("point == 'fmsy'").set_index("curve")
    last = min(
        rows["f"].max(), 1.15 * rows["f"][rows["ssb"] > 0].max(), 3.5 * np.nan_to_num(points["f"].max(), nan=np.inf)
    )
    for axes, (name, title) in zip(grid, {"yield": "Landings", "ssb": "SSB"}.items(), strict=True):
        for curve, part in rows.groupby("curve", sort=False):
            peak, colour = points.loc[str(curve)], stock_recruit.CURVE_COLOURS[str(curve)]
            found = f"Fmsy = {peak['f']:.3g}" if np.isfinite(peak["f"]) else "no Fmsy"
            axes.plot(part["f"], part[name], color=colour, label=f"{stock_recruit.title_of(str(curve))}: {found}")
            axes.plot(peak["f"], peak[name], "o", color=colour)
        axes.set(xlim=(0, last), ylim=(0, None))
        plots.label_axes(axes, "F (per year)", f"{title} ({_unit(run)})")
    plots.legend_below(figure, grid[0])
    return Drawing("equilibrium", "The equilibrium under each curve, without variation or error.", figure)


def figures(run: AnalysisResults) -> Iterator[Drawing]:
    if len(rows := run.table("simulation")):
        yield simulation(run, rows)
    if len(rows := run.table("equilibrium")):
        yield equilibrium(run, rows)
    if len(run.table("pairs")) and len(run.select("a", None)):
        yield stock_recruit.curves(run)
