"""Future recruits: a level with or without error, past years drawn again, or a stock-recruit curve."""

from collections.abc import Mapping, Sequence

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods.messages import Messages
from yearclass.methods.projection.forward import Recruits
from yearclass.methods.projection.history import History
from yearclass.methods.projection.settings import Recruitment
from yearclass.methods.stock import Stock
from yearclass.methods.stock_recruit.forecast import RecruitForecast
from yearclass.methods.stock_recruit.pairs import lag_suits
from yearclass.resampling import draws
from yearclass.resampling.sample import Sample

CURVE = "recruitment"  # the key of the link


class Recruiter:
    def __init__(
        self, wanted: Recruitment, data: Dataset, history: History, years: Sequence[int], first_cv: float, say: Messages
    ) -> None:
        self.wanted, self.data, self.history, self.years = wanted, data, history, years
        recruits = history.point[:, 0]
        self.first_estimated = 0 not in history.unknown()
        self.first_kept = self.first_estimated and wanted.keep_estimate
        random = history.table is None or wanted.cv is not None or "numbers_cv" in data or history.draws > 0
        self.model = "curve" if wanted.from_curve else wanted.model or ("lognormal" if random else "constant")
        self.rows = history.positive_rows("recruitment: years", wanted.years, 0, not self.first_kept)
        if self.model == "curve":
            return
        if wanted.value is None and not self.rows:
            raise InputError("'recruitment': no year has recruits to take a mean of. Give a 'value', or other 'years'.")
        if self.model == "resample" and len(self.rows) < 2:
            raise InputError("resampled recruitment needs 'numbers' for several years, or 'from'.")
        self.sd = float(draws.log_sd(np.array(first_cv if wanted.cv is None else wanted.cv)))
        if wanted.cv is None and len(self.rows) > 1:
            self.sd = float(np.log(recruits[self.rows]).std(ddof=1))
        if wanted.model == "lognormal" and wanted.cv is None and not self.sd:
            raise InputError("lognormal recruitment needs a 'cv', or a history of numbers to take it from.")
        if wanted.value is None and (
            zeros := [year for year, n in zip(history.years, recruits, strict=True) if n == 0]
        ):
            say.notes.append(f"Recruits are 0 in {describe(zeros)}, which is taken as not known.")

    def basis(self) -> str:
        """Of the point estimate, in a few words."""
        return "the stock-recruit curve" if self.model == "curve" else self.level_basis()

    def level_basis(self) -> str:
        return f"{self.wanted.value:g}" if self.wanted.value else self.history.mean_basis(self.rows)

    def note(self, linked: Mapping[str, Sample]) -> str:
        if self.model == "curve":
            return self._forecast(linked).describe()
        spread = {
            "constant": "it is the same in every replicate",
            "lognormal": f"replicates draw it as a lognormal with that median and log s.d. {self.sd:.2f}",
            "resample": "replicates draw it from those years",
        }
        return f"Future recruitment is {self.basis()}, whatever the SSB; {spread[self.model]}."

    def review(self, linked: Mapping[str, Sample], say: Messages) -> None:
        """A curve that was fitted to tables does not know the age of its recruits."""
        age = self.history.ages[0]
        if self.model == "curve" and not lag_suits(lag := self._forecast(linked).lag, age):
            say.alerts.append(
                f"The stock-recruit curve has a lag of {lag}, but recruits here are of age {age}, so they come from "
                f"the SSB of the wrong year. Fit it to recruits of age {age}, listed by the year in which they reach "
                f"that age, with 'lag: {age}'."
            )

    def level(self, past: Array) -> Array:
        """The usual strength of a year class, by replicate. `past` is recruits (replicates, years)."""
        if self.wanted.value:
            return np.array([self.wanted.value])
        if not self.rows:
            raise InputError("no year has recruits to take a mean of, for the year classes that are not known.")
        # A draw of zero is unknown too.
        return np.exp(dynamics.mean_of_known(np.log(np.where(past[:, self.rows] > 0, past[:, self.rows], np.nan))))

    def recruits(
        self, past: Array, stock: Stock | None, linked: Mapping[str, Sample], size: int, rng: np.random.Generator | None
    ) -> Recruits:
        """Without a generator, those of the point estimate."""
        shape = size, len(self.years)
        if self.model == "curve":
            return self._from_curve(stock, self._forecast(linked), size, rng)
        if rng and self.model == "resample":
            drawn = rng.choice(self.rows, shape)
            return Recruits(np.take_along_axis(np.broadcast_to(past, (size, past.shape[1])), drawn, axis=1))
        levels = np.broadcast_to(self.level(past)[:, None], shape)
        if rng and self.model == "lognormal":
            levels = levels * draws.lognormal_factors(rng, self.sd, shape, mean_one=False)
        return Recruits(levels)

    def _forecast(self, linked: Mapping[str, Sample]) -> RecruitForecast:
        return RecruitForecast(linked[CURVE], self.wanted.curve, self.wanted.bias_correction)

    def _from_curve(
        self, stock: Stock | None, forecast: RecruitForecast, size: int, rng: np.random.Generator | None
    ) -> Recruits:
        levels, first = np.ones((size, len(self.years))), int(self.first_kept)
        levels[:, first:] = np.exp(forecast.deviations(self.years[first:], rng))
        return Recruits(levels, forecast.expected, self._past_ssb(stock, forecast.lag, size))

    def _past_ssb(self, stock: Stock | None, lag: int, size: int) -> Array:
        years = span(self.years[0] - lag, self.years[0] - 1)
        if stock:
            ssb = stock.sample.by_year("ssb", years)
        else:
            ssb = self.data.by_year("ssb", years)[None] if "ssb" in self.data else np.full((1, lag), np.nan)
        # The first year's own recruits need no parents where they are kept.
        lacking = [year for year, value in zip(years, ssb.T, strict=True) if not (value > 0).any()]
        if lacking := [year for year in lacking if not (self.first_kept and year == years[0])]:
            where = "The fit under 'from' has none." if stock else "Give it as 'ssb' under 'data'."
            raise InputError(f"recruits from a curve with a lag of {lag} need the SSB of {describe(lacking)}. {where}")
        return np.broadcast_to(ssb, (size, lag))
