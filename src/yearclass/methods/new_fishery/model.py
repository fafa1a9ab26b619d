"""The new-fishery analysis: the fit, its rivals, its profiles, the first TAC and the bootstrap."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.methods.base import DEFAULT_REPLICATES, PER_YEAR, Block, Fit, Model, Rows
from yearclass.methods.equilibrium import Equilibrium, why_undefined
from yearclass.methods.new_fishery.equations import PARAMETERS, CatchCurve, Found, residual_sd, variance_weights
from yearclass.methods.new_fishery.inputs import GROWTH_ROLES, Season
from yearclass.methods.new_fishery.settings import Settings
from yearclass.methods.stock import Stock
from yearclass.resampling import solver
from yearclass.resampling.quantities import Draws, Quantity, single

PENALISED = {"m": "M", "half_selection": "selectivity at t_c", "b": "b"}


class NewFishery(Model):
    settings_class = Settings
    roles = ("catch_numbers", "natural_mortality", "catch_weights", *GROWTH_ROLES)
    needs = (("catch_numbers",), ("natural_mortality",))
    tables = ("composition", "f_profile", "m_profile", "b0_scan")

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, season = settings, Season(settings, data, self)
        self.ages, self.weights, self.total = season.ages, season.weights, float(season.catch.sum())
        self.observed = season.catch / self.total
        self.curve = CatchCurve(np.array(self.ages, float), settings, season.m)
        self.equal = np.ones(len(self.ages))
        self.notes.append(
            f"The stock is taken to be unfished before {season.year or 'the season'}, with steady recruitment."
        )

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return DEFAULT_REPLICATES

    def _simplex(self) -> Found:
        from scipy.optimize import minimize

        def ssq(parameters: Array) -> float:
            return float((self.curve.residuals(parameters[None], self.observed, self.equal) ** 2).sum())

        tolerance, start = self.settings.simplex_tolerance, self.curve.starts(self.observed)[0]
        lower, upper = self.curve.bounds()
        bounds = list(zip(lower, upper, strict=True))
        found = minimize(ssq, np.clip(start, lower, upper), method="Nelder-Mead", bounds=bounds, tol=tolerance)
        return Found(np.asarray(found.x, float), float(found.fun), bool(found.success))

    def _estimates(self, parameters: Array, observed: Array, ssq: Array, group: str = "") -> list[Quantity]:
        quantities = [
            Quantity(name, values, PER_YEAR if name in "fm" else "", group=group, kind="parameter")
            for name, values in zip(PARAMETERS, parameters.T, strict=True)
        ]
        recruits = self.curve.recruitment(parameters, self.total)
        return [
            *quantities,
            Quantity("ssq", self.curve.misfit(parameters, observed), group=group),
            Quantity("objective", ssq, group=group),
            Quantity("recruitment", recruits, self.data.units.numbers, group=group),
        ]

    def _quantities(self, parameters: Array, observed: Array, ssq: Array) -> list[Quantity]:
        curve, units, settings = self.curve, self.data.units, self.settings
        recruits, selectivity = curve.recruitment(parameters, self.total), curve.selectivity(parameters)
        numbers, m = recruits[:, None] * curve.numbers_per_recruit(parameters), parameters[:, 3:]
        at_bound = (parameters[:, 0] <= settings.f_bounds[0]) | (parameters[:, 0] >= settings.f_bounds[1])
        quantities = [
            *self._estimates(parameters, observed, ssq),
            Quantity("p_at_bound", at_bound.astype(float), group="F", kind="probability"),
            Quantity("selectivity", selectivity, ages=self.ages),
            Quantity("n", numbers, units.numbers, ages=self.ages),
        ]
        if self.weights is None:
            return quantities
        weights = self.weights * units.to_biomass
        f01 = Equilibrium(selectivity, m * self.equal, weights, None, plus_group=False).reference_point("f01")
        rest_of_year = settings.duration * parameters[:, :1] * selectivity + (1 - settings.delay) * m
        next_year = dynamics.age_one_year(dynamics.survivors(numbers, rest_of_year), recruits, plus_group=False)
        tac = dynamics.biomass(next_year * dynamics.exploitation_rate(f01[:, None] * selectivity, m), weights)
        return [
            *quantities,
            Quantity("biomass", dynamics.biomass(numbers, weights), units.biomass),
            Quantity("f01", f01, PER_YEAR),
            Quantity("catch", tac, units.biomass, group="f01"),
        ]

    def _row(self, parameters: Array, ssq: float, converged: bool) -> dict[str, Any]:
        estimates = self._estimates(parameters[None], self.observed, np.array([ssq]))
        return {**{quantity.name: float(quantity.values[0]) for quantity in estimates}, "converged": converged}

    def fit(self) -> Fit:
        curve, settings, shares = self.curve, self.settings, self.observed
        fits = {"equal": curve.best_fit(shares)}
        weights = {"equal": self.equal, "variance": variance_weights(curve.proportions(fits["equal"][0][None])[0])}
        fits["variance"] = curve.best_fit(shares, weights["variance"])
        main, used = fits.pop(settings.weighting), weights[settings.weighting]
        rivals = {f"{name} weights": fit for name, fit in fits.items()} | {"nelder-mead": self._simplex()}
        estimate, ssq, converged = main
        fitted = curve.proportions(estimate[None])[0]
        # McAllister and Ianelli (1997), less the degrees of freedom that the fit used.
        implied = (
            (fitted * (1 - fitted)).sum() / max(((self.observed - fitted) ** 2).sum(), 1e-7) * (1 - 3 / len(fitted))
        )
        sample_size = settings.effective_sample_size or max(2, round(implied))
        fixed = [single("effective_sample_size", sample_size, "fish"), single("converged", converged)]
        for group, (parameters, value, _) in rivals.items():
            fixed += self._estimates(parameters[None], self.observed, np.array([value]), group)
        named = {"converged": main, **rivals}
        tables = {
            "composition": [
                {"fit": name, "age": age, "observed": observed, "fitted": expected}
                for name, (parameters, _, _) in named.items()
                for age, observed, expected in zip(
                    self.ages, self.observed, curve.proportions(parameters[None])[0], strict=True
                )
            ],
            "f_profile": [
                self._row(*curve.best_fit(shares, used, (0, f))) for f in np.geomspace(*settings.f_bounds, 25)
            ],
            "m_profile": [
                self._row(*replace(curve, prior_m=m).best_fit(shares, used, (3, m)))
                for m in max(curve.prior_m, 0.01) * np.linspace(0.25, 1.75, 13)
            ],
            "b0_scan": [
                {
                    "b0": b0,
                    **self._row(
                        *replace(curve, settings=settings.model_copy(update={"b0": b0})).best_fit(shares, used)
                    ),
                }
                for b0 in settings.b0_scan
            ],
        }
        quantities = self._quantities(estimate[None], self.observed, np.array([ssq]))
        self._explain(quantities, named, tables, sample_size)
        self._explain_penalties(residual_sd(fitted, used, sample_size))
        return Fit(quantities, fixed, tables, state=np.array([*estimate, sample_size, *used]), converged=converged)

    def _explain_penalties(self, sd: float) -> None:
        if priors := [f"{sd / np.sqrt(value):.2g} for {PENALISED[key]}" for key, value in self.curve.held().items()]:
            self.warnings.append(
                f"The penalties act as priors, with standard deviations of {', '.join(priors)}. The intervals allow "
                "only that much doubt about these. If they are less well known, lower 'penalties': a hundredth of "
                "lambda gives ten times the standard deviation."
            )

    def _explain(self, quantities: list[Quantity], fits: dict[str, Found], tables: dict[str, Rows], size: int) -> None:
        values = {quantity.name: quantity.values[0] for quantity in quantities}
        self.notes.append(f"The bootstrap draws multinomial samples of {size} fish from the fitted composition.")
        for name, fit in fits.items():
            if not fit.converged and name == "converged":
                self.alerts.append("The fit did not converge, so do not use its estimates. Set 'b0', or narrow 'ages'.")
            elif not fit.converged:
                self.warnings.append(f"The {name} fit did not converge. Do not use its estimates.")
        if failed := sum(not row.get("converged", True) for rows in tables.values() for row in rows):
            self.notes.append(f"{failed} points of the profiles did not converge, and are marked so in their tables.")
        if values["p_at_bound"]:
            self.alerts.append("F is at one of 'f_bounds': the data do not estimate it, nor stock size, nor a TAC.")
        close = [row for row in tables["f_profile"] if row["objective"] <= 1.25 * values["objective"]]
        if close and close[-1]["f"] > 2 * close[0]["f"]:
            self.alerts.append(
                f"F is weakly identified: for F = {close[0]['f']:.2g} to {close[-1]['f']:.2g} the sum of squares is "
                f"within 25% of its minimum, while recruitment, and any TAC with it, changes "
                f"{close[0]['recruitment'] / close[-1]['recruitment']:.0f}-fold. Read the profile before the TAC."
            )
        if np.isnan(values.get("f01", 0)):
            self.warnings.append(why_undefined("f01"))

    def replicate(self, state: Array, block: Block) -> Draws:
        estimate, sample_size, weights = state[:4], int(state[4]), state[5:]
        curve, expected = self.curve, self.curve.proportions(estimate[None])[0]
        samples = block.rng.multinomial(sample_size, expected, block.size) / sample_size
        # A penalty's aim is one more observation, so it is drawn about its fitted value like the catches.
        errors = block.rng.normal(0, residual_sd(expected, weights, sample_size), (block.size, len(curve.held())))
        objective = curve.objective(samples, weights, curve.departures(estimate[None]) + errors)
        others = curve.starts(self.observed)[:3]
        solution = solver.refit(objective, estimate, block.size, others, curve.bounds())
        quantities = self._quantities(solution.parameters, samples, solution.ssq)
        return Draws(quantities, solution.converged, solution.iterations, solution.attempts)
