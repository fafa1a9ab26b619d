"""Section 6's four runs: each at its published parameters, and fitted to convergence."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from yearclass.data.table import Array
from yearclass.data.units import FISH
from yearclass.methods.new_fishery.equations import PARAMETERS, CatchCurve, Found
from yearclass.methods.new_fishery.settings import Settings
from yearclass.papers.published import Published
from yearclass.results import StudyResults

FIRST, SECOND = "tc10", "tc10.5"
# For these the paper prints no t_c, and gives F and a only roughly.
LOWER_M = ("m0.15", "m0.1")
RUNS = (FIRST, SECOND, *LOWER_M)
# Their a = 20 with b = 1.6 puts half selection at age 9.46, and the paper tries t_c in half years.
IMPLIED_HALF_SELECTION_AGE = 9.5
# b and M are printed to one decimal, but their penalties hold them far closer than that: the next digit is allowed.
HELD_ROUNDING = 0.005


class Run:
    def __init__(self, study: StudyResults, prose: Mapping[str, Published], name: str) -> None:
        self.analysis, settings = study[name], Settings(**study.settings(name))
        self.f, self.a = prose[f"{name}-f"], prose[f"{name}-a"]
        composition = self.analysis.table("composition").query("fit == 'converged'")
        ages, self.shares = (composition[column].to_numpy(float) for column in ("age", "observed"))
        m = float(self.analysis.input("natural_mortality")[0].values[0, 0])
        self.curve = self.studied = CatchCurve(ages, settings, m)
        # Studies written by earlier versions give these runs the first run's t_c, which their parameters rule out.
        if name in LOWER_M and settings.half_selection_age == study.settings(FIRST).get("half_selection_age"):
            self.curve = self.varied(half_selection_age=IMPLIED_HALF_SELECTION_AGE)
        catch = self.analysis.input("catch_numbers")[0].window([settings.year or 0], [*map(int, ages)])
        self.millions = float(catch.sum()) * FISH[study.about["units"]["numbers"]] / 1e6
        self.title = f"t_c = {self.curve.settings.half_selection_age or np.nan:g}, M = {m:g}"

    def varied(self, **settings: object) -> CatchCurve:
        return replace(self.curve, settings=self.curve.settings.model_copy(update=settings))

    @cached_property
    def published(self) -> Array:
        """The published parameters; then every corner of their rounding."""
        point = np.array([self.f.value, self.a.value, self.curve.settings.b0, self.curve.prior_m], float)
        rounding = [self.f.rounding, self.a.rounding, HELD_ROUNDING, HELD_ROUNDING]
        return np.vstack([point, point + np.array(list(product((-1, 1), repeat=len(point)))) * rounding])

    @cached_property
    def converged(self) -> Found:
        return self.curve.best_fit(self.shares)

    def results(self, parameters: Array) -> dict[str, Array]:
        """For rows of parameters. Recruits are in millions, and `ssq` is without the penalties."""
        return dict(zip(PARAMETERS, parameters.T, strict=True)) | {
            "ssq": self.curve.misfit(parameters, self.shares),
            "recruitment": self.curve.recruitment(parameters, self.millions),
        }

    def at(self, parameters: Array) -> dict[str, float]:
        return {name: float(values[0]) for name, values in self.results(parameters[None]).items()}

    def objective_at(self, f: float) -> float:
        """The best that can be had with F fixed."""
        return self.curve.best_fit(self.shares, fixed=(0, f)).objective

    def peak_age(self, parameters: Array) -> float:
        return float(self.curve.ages[self.curve.selectivity(parameters[None])[0].argmax()])

    @cached_property
    def controls(self) -> dict[str, Found]:
        """Fits that tell what comes from the penalties and what from the catches."""
        return {
            "the printed catches": self.converged,
            "the same catch at every age": self.curve.best_fit(np.full(len(self.shares), 1 / len(self.shares))),
            "the catches in reverse order": self.curve.best_fit(self.shares[::-1]),
            "the printed catches, with only M penalised": self.varied(half_selection_age=None, b0=None).best_fit(
                self.shares
            ),
        }
