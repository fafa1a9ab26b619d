"""Extended Survivors Analysis: its estimates, peels and replicates."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset, within
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, Block, Cost, Fit, Model
from yearclass.methods.catches import CATCH_ROLES, Catches
from yearclass.methods.rebuilt import Rebuilt
from yearclass.methods.retrospective import RETROSPECTIVE_TABLES, add_retrospective
from yearclass.methods.stock import Stock
from yearclass.methods.vpa import caught_share
from yearclass.methods.xsa import diagnostics
from yearclass.methods.xsa.bootstrap import Bootstrap
from yearclass.methods.xsa.cohorts import Cohorts
from yearclass.methods.xsa.indices import Indices
from yearclass.methods.xsa.remarks import COLLAPSED_F
from yearclass.methods.xsa.review import Review
from yearclass.methods.xsa.selection import selected_ages
from yearclass.methods.xsa.settings import Settings, Shrinkage
from yearclass.methods.xsa.tuning import Solution, Tuning
from yearclass.resampling.quantities import Draws, Quantity, single
from yearclass.resampling.streams import BLOCK_SIZE


class Xsa(Model):
    settings_class = Settings
    roles = (*CATCH_ROLES, "survey")
    needs = (("catch_numbers",), ("natural_mortality",), ("survey",))
    tables = (
        *("settings", "starts", "taper", "catchability", "survivors", "residuals", "dropped_cells"),
        *RETROSPECTIVE_TABLES,
    )
    gives_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings = settings
        self.catches = catches = Catches(
            data,
            settings.years,
            settings.ages,
            settings.plus_group,
            self,
            true_zeros=settings.true_zeros,
            usually_plus=True,
        )
        catches.require_complete(self._remedy_for_gaps())
        true_ages = catches.ages[: len(catches.ages) - catches.plus_group]
        catch = catches.numbers[:, : len(true_ages)]
        if len(catches.years) < 3 or catch.any(axis=0).sum() < 2:
            raise InputError(f"{catches.table.source}: XSA needs three years, and a catch at two true ages.")
        fbar_ages = within("fbar_ages", settings.fbar_ages or (true_ages[0], true_ages[-1]), catches.ages)
        self.rebuilt = Rebuilt(catches, fbar_ages)
        self.indices = Indices(settings, data.all("survey"), catches.years, true_ages, self)
        m, shrinkage = self.rebuilt.m[:, : len(true_ages)], settings.f_shrinkage or Shrinkage()
        self.ages_given = shrinkage.ages is not None
        if not self.ages_given:
            if (count := selected_ages(settings, shrinkage, catch, m, self.indices)) < shrinkage.age_count:
                self.notes.append(
                    f"The oldest true age's F is drawn to the mean of {count} below it, not of {shrinkage.age_count} "
                    "ages, as the younger ones are clearly fished less. 'ages' under 'f_shrinkage' sets the number."
                )
            shrinkage = shrinkage.model_copy(update={"ages": count})
            # Peels keep the number that the whole series gave.
            self.settings = settings = settings.model_copy(update={"f_shrinkage": settings.f_shrinkage and shrinkage})
        self.cohorts = Cohorts(catch, m, shrinkage)
        self.tuning, self.log_index = Tuning(settings, self.cohorts, self.indices), np.log(self.indices.index)
        self._bootstrap: Bootstrap | None = None

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return DEFAULT_REPLICATES

    def _remedy_for_gaps(self) -> str:
        complete = np.array(self.catches.years)[~np.isnan(self.catches.numbers).any(axis=1)]
        run = max(np.split(complete, np.flatnonzero(np.diff(complete) > 1) + 1)[::-1], key=len)
        narrow = f", or set 'years: [{run[0]}, {run[-1]}]'" if len(run) > 2 else ""
        return f"XSA needs every catch. Use 'state-space', which does not{narrow}."

    @cached_property
    def solution(self) -> Solution:
        cohorts = self.cohorts
        start = cohorts.start(self.settings.start_f)[None]
        while True:
            solution = self.tuning.solve(start, self.log_index)
            # Without shrinkage, surveys that saw fewer fish than were caught later drive the survivors to nothing.
            last_f = cohorts.rebuild(solution.log_survivors)[1][0, cohorts.last_catch]
            collapsed = cohorts.caught & ~self.tuning.shrunk & ~self.tuning.held & (last_f > COLLAPSED_F)
            if not (self.settings.f_shrinkage and collapsed.any()):
                return solution
            self.tuning = Tuning(self.settings, cohorts, self.indices, self.tuning.held | collapsed)

    @np.errstate(all="ignore")  # a run that diverged is recorded as such
    def quantities(self, log_survivors: Array) -> list[Quantity]:
        cohorts, catches = self.cohorts, self.catches
        numbers, f = cohorts.rebuild(log_survivors)
        numbers[:, ~self.tuning.known[cohorts.of_cell]] = np.nan
        grids = [values.reshape(-1, *cohorts.shape) for values in (numbers, f)]
        if catches.plus_group:
            grids = [np.dstack(pair) for pair in zip(grids, self._plus_group(f), strict=True)]
        return self.rebuilt.quantities(self.rebuilt.carried_forward(*grids), grids[1])

    def _plus_group(self, f: Array) -> tuple[Array, Array]:
        """Numbers and F (replicates, years). Its F is the oldest true age's, or that nearby if that has no catch."""
        catch, ages = self.catches.numbers[:, -1], self.cohorts.shape[1]
        own = f[:, ages - 1 :: ages] * (catch > 0)
        for year in np.flatnonzero((catch > 0) & (self.catches.numbers[:, -2] == 0)):
            own[:, year] = f[:, self.cohorts.nearest_fished((year + 1) * ages - 1, 3)].mean(axis=1)
        return np.where(catch > 0, catch / caught_share(own, self.rebuilt.m[:, -1], "baranov"), np.nan), own

    def fit(self) -> Fit:
        solution, indices = self.solution, self.indices
        tuning, converged = self.tuning, bool(solution.converged[0])
        last = tuning.one_pass(solution.log_survivors, self.log_index)
        review = Review(tuning, last, solution, self.rebuilt, self.quantities, self)
        catchability = diagnostics.catchability_rows(tuning, last)
        fixed = {"observations": (indices.taper > 0).sum(), "passes": solution.passes[0], "converged": converged}
        fit = Fit(
            self.quantities(solution.log_survivors),
            [single(name, value) for name, value in fixed.items()]
            + [
                Quantity("catchability", np.exp([row["log_q"]]), "", None, [row["age"]], row["survey"])
                for row in catchability
                if row["model"] != "power"
            ],
            {
                "settings": diagnostics.setting_rows(tuning),
                "starts": review.starts(),
                "taper": [{"year": y, "weight": w} for y, w in zip(indices.years, indices.year_weights, strict=True)],
                "catchability": catchability,
                "survivors": diagnostics.survivor_rows(tuning, last),
                "residuals": diagnostics.residual_rows(tuning, last),
                "dropped_cells": indices.dropped,
            },
            state=np.append(solution.log_survivors, tuning.held) if converged else np.empty(0),
            stock=self.rebuilt.facts,
            converged=converged,
            cost=self._cost(),
        )
        self.notes.append(f"Mean F is over ages {describe(span(*self.rebuilt.facts.fbar_ages))}.")
        self.notes.append("Catches and M are taken as exact, so intervals hold the surveys' errors alone.")
        review.explain(self.ages_given)
        if converged:
            last_years = dict.fromkeys(("ssb", "fbar", "recruitment"), indices.years[-1])
            add_retrospective(fit, self.settings.peels, self._peeled, last_years, self)
        return fit

    def _peeled(self, peel: int) -> Fit:
        catches = self.catches
        if peel > len(catches.years) - 3:
            raise InputError("it would have under three years.")
        held = {"ages": (catches.ages[0], catches.ages[-1]), "plus_group": catches.plus_group}
        years = (catches.years[0], catches.years[-1] - peel)
        model = Xsa(self.settings.model_copy(update={**held, "years": years}), self.data)
        if not model.solution.converged[0]:
            raise InputError("it did not converge.")
        return Fit(model.quantities(model.solution.log_survivors))

    def _cost(self) -> Cost:
        values = BLOCK_SIZE * (self.catches.numbers.size + len(self.log_index))
        passes = min(self.settings.max_passes, 50 + 3 * int(self.solution.passes[0]))
        return Cost(megabytes=values * 200 / 1e6, seconds=1 + values * passes * 6e-8)

    def replicate(self, state: Array, block: Block) -> Draws:
        if not len(state):  # there is no fit to resample
            return Draws(self.quantities(np.full((block.size, self.cohorts.count), np.nan)), converged=False)
        if self._bootstrap is None:
            log_survivors, held = state.reshape(2, 1, -1)
            self.tuning = Tuning(self.settings, self.cohorts, self.indices, held[0] == 1)
            self._bootstrap = Bootstrap(self.tuning, self.tuning.one_pass(log_survivors, self.log_index))
        solution = self._bootstrap.refit(block.rng, block.size)
        return Draws(self.quantities(solution.log_survivors), solution.converged, solution.passes)
