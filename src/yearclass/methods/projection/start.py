"""Where a projection starts: numbers, F, biology and recruits, as estimated or with their errors drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.base import Block
from yearclass.methods.conditions import Conditions
from yearclass.methods.messages import Messages
from yearclass.methods.projection.forward import Recruits, Start
from yearclass.methods.projection.history import History, is_hindcast
from yearclass.methods.projection.recruitment import Recruiter
from yearclass.methods.projection.settings import Settings
from yearclass.methods.recent import FISHING_ROLES, RECENT_ROLES, Recent
from yearclass.methods.stock import Stock
from yearclass.resampling import draws
from yearclass.resampling.sample import Sample

CV_ROLES = ("numbers_cv", "f_cv", "m_cv", "catch_weights_cv", "stock_weights_cv")
# Year classes that were filled in could change the advice once they are this share of the starting biomass.
TELLING_SHARE = 0.1


class Starter:
    """Makes a `Start` from the data, or from any block of an earlier fit's replicates."""

    def __init__(
        self,
        settings: Settings,
        data: Dataset,
        stock: Stock | None,
        recent: Recent,
        years: Sequence[int],
        say: Messages,
    ) -> None:
        self.settings, self.data, self.stock, self.recent, self.years = settings, data, stock, recent, years
        self.say, self.ages = say, recent.ages
        self.history = history = History(years[0], data, stock, recent)
        self.cv = {role: recent.biology.mean(role, recent.years(role)[-1:], 0.0) for role in CV_ROLES}
        if history.draws and "numbers_cv" in data:
            say.notes.append("'numbers_cv' is not used: the draws of 'numbers' hold their own error.")
            self.cv["numbers_cv"] = np.zeros(len(self.ages))
        self.recruiter = Recruiter(settings.recruitment, data, history, years, self.cv["numbers_cv"][0], say)
        self.unknown = [column for column in history.unknown() if column]
        if recent.plus_group and np.isnan(history.point[-1, -1]) and not (history.point[-2:, -1] > 0).any():
            raise InputError(f"{history.source} has no numbers at the plus age, {self.ages[-1]}, in {years[0]}.")
        self.shrunk = self._choose_shrinkage()
        self.conditions = self._conditions()
        self.has_process_errors = bool(stock and settings.process_errors and stock.sample.groups("process_sd"))
        unset = settings.interim.f_multiplier is not None or min(settings.interim.by_year, default=0) > years[0]
        if not recent.f_years and (not settings.interim_years or unset):
            raise InputError(
                "'selectivity' gives no level of F. Give 'fishing_mortality' too, or an 'interim' by 'f' or 'catch' "
                f"that covers {years[0]}."
            )
        self._explain_numbers()

    def _conditions(self) -> list[Conditions]:
        """Of each year, in biomass units. Years without values of their own share one object."""
        recent, first = self.recent, self.years[0]
        given = {
            role: [year for year in recent.biology.years_of(role) if first <= year <= self.years[-1]]
            for role in RECENT_ROLES
        }
        if is_hindcast(first, self.data, self.stock):
            self.say.notes.append(f"This is a hindcast: nothing that the tables give after {first} is used.")
            given = {}
        for role in FISHING_ROLES:
            if idle := [year for year in given.pop(role, ()) if year not in recent.years(role)]:
                self.say.notes.append(f"'{role}' of {describe(idle)} is not used: 'interim' and 'options' set F.")
        given = {role: years for role, years in given.items() if years}
        # A first year that ends both the means and every table is a year of data, and not one of a given forecast.
        # A fit has its own SSB of that year, though, and the projection must start from the same.
        if not self.stock and recent.last == first and all(years == [first] for years in given.values()):
            given = {}
        self.say.notes += [f"The '{role}' given for {describe(years)} is used there." for role, years in given.items()]
        scale, own = self.data.units.to_biomass, {year for years in given.values() for year in years}
        usual = _scaled(recent.usual, scale, scale, 1.0)
        return [_scaled(recent.in_year(year), scale, scale, 1.0) if year in own else usual for year in self.years]

    def _choose_shrinkage(self) -> dict[int, list[int]]:
        """For each column that is shrunk, the rows of its history."""
        shrink, columns, first = self.settings.shrink, {}, self.years[0]
        if shrink is None:
            return {}
        for born in shrink.year_classes:
            if (age := first - born) not in self.ages:
                raise InputError(f"'shrink': year class {born} is aged {age} in {first}, outside the ages.")
            column = self.ages.index(age)
            rows = self.history.positive_rows("shrink: years", shrink.years, column, without_last=not shrink.years)
            if not (rows if shrink.toward is None else age in shrink.toward):
                raise InputError(f"'shrink' needs a mean for age {age}: give it under 'toward', or give earlier years.")
            columns[column] = rows if shrink.toward is None else []
        self.say.notes.append(
            f"Year classes {describe(shrink.year_classes)} are shrunk by {shrink.weight:g} to the mean."
        )
        return columns

    def _numbers(self, history: Array, stock: Stock | None, size: int) -> Array:
        numbers, shrink = np.broadcast_to(history[:, -1], (size, len(self.ages))).copy(), self.settings.shrink
        for column in self.unknown:
            numbers[:, column] = self._year_class(history, stock, column)
        for column, rows in self.shrunk.items():
            assert shrink is not None
            mean = (
                dynamics.geometric_mean(history[:, rows, column]) if rows else (shrink.toward or {})[self.ages[column]]
            )
            if column == 0 and not self.recruiter.first_kept:
                numbers[:, 0] = self.recruiter.level(history[:, :, 0])
            numbers[:, column] += shrink.weight * (mean - numbers[:, column])
        if not self.recruiter.first_kept and 0 not in self.shrunk:
            numbers[:, 0] = np.nan
        return numbers

    def first_recruits_basis(self) -> str:
        """In a few words, as `_numbers` makes them."""
        recruiter, shrink = self.recruiter, self.settings.shrink
        if shrink is None or 0 not in self.shrunk:
            return "estimated" if recruiter.first_kept else recruiter.basis()
        own = "estimated" if recruiter.first_kept else recruiter.level_basis()
        mean = f"{shrink.toward[self.ages[0]]:g}" if shrink.toward else self.history.mean_basis(self.shrunk[0])
        return f"{own}, shrunk by {shrink.weight:g} toward {mean}"

    def _year_class(self, history: Array, stock: Stock | None, column: int) -> Array:
        """The survivors of its last known numbers, or else of the usual recruitment."""
        past, first = self.history, self.years[0]
        seen = [ago for ago in range(1, min(column + 1, len(past.years))) if past.point[-1 - ago, column - ago] > 0]
        back = seen[0] if seen else column
        alive = history[:, -1 - back, column - back] if seen else self.recruiter.level(history[:, :, 0])
        for ago in range(back, 0, -1):
            alive = dynamics.survivors(alive, past.mortality(stock, first - ago, column - ago))
        if self.recent.plus_group and column == len(self.ages) - 1 and past.point[-2, column] > 0:
            alive = alive + dynamics.survivors(history[:, -2, column], past.mortality(stock, first - 1, column))
        return alive

    def _explain_numbers(self) -> None:
        history, first = self.history, self.years[0]
        if self.unknown:
            mass = self._numbers(history.point[None], self.stock, 1)[0] * self.recent.stock_weights
            share = mass[self.unknown].sum() / np.nansum(mass)
            (self.say.alerts if share > TELLING_SHARE else self.say.warnings).append(
                f"Numbers at ages {describe(np.array(self.ages)[self.unknown])} in {first} are 0 or empty in "
                f"{history.source}, so not known. They are the survivors of their last known numbers, or of mean "
                f"recruitment, and make {share:.0%} of the starting biomass. A survey of those ages would tell more."
            )
        older_fish = np.logical_or.accumulate(history.point[-1, ::-1] > 0)[::-1]
        if len(empty := np.setdiff1d(np.flatnonzero((history.point[-1] == 0) & older_fish), history.unknown())):
            ages = describe(np.array(self.ages)[empty])
            self.say.warnings.append(f"{history.source} is 0 at ages {ages}, which is taken as truly no fish.")
        if self.recruiter.first_estimated and self.stock and first > self.stock.facts.last_year:
            kept = "are kept" if self.recruiter.first_kept else "are replaced by the forecast's"
            self.say.notes.append(
                f"A survey runs past the last catch, so numbers in {first} are the fit's. Its recruits {kept}; see "
                "'keep_estimate' under 'recruitment'."
            )

    def _start(self, stock: Stock | None, numbers: Array, recruits: Recruits) -> Start:
        recent, size = self.recent, len(numbers)
        pattern = np.broadcast_to(recent.pattern(stock), numbers.shape)
        level, status_quo = recent.fbar(pattern), recent.status_quo(stock)
        if status_quo is not None:
            if self.settings.scale_f_to_last_year:
                status_quo = recent.fbar(recent.f_in(stock, recent.f_years[-1:]))
            status_quo = np.where(level > 0, status_quo / np.where(level > 0, level, 1), np.ones(size))
        plus_group, max_f = recent.plus_group, self.settings.max_f
        return Start(numbers, pattern, level, status_quo, self.conditions, recruits, None, plus_group, max_f)

    def central(self, linked: Mapping[str, Sample]) -> Start:
        """Without error."""
        history = self.history.point[None]
        recruits = self.recruiter.recruits(history[:, :, 0], self.stock, linked, 1, None)
        return self._start(self.stock, self._numbers(history, self.stock, 1), recruits)

    def drawn(self, block: Block) -> tuple[Start, NDArray[np.int64]]:
        """With its errors, and the count of impossible draws that were made again."""
        stock, rng, size, cv = block.stock, block.rng, block.size, self.cv
        history = self.history.numbers(stock, block)
        recruits = self.recruiter.recruits(history[:, :, 0], stock, block.linked, size, rng)
        start = self._start(stock, self._numbers(history, stock, size), recruits)
        as_mean = self.settings.numbers_are == "mean"
        factors = draws.lognormal_factors(rng, draws.log_sd(cv["numbers_cv"]), start.numbers.shape, as_mean)
        # A fish that is heavy in the stock is heavy in the catch, so both weights share one deviate.
        widest = np.concatenate([cv["f_cv"], cv["m_cv"], np.maximum(cv["catch_weights_cv"], cv["stock_weights_cv"])])
        deviates, redrawn = draws.possible_deviates(rng, widest, size)
        f_error, m_error, weight_error = np.split(deviates, 3, axis=1)
        in_catch, in_stock = (1 + cv[f"{part}_weights_cv"] * weight_error for part in ("catch", "stock"))
        distinct = {id(year): year for year in self.conditions}
        varied = {key: _scaled(year, in_catch, in_stock, 1 + cv["m_cv"] * m_error) for key, year in distinct.items()}
        survival = None
        if stock and self.has_process_errors:
            sd = stock.sample.by_age("process_sd", self.ages)
            sd[:, 0] = 0  # recruits have a model of their own
            survival = draws.lognormal_factors(rng, sd, (len(self.years), *sd.shape), mean_one=False)
            factors = factors * survival[-1] if self.history.stepped else factors
        pattern = start.pattern * (1 + cv["f_cv"] * f_error)
        return replace(
            start,
            numbers=start.numbers * factors,
            pattern=pattern,
            level=self.recent.fbar(pattern),
            conditions=[varied[id(year)] for year in self.conditions],
            survival_errors=survival,
        ), redrawn


def _scaled(now: Conditions, in_catch: Array | float, in_stock: Array | float, m: Array | float) -> Conditions:
    return replace(
        now,
        m=now.m * m,
        catch_weights=now.catch_weights * in_catch,
        landed_weights=now.landed_weights * in_catch,
        discarded_weights=now.discarded_weights * in_catch,
        stock_weights=now.stock_weights * in_stock,
    )
