"""One survey with its catches and biology, on one grid of years and ages."""

from dataclasses import dataclass, replace

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods.effort_mortality.equations import index_errors
from yearclass.methods.effort_mortality.settings import Errors, Settings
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

    def __init__(self, settings: Settings, data: Dataset, notes: list[str], warnings: list[str]) -> None:
        survey = _survey(settings, data)
        assert survey.ages is not None
        weights = data.first_of("stock_weights", "catch_weights")
        biology = [data[weights], *(data[role] for role in ("selectivity", "maturity") if role in data)]
        oldest = min(table.ages[-1] for table in [survey, *biology] if table.ages)
        oldest -= bool(survey.plus_group and oldest == survey.ages[-1] and not settings.plus_group)
        usable = span(survey.ages[0], oldest - 1)
        if not usable:
            raise InputError(f"{survey.source}: fewer than two of its ages have weights.")
        self.z_ages = choose("ages", settings.ages, usable, f"'{survey.name}', less the oldest age that has biology,")
        self.ages = span(self.z_ages[0], oldest)
        self.years = choose("years", settings.years, survey.years, survey.source)
        index = survey.window(self.years, self.ages)
        if settings.plus_group:
            index[:, -1] += survey.window(self.years, span(oldest + 1, survey.ages[-1])).sum(axis=1)
        notes.append(f"Biomass is of ages {describe(self.ages)}{'+' * settings.plus_group} of '{survey.name}'.")
        selectivity = data.grid("selectivity", self.years, self.ages, default=1.0)
        if "selectivity" not in data:
            warnings.append("No 'selectivity' is given, so every fish in the survey counts as fishable.")
        elif selectivity.max() > 1:
            selectivity = selectivity / selectivity.max()
            notes.append("Selectivity is scaled to a maximum of 1.")
        maturity = data.grid("maturity", self.years, self.ages) if "maturity" in data else None
        # An age that is neither fished nor mature needs no weight.
        counts = (selectivity + (0 if maturity is None else maturity)).any(axis=0)
        mass = np.zeros(index.shape)
        mass[:, counts] = data.grid(weights, self.years, [self.ages[k] for k in np.flatnonzero(counts)])
        mass *= data.units.to_biomass
        self.observed = Observed(
            index[None], mass[None], selectivity[None], None if maturity is None else maturity[None]
        )
        self.catch = data.by_year("catch_total", self.years)
        if missing := [year for year, catch in zip(self.years, self.catch, strict=True) if np.isnan(catch)]:
            notes.append(f"There is no catch for {describe(missing)}.")
        timing = survey.timing if settings.timing is None else settings.timing
        if timing is None and settings.pairing == "aligned":
            raise InputError(f"{survey.source}: effort is aligned by the survey's timing, so give 'timing' (0 to 1).")
        self.timing = 1.0 if timing is None else timing


def _survey(settings: Settings, data: Dataset) -> Table:
    surveys = {table.name: table for table in data.all("survey") if table.ages and table.years}
    if not surveys:
        raise InputError("no survey has indices by year and age.")
    if settings.series is None and len(surveys) == 1:
        return next(iter(surveys.values()))
    if settings.series not in surveys:
        raise InputError(f"this method takes one survey: set 'series' to one of: {', '.join(surveys)}.")
    return surveys[settings.series]
