"""The one style of all figures, and how they are saved."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from yearclass import tidy

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY = "#6b6b6b"
DPI = 170
WIDTH = 7.0  # inches: the text width of a page

mpl.rcdefaults()
mpl.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlelocation": "left",
        "axes.titlesize": 9.5,
        "axes.formatter.useoffset": False,
        "font.size": 9,
        "grid.color": "#e9e9e9",
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "lines.markersize": 4.5,
        "pdf.fonttype": 3,  # cutting down a TrueType font for each file would take as long as all the drawing
        "text.parse_math": False,  # a $ in a user's name is only a $
    }
)


class Drawing(NamedTuple):
    name: str
    caption: str
    figure: Figure
    simulated: bool = False


def canvas(rows: int = 1, columns: int = 1, height: float = 3.0) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, each row `height` inches high."""
    figure = Figure(figsize=(WIDTH, 0.4 + rows * height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def panels(count: int, columns: int, height: float = 2.3) -> tuple[Figure, list[Axes]]:
    """As many panels as asked for, in rows of `columns`."""
    columns = min(columns, count)
    figure, axes = canvas(-(-count // columns), columns, height)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def _settle(figure: Figure) -> None:
    """Lay the figure out once. While it has a layout engine, Matplotlib draws it twice for each file."""
    figure.set_dpi(DPI)
    FigureCanvasAgg(figure)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def save_figures(drawings: Iterable[Drawing], folder: Path, simulated: bool) -> None:
    """As PNG and PDF, without dates, so that the same figure has the same bytes. The captions go beside them."""
    captions = []
    for name, caption, figure, marked in drawings:
        if marked or simulated:
            figure.suptitle("SIMULATED DATA", x=0.99, ha="right", color=COLOURS[1], fontweight="bold", fontsize=9)
        _settle(figure)
        figure.savefig(folder / f"{name}.png", dpi=DPI, metadata={"Software": None})
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
        captions.append({"name": name, "caption": caption, "simulated": marked or simulated})
    tidy.write_json(folder / "captions.json", captions)
