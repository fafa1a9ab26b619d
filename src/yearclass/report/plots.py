"""The pieces that many figures share."""

from typing import Literal

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from yearclass.report.figures import COLOURS, GREY
from yearclass.report.words import NAMES
from yearclass.results import AnalysisResults

DASHES = ("-", "--", "-.", ":")
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.0f}" if 1000 <= abs(value) < 1e10 else f"{value:.6g}")


def short(text: str) -> str:
    """A user's text as a label. Matplotlib would drop one that starts with an underscore from a legend."""
    text = " ".join(text.split())
    return (" " if text.startswith("_") else "") + (text if len(text) <= 45 else text[:42] + "...")


def label_axes(axes: Axes, x: str, y: str, title: str = "") -> None:
    axes.set(xlabel=x, ylabel=y.replace(" (", "\n(") if len(y) > 24 else y, title=short(title))
    for name, axis in ((x, axes.xaxis), (y, axes.yaxis)):
        if name in ("Year", "Age", "Year class", "Lag (years)"):
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        elif axis.get_scale() == "linear":
            axis.set_major_formatter(_PLAIN)


def log_scale(axes: Axes, which: Literal["x", "y"]) -> None:
    """With plain numbers at the ticks, as the default's need math text."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,)))
    axis.set_major_formatter(_PLAIN)
    axis.set_minor_formatter(NullFormatter())


def legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend()


def legend_below(figure: Figure, *panels: Axes) -> None:
    entries = {
        label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, min(len(entries), 95 // (max(map(len, entries)) + 8)))
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def mark(axes: Axes, x: float, label: str, number: int) -> None:
    """A vertical line, unless the value is undefined."""
    if pd.notna(x):
        axes.axvline(
            x, color=COLOURS[number % len(COLOURS)], linestyle=DASHES[1 + number % 3], linewidth=1.2, label=label
        )


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.8)


def with_unit(name: str, rows: pd.DataFrame) -> str:
    unit = rows["unit"].iloc[0] if len(rows) else ""
    return f"{name} ({unit})" if unit else name


def band(axes: Axes, rows: pd.DataFrame, along: str, interval: str, label: str = "Estimate") -> None:
    """Estimates as a line, with their interval where they have one."""
    (line,) = axes.plot(rows[along], rows["estimate"], marker=".", label=label)
    if rows["lower"].notna().any():
        axes.fill_between(
            rows[along],
            rows["lower"],
            rows["upper"],
            color=line.get_color(),
            alpha=0.2,
            linewidth=0,
            label=f"{interval} interval",
        )


def bars(
    axes: Axes, x: "pd.Series[float] | list[float]", rows: pd.DataFrame, style: str = "o-", label: str | None = None
) -> None:
    """Estimates as points, with a bar for each interval. An interval need not hold its estimate."""
    (line,) = axes.plot(x, rows["estimate"], style, label=label)
    if rows["lower"].notna().any():
        axes.vlines(x, rows["lower"], rows["upper"], color=line.get_color(), linewidth=1)


def trend(axes: Axes, run: AnalysisResults, quantity: str, title: str = "", group: str = "") -> None:
    """One quantity by year, from zero."""
    rows = run.select(quantity, group)
    band(axes, rows, "year", run.interval)
    name = NAMES.get(quantity, "Biomass")
    label_axes(axes, "Year", with_unit(name, rows), title)
    axes.set_ylim(bottom=min(0, rows["estimate"].min()) if rows["estimate"].notna().any() else 0)
    # One very uncertain year must not flatten all the others.
    if rows["upper"].max() > (top := 3 * rows["estimate"].max()) > 0:
        axes.set_ylim(top=top)
        axes.set_title("interval cut off at the top", loc="right", fontsize=7.5, color=GREY)
