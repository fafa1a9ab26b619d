"""The effort-mortality analysis: series, regressions, reference points, projection and warnings."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset, within
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, PER_YEAR, Block, Fit, Model, Rows
from yearclass.methods.effort_mortality import equations, sensitivity
from yearclass.methods.effort_mortality.equations import Regression, Response
from yearclass.methods.effort_mortality.inputs import Inputs, Observed
from yearclass.methods.effort_mortality.settings import Settings
from yearclass.methods.stock import Stock
from yearclass.resampling.quantities import Draws, Quantity

EFFORT = "C/B"
# Reference points are looked for up to this many times the highest effort seen.
SEARCH_FACTOR = 10


@dataclass(frozen=True)
class Series:
    """By replicate. The last series of `z` and of `lines` is the pooled one."""

    biomass: Array
    effort: Array
    z: Array
    lines: Regression
    response: Response


class EffortMortality(Model):
    settings_class = Settings
    roles = ("survey", "catch_total", "stock_weights", "catch_weights", "selectivity", "maturity")
    needs = (("survey",), ("catch_total",), ("stock_weights", "catch_weights"))
    tables = ("regressions", "regression_points", "curve", "autocorrelation", "sensitivity")
    interval = 0.95

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings = settings
        self.inputs = inputs = Inputs(settings, data, self)
        self.pooled_ages = within("pooled_ages", settings.pooled_ages, inputs.z_ages)
        self.lag_ages = within("autocorrelation_ages", settings.autocorrelation_ages or self.pooled_ages, inputs.z_ages)
        self.pooled = f"ages {describe(span(*self.pooled_ages))}"
        self.point = self._series(inputs.observed)
        if np.isnan(self.point.lines.slope[0, -1]):
            raise InputError(
                f"the regressions need {equations.FEWEST_POINTS} years with differing effort, each with a catch and "
                f"with surveys in consecutive years; there are {self.point.lines.points[0, -1]:.0f} usable years."
            )
        self.highest = float(np.nanmax(self.point.effort))
        self.last = int(np.flatnonzero(~np.isnan(self.point.biomass[0]))[-1])

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return DEFAULT_REPLICATES

    def _columns(self, ages: tuple[int, int]) -> slice:
        return slice(ages[0] - self.inputs.ages[0], ages[1] - self.inputs.ages[0] + 1)

    def _series(self, observed: Observed) -> Series:
        inputs, settings = self.inputs, self.settings
        fishable = observed.weights * observed.selectivity
        biomass = dynamics.biomass(observed.index, fishable)
        between = (biomass[:, :-1] + biomass[:, 1:]) / 2
        between = np.where(between > 0, between, np.nan)
        # Effort has a column for each year, and Z for each but the last.
        if settings.pairing == "paper":
            # The first year has no survey before it, so its own stands alone.
            effort = inputs.catch / np.column_stack([np.where(biomass[:, 0] > 0, biomass[:, 0], np.nan), between])
        else:
            shares = np.array([1 - inputs.timing, inputs.timing])
            catch = dynamics.biomass(np.column_stack([inputs.catch[:-1], inputs.catch[1:]]), shares)
            effort = np.pad(catch / between, ((0, 0), (0, 1)), constant_values=np.nan)
        top, pooled = len(inputs.z_ages) - 1, self._columns(self.pooled_ages)
        ranges = [*((column, column) for column in range(top + 1)), (pooled.start, pooled.stop - 1)]
        ranges = [
            (first, len(inputs.ages) - 1 if last == top and settings.plus_group else last) for first, last in ranges
        ]
        z = np.stack([equations.apparent_z(observed.index, first, last) for first, last in ranges], axis=1)
        lines = equations.regress(effort[:, :-1], z)
        # Ages past the oldest regression follow it.
        column = np.minimum(np.arange(len(inputs.ages)), top)
        response = Response(
            lines.intercept[:, column], lines.slope[:, column], fishable[:, -settings.average_years :].mean(1)
        )
        return Series(biomass, effort, z, lines, response)

    def _mean_residuals(self, lines: Regression, ages: tuple[int, int]) -> Array:
        return dynamics.mean_of_known(lines.residuals[:, self._columns(ages)].swapaxes(1, 2))

    def _quantities(self, observed: Observed, series: Series, levels: dict[str, float]) -> list[Quantity]:
        years, ages, lines, pooled = self.inputs.years, self.inputs.z_ages, series.lines, self.pooled
        index_unit = f"{self.data.units.biomass}, survey scale"
        quantities = [
            Quantity("biomass", series.biomass, index_unit, years),
            Quantity("effort", series.effort, EFFORT, years),
            Quantity("z", series.z[:, :-1].swapaxes(1, 2), PER_YEAR, years[:-1], ages),
            Quantity("zbar", series.z[:, -1], PER_YEAR, years[:-1], group=pooled),
            Quantity("residual", self._mean_residuals(lines, self.pooled_ages), PER_YEAR, years[:-1], group=pooled),
        ]
        if observed.maturity is not None:
            ssb = dynamics.biomass(observed.index, observed.weights * observed.maturity)
            quantities.append(Quantity("ssb", ssb, index_unit, years))
        for name, values, unit in (("intercept", lines.intercept, PER_YEAR), ("slope", lines.slope, f"Z per {EFFORT}")):
            quantities += [
                Quantity(name, values[:, :-1], unit, ages=ages),
                Quantity(name, values[:, -1], unit, group=pooled),
            ]
        points = series.response.reference_points(SEARCH_FACTOR * self.highest)
        quantities += [Quantity(name, values, EFFORT) for name, values in points.items()]
        youngest = observed.index[:, :, 0]
        recruits = np.exp(dynamics.mean_of_known(np.log(np.where(youngest > 0, youngest, np.nan))))
        count, late = self.settings.projection_years, self.settings.pairing == "paper" or self.inputs.timing >= 0.5
        ahead = span(years[self.last] + 1, years[self.last] + count)
        for group, level in levels.items():
            effort = np.full(len(recruits), level)
            biomass = series.response.project(
                observed.index[:, self.last], recruits, effort, count, self.settings.plus_group
            )
            catch, fished = level * (biomass[:, :-1] + biomass[:, 1:]) / 2, [year - (not late) for year in ahead]
            quantities.append(Quantity("catch", catch, self.data.units.biomass, fished, group=group))
            quantities.append(Quantity("biomass", biomass[:, 1:], index_unit, ahead, group=group))
        return quantities

    def _levels(self, references: Array) -> dict[str, float]:
        """The efforts to project at. They are fixed numbers, the same in every replicate."""
        effort = self.point.effort[0]
        levels = {"status quo": float(effort[~np.isnan(effort)][-self.settings.average_years :].mean())}
        levels |= dict(zip(("effort_01", "effort_max"), references.tolist(), strict=True))
        return levels | {f"{EFFORT} = {level:g}": level for level in self.settings.effort_levels}

    def fit(self) -> Fit:
        point, inputs = self.point, self.inputs
        found = point.response.reference_points(SEARCH_FACTOR * self.highest)
        references = np.concatenate(list(found.values()))
        levels = self._levels(references)
        labels = [
            *(f"{age}{'+' * (age == inputs.z_ages[-1] and self.settings.plus_group)}" for age in inputs.z_ages),
            self.pooled,
        ]
        grid, first = np.linspace(0, 1.2 * np.nanmax([self.highest, *references]), 201)[None], np.zeros(1, np.intp)
        curve = point.response.yield_per_recruit(grid, first)[0] / self.data.units.to_biomass
        columns = ("intercept", "slope", "slope_se", "r_squared", "points")
        tables: dict[str, Rows] = {
            "regressions": [
                {"ages": label, **{name: getattr(point.lines, name)[0, k] for name in columns}}
                for k, label in enumerate(labels)
            ],
            "regression_points": [
                {"ages": label, "year": year, "effort": point.effort[0, row], "z": point.z[0, k, row]}
                | {"residual": point.lines.residuals[0, k, row]}
                for k, label in enumerate(labels)
                for row, year in enumerate(inputs.years[:-1])
            ],
            "curve": [
                {"effort": effort, "yield_per_recruit": value, "unit": self.data.units.weight}
                for effort, value in zip(grid[0], curve, strict=True)
            ],
            "autocorrelation": self._autocorrelation(),
            "sensitivity": sensitivity.sensitivity(inputs.observed, self.settings.errors, self._results, self.interval),
        }
        if source := sensitivity.leading(tables["sensitivity"], "zbar"):
            self.notes.append(f"Of the assumed errors, '{source}' does most to the yearly Z of {self.pooled}.")
        self._explain(labels, levels)
        fixed = [Quantity("effort", np.array([level]), EFFORT, group=group) for group, level in levels.items()]
        return Fit(self._quantities(inputs.observed, point, levels), fixed, tables, references)

    def _results(self, observed: Observed) -> dict[str, Array]:
        """The main results by name. Of the intercepts and slopes, the pooled ones come last and so are kept."""
        return {each.name: each.values for each in self._quantities(observed, self._series(observed), {})}

    def _autocorrelation(self) -> Rows:
        residuals = self._mean_residuals(self.point.lines, self.lag_ages)[0]
        count = int((~np.isnan(residuals)).sum())
        bound = 1.96 / np.sqrt(max(count, 1))
        values = equations.partial_autocorrelation(residuals, min(5, count // 3))
        return [{"lag": lag, "partial_autocorrelation": value, "bound": bound} for lag, value in enumerate(values, 1)]

    def _explain(self, labels: list[str], levels: dict[str, float]) -> None:
        point, warn = self.point, self.warnings.append
        lowest, slopes = float(np.nanmin(point.effort)), point.lines.slope[0]
        pairing = {
            "aligned": "Z and effort of a year both run from its survey to the next.",
            "paper": "Z runs from a year's survey to the next, but effort is that of the year before the survey.",
        }
        self.notes.append(pairing[self.settings.pairing])
        self.notes.append(
            "The intervals are a risk analysis of assumed errors; they leave out the regressions' misfit."
        )
        if lost := int(np.isnan(point.lines.residuals[0, :-1]).sum()):
            self.notes.append(f"{lost} of {point.z[0, :-1].size} points lack Z (a zero or missing index) or effort.")
        if (caught := self.data["catch_total"].years) and caught[-1] > self.inputs.years[self.last] + 1:
            warn(
                f"The projection starts from the survey of {self.inputs.years[self.last]}, long before the last catch."
            )
        elif self.last < len(self.inputs.years) - 1:
            warn(f"The projection starts from {self.inputs.years[self.last]}, the last survey that has all ages.")
        if self.highest < 2 * lowest:
            warn(f"Little contrast in effort (C/B {lowest:.3g} to {self.highest:.3g}): the slopes are poorly known.")
        for condition, message in (
            (np.isnan(slopes), "have too few points for a regression, so what needs them is empty"),
            (slopes < 0, "have a negative slope: Z falls as effort rises, which the method cannot explain"),
        ):
            if condition.any():
                warn(
                    f"Ages {', '.join(label.removeprefix('ages ') for label in np.array(labels)[condition])} {message}."
                )
        if 0 <= slopes[-1] < 2 * point.lines.slope_se[0, -1]:
            warn(f"The pooled slope ({self.pooled}) is within two standard errors of zero: effort does not explain Z.")
        for name, level in levels.items():
            if np.isnan(level):
                shape = "has no maximum" if name == "effort_max" else "never flattens to a tenth of its first slope"
                warn(
                    f"{name} is undefined: the yield curve {shape} up to {SEARCH_FACTOR} times the highest effort seen."
                )
            elif level > self.highest:
                warn(f"{name} ({level:.3g}) is extrapolated beyond the highest effort seen ({self.highest:.3g}).")

    def replicate(self, state: Array, block: Block) -> Draws:
        observed, redrawn = self.inputs.observed.drawn(self.settings.errors, block.rng, block.size)
        return Draws(self._quantities(observed, self._series(observed), self._levels(state)), redrawn=redrawn)
