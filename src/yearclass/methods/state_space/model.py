"""The state-space assessment as a method: its fit, diagnostics and replicates."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from yearclass.data.dataset import Dataset, within
from yearclass.data.readers.sam_config import read_config
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, Block, Cost, Fit, Model, Rows
from yearclass.methods.catches import CATCH_ROLES
from yearclass.methods.retrospective import RETROSPECTIVE_TABLES, add_retrospective
from yearclass.methods.state_space import refits, residuals, verdict
from yearclass.methods.state_space.equations import Equations, unseen_first_ages
from yearclass.methods.state_space.fitting import LARGEST_GRADIENT, Optimum, Search
from yearclass.methods.state_space.gathering import Gathered
from yearclass.methods.state_space.inputs import Inputs
from yearclass.methods.state_space.keys import choose_keys
from yearclass.methods.state_space.outputs import Outputs
from yearclass.methods.state_space.settings import Settings
from yearclass.methods.stock import Stock, StockFacts
from yearclass.resampling.quantities import Draws, Quantity, single
from yearclass.resampling.streams import BLOCK_SIZE

LARGEST_SE_OF_LOG_SSB = 0.75
LARGEST_SHIFT_WITHOUT_A_SURVEY = 1.5


class StateSpace(Model):
    settings_class = Settings
    roles = (*CATCH_ROLES, "survey", "catch_likelihood_weights", "survey_likelihood_weights")
    needs = (("catch_numbers",), ("survey",), ("natural_mortality",))
    tables = (
        *("parameters", "fleets", "residuals", "process_residuals", "standard_errors", "starts", "leave_out"),
        *RETROSPECTIVE_TABLES,
    )
    file_settings: ClassVar[Mapping[str, Callable[[Path], Any]]] = {"config": read_config}
    gives_stock = True
    interval = 0.95

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, self.gathered = settings, Gathered(settings, data, self)
        surveys = [options for _, options in self.gathered.surveys]
        self.keys, self.inputs = choose_keys(settings, surveys, self.gathered.inputs, self)
        self.fbar_ages = self._fbar_ages()
        names = [parameter.name for parameter in Equations(self.inputs, self.keys, tied=False).parameters]
        for name, value in settings.hold.items():
            if name not in names:
                raise InputError(f"'hold' names '{name}', but the parameters are: {', '.join(names)}.")
            self.notes.append(f"{name} is held at {value:g}.")
        self._explain(names)

    @classmethod
    def default_replicates(cls, settings: Settings, roles: Collection[str], inherited: int | None) -> int:
        return DEFAULT_REPLICATES

    def _fbar_ages(self) -> tuple[int, int]:
        configured, asked, ages = (
            (self.settings.config or {}).get("fbarRange"),
            self.settings.fbar_ages,
            self.inputs.ages,
        )
        chosen = within("fbar_ages" if asked else "$fbarRange", asked or configured, ages)
        overridden = (
            f", not over the {describe(span(*configured))} of 'config'"
            if configured and list(chosen) != configured
            else ""
        )
        self.notes.append(f"Mean F is over ages {describe(span(*chosen))}{overridden}.")
        if (self.keys.f_states[np.isin(ages, span(*chosen))] < 0).all():
            raise InputError(f"no age of mean F ({describe(span(*chosen))}) is fished: change 'fbar_ages'.")
        return chosen

    def _explain(self, names: list[str]) -> None:
        inputs, years = self.inputs, np.array(self.inputs.years)
        if later := [year for year in inputs.years if year > inputs.last_catch_year]:
            self.notes.append(
                f"{describe(later)} has a survey but no catch. F at age is carried on there, and left out of mean F."
            )
        unknown = ~inputs.fleets[0].seen.any(axis=1) & ~inputs.closed & (years <= inputs.last_catch_year)
        if unknown.any():
            self.warnings.append(
                f"No catch at age is known in {describe(years[unknown])}. F there follows from the surveys and from "
                "the years around."
            )
        if self.keys.catch_scaling:
            self.notes.append("In the years of catch scaling, the predicted catch is the true one, not that reported.")
        if idle := [parameter.name for parameter in self.keys.parameters() if parameter.name not in names]:
            self.warnings.append(f"No observation bears on {', '.join(idle)}, which the model therefore leaves out.")

    def _outputs(self, equations: Equations) -> Outputs:
        return Outputs(equations, self.fbar_ages, self.data.units)

    def fit(self) -> Fit:
        solution = refits.solve(self.inputs, self.keys, self.settings.hold, self.settings.jitter)
        search, optimum, inputs = solution.search, solution.optimum, self.inputs
        outputs, last = self._outputs(search.equations), inputs.last_catch_year
        values = optimum.point.parameters if optimum else np.full(len(search.parameters), np.nan)
        states = optimum.point.states if optimum else np.full(search.equations.system.size, np.nan)
        fit = Fit(
            [*outputs.of_states(states[None]), outputs.process_sd(values, np.zeros((1, len(values))))],
            self._summary(solution),
            stock=StockFacts(inputs.ages, inputs.plus_group, self.fbar_ages, last, last, False, self.gathered.members),
            converged=not solution.fault,
            cost=self._cost(search),
        )
        fit.quantities += self._self_tested(outputs, states[None])
        if len(solution.starts) > 1:
            fit.tables["starts"] = self._starts(solution)
        if solution.fault:
            self.alerts.append(
                f"The fit did not converge from any of {len(solution.starts)} starts: {solution.fault}. Do not use "
                "these numbers. Check the data and the order of the surveys, or let more ages share their parameters."
            )
        if optimum:
            fit.tables["parameters"] = verdict.parameter_rows(search, optimum)
            fit.tables["residuals"] = residuals.observation_rows(search, optimum.point)
            fit.tables["fleets"] = residuals.fleet_rows(fit.tables["residuals"])
        if optimum and fit.converged:
            fit.state = np.concatenate(
                [[search.equations.tied], values, states, optimum.root.ravel(), optimum.response.ravel()]
            )
            self._diagnose(fit, search, optimum)
        return fit

    def _summary(self, solution: refits.Solution) -> list[Quantity]:
        search, optimum, rows = solution.search, solution.optimum, self.inputs.catch_rows
        fixed = [
            single("converged", not solution.fault),
            single("max_gradient", search.largest_gradient(optimum.point) if optimum else np.nan),
            single("nll", solution.nll),
            single("aic", 2 * solution.nll + 2 * search.free.sum()),
            single("parameters", search.free.sum()),
            single("observations", sum(fleet.seen.sum() for fleet in self.inputs.fleets)),
        ]
        if (observed := self.gathered.observed_catch()) is not None:
            fixed.append(
                Quantity("observed_catch", observed[None, rows], self.data.units.biomass, self.inputs.years[rows])
            )
        return fixed

    def _cost(self, search: Search) -> Cost:
        size = search.equations.system.size
        refitting = self.settings.self_test * BLOCK_SIZE * 3e-6 * len(search.laplace.cells) * 5
        return Cost(60 + BLOCK_SIZE * size * 8 * 12 / 1e6, 1 + refitting)

    def _starts(self, solution: refits.Solution) -> Rows:
        search, rows = solution.search, []
        for number, point in enumerate(solution.starts):
            gradient = search.largest_gradient(point) if point else np.nan
            states = point.states if point else np.full(search.equations.system.size, np.nan)
            row = {"start": number, "converged": int(gradient < LARGEST_GRADIENT), "max_gradient": gradient}
            last = {
                trend.name: float(trend.values[0, -1]) for trend in self._outputs(search.equations).trends(states[None])
            }
            rows.append(row | {"nll": point.nll if point else np.nan} | last)
        if solution.fault:
            return rows
        others = sorted(
            {round(row["nll"], 2) for row in rows if row["converged"] and row["nll"] > solution.nll + refits.SAME_NLL}
        )
        if not rows[0]["converged"] or abs(rows[0]["nll"] - solution.nll) > refits.SAME_NLL:
            usual = f"ended at an nll of {rows[0]['nll']:.3f}" if rows[0]["converged"] else "did not converge"
            self.warnings.append(
                f"Another start found a better optimum, which is the one given here: its nll is {solution.nll:.3f}, "
                f"and the usual start {usual}. Try a larger 'jitter', and compare the stocks in starts.csv."
            )
        elif others:
            self.notes.append(
                f"No other start did better. Some ended at poorer optima: {', '.join(map(str, others[:5]))}."
            )
        else:
            self.notes.append(f"None of {len(rows) - 1} other starts ended at another optimum.")
        if lower := [row["nll"] for row in rows if row["nll"] < solution.nll - refits.SAME_NLL]:
            self.warnings.append(f"A start reached a lower nll, {min(lower):.3f}, but no sound fit: see starts.csv.")
        return rows

    def _diagnose(self, fit: Fit, search: Search, optimum: Optimum) -> None:
        inputs, tables = self.inputs, fit.tables
        verdict.warn_of_parameters(tables["parameters"], self)
        if search.equations.tied:
            self.notes.append(
                f"No observation sees the cohorts aged {describe(np.array(inputs.ages)[unseen_first_ages(inputs)])} "
                f"in {inputs.years[0]} by themselves. Each is tied loosely to the age before, which SAM does not do."
            )
        tables["process_residuals"] = residuals.process_rows(
            search, optimum.point, np.random.default_rng(refits.FIXED_SEED)
        )
        tables["standard_errors"] = self._outputs(search.equations).standard_errors(optimum)
        for row in tables["standard_errors"]:
            if (row["quantity"], row["year"]) == ("ssb", inputs.last_catch_year) and row[
                "se_log"
            ] > LARGEST_SE_OF_LOG_SSB:
                self.alerts.append(
                    f"The data hardly determine the stock: SSB in {row['year']} has a standard error of "
                    f"{row['se_log']:.2g} in logs. Base advice on its interval, and look for a recent survey."
                )

        def refitted(fewer: Inputs) -> Fit:
            shorter, point = refits.refit(search, optimum, fewer, self.settings.hold)
            return Fit(self._outputs(shorter.equations).trends(point.states[None]))

        last_years = {"ssb": inputs.years[-1], "fbar": inputs.last_catch_year, "recruitment": inputs.years[-1]}
        add_retrospective(fit, self.settings.peels, lambda peel: refitted(inputs.peeled(peel)), last_years, self)
        if self.settings.leave_out:
            tables["leave_out"] = self._leave_out(fit, refitted)

    def _leave_out(self, fit: Fit, refitted: Callable[[Inputs], Fit]) -> Rows:
        surveys, last = [fleet for fleet in self.inputs.fleets[1:] if fleet.seen.any()], self.inputs.last_catch_year
        if len(surveys) < 2:
            self.notes.append("With one survey, none can be left out.")
            return []
        full = {
            label[:3]: value
            for quantity in fit.quantities
            if not quantity.ages
            for label, value in zip(quantity.labels(), quantity.values[0], strict=True)
        }
        rows: Rows = []
        for survey in surveys:
            try:
                trends = refitted(self.inputs.without(survey)).quantities
            except InputError as error:
                self.warnings.append(f"There is no fit without '{survey.name}': {error}")
                continue
            for trend in trends:
                for label, value in zip(trend.labels(), trend.values[0], strict=True):
                    ratio = value / full[label[:3]] if full[label[:3]] > 0 else np.nan
                    rows.append(
                        {
                            "without": survey.name,
                            "quantity": trend.name,
                            "year": label.year,
                            "value": value,
                            "ratio": ratio,
                        }
                    )
                    if label[:3] == ("ssb", "", last) and max(ratio, 1 / ratio) > LARGEST_SHIFT_WITHOUT_A_SURVEY:
                        self.warnings.append(f"Without '{survey.name}', SSB in {last} is {ratio:.2g} times as large.")
        return rows

    def _self_tested(self, outputs: Outputs, states: Array) -> list[Quantity]:
        if not self.settings.self_test:
            return []
        return [replace(trend, name=f"self_test_{trend.name}") for trend in outputs.trends(states)]

    def replicate(self, state: Array, block: Block) -> Draws:
        equations = Equations(self.inputs, self.keys, tied=bool(state[:1].any()))
        outputs, count, size = self._outputs(equations), len(equations.parameters), equations.system.size
        if not len(state):
            unknown = np.full((block.size, size), np.nan)
            sd = outputs.process_sd(np.full(count, np.nan), np.zeros((block.size, count)))
            return Draws([*outputs.of_states(unknown), sd, *self._self_tested(outputs, unknown)], converged=False)
        values, mode, spread = np.split(state[1:], [count, count + size])
        root, response = np.split(spread.reshape(count + size, -1), [count])
        search = Search(equations, self.settings.hold)
        point = search.laplace.at(values, mode)
        errors = block.rng.standard_normal((block.size, root.shape[1]))
        states = mode + errors @ response.T + point.factor.draw(block.rng, block.size)
        quantities = [*outputs.of_states(states), outputs.process_sd(values, errors @ root.T)]
        if self.settings.self_test:
            quantities += self._self_tested(outputs, refits.self_test(search, point, root, block.rng, block.size))
        return Draws(quantities)
