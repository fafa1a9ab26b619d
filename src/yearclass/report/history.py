"""The series of a stock's history that the sheet draws and quotes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yearclass import dynamics
from yearclass.data.table import describe
from yearclass.methods.base import RELATIVE
from yearclass.report.headline import ENDS
from yearclass.report.lineup import Lineup
from yearclass.report.words import NAMES, amount, rate
from yearclass.results import AnalysisResults

OVER_MEAN = "mean = 1"
RATES = ("fbar", "zbar")


@dataclass(frozen=True)
class Series:
    """`rows` has ENDS by year, from the first year with an estimate to the last."""

    quantity: str
    title: str
    unit: str
    rows: pd.DataFrame

    @property
    def name(self) -> str:
        """The title without its ages."""
        return self.title.partition(",")[0]

    @property
    def year(self) -> int:
        return int(self.rows.index[-1])

    @property
    def last(self) -> tuple[float, float, float]:
        estimate, lower, upper = self.rows[list(ENDS)].iloc[-1].astype(float).tolist()
        return estimate, lower, upper

    def number(self, value: float) -> str:
        return rate(value) if self.quantity in RATES else amount(value)

    def written(self, value: float) -> str:
        """With the unit, where a sentence needs it."""
        bare = self.quantity in RATES or self.unit in (OVER_MEAN, RELATIVE)
        return self.number(value) + f"\N{NO-BREAK SPACE}{self.unit}" * (not bare)


def series_of(run: AnalysisResults, quantity: str, last: int | None = None, group: str = "") -> Series | None:
    """A survey's own scale is arbitrary, so a relative fit's totals are taken over their mean."""
    found = run.select(f"{quantity}_trend")
    found = run.select(quantity, group) if found.empty else found
    found = found[found["year"] <= (last or np.inf)]
    rows = found.set_index(found["year"].astype(int))[list(ENDS)].apply(pd.to_numeric)
    if not len(known := rows.dropna(subset="estimate").index):
        return None
    return Series(quantity, NAMES.get(quantity, quantity), found["unit"].iloc[0], rows.loc[known[0] : known[-1]])


def ages_text(first: int, last: int) -> str:
    return f"age{'s' * (last > first)} {describe(range(first, last + 1))}"


class History:
    """Of one fit. A series that it does not estimate is None."""

    def __init__(self, lineup: Lineup, run: AnalysisResults) -> None:
        self.lineup, self.run, self.facts = lineup, run, lineup.stock_facts(run)
        facts = self.facts
        self.biomass = series_of(run, "biomass")
        self.stock = series_of(run, "ssb") or self.biomass
        f = series_of(run, "fbar", facts.last_f_year) or series_of(run, "zbar", facts.last_f_year)
        self.fishing = f and replace(f, title=f"{f.quantity[0].upper()}, {ages_text(*facts.fbar_ages)}")
        recruits = series_of(run, "recruitment")
        self.recruitment = recruits and replace(recruits, title=f"Recruitment, age {facts.ages[0]}")
        observed = series_of(run, "observed_catch")
        self.fitted_catch = series_of(run, "catch", facts.last_year) if observed else None
        catch = observed or series_of(run, "catch") or self._total_catch()
        self.catch = catch and replace(catch, quantity="catch", title="Catch")

    @property
    def panels(self) -> list[Series]:
        """The four of an advice sheet. Without catches, total biomass takes their place."""
        first = self.catch or (None if self.biomass is self.stock else self.biomass)
        return [series for series in (first, self.recruitment, self.fishing, self.stock) if series]

    def _total_catch(self) -> Series | None:
        data = self.lineup.data(["catch_total"])
        cells = {year: value for year, _, value in data["catch_total"].cells() if year} if data.tables else {}
        rows = pd.DataFrame({"estimate": pd.Series(cells, dtype=float), "lower": np.nan, "upper": np.nan})
        return Series("catch", "Catch", data.units.biomass, rows) if cells else None

    def discards(self) -> "pd.Series[float] | None":
        """The part of each year's catch that was discarded; NaN in a year whose tables do not tell."""
        roles = ("catch_numbers", "catch_weights", "landed_fraction", "landings_weights")
        data = self.lineup.data(roles)
        if not self.catch or self.facts.relative or not all(role in data for role in roles[:3]):
            return None
        if not (ages := data["catch_numbers"].ages) or any(role in self.run.inputs for role in roles):
            return None
        years = list(self.catch.rows.index)
        numbers, weights, share, landed_weights = (
            data[role if role in data else "catch_weights"].window(years, ages) for role in roles
        )
        numbers = np.where(numbers > 0, numbers, 0.0)
        caught = dynamics.biomass(weights, numbers)
        landed = dynamics.biomass(landed_weights, np.where(numbers > 0, numbers * share, 0.0))
        part = np.clip(1 - landed / np.where(caught > 0, caught, np.nan), 0, 1)
        # Weights that are rounded, or kept apart for landings, differ by a little even where all is landed.
        part = np.where(((share >= 1) | (numbers == 0)).all(axis=1), 0.0, part)
        return self.catch.rows["estimate"] * part if (part > 0).any() else None

    def scale(self) -> float:
        """What an SSB or a biomass of this fit is divided by to be on the sheet's scale."""
        relative = self.stock and self.stock.unit == OVER_MEAN
        return float(self.run.by("year", self.stock.quantity).mean()) if self.stock and relative else 1.0
