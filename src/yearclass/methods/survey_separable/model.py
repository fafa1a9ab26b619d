"""The separable analysis: estimates, their warnings and their bootstrap."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset, within
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, PER_YEAR, RELATIVE, Block, Fit, Model
from yearclass.methods.biology import Biology, plus_group_members
from yearclass.methods.retrospective import RETROSPECTIVE_TABLES, add_retrospective
from yearclass.methods.stock import Stock, StockFacts
from yearclass.methods.survey_separable import calibration, diagnostics, noise
from yearclass.methods.survey_separable.fitting import Fitter, fitter_for
from yearclass.methods.survey_separable.observations import Observations
from yearclass.methods.survey_separable.settings import Settings
from yearclass.methods.survey_separable.structure import YEARS_IN_ASSUMED_F, Layout, listing
from yearclass.resampling.quantities import Draws, Quantity, single
from yearclass.resampling.solver import Solution


def _over_mean(series: Array) -> Array:
    mean = dynamics.mean_of_known(series)[:, None]
    return np.asarray(series / np.where(mean > 0, mean, np.nan))


class SurveySeparable(Model):
    settings_class = Settings
    roles = (
        *("survey", "natural_mortality", "stock_weights", "maturity", "f_before_spawning", "m_before_spawning"),
        *("survey_cv", "survey_covariance"),
    )
    needs = (("survey",), ("natural_mortality",))
    tables = ("parameters", "residuals", "cohort_consistency", "adjusted_cells", *RETROSPECTIVE_TABLES)
    gives_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings = settings
        self.observed = observed = Observations(settings, data.all("survey"), self)
        counts = observed.plus_group_counts()
        self.members = plus_group_members(data, counts, observed.ages[-1]) if counts else None
        biology = Biology(data, observed.ages, self, self.members)
        self.layout = Layout(settings, observed, biology, self.notes, self.warnings)
        self.design = self.layout.design
        years, ages = observed.years, observed.ages
        self.fbar_ages = within(
            "fbar_ages", settings.fbar_ages or (min(self.layout.full_age, ages[-2]), ages[-2]), ages
        )
        self.last_f_year = years[-1 if self.layout.last_f_estimated else -2]
        self.weights = biology.stock_weights(years) if "stock_weights" in data else None
        self.spawning = biology.spawning(years)
        if self.spawning and self.layout.m is None and (self.spawning.f_share.any() or self.spawning.m_share.any()):
            raise InputError("SSB at spawning time needs 'natural_mortality', to tell F from M.")
        default = "covariance" if "survey_covariance" in data else "cv" if "survey_cv" in data else "residuals"
        self.noise_kind = settings.noise or default
        given = {"cv": noise.cv_noise, "covariance": noise.covariance_noise}.get(self.noise_kind)
        self.given_noise = given(observed, data) if given else None
        self._sampler: tuple[Array, noise.Noise, Array] | None = None

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return DEFAULT_REPLICATES

    @cached_property
    def fitter(self) -> Fitter:
        return fitter_for(self.design)

    def _quantities(self, parameters: Array, ssq: Array) -> list[Quantity]:
        design, layout, surba = self.design, self.layout, self.settings.surba
        years, ages, m = self.observed.years, self.observed.ages, layout.m
        numbers, mortality = design.population(parameters)
        z = mortality + design.structure.m
        f = mortality if not surba else np.maximum(z - (0.0 if m is None else m), 0)
        year_effects, age_effects = design.effects(parameters)
        # SURBA's convention is to show the assumed last year too.
        shown = len(years) if surba else years.index(self.last_f_year) + 1
        rates = {"z": z[:, :shown]} | ({} if m is None else {"f": f[:, :shown]})
        quantities = [
            Quantity("recruitment", numbers[:, :, 0], RELATIVE, years, kind="parameter"),
            Quantity("initial_n", numbers[:, 0, 1:], RELATIVE, ages=ages[1:], kind="parameter"),
            Quantity("year_effect", year_effects, PER_YEAR, layout.effect_years, kind="parameter"),
            Quantity("age_effect", age_effects[:, :-1], ages=layout.effect_ages, kind="parameter"),
        ]
        log_q = parameters[:, len(design.cohorts) : design.linear_count]
        for number, (fleet, age) in enumerate(layout.q_cells):
            name = self.observed.fleets[fleet].name
            quantities.append(Quantity("catchability", np.exp(log_q[:, number]), "", None, [age], name, "parameter"))
        if not surba:
            at_bound = (parameters >= design.bounds()[1]).any(axis=1).astype(float)
            quantities.append(Quantity("p_at_bound", at_bound, group="partial recruitment", kind="probability"))
        quantities += [Quantity("ssq", ssq), Quantity("n", numbers, RELATIVE, years, ages)]
        for name, rate in rates.items():
            quantities.append(Quantity(name, rate, PER_YEAR, years[:shown], ages))
            mean = dynamics.mean_over_ages(rate, ages, self.fbar_ages)
            quantities.append(Quantity(f"{name}bar", mean, PER_YEAR, years[:shown]))
        if self.weights is not None:
            quantities.append(Quantity("biomass", dynamics.biomass(numbers, self.weights), RELATIVE, years))
        if self.spawning:
            quantities.append(Quantity("ssb", self.spawning.biomass(numbers, f, z - f), RELATIVE, years))
        # The level of recruitment is tied to an uncertain catchability. Dividing by the mean leaves only the trend.
        totals = [quantity for quantity in quantities if quantity.name in ("recruitment", "biomass", "ssb")]
        trends = {total.name: _over_mean(total.values) for total in totals}
        return [*quantities, *(Quantity(f"{name}_trend", values, "mean = 1", years) for name, values in trends.items())]

    def fit(self) -> Fit:
        observed, layout = self.observed, self.layout
        best, solution = self.fitter.fit()
        self.converged, estimate = bool(solution.converged[best]), solution.parameters[best]
        linearised = diagnostics.Linearised(self.design, estimate)
        factor = 1.0
        if self.noise_kind == "residuals" and self.settings.calibrate and not self.design.structure.smoothing:
            factor = calibration.noise_factor(self.design, estimate, self._prepared(estimate)[1], self.refit)
            self.notes.append(f"Resampled residuals are widened by {factor:.2f}, to calibrate the intervals of F.")
        fixed = {
            "observations": len(observed.row),
            "parameters": self.design.count,
            "residual_sd": linearised.sd,
            "zeros": sum(row["treatment"].startswith("zero") for row in observed.adjusted),
            "converged": self.converged,
        }
        fit = Fit(
            self._quantities(estimate[None], solution.ssq[[best]]),
            [single(name, value) for name, value in fixed.items()],
            {
                "parameters": [
                    {"parameter": name, "estimate": value, "approximate_se": error}
                    for name, value, error in zip(layout.names(), estimate, linearised.standard_errors, strict=True)
                ],
                "residuals": diagnostics.residual_rows(observed, linearised),
                "cohort_consistency": diagnostics.consistency_rows(observed),
                "adjusted_cells": observed.adjusted,
            },
            state=np.append(estimate, factor),
            stock=StockFacts(
                observed.ages,
                observed.plus_group,
                self.fbar_ages,
                observed.years[-1],
                self.last_f_year,
                True,
                self.members,
            ),
            relative=True,
            converged=self.converged,
            cost=self.fitter.cost(),
        )
        self._explain(fit, solution, best, linearised)
        last_years = dict.fromkeys(("ssb", "recruitment"), observed.years[-1])
        last_years["zbar" if self.settings.surba else "fbar"] = self.last_f_year
        add_retrospective(fit, self.settings.peels, self._peeled, last_years, self)
        return fit

    def _peeled(self, peel: int) -> Fit:
        years, layout = self.observed.years, self.layout
        if peel > len(years) - 3 or years[-1] - peel in self.observed.gap_years:
            raise InputError(f"it would end in {years[-1] - peel}, with too few years or without a survey.")
        # The defaults that came from the full data must not drift from peel to peel.
        held: dict[str, Any] = {"full_recruitment_age": layout.full_age, "full_catchability_age": layout.q_age}
        held = {"reference_age": layout.full_age} if self.settings.surba else held
        shorter = self.settings.model_copy(
            update={**held, "years": (years[0], years[-1] - peel), "peels": 0, "calibrate": False}
        )
        surveys = [self.observed.as_known_earlier(table, peel) for table in self.data.all("survey")]
        model = SurveySeparable(shorter, replace(self.data, tables={**self.data.tables, "survey": surveys}))
        fit = model.fit()
        if not model.converged:
            raise InputError("it did not converge.")
        return fit

    def _explain(self, fit: Fit, solution: Solution, best: int, linearised: diagnostics.Linearised) -> None:
        observed, design, warnings = self.observed, self.design, self.warnings
        estimate, names = solution.parameters[best], np.array(self.layout.names())
        self.notes.append("Abundance and biomass are relative: they are on the scale of the survey, not of the stock.")
        self.notes.append(f"Mean F and mean Z are over ages {describe(span(*self.fbar_ages))}.")
        self.notes.append(
            f"The bootstrap adds errors from the {self.noise_kind} to the {self.settings.noise_around} indices."
        )
        if not self.layout.last_f_estimated:
            self.notes.append(
                f"Mortality in {observed.years[-1]} is not estimated; where needed it is the mean of the "
                f"{YEARS_IN_ASSUMED_F} years before."
            )
        if not self.converged:
            self.alerts.append("The fit did not converge from any start. Do not use it: narrow 'ages' or 'years'.")
        agreeing = solution.ssq <= solution.ssq[best] * (1 + 1e-6) + 1e-12
        if (solution.converged & ~agreeing).any():
            warnings.append(f"The fit has several minima: {agreeing.sum()} of {len(agreeing)} starts reach the lowest.")
        if (at_zero := estimate <= design.bounds()[0]).any():
            warnings.append(f"At the lower bound, so not estimated freely: {listing(names[at_zero])}.")
        if (at_top := estimate >= design.bounds()[1]).any():
            warnings.append(f"At 'max_partial_recruitment', so not identified by the data: {listing(names[at_top])}.")
        # A standard error of 1 is a factor of e for a log, and the whole plausible range for a rate or a share.
        weak = linearised.standard_errors > 1
        weak[: len(design.cohorts)] &= ~weak[len(design.cohorts) : design.linear_count].any()
        if weak.any():
            warnings.append(f"Weakly identified (standard error above 1): {listing(names[weak])}.")
        values = {quantity.name: quantity.values for quantity in fit.quantities}
        if (unseen := int(np.isnan(values["n"]).sum())) > 0:
            self.notes.append(
                f"{unseen} cells of N are empty, with any total that needs them: no cell fits their cohort."
            )
        if self.settings.surba and "f" in values and (low := int((values["f"] == 0).sum())):
            warnings.append(f"Z is below M in {low} cells, where F is shown as 0. Catchability may differ by age.")
        if (values["z"] < 0).any():
            warnings.append("Z is negative in some cells: the catchability given does not describe these surveys.")
        share = diagnostics.year_effect_share(observed, linearised.residuals)
        if share > 0.2 and self.noise_kind != "covariance":
            warnings.append(
                f"Residuals of the same survey and year are correlated ({share:.2f}). The bootstrap takes them as "
                "independent, so its intervals are too narrow; 'survey_covariance' can describe the correlation."
            )

    def draw_surveys(self, state: Array, rng: np.random.Generator, size: int) -> Array:
        """Log indices (size, observations) for the bootstrap. The state is the estimate, then the noise's factor."""
        centre, draw, _ = self._prepared(state[:-1])
        return np.asarray(centre + state[-1] * draw(rng, size))

    def _prepared(self, estimate: Array) -> tuple[Array, noise.Noise, Array]:
        """What is the same for every block: the centre, the errors, and starts for retries."""
        if self._sampler is None:
            linearised = diagnostics.Linearised(self.design, estimate)
            draw = self.given_noise or noise.residual_noise(self.observed, linearised.residuals, linearised.leverage)
            centre = linearised.fitted if self.settings.noise_around == "fitted" else self.observed.log_index
            self._sampler = centre, draw, self.fitter.starts()[1:4]
        return self._sampler

    def refit(self, log_index: Array, estimate: Array) -> Solution:
        return self.fitter.refit(log_index, estimate, self._prepared(estimate)[2])

    def replicate(self, state: Array, block: Block) -> Draws:
        solution = self.refit(self.draw_surveys(state, block.rng, block.size), state[:-1])
        # A replicate that ran away overflows here; its record says that it did not converge.
        with np.errstate(over="ignore", invalid="ignore"):
            quantities = self._quantities(solution.parameters, solution.ssq)
        return Draws(quantities, solution.converged, solution.iterations, solution.attempts)
