"""The method `msy`. Its fit is the equilibrium, its replicates are the simulation's draws, and it concludes."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, PER_YEAR, RELATIVE, Block, Cost, Fit, Model, Rows
from yearclass.methods.equilibrium import HIGHEST_F
from yearclass.methods.messages import Messages
from yearclass.methods.msy import ices, review
from yearclass.methods.msy.conditions import Period, Years
from yearclass.methods.msy.ices import BREAK_AT_BLIM, NO_ERROR, NO_RULE, RULE, Point
from yearclass.methods.msy.pooled import Pooled, condensed, pool
from yearclass.methods.msy.recruiting import Drawn, Recruiting
from yearclass.methods.msy.settings import Settings
from yearclass.methods.msy.simulation import Simulation
from yearclass.methods.msy.steady import Steady, default_targets
from yearclass.methods.recent import FISHING_ROLES, RECENT_ROLES
from yearclass.methods.stock import Stock
from yearclass.methods.stock_recruit.curves import Curves
from yearclass.methods.stock_recruit.pairs import PAIR_ROLES
from yearclass.resampling.quantities import Draws, Quantity, single

PILOT_BLOCKS = 4  # that a trigger is simulated from
_LIMITS = 2  # the first columns of a draw's extra: is its curve unbounded, and is it constant?


class Msy(Model):
    settings_class = Settings
    roles = (*RECENT_ROLES, *PAIR_ROLES)
    needs = (
        *(FISHING_ROLES, ("natural_mortality",), ("catch_weights", "stock_weights"), ("maturity",)),
        *(("ssb",), ("recruits",)),
    )
    tables = ("curves", "pairs", "equilibrium", "equilibrium_points")
    concluded_tables = ("reference_points", "simulation")
    takes_stock = True
    own_draws = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings = settings
        data.all("maturity")  # refuses, and names the role
        self.period = period = Period(settings, data, stock, self)
        self.per_recruit = period.equilibrium(period.usual_selection())
        self.recruiting = Recruiting(settings, data, stock, period.ages[0], self)
        self.relative = bool(stock and stock.facts.relative)
        self.unit = RELATIVE if self.relative else data.units.biomass
        self.suggested = Point(*self.recruiting.suggested_blim())
        if settings.blim == "suggested" and np.isnan(self.suggested.value) and not self.recruiting.problem:
            raise InputError("'blim: suggested' needs 'ssb' and 'recruits' to suggest one from. Give a number.")
        self.blim = self._biomass_points(np.full(2, np.nan))["blim"].value

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        return 0 if settings.parameters and settings.parameters.sigma is None else DEFAULT_REPLICATES

    @classmethod
    def pilots(cls, settings: Any) -> bool:
        """For the error of the fit's SSB, or for a trigger that is itself simulated."""
        return bool(settings.blim) and (
            settings.btrigger == "percentile" or (settings.bpa, settings.ssb_sd) == (None,) * 2
        )

    def _biomass_points(self, state: Array) -> dict[str, Point]:
        """The state is the s.d. of the fit's last log SSB, the 5th percentile of SSB at Fmsy, and then the targets."""
        return ices.biomass_points(self.settings, self.suggested, float(state[0]), float(state[1]))

    def _steady(self, curves: Curves) -> Steady:
        return Steady(self.per_recruit, self.data.units.to_biomass, curves)

    @cached_property
    def _best(self) -> Steady:
        return self._steady(self.recruiting.best.recruitment.curves)

    @cached_property
    def _problem(self) -> str:
        """Why there can be no Fmsy of either kind."""
        if self.recruiting.problem:
            return f"{self.recruiting.problem}. {review.PROXY}"
        if not self._best.viable[0]:
            return (
                "under the stock-recruit curve and recent biology, the stock dies out even without fishing. Check "
                "the 'units' of SSB, recruits and weights; or take the pairs ('years') and the biology from one period."
            )
        if not self.per_recruit.yield_weight[self.per_recruit.selection[0] > 0].any():
            return "none of the catch is landed. Check 'landed_fraction'."
        return ""

    def _quantities(self, drawn: Drawn) -> list[Quantity]:
        steady = self._steady(drawn.recruitment.curves)
        fmsy = np.where(drawn.unbounded, np.nan, steady.fmsy)
        at, fish = steady.at(fmsy[:, None]), RELATIVE if self.relative else self.data.units.numbers
        found = {"fmsy": fmsy, "msy": at["yield"][:, 0], "bmsy": at["ssb"][:, 0]}
        return [
            *(Quantity(name, values, self._unit_of(name), group="equilibrium") for name, values in found.items()),
            Quantity("recruits_at_fmsy", at["recruits"][:, 0], fish, group="equilibrium"),
            *drawn.quantities,
        ]

    def _unit_of(self, point: str) -> str:
        return PER_YEAR if point.startswith("f") else self.unit

    def fit(self) -> Fit:
        recruiting, period = self.recruiting, self.period
        fixed = [single("fbar_age", age, group=end) for end, age in zip(("first", "last"), period.f_ages, strict=True)]
        fixed.append(single("lag", recruiting.lag))
        fit = Fit([single("fmsy", np.nan, PER_YEAR, "equilibrium")], fixed, relative=self.relative)
        fit.state = np.full(2, np.nan)
        review.review_fishery(period, recruiting.lag, self)
        if recruiting.series:
            fit.tables["pairs"] = recruiting.series.rows()
        if recruiting.candidates:
            recruiting.candidates.review(self, only_the_best=True)
            fit.fixed += recruiting.candidates.statistics()
        if not recruiting.problem:
            fit.tables["curves"] = recruiting.rows()
        if self._problem:
            self.alerts.append(f"There is no Fmsy: {self._problem}")
            return fit
        fit.quantities = self._quantities(recruiting.best)
        # Many resamples have no Fcrash, so an interval of it would mislead.
        fit.fixed.append(Quantity("fcrash", self._best.fcrash, PER_YEAR, group="equilibrium"))
        fit.fixed.append(Quantity("residual_correlation", recruiting.correlation(self._best.curves)))
        targets = self._targets()
        for name, curves in recruiting.each_curve().items():
            steady, place = self._steady(curves), {"curve": name}
            for table, rows in steady.tables(float(targets[-1]), recruiting.is_unbounded(name)).items():
                fit.tables.setdefault(table, []).extend(place | row | {"unit": self.unit} for row in rows)
        fit.state = np.array([self._fit_sd(), self._percentile(targets), *targets])
        ages = self.per_recruit.selection.shape[1]
        cells = len(targets) * ages * self.settings.simulation_years * len(self._runs(fit.state))
        fit.cost = Cost(40 + 0.02 * len(targets) * self.settings.kept_years, 0.1 + 2e-6 * cells)
        return fit

    def _targets(self) -> Array:
        if self.settings.targets:
            return np.array(sorted(self.settings.targets), float)
        stick = self.recruiting.hockey_stick
        return default_targets([self._best, *([self._steady(stick.curves)] if stick else [])])

    def _fit_sd(self) -> float:
        if not self.stock:
            return np.nan
        year = self.stock.facts.last_year
        ssb = [block.stock.sample.at("ssb", year=year)[sound] for block, sound in self.pilot if block.stock]
        return ices.last_ssb_sd(np.concatenate(ssb)) if ssb else np.nan

    def _percentile(self, targets: Array) -> float:
        if self.settings.btrigger != "percentile" or not self.pilot:
            return np.nan
        runs = {NO_RULE: np.nan, NO_ERROR: np.nan}
        with_error, without = pool(
            (self._simulated(block, targets, runs)[1][sound] for block, sound in self.pilot[:PILOT_BLOCKS]), targets
        )
        return without.at("ssb_p05", with_error.fmsy())

    def _runs(self, state: Array) -> dict[str, float]:
        """Those that the settings call for, each with the trigger of its rule, or NaN."""
        trigger = self._biomass_points(state)["msy_btrigger"].value
        runs = {NO_RULE: np.nan} | ({RULE: trigger} if trigger > 0 else {})
        if self.blim > 0:
            runs[NO_ERROR] = np.nan
            if self.settings.flim_curve == "hockey-stick":
                runs[BREAK_AT_BLIM] = np.nan
        return runs

    @cached_property
    def _years(self) -> Years:
        # The means have said all that there is to say of these tables.
        return Period(self.settings, self.data, self.stock, Messages()).by_year()

    def _simulated(self, block: Block, targets: Array, runs: Mapping[str, float]) -> tuple[Drawn, Array]:
        recruiting = self.recruiting
        drawn, series = recruiting.draw(block.rng, block.size), recruiting.series
        first = series.pairs.recruits.mean() if series else self._best.at(np.zeros((1, 1)))["recruits"][0, 0]
        simulation = Simulation(self.settings, self._years, recruiting.lag, targets, first, block.rng, block.size)

        def outcomes() -> Iterator[Array]:
            for name, trigger in runs.items():
                recruitment = recruiting.breaking_at(self.blim, drawn) if name == BREAK_AT_BLIM else drawn.recruitment
                found = simulation.run(recruitment, name in (NO_RULE, RULE), trigger if trigger > 0 else None)
                limit = self.blim if self.blim > 0 else self.suggested.value
                yield condensed(found, limit, block.first).reshape(block.size, -1)

        return drawn, np.concatenate(list(outcomes()), axis=1)

    def replicate(self, state: Array, block: Block) -> Draws:
        if self._problem:
            return Draws([Quantity("fmsy", np.full(block.size, np.nan))])
        drawn, outcomes = self._simulated(block, state[2:], self._runs(state))
        return Draws(self._quantities(drawn), extra=np.column_stack([drawn.unbounded, drawn.constant, outcomes]))

    def conclude(self, state: Array, extras: Iterable[Array]) -> Fit:
        points, runs = self._biomass_points(state), dict[str, Pooled]()
        if self._problem:
            undefined = Point(np.nan, f"None: {self._problem.partition('. ')[0]}")
            points = dict.fromkeys(ices.POINTS, undefined) | points
        else:
            runs, unbounded, constant = self._pooled(state, extras)
            points |= self._fishing_points(runs, unbounded)
            if np.isnan(points["fmsy"].value):
                self.alerts.append(f"There is no Fmsy. {points['fmsy'].basis}. {review.PROXY}")
            else:
                review.review_curves(self.recruiting, unbounded, constant, self)
            review.review_level(points["fmsy"].value, self.period, self)
            review.review_overcompensation(points["fmsy"].value, self._best, self)
            review.review_bmsy(points["bmsy"].value, self.recruiting.series, self)
            review.review_blim(self.settings, self.recruiting, points, runs, self.unit, self.stock, self)
            review.explain(self.settings, self.recruiting, self._best, runs, self)
        fixed = [single(name, points[name].value, self._unit_of(name)) for name in ices.POINTS]
        for name, run in runs.items():
            found = run.points() | {point: run.f_at_risk(risk) for point, risk in ices.RISKS.items() if self.blim > 0}
            fixed += [single(point, value, self._unit_of(point), name) for point, value in found.items()]
        risk = "p_below_blim" if self.blim > 0 else "p_below_suggested_blim"
        listed: Rows = [
            {"point": name, "value": points[name].value, "unit": self._unit_of(name), "basis": points[name].basis}
            for name in ices.POINTS
        ]
        simulated = [row for name, run in runs.items() for row in run.rows(name, risk)]
        return Fit([], fixed, {"reference_points": listed, "simulation": simulated})

    def _pooled(self, state: Array, extras: Iterable[Array]) -> tuple[dict[str, Pooled], float, float]:
        """The runs, if any; and the shares of unbounded and of constant curves, among the draws or else the best."""
        limits = []

        def outcomes() -> Iterator[Array]:
            for extra in extras:
                limits.append(extra[:, :_LIMITS].copy())
                yield extra[:, _LIMITS:]

        runs, best = dict(zip(self._runs(state), pool(outcomes(), state[2:]), strict=False)), self.recruiting.best
        unbounded, constant = np.concatenate(limits).mean(axis=0) if runs else (best.unbounded[0], best.constant[0])
        return runs, unbounded, constant

    def _fishing_points(self, runs: Mapping[str, Pooled], unbounded: float) -> dict[str, Point]:
        names = [name for name in ices.POINTS if name.startswith("f") or name in ("msy", "bmsy")]
        if unbounded >= review.MOST_DRAWS:
            why = "Recruitment is proportional to SSB under the likeliest curve, so yield has no bound"
            return dict.fromkeys(names, Point(np.nan, why))
        if runs:
            return ices.fishing_points(runs)
        fmsy, msy, bmsy = (float(quantity.values[0]) for quantity in self._quantities(self.recruiting.best)[:3])
        basis = "At equilibrium, without variation or error"
        if np.isnan(fmsy):
            basis = f"Equilibrium yield has no peak up to F = {HIGHEST_F:g} at the most selected age"
        found = {"fmsy": Point(fmsy, basis), "msy": Point(msy, basis), "bmsy": Point(bmsy, basis)}
        return dict.fromkeys(names, Point(np.nan, "Needs the simulation")) | found
