"""Future recruitment from the results of a `stock-recruit` analysis."""

from collections.abc import Sequence

import numpy as np

from yearclass.data.table import Array
from yearclass.errors import InputError
from yearclass.methods.stock_recruit.curves import TITLES, Curves
from yearclass.resampling.sample import Sample


class RecruitForecast:
    """Recruits are `expected(ssb)` x exp(`deviations(years)`), with the SSB of `lag` years before.

    Each row of the sample takes its own likeliest curve, unless `curve` names one. `bias_correction` is by default
    that of the analysis.
    """

    def __init__(self, sample: Sample, curve: str | None = None, bias_correction: bool | None = None) -> None:
        fitted = sample.groups("a")
        if curve is not None and curve not in fitted:
            raise InputError(f"the stock-recruit analysis has no curve '{curve}'. It has: {', '.join(fitted)}.")
        self.names = names = [curve] if curve else fitted
        self.choice = choice = np.argmax([sample.at("share", name) for name in names], axis=0)
        self.lag, self.last_year = int(sample.at("lag")[0]), sample.years("last_residual", names[0])[-1]
        self.bias_correction = bool(sample.at("bias_correction")[0]) if bias_correction is None else bias_correction

        def chosen(quantity: str, year: int | None = None) -> Array:
            return np.asarray(np.choose(choice, [sample.at(quantity, name, year) for name in names]))

        self.curves = Curves.chosen([Curves.named(n, sample.at("a", n), sample.at("b", n)) for n in names], choice)
        self.rho, self.last_residual = np.nan_to_num(chosen("rho")), chosen("last_residual", self.last_year)
        self.marginal_sd = chosen("sigma") / np.sqrt(1 - self.rho**2)

    def expected(self, ssb: Array) -> Array:
        """The curve at SSB (replicates,). Other axes may stand before that one."""
        return self.curves.recruits(ssb)

    def deviations(self, years: Sequence[int], rng: np.random.Generator | None = None) -> Array:
        """On the log scale, (replicates, years), for rising years; without `rng`, at their expectation.

        They continue from the last residual. If they start within the fitted years they replace it, and start afresh.
        """
        found = np.zeros((len(self.curves), len(years)))
        deviation, since = self.last_residual, self.last_year
        for column, year in enumerate(years):
            kept = self.rho ** (year - since) if year > since else np.zeros(len(self.rho))
            deviation, since = kept * deviation, year
            if rng is not None:
                deviation = deviation + self.marginal_sd * np.sqrt(1 - kept**2) * rng.standard_normal(len(kept))
            found[:, column] = deviation
        return np.asarray(found - self.bias_correction * self.marginal_sd[:, None] ** 2 / 2)

    def describe(self) -> str:
        """A note, from the point estimate."""
        when = f"{self.lag} year{'s' * (self.lag > 1)} before" if self.lag else "the same year"
        text = f"Recruits follow the {TITLES[self.names[self.choice[0]]]} curve, from the SSB of {when}"
        text += "; each replicate takes the likeliest curve of its own resample" * (len(self.names) > 1)
        text += f". Log deviations have s.d. {self.marginal_sd[0]:.2f}"
        if self.rho[0]:
            text += f" and autocorrelation {self.rho[0]:.2f}, and continue from the residual of {self.last_year}"
        return f"{text}. The curve is the {'mean' if self.bias_correction else 'median'} of recruitment."
