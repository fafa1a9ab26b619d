"""Where a projection starts: numbers, status quo F and recruitment, as estimated or with their errors drawn."""

from dataclasses import replace

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.projection.forward import Start
from yearclass.methods.projection.settings import Settings
from yearclass.methods.recent import Recent
from yearclass.methods.stock import Stock
from yearclass.resampling import draws

CV_ROLES = ("numbers_cv", "f_cv", "m_cv", "catch_weights_cv", "stock_weights_cv")


class Starter:
    """Makes a `Start` from the data, or from any block of an earlier fit's replicates."""

    def __init__(
        self, settings: Settings, data: Dataset, stock: Stock | None, recent: Recent, notes: list[str]
    ) -> None:
        self.settings, self.data, self.recent, self.notes = settings, data, recent, notes
        self.ages, self.given = recent.ages, None
        if stock:
            if own := data.own & {"numbers", "fishing_mortality"}:
                raise InputError(f"with 'from', '{min(own)}' comes from the fit and cannot be given too.")
            if settings.first_year not in (None, stock.years[-1]):
                raise InputError(f"with 'from', the projection starts in {stock.years[-1]}, where the fit ends.")
            self.history = stock.years
        else:
            self.history, self.given = self._from_tables()
        self.first_year = self.history[-1]
        self.cv = {role: data.recent(role, 1, self.ages, default=0.0) for role in CV_ROLES}
        numbers = self._numbers_and_f(stock)[0][0]
        if unknown := [age for age, n in zip(self.ages[1:], numbers[-1, 1:], strict=True) if np.isnan(n)]:
            source = "the fit under 'from'" if stock else data["numbers"].source
            raise InputError(f"{source} has no numbers at ages {describe(unknown)} in {self.first_year}.")
        self.first_recruits_known = bool(np.isfinite(numbers[-1, 0]))
        self._choose_recruitment(numbers[:, 0], stock)
        self.shrunk = self._choose_shrinkage(numbers)

    def _from_tables(self) -> tuple[tuple[int, ...], tuple[Array, Array]]:
        numbers, fishing, first = self.data["numbers"], self.data["fishing_mortality"], self.settings.first_year
        if numbers.years:
            years = choose("first_year", (numbers.years[0], first) if first else None, numbers.years, numbers.source)
            if not years:
                raise InputError(f"'first_year' is {first}, but {numbers.source} starts in {numbers.years[0]}.")
        elif first is None:
            raise InputError(f"{numbers.source} has no years: set 'first_year' to the year that these numbers are for.")
        else:
            years = (first,)
        f_years = [year for year in fishing.years or years[-1:] if year <= years[-1]][-self.settings.average_years :]
        f = fishing.complete(f_years or years[-1:], self.ages)
        if fishing.years:
            self.notes.append(f"Status quo F is the mean of {describe(f_years)}.")
        return years, (numbers.window(years, self.ages)[None], f[None])

    def _numbers_and_f(self, stock: Stock | None) -> tuple[Array, Array]:
        """All years of numbers, and the recent years of F."""
        if stock:
            return stock.numbers, stock.recent_f(self.settings.average_years)
        assert self.given is not None
        return self.given

    def _rows(self, key: str, wanted: tuple[int, int] | None, series: Array) -> list[int]:
        """The years of history that have a positive value."""
        years = choose(key, wanted, self.history, "the history of numbers")
        rows = [row for row, year in enumerate(self.history) if year in years and series[row] > 0]
        if not rows:
            raise InputError(f"'{key}': there are no positive numbers in {describe(years)} to take a mean of.")
        if left_out := [year for year, value in zip(self.history, series, strict=True) if year in years and value == 0]:
            self.notes.append(
                f"'{key}': {describe(left_out)} have zero numbers and are left out of the geometric mean."
            )
        return rows

    def _choose_recruitment(self, recruits: Array, stock: Stock | None) -> None:
        wanted = self.settings.recruitment
        random = stock is not None or wanted.cv is not None or "numbers_cv" in self.data
        self.model = wanted.model or ("lognormal" if random else "constant")
        needs_history = wanted.value is None or (wanted.cv is None and (recruits > 0).any())
        self.rows = self._rows("recruitment: years", wanted.years, recruits) if needs_history else []
        if self.model == "resample" and len(self.rows) < 2:
            raise InputError("resampled recruitment needs 'numbers' for several years, or 'from'.")
        self.recruit_sd = float(
            draws.log_sd(self.cv["numbers_cv"][:1] if wanted.cv is None else np.array([wanted.cv]))[0]
        )
        if wanted.cv is None and len(self.rows) > 1:
            self.recruit_sd = float(np.log(recruits[self.rows]).std(ddof=1))
        if self.model == "lognormal" and wanted.model and wanted.cv is None and not self.recruit_sd:
            raise InputError("lognormal recruitment needs a 'cv', or a history of numbers to take it from.")
        years = describe(self.history[row] for row in self.rows)
        level = f"{wanted.value:g}" if wanted.value else f"the geometric mean of {years}"
        spread = {
            "constant": "it is the same in every replicate",
            "lognormal": f"replicates draw it as a lognormal with that median and log s.d. {self.recruit_sd:.2f}",
            "resample": "replicates draw it from those years",
        }
        self.notes.append(f"Future recruitment is {level}, whatever the SSB; {spread[self.model]}.")

    def _choose_shrinkage(self, numbers: Array) -> dict[int, list[int]]:
        """For each column that is shrunk, the rows of its history."""
        shrink, columns = self.settings.shrink, {}
        if shrink is None:
            return {}
        for born in shrink.year_classes:
            if (age := self.first_year - born) not in self.ages:
                raise InputError(f"'shrink': year class {born} is aged {age} in {self.first_year}, outside the ages.")
            column = self.ages.index(age)
            if shrink.toward is None and len(self.history) > 1:
                years = shrink.years or (self.history[0], self.history[-2])
                columns[column] = self._rows("shrink: years", years, numbers[:, column])
            elif age in (shrink.toward or {}):
                columns[column] = []
            else:
                raise InputError(f"'shrink' needs a mean for age {age}: give it under 'toward', or give earlier years.")
        self.notes.append(f"Year classes {describe(shrink.year_classes)} are shrunk by {shrink.weight:g} to the mean.")
        return columns

    def _start(self, stock: Stock | None, recruits: Array) -> Start:
        history, recent_f = self._numbers_and_f(stock)
        recent, shrink, shape = self.recent, self.settings.shrink, (len(recruits), len(self.ages))
        numbers = np.broadcast_to(history[:, -1], shape).copy()
        if not self.first_recruits_known:
            numbers[:, 0] = recruits[:, 0]
        for column, rows in self.shrunk.items():
            assert shrink is not None
            mean = (
                dynamics.geometric_mean(history[:, rows, column]) if rows else (shrink.toward or {})[self.ages[column]]
            )
            numbers[:, column] += shrink.weight * (mean - numbers[:, column])
        f = recent_f.mean(axis=1)
        if self.settings.scale_f_to_last_year:
            f = np.where(f == 0, 0.0, recent.selection(f) * recent.fbar(recent_f[:, -1])[:, None])
        scale = self.data.units.to_biomass
        by_age = f, recent.m, recent.catch_weights * scale, recent.stock_weights * scale
        f, m, catch_weights, stock_weights = (np.broadcast_to(values, shape) for values in by_age)
        return Start(numbers, f, m, catch_weights, stock_weights, recruits[:, 1:], recent.plus_group)

    def _recruit_level(self, stock: Stock | None, size: int) -> Array:
        value = self.settings.recruitment.value
        level = np.array([value]) if value else dynamics.geometric_mean(self._numbers_and_f(stock)[0][:, self.rows, 0])
        return np.broadcast_to(level[:, None], (size, self.settings.years + 1))

    def central(self, stock: Stock | None) -> Start:
        """Without error."""
        return self._start(stock, self._recruit_level(stock, 1))

    def drawn(self, stock: Stock | None, rng: np.random.Generator, size: int) -> tuple[Start, np.ndarray]:
        """With errors drawn once for all years, and the count of impossible draws that were made again."""
        recruits, cv = self._recruit_level(stock, size), self.cv
        if self.model == "lognormal":
            recruits = recruits * draws.lognormal_factors(rng, self.recruit_sd, recruits.shape, mean_one=False)
        elif self.model == "resample":
            past = np.broadcast_to(self._numbers_and_f(stock)[0][:, :, 0], (size, len(self.history)))
            recruits = np.take_along_axis(past, rng.choice(self.rows, recruits.shape), axis=1)
        start = self._start(stock, recruits)
        numbers_sd = draws.log_sd(cv["numbers_cv"])
        numbers_sd[0] *= self.first_recruits_known
        factors = draws.lognormal_factors(rng, numbers_sd, start.numbers.shape, self.settings.numbers_are == "mean")
        # A fish that is heavy in the stock is heavy in the catch, so both weights share one deviate.
        widest = np.concatenate([cv["f_cv"], cv["m_cv"], np.maximum(cv["catch_weights_cv"], cv["stock_weights_cv"])])
        deviates, redrawn = draws.possible_deviates(rng, widest, size)
        f_error, m_error, weight_error = np.split(deviates, 3, axis=1)
        return replace(
            start,
            numbers=start.numbers * factors,
            f=start.f * (1 + cv["f_cv"] * f_error),
            m=start.m * (1 + cv["m_cv"] * m_error),
            catch_weights=start.catch_weights * (1 + cv["catch_weights_cv"] * weight_error),
            stock_weights=start.stock_weights * (1 + cv["stock_weights_cv"] * weight_error),
        ), redrawn
