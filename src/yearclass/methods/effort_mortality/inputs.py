"""One survey with its catches and biology, on one grid of years and ages."""

from dataclasses import dataclass, replace

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, Table, describe
from yearclass.errors import InputError
from yearclass.methods import pooling
from yearclass.methods.biology import Biology
from yearclass.methods.effort_mortality.equations import index_errors
from yearclass.methods.effort_mortality.settings import Errors, Settings
from yearclass.methods.effort_mortality.survey import SurveyWindow
from yearclass.methods.messages import Messages
from yearclass.methods.zeros import Mask
from yearclass.resampling import draws


@dataclass(frozen=True)
class Observed:
    """Each is (replicates, years, ages). Weights give biomass units."""

    index: Array
    weights: Array
    selectivity: Array
    maturity: Array | None

    def drawn(self, errors: Errors, rng: np.random.Generator, size: int) -> tuple["Observed", np.ndarray]:
        """The paper's risk analysis: every error by age holds for the whole series."""
        _, years, ages = self.index.shape
        factors, redrawn = index_errors(rng, errors.year_effect, errors.age_effect, (size, years, ages))
        return replace(
            self,
            index=self.index * factors,
            weights=self.weights * draws.lognormal_factors(rng, errors.weights, (size, 1, ages), mean_one=False),
            selectivity=draws.logit_normal(rng, self.selectivity, errors.selectivity, size),
            maturity=None if self.maturity is None else draws.logit_normal(rng, self.maturity, errors.maturity, size),
        ), redrawn


class Inputs:
    """`ages` run to the oldest that has biology; `z_ages` are those with a regression."""

    def __init__(self, settings: Settings, data: Dataset, say: Messages) -> None:
        self.settings, self.say = settings, say
        survey = SurveyWindow(settings, data, say)
        self.years, self.ages, self.z_ages = survey.years, survey.ages, survey.z_ages
        # The survey's fish take the catch's weights only for want of the stock's.
        given = {role: data.all(role) for role in ("selectivity", "maturity") if role in data}
        given["stock_weights"] = data.all(data.first_of("stock_weights", "catch_weights"))
        if "stock_weights" in data and "catch_weights" in data:
            say.notes.append("The survey's biomass takes 'stock_weights'; 'catch_weights' are not used.")
        self.data = Dataset(given, data.units)
        members = survey.members(self.data)
        biology = Biology(self.data, self.ages, say, members)
        maturity = biology.grid("maturity", self.years) if "maturity" in data else None
        selectivity = biology.grid("selectivity", self.years, default=1.0)
        weights = self._weights(selectivity + (0 if maturity is None else maturity) > 0, members)
        self.observed = Observed(
            survey.index[None],
            weights[None] * data.units.to_biomass,
            self._of_biomass(selectivity, biology)[None],
            None if maturity is None else maturity[None],
        )
        self.catch = self._catch(data)
        self.timing = self._timing(survey.table)

    def _weights(self, needed: Mask, members: Table | None) -> Array:
        """An age that is neither fished nor mature needs no weight, so the table may start later."""
        first, weights = int(needed.any(axis=0).argmax()), np.zeros(needed.shape)
        biology = Biology(self.data, self.ages[first:], self.say, members)
        weights[:, first:] = biology.grid("stock_weights", self.years, needed=needed[:, first:])
        return weights

    def _of_biomass(self, selectivity: Array, biology: Biology) -> Array:
        """Selectivity as the fishable share of biomass, which in a plus group is not that of numbers."""
        if "selectivity" not in self.data:
            self.say.warnings.append("No 'selectivity' is given, so every fish in the survey counts as fishable.")
            return selectivity
        if biology.members and biology.members.ages:
            older = Biology(self.data, biology.ages[-1:], Messages(), biology.members).spread()
            alive = pooling.shares_in(biology.members, self.years)
            mass = alive * older.grid("stock_weights", self.years, needed=alive > 0)
            fishable = dynamics.biomass(mass, older.grid("selectivity", self.years))
            np.divide(fishable, mass.sum(axis=1), out=selectivity[:, -1], where=mass.sum(axis=1) > 0)
        if selectivity.max() > 1 + 1e-9:
            self.say.notes.append("Selectivity is scaled to a maximum of 1.")
        return np.asarray(selectivity / max(selectivity.max(), 1))

    def _catch(self, data: Dataset) -> Array:
        catch, years, table = data.by_year("catch_total", self.years), np.array(self.years), data["catch_total"]
        for which, words in (
            (years[np.isnan(catch)], "is not known in {}, so neither is the effort that needs it"),
            (years[catch == 0], "is 0 in {}, which is taken as no fishing"),
            (
                sorted({year for year, _, _ in table.cells() if year} - {*self.years}),
                "of {} lies outside the years used",
            ),
        ):
            if len(which):
                self.say.notes.append(f"The catch {words.format(describe(which))}.")
        return catch

    def _timing(self, survey: Table) -> float:
        settings = self.settings
        timing = survey.timing if settings.timing is None else settings.timing
        if timing is None and settings.pairing == "aligned":
            raise InputError(f"{survey.source}: effort is aligned by the survey's timing, so give 'timing' (0 to 1).")
        if settings.timing is not None and settings.pairing == "paper":
            self.say.notes.append("'timing' is not used: the paper's pairing takes the survey to end its year.")
        return 1.0 if timing is None else timing
