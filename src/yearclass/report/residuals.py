"""Figures of any `residuals` table: survey, year, age, observed, fitted, residual. A fleet may have no ages."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from yearclass.data.table import Table, span
from yearclass.report import plots
from yearclass.report.figures import COLOURS, GREY, Drawing, panels

Fleets = dict[str, pd.DataFrame]

_LARGEST_BUBBLE = 200.0  # square points
_MOST_ROWS = 4  # of panels, before a second column is opened


def by_fleet(table: pd.DataFrame) -> Fleets:
    """In the table's order."""
    return {str(name): rows for name, rows in table.groupby("survey", sort=False)}


def _has_ages(rows: pd.DataFrame) -> bool:
    return bool(rows["age"].notna().any())


def fitted_cells(fleets: Fleets) -> list[Table]:
    """The observations that were fitted, of each fleet in which a cohort can be followed."""
    tables = []
    for name, rows in fleets.items():
        if rows["age"].nunique() > 1:
            years, ages = (span(int(rows[axis].min()), int(rows[axis].max())) for axis in ("year", "age"))
            grid = rows.pivot(index="year", columns="age", values="observed")
            tables.append(Table(grid.reindex(index=list(years), columns=list(ages)).to_numpy(float), years, ages, name))
    return tables


def _label_lanes(axes: Axes, name: str, rows: pd.DataFrame) -> None:
    """A lane for each age; a fleet without ages has one, at 0."""
    ages = rows["age"].fillna(0)
    axes.set_ylim(ages.min() - 0.7, ages.max() + 0.7)
    plots.label_axes(axes, "Year", "Age" if _has_ages(rows) else "All ages", name)
    if not _has_ages(rows):
        axes.set_yticks([])


def bubbles(
    fleets: Fleets, what: str = "Log residuals", unit: str = "in logs", name: str = "residuals", subject: str = "Index"
) -> Drawing:
    """`what` opens the caption; `subject` and `unit` are for the legend."""
    figure, grid = panels(len(fleets), 1 + (len(fleets) > _MOST_ROWS))
    largest = np.nanmax([1e-3, *(rows["residual"].abs().max() for rows in fleets.values())])
    area = _LARGEST_BUBBLE / (1 + (len(fleets) > _MOST_ROWS))
    for axes, (fleet, rows) in zip(grid, fleets.items(), strict=True):
        axes.sharex(grid[0])
        for above, fill in ((True, COLOURS[0]), (False, "none")):
            some = rows[(rows["residual"] > 0) == above]
            sizes = area * some["residual"].abs() / largest
            axes.scatter(
                some["year"], some["age"].fillna(0), sizes, facecolors=fill, edgecolors=COLOURS[not above], alpha=0.8
            )
        _label_lanes(axes, fleet, rows)
    for fill, colour, word in ((COLOURS[0], COLOURS[0], "above"), ("none", COLOURS[1], "below")):
        label = f"{subject} {word} the fit by {largest / 2:.2g} {unit}".strip()
        grid[0].scatter([], [], area / 2, facecolors=fill, edgecolors=colour, label=label)
    plots.legend_below(figure, grid[0])
    return Drawing(
        name, f"{what}, by area. A column of one kind is a year effect; a diagonal, a cohort effect.", figure
    )


def _logs(rows: pd.DataFrame) -> pd.DataFrame:
    """With `observed` and `fitted` in logs, and empty where they have none."""
    return rows.assign(**{column: np.log(rows[column].where(rows[column] > 0)) for column in ("observed", "fitted")})


def observed_and_fitted(fleets: Fleets, what: str = "index") -> Drawing:
    figure, grid = panels(len(fleets), 2, 2.8)
    for axes, (name, rows) in zip(grid, fleets.items(), strict=True):
        logs = _logs(rows)[["fitted", "observed"]].dropna().to_numpy(float)
        axes.plot(logs[:, 0], logs[:, 1], "o", markersize=3, alpha=0.6)
        if len(logs):
            axes.plot(*[[logs.min(), logs.max()]] * 2, color=GREY, linewidth=0.8)
        plots.label_axes(axes, f"Log fitted {what}", f"Log observed {what}", name)
    return Drawing("observed-fitted", "Observed against fitted values. The line is a perfect fit.", figure)


def over_time(fleets: Fleets) -> Drawing:
    """One panel a fleet, with a lane for each age: a panel for each age would take many times as long to draw."""
    lanes = max(rows["age"].nunique() for rows in fleets.values())
    figure, grid = panels(len(fleets), 2, float(np.clip(0.9 + 0.36 * lanes, 2.3, 4.8)))
    for axes, (name, rows) in zip(grid, fleets.items(), strict=True):
        logs = _logs(rows).assign(age=rows["age"].fillna(0))
        years = list(span(int(rows["year"].min()), int(rows["year"].max())))
        for number, (age, lane) in enumerate(logs.groupby("age")):
            # Years without a value break the line.
            values = lane.set_index("year")[["observed", "fitted"]].reindex(years)
            if _has_ages(rows):
                low, high = values.min().min(), values.max().max()
                values = (values - (low + high) / 2) * 0.9 / max(high - low, 0.1) + float(str(age))
            colour = COLOURS[2 * (number % 2)]
            axes.plot(years, values["observed"], "o", color=colour, markersize=2.5)
            axes.plot(years, values["fitted"], "_-", color=colour, markersize=2.5, linewidth=1)
        if _has_ages(rows):
            _label_lanes(axes, name, rows)
        else:
            plots.label_axes(axes, "Year", "Log index", name)
    return Drawing(
        "fits",
        "Observed (points) and fitted (lines) values over time, in logs. Each age is scaled to fill its own lane.",
        figure,
    )
