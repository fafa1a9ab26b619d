"""Stocks simulated from the state-space model with plain loops, apart from the product's own equations."""

import numpy as np
from support import baranov, table

from yearclass.data.dataset import Dataset
from yearclass.data.table import Table, span

SD = {"f": 0.15, "recruitment": 0.3, "survival": 0.1, "catch": 0.15, "survey": 0.25}
M, RHO, TIMING, FIRST_YEAR = 0.2, 0.8, 0.5, 2001


class Simulated:
    """The model of the defaults, but that `pull` draws F and recruitment back, as a long series needs."""

    def __init__(self, years=25, ages=6, seed=1, closed=(), pull=0.0):
        self.rng = rng = np.random.default_rng(seed)
        state = np.minimum(np.arange(ages), ages - 2)
        covariance = SD["f"] ** 2 * RHO ** np.abs(np.subtract.outer(np.arange(ages - 1), np.arange(ages - 1)))
        usual = np.log(0.45 * np.minimum(np.arange(1, ages) / 3, 1))
        log_f, self.f, self.numbers = usual, np.zeros((years, ages)), np.zeros((years, ages))
        self.numbers[0] = 1e4 * np.exp(-0.5 * np.arange(ages))
        for year in range(years):
            if year:
                log_f = log_f + pull * (usual - log_f) + rng.multivariate_normal(np.zeros(ages - 1), covariance)
                alive = self.numbers[year - 1] * np.exp(-self.f[year - 1] - M)
                recruits = self.numbers[year - 1, 0] ** (1 - pull) * 1e4**pull
                expected = np.array([recruits, *alive[:-2], alive[-2] + alive[-1]])
                self.numbers[year] = expected * np.exp(
                    rng.normal(0, [SD["recruitment"], *[SD["survival"]] * (ages - 1)])
                )
            self.f[year] = np.exp(log_f[state]) * (FIRST_YEAR + year not in closed)
        self.catchability = 1e-3 * (1 + state)
        self.weights, self.maturity = 0.3 * np.arange(1, ages + 1), np.minimum(np.arange(ages) / 3, 1)
        self.ssb = self.numbers @ (self.weights * self.maturity)
        self.fbar = self.f[:, 1:4].mean(axis=1)
        self.catch = self.noisy(baranov(self.numbers, self.f, M), SD["catch"])
        self.index = self.noisy(self.catchability * self.numbers * np.exp(-TIMING * (self.f + M)), SD["survey"])

    def noisy(self, values, sd):
        return values * np.exp(self.rng.normal(0, sd, values.shape))

    def dataset(self, **other):
        """With mean F over ages 2-4. A role in `other` takes a list of tables."""
        ages = span(1, len(self.weights))
        by_age = {"natural_mortality": np.full(len(ages), M), "maturity": self.maturity}
        by_age |= {"stock_weights": self.weights, "catch_weights": self.weights}
        tables = {role: [Table(values[None], None, ages, role, role)] for role, values in by_age.items()}
        tables |= {"catch_numbers": [series("catch", self.catch)], "survey": [series("survey", self.index)]}
        return Dataset(tables | other)

    def sources(self):
        """The same for `analyse`."""
        data = self.dataset()
        by_age = {
            role: dict(enumerate(data[role].values[0].tolist(), 1)) for role in data.tables if not data[role].years
        }
        return by_age | {"catch_numbers": table(self.catch, plus=True), "survey": table(self.index)}


def series(name, values, first_year=FIRST_YEAR, first_age=1, **facts):
    """A table by year and age, or by year alone."""
    ages = span(first_age, first_age + values.shape[1] - 1) if values.ndim == 2 else None
    years = span(first_year, first_year + len(values) - 1)
    return Table(
        values.reshape(len(years), -1), years, ages, name, name, **{"timing": TIMING, "simulated": True} | facts
    )
