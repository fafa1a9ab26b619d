"""From an option to the F or the catch of each year.

Managers fix a number, so a target or a rule is solved once, and every replicate then fishes by that plan.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array
from yearclass.methods.projection.forward import By, Path, Start, Step, project
from yearclass.methods.projection.naming import rule_names
from yearclass.methods.projection.option import INTERIM, Option, Rule, value_of
from yearclass.methods.projection.settings import Settings

_BY = {"f_multiplier": By.MULTIPLIER, "f": By.F, "catch": By.CATCH}
SAME_F, UNDEFINED = Step(By.YEAR_BEFORE), Step(By.F)


@dataclass
class Plan:
    steps: list[Step]  # one for each year, the one after the last catch too
    status: str = ""  # why the option is not met, if it is not
    basis: str = ""  # how the advice year's F came about


class Planner:
    """`points` has the value of every reference point that is named; NaN if it is undefined."""

    def __init__(
        self,
        settings: Settings,
        years: Sequence[int],
        points: Mapping[str, float],
        start: Start,
        pilot: Sequence[tuple[Start, NDArray[np.bool_]]],  # each with the replicates that count
        suggested_blim: bool,  # Blim is the one that the data suggest
    ) -> None:
        self.settings, self.years, self.points, self.start, self.pilot = settings, years, points, start, pilot
        self.suggested_blim = suggested_blim
        self.highest = float(start.highest[0] * start.level[0])
        self.interim = self._steps(settings.interim, [])[: settings.interim_years]
        self.advice = len(self.interim)

    def value(self, level: float | str | None) -> float:
        return value_of(level, self.points)

    def plan(self, option: Option) -> Plan:
        if np.isnan([self.value(name) for name in option.points]).any():
            plan = Plan([*self.interim, UNDEFINED], "reference point undefined")
        elif option.risk and not self.pilot:
            plan = Plan([*self.interim, UNDEFINED], "a risk needs replicates")
        elif option.rule:
            plan = self._by_rule(option.rule)
        elif option.ssb is not None:
            year = option.ssb_year or self.years[self.advice] + 1
            plan = self._to_ssb(self.interim, self.value(option.ssb), year, option.risk)
        elif option.risk:
            assert not isinstance(option.f, dict)
            plan = self._at_risk(self.value(option.reference or option.f), option.risk)
        else:
            plan = Plan(self._steps(option, self.interim))
        plan.steps = self._whole(plan.steps)
        # The last year is there only for its SSB, which must not hang on a catch that nobody asked for.
        if plan.steps[-1].by == By.CATCH:
            plan.steps[-1] = SAME_F
        return plan

    def _whole(self, steps: Sequence[Step], years: int | None = None) -> list[Step]:
        return [*steps, *[SAME_F] * len(self.years)][: years or len(self.years)]

    def _steps(self, option: Option, before: Sequence[Step]) -> list[Step]:
        """Of an option that needs no solving."""
        ahead = self.years[len(before) :]
        if given := option.by_year:
            own = {year: Step(_BY[key], value) for year, (key, value) in given.items()}
            return [*before, *(own.get(year, SAME_F) for year in ahead)]
        if option.tac_change is not None:
            return [*before, Step(By.CATCH, (self.settings.previous_tac or 0) * (1 + option.tac_change / 100))]
        if option.reference:
            step = SAME_F if option.reference == INTERIM else Step(By.F, self.value(option.reference))
        else:
            step = next(Step(by, value) for key, by in _BY.items() if (value := getattr(option, key)) is not None)
        return [*before, *[step] * len(ahead)]

    def _ssb(self, steps: Sequence[Step], year: int, risk: float | None = None) -> float:
        """In a year, with the last F kept until then: the point estimate, or the level that has that risk."""
        plan = self._whole(steps, min(year - self.years[0] + 1, len(self.years)))
        if risk is None:
            return float(project(self.start, plan).ssb[0, -1])
        return self._at_share(plan, lambda path: path.ssb, risk)

    def _at_share(self, plan: Sequence[Step], series: Callable[[Path], Array], share: float) -> float:
        """The level that this share of the replicates is below, in the plan's last year."""
        values = [series(project(start, plan))[sound, -1] for start, sound in self.pilot]
        return float(np.nanquantile(np.concatenate(values), share))

    def _to_ssb(self, before: Sequence[Step], target: float, year: int, risk: float | None = None) -> Plan:
        def surplus(f: float) -> float:
            return self._ssb([*before, Step(By.F, f)], year, risk) - target

        if (unfished := surplus(0)) < 0:
            return Plan([*before, Step(By.F, 0.0)], f"SSB unreachable in {year}, even at F = 0")
        if np.isnan(unfished) or surplus(self.highest) > 0:
            return Plan([*before, UNDEFINED], f"SSB unreachable in {year}: no F brings it that low")
        return Plan([*before, Step(By.F, _root(surplus, self.highest))])

    def _at_risk(self, limit: float, risk: float) -> Plan:
        """A catch needs more than the limit in just those replicates in which the limit gives less."""
        steps = list(self.interim)
        while len(steps) < len(self.years) - 1:
            steps.append(Step(By.CATCH, self._at_share([*steps, Step(By.F, limit)], lambda path: path.catch, risk)))
        return Plan(steps)

    def blim(self, rule: Rule) -> float:
        return self.value(rule.blim or self.settings.ssb_limit or "blim")

    def _by_rule(self, rule: Rule) -> Plan:
        """Year after year, each reading the SSB as far from its own year as the first does."""
        plan, tac = Plan(list(self.interim)), self.settings.previous_tac
        for later in range(len(self.years) - 1 - self.advice):
            step, basis = self._rule_step(rule, plan.steps, later, tac)
            plan.steps.append(step)
            plan.basis = plan.basis or basis
            tac = self._catch(plan.steps) if rule.capped else None
        return plan

    def _catch(self, steps: Sequence[Step]) -> float:
        return float(project(self.start, steps).catch[0, -1])

    def _rule_step(self, rule: Rule, before: Sequence[Step], later: int, tac: float | None) -> tuple[Step, str]:
        first = self.years[self.advice]
        read, guarded = (rule.ssb_year or first) + later, (rule.blim_year or first + 1) + later
        target, trigger = self.value(rule.f), self.value(rule.trigger)
        own_limit = self.settings.ssb_limit not in (None, self.value("blim"))
        f_name, trigger_name, limit_name = rule_names(rule, own_limit, self.suggested_blim)

        def shortfall(f: float) -> float:
            # With fishing before spawning, the SSB that is read depends on the F that it gives.
            return target * min(1, self._ssb([*before, Step(By.F, f)], read) / trigger) - f

        if np.isnan(gap := shortfall(target)):
            return UNDEFINED, ""
        step, basis = Step(By.F, target), f"F = {f_name}, as SSB in {read} is at or above {trigger_name}"
        if gap < 0:
            step, basis = Step(By.F, _root(shortfall, target)), f"F = {f_name} x SSB in {read} / {trigger_name}"
        if tac and rule.capped:
            catch, up, down = self._catch([*before, step]), rule.max_tac_increase, rule.max_tac_decrease
            held = np.clip(
                catch, 0 if down is None else tac * (1 - down / 100), None if up is None else tac * (1 + up / 100)
            )
            if held != catch:
                step, basis = (
                    Step(By.CATCH, float(held)),
                    f"{basis}; the change of TAC is held to {held / tac - 1:+.0%}",
                )
        if self._ssb([*before, step], guarded) < (blim := self.blim(rule)):
            lowered = self._to_ssb(before, blim, guarded)
            if lowered.status:
                return Step(By.F, 0.0), f"no catch, as SSB stays below {limit_name} in {guarded} even at F = 0"
            return lowered.steps[-1], f"F is lowered so that SSB reaches {limit_name} in {guarded}"
        return step, basis


def _root(function: Callable[[float], float], highest: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, 0, highest, xtol=1e-13))


def packed(plans: Sequence[Sequence[Step]]) -> Array:
    return np.array(plans, float).ravel()


def unpacked(state: Array, years: int) -> list[list[Step]]:
    return [[Step(By(int(by)), value) for by, value in plan] for plan in state.reshape(-1, years, 2).tolist()]
