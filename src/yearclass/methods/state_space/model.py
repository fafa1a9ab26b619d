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
from yearclass.methods.base import DEFAULT_REPLICATES, Block, Cost, Fit, Model
from yearclass.methods.catches import CATCH_ROLES
from yearclass.methods.state_space import diagnostics, refits
from yearclass.methods.state_space.equations import Equations
from yearclass.methods.state_space.fitting import Search
from yearclass.methods.state_space.gathering import Gathered
from yearclass.methods.state_space.keys import choose_keys
from yearclass.methods.state_space.outputs import Outputs
from yearclass.methods.state_space.settings import Settings
from yearclass.methods.stock import Stock, StockFacts
from yearclass.resampling.quantities import Draws, Quantity, single
from yearclass.resampling.streams import BLOCK_SIZE
from yearclass.tidy import SIMULATED

_SECONDS_PER_PRODUCT = 1e-5  # of a refit, for each product in the Hessian


class StateSpace(Model):
    settings_class = Settings
    roles = (*CATCH_ROLES, "survey", "catch_likelihood_weights", "survey_likelihood_weights")
    needs = (("catch_numbers",), ("survey",), ("natural_mortality",))
    tables = diagnostics.TABLES
    file_settings: ClassVar[Mapping[str, Callable[[Path], Any]]] = {"config": read_config}
    gives_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, self.gathered = settings, Gathered(settings, data, self)
        surveys = [survey.options for survey in self.gathered.surveys]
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
        asked, ages = self.settings.fbar_ages, self.inputs.ages
        configured = (self.settings.config or {}).get("fbarRange")
        chosen = within("fbar_ages" if asked else "$fbarRange", asked or configured, ages)
        self.notes.append(f"Mean F is over ages {describe(span(*chosen))}.")
        if configured and list(chosen) != configured:
            self.notes.append(f"'fbar_ages' overrides the ages {describe(span(*configured))} of 'config'.")
        if (self.keys.f_states[np.isin(ages, span(*chosen))] < 0).all():
            raise InputError(f"no age of mean F ({describe(span(*chosen))}) is fished: change 'fbar_ages'.")
        return chosen

    def _explain(self, names: list[str]) -> None:
        inputs, years = self.inputs, np.array(self.inputs.years)
        if later := [year for year in inputs.years if year > inputs.last_catch_year]:
            self.notes.append(
                f"In {describe(later)} there is a survey but no catch. F at age is carried on, and mean F not given."
            )
        unknown = ~inputs.fleets[0].seen.any(axis=1) & ~inputs.closed & (years <= inputs.last_catch_year)
        if unknown.any():
            self.warnings.append(
                f"No catch at age is known in {describe(years[unknown])}. F there follows from the surveys and from "
                "the years around."
            )
        if self.settings.config is not None:
            fleets = ", ".join(f"{number} '{fleet.name}'" for number, fleet in enumerate(inputs.fleets, 1))
            self.notes.append(f"The fleets of 'config' are taken to be: {fleets}.")
        if self.settings.self_test:
            self.notes.append(
                "Each self_test quantity has the fit as its estimate, and as its interval the spread of refits to "
                "observations simulated from that fit."
            )
        if self.keys.catch_scaling:
            self.notes.append("In the years of catch scaling, the predicted catch is the true one, not that reported.")
        if idle := [parameter.name for parameter in self.keys.parameters() if parameter.name not in names]:
            self.warnings.append(f"No observation bears on {', '.join(idle)}, which the model therefore leaves out.")

    def fit(self) -> Fit:
        solution, inputs, last = self._solve(), self.inputs, self.inputs.last_catch_year
        search, optimum = solution.search, solution.optimum
        outputs = Outputs(search.equations, self.fbar_ages, self.data.units)
        values = optimum.point.parameters if optimum else np.full(len(search.parameters), np.nan)
        states = (optimum.point.states if optimum else np.full(search.equations.system.size, np.nan))[None]
        refitting = self.settings.self_test * BLOCK_SIZE * _SECONDS_PER_PRODUCT * len(search.laplace.cells)
        fit = Fit(
            self._quantities(outputs, states, values, np.zeros((1, len(values))), states),
            self._summary(solution),
            stock=StockFacts(inputs.ages, inputs.plus_group, self.fbar_ages, last, last, False, self.gathered.members),
            converged=not solution.fault,
            cost=Cost(60 + 12 * BLOCK_SIZE * states.nbytes / 1e6, 1 + refitting),
        )
        if optimum and fit.converged:
            form = [search.equations.tied, *search.equations.keys.f_states]
            fit.state = np.concatenate([form, values, states[0], optimum.root.ravel(), optimum.response.ravel()])
        diagnostics.Diagnostics(solution, outputs, self.settings, self).add_to(fit)
        return fit

    def _solve(self) -> refits.Solution:
        """A free F at old ages can have two solutions. Unless the user chose its groups, wider ones are tried."""
        settings, states = self.settings, self.keys.f_states
        solution = refits.solve(self.inputs, self.keys, settings.hold, settings.jitter)
        if not solution.fault or settings.config is not None or settings.f_groups is not None:
            return solution
        for last in sorted({round(share * states.max()) for share in (0.7, 0.4)} - {states.max()}, reverse=True):
            keys = replace(self.keys, f_states=np.minimum(states, last))
            if not (simpler := refits.solve(self.inputs, keys, settings.hold, settings.jitter)).fault:
                groups = [self.inputs.ages[int((states == state).argmax())] for state in range(last + 1)]
                self.warnings.append(
                    f"With the default groups of F the fit did not converge: {solution.fault}. Ages from {groups[-1]} "
                    f"on therefore share one F. To make that your own choice, set 'f_groups: {groups}'."
                )
                return simpler
        return solution

    def _quantities(
        self, outputs: Outputs, states: Array, values: Array, errors: Array, refitted: Array
    ) -> list[Quantity]:
        quantities = [*outputs.of_states(states), outputs.process_sd(values, errors)]
        if self.settings.self_test:
            mark = "" if self.data.simulated else f" ({SIMULATED})"  # simulated inputs mark every unit anyway
            trends = outputs.trends(refitted)
            quantities += [replace(trend, name=f"self_test_{trend.name}", unit=trend.unit + mark) for trend in trends]
        return quantities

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

    def replicate(self, state: Array, block: Block) -> Draws:
        form, state = np.split(state, [1 + len(self.inputs.ages)])
        keys = replace(self.keys, f_states=form[1:].astype(int)) if len(form) else self.keys
        equations = Equations(self.inputs, keys, tied=bool(form[:1].any()))
        outputs = Outputs(equations, self.fbar_ages, self.data.units)
        count, size = len(equations.parameters), equations.system.size
        if not len(state):
            states, errors = np.full((block.size, size), np.nan), np.full((block.size, count), np.nan)
            return Draws(self._quantities(outputs, states, errors[0], errors, states), converged=False)
        values, mode, spread = np.split(state, [count, count + size])
        root, response = np.split(spread.reshape(count + size, -1), [count])
        search = Search(equations, self.settings.hold)
        point = search.laplace.at(values, mode)
        draws = block.rng.standard_normal((block.size, root.shape[1]))
        states = mode + draws @ response.T + point.factor.draw(block.rng, block.size)
        refitted = refits.self_test(search, point, root, block.rng, block.size) if self.settings.self_test else states
        return Draws(self._quantities(outputs, states, values, draws @ root.T, refitted))
