"""Methods side by side: every fit, and any assessment in the data, on the main assessment's terms."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling
from yearclass.methods.biology import Biology, plus_group_members
from yearclass.methods.messages import Messages
from yearclass.methods.stock import StockFacts
from yearclass.report.history import History, Series, ages_text
from yearclass.report.lineup import Lineup, converged
from yearclass.report.words import joined

GIVEN = "given assessment"
GIVEN_ROLES = ("ssb", "recruits", "numbers", "fishing_mortality")
_SPAWNING_ROLES = ("stock_weights", "maturity", "natural_mortality", "f_before_spawning", "m_before_spawning")
# A cross-check agrees if it is this close in its last year, and in this share of all years.
AGREEMENT, AGREEING_YEARS = 0.2, 2 / 3
RECENT_YEARS = 5
SAME_TERMINAL_F = 0.05


@dataclass
class Other:
    """A cross-check, with its values by year for each of the main assessment's series that it has."""

    name: str
    method: str
    values: dict[str, "pd.Series[float]"] = field(default_factory=dict)
    scaled: set[str] = field(default_factory=set)  # brought to the main assessment's level, so only a trend
    notes: list[str] = field(default_factory=list)
    simulated: bool = False

    @property
    def given(self) -> bool:
        return not self.method

    @property
    def label(self) -> str:
        return self.name if self.method in ("", self.name) else f"{self.name} ({self.method})"


class Gap(NamedTuple):
    """A cross-check over the main assessment, in the years that both have."""

    years: list[int]
    ratios: Array
    inside: bool  # its last value lies in the main assessment's interval

    @property
    def last(self) -> float:
        return float(self.ratios[-1])

    @property
    def earlier(self) -> float:
        """The median before the recent years; NaN without any."""
        return float(np.median(self.ratios[:-RECENT_YEARS])) if len(self.years) > RECENT_YEARS else np.nan

    @property
    def close(self) -> int:
        return sum(not _far(ratio) for ratio in self.ratios)

    @property
    def stretch(self) -> slice | None:
        """The longest run of years in which it stays far off on one side, if that is more than a few."""
        sides = [np.sign(ratio - 1) * _far(ratio) for ratio in self.ratios]
        runs = [list(run) for side, run in groupby(range(len(sides)), sides.__getitem__) if side]
        longest = max(runs, key=len, default=[])
        return slice(longest[0], longest[-1] + 1) if len(longest) >= RECENT_YEARS else None

    @property
    def agrees(self) -> bool:
        return not _far(self.last) and self.close >= AGREEING_YEARS * len(self.years)


def _far(ratio: float) -> bool:
    return bool(abs(ratio - 1) > AGREEMENT)


def _ratios(ours: Series, theirs: "pd.Series[float]") -> "pd.Series[float]":
    estimates = ours.rows["estimate"]
    return (theirs[theirs > 0] / estimates[estimates > 0]).dropna()


def gap(ours: Series, theirs: "pd.Series[float]") -> Gap:
    ratios = _ratios(ours, theirs)
    years = [int(year) for year in ratios.index]
    inside = bool(ours.rows["lower"][years[-1]] <= theirs[years[-1]] <= ours.rows["upper"][years[-1]])
    return Gap(years, np.asarray(ratios, float), inside)


class Comparison:
    def __init__(self, lineup: Lineup, main: History) -> None:
        self.main = main
        self.series = [series for series in (main.stock, main.fishing, main.recruitment) if series]
        checks = [run for run in lineup.fits if run is not main.run]
        self.failed = [run.name for run in checks if not converged(run)]
        others = [self._fit(History(lineup, run)) for run in checks if converged(run)]
        self.others = [other for other in (*others, self._given(lineup)) if other.values]

    def _add(self, other: Other, ours: Series | None, values: "pd.Series[float]", rescale: bool = False) -> None:
        # One shared year would agree by construction once it is scaled.
        if not ours or len(ratios := _ratios(ours, values)) < (2 if rescale else 1):
            return
        if rescale:
            values = values / dynamics.geometric_mean(np.asarray(ratios, float))
            other.scaled.add(ours.quantity)
        other.values[ours.quantity] = values

    def _fit(self, fit: History) -> Other:
        main, run = self.main, fit.run
        other = Other(run.name, run.method, simulated=run.simulated)
        relative = main.facts.relative or fit.facts.relative
        if main.stock:
            self._add(other, main.stock, run.by("year", main.stock.quantity), relative)
        sample = fit.lineup.fitted(run).sample()
        years = sample.years("n")

        def table(quantity: str, last: int) -> Table:
            own = span(years[0], last)
            return Table(sample.grid(quantity, own, fit.facts.ages)[0], own, fit.facts.ages)

        if main.fishing and sample.groups(main.fishing.quantity[0]):
            self._add_f(other, table(main.fishing.quantity[0], fit.facts.last_f_year))
        self._add_recruits(other, table("n", fit.recruitment.year if fit.recruitment else years[-1]), relative)
        return other

    def _add_f(self, other: Other, f: Table) -> None:
        """Over the main assessment's ages, whichever the other one averages over itself."""
        ages = span(*self.main.facts.fbar_ages)
        if not f.years:
            return
        if set(ages) <= set(f.ages or ages):
            self._add(other, self.main.fishing, pd.Series(f.window(f.years, ages).mean(axis=1), f.years))
        else:
            other.notes.append(f"Its F is left out, as it does not cover {ages_text(ages[0], ages[-1])}.")

    def _add_recruits(self, other: Other, numbers: Table, relative: bool) -> None:
        """At the main assessment's first age. From an older one, only the year classes' pattern can be compared."""
        if not (numbers.years and numbers.ages):
            return
        ours = self.main.facts.ages[0]
        age = max(ours, numbers.ages[0])
        values = pd.Series(numbers.window(numbers.years, [age])[:, 0], np.array(numbers.years) - (age - ours))
        self._add(other, self.main.recruitment, values, relative or age > ours)
        if age > ours:
            other.notes.append(f"Its recruits are at age {age}, and are drawn in the year in which they were {ours}.")

    def _given(self, lineup: Lineup) -> Other:
        main, data = self.main, lineup.data(GIVEN_ROLES)
        other, relative = Other(GIVEN, "", simulated=data.simulated), main.facts.relative
        if main.stock and main.stock.quantity == "ssb":
            if "ssb" in data:
                self._add(other, main.stock, _by_year(data["ssb"]), relative)
            elif "numbers" in data:
                ssb = ssb_of_numbers(lineup.data([*GIVEN_ROLES[2:], *_SPAWNING_ROLES]), main.facts)
                self._add(other, main.stock, ssb, relative)
                other.notes += ["Its SSB is its numbers with this study's weights and maturity."] * bool(other.values)
        if "fishing_mortality" in data and main.fishing and main.fishing.quantity == "fbar":
            self._add_f(other, data["fishing_mortality"])
            ours, theirs = main.fishing, other.values.get("fbar")
            if main.run.method == "vpa" and theirs is not None and abs(gap(ours, theirs).last - 1) < SAME_TERMINAL_F:
                other.notes.append("The VPA is given much the same last F, so this is no independent check.")
        if "numbers" in data:
            self._add_recruits(other, data["numbers"], relative)
        elif "recruits" in data and "ssb" in data:
            self._add(other, main.recruitment, _by_year(data["recruits"]), relative)
        return other

    @property
    def key(self) -> str:
        """How the others are brought to the main assessment's terms."""
        main = self.main
        lines = [f"Each is compared with '{main.run.name}', whose {main.run.interval} interval is the band."]
        lines = lines if main.run.replicates else [f"Each is compared with '{main.run.name}'."]
        lines += [f"Mortality is the mean over {ages_text(*main.facts.fbar_ages)} in all."] * bool(main.fishing)
        scaled = "A scaled series gets the main one's geometric mean over their shared years: only its trend counts."
        return " ".join(lines + [scaled] * any(other.scaled for other in self.others))

    def gaps(self, other: Other) -> list[tuple[Series, Gap]]:
        return [(ours, gap(ours, other.values[ours.quantity])) for ours in self.series if ours.quantity in other.values]

    def _deciding(self, other: Other) -> list[tuple[Series, Gap]]:
        """Recruitment decides only in place of the stock, as the last recruits of any two methods differ."""
        stock = bool(self.main.stock and self.main.stock.quantity in other.values)
        return [(ours, gap) for ours, gap in self.gaps(other) if not (stock and ours is self.main.recruitment)]

    def differs_on(self, other: Other) -> list[str]:
        return [_name(ours, other) for ours, gap in self._deciding(other) if not gap.agrees]

    @property
    def in_brief(self) -> list[str]:
        lines = []
        for other in self.others:
            differs, compared = self.differs_on(other), [_name(ours, other) for ours, _ in self._deciding(other)]
            lines.append(f"{other.label} {'differs' if differs else 'agrees'} on {joined(differs or compared)}")
        return [*lines, *(f"{name} did not converge" for name in self.failed)]

    def words(self, other: Other) -> str:
        """How far it lies from the main assessment, and the likeliest reason if that is far."""
        lines = [_difference(_name(ours, other), gap) for ours, gap in self.gaps(other)]
        if differing := [(ours, gap) for ours, gap in self._deciding(other) if gap.stretch or not gap.agrees]:
            lines += self._reasons(other, *differing[0])
        return " ".join([*lines, *other.notes])

    def _reasons(self, other: Other, ours: Series, gap: Gap) -> Iterator[str]:
        methods, level = {other.method, self.main.run.method}, ours.quantity not in other.scaled
        if "vpa" in methods and _far(gap.last):
            yield "An untuned VPA's last years follow from its 'terminal_f', not from data."
        if "survey-separable" in methods:
            yield "A survey-only fit sees no catches, and takes a change of catchability for one in the stock."
        elif level and _far(gap.earlier):
            yield (
                "The gap is there in the earlier years too, which tuning moves little: look for a difference in M, "
                "in the catch (discards, scaling), in weights and maturity, or in how the oldest ages are fished."
            )
        elif other.given and _far(gap.last) and gap.years[-1] < ours.year - 1:
            yield f"It ends in {gap.years[-1]}, and an assessment's last years are revised as later data come in."
        elif "vpa" not in methods and _far(gap.last) and not np.isnan(gap.earlier):
            yield "The gap is in the last years, which hang on the surveys, their weights and how fast F may change."
        elif not _far(gap.last):
            yield "The gap is in past years: compare what each takes for M, the catch and F at the oldest ages then."


def _name(series: Series, other: Other) -> str:
    name = {"fbar": "F", "zbar": "Z", "ssb": "SSB"}.get(series.quantity, series.quantity)
    return "scaled " * (series.quantity in other.scaled) + name


def _apart(ratio: float) -> str:
    if ratio >= 2:
        return f"{ratio:.1f} times as high"
    return f"{abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}" if abs(ratio - 1) >= 0.005 else "the same"


def _difference(name: str, gap: Gap) -> str:
    count = len(gap.years)
    text = f"Its {name} is {_apart(gap.last)} in {gap.years[-1]}"
    text += " (inside the interval)" * (gap.inside and _far(gap.last))
    share = f"all {count}" if gap.close == count else f"{gap.close} of {count}"
    text += f", and within {AGREEMENT:.0%} in {share} years" * (count > 1)
    if stretch := gap.stretch:
        text += f"; over {describe(gap.years[stretch])} it is typically {_apart(float(np.median(gap.ratios[stretch])))}"
    return f"{text}."


def _by_year(table: Table) -> "pd.Series[float]":
    return pd.Series({year: value for year, _, value in table.cells() if year}, dtype=float)


def ssb_of_numbers(data: Dataset, main: StockFacts) -> "pd.Series[float]":
    """Another assessment's, in the years in which the study has all that it takes."""
    numbers = data["numbers"]
    spans = [data[role].years for role in ("stock_weights", "maturity", "natural_mortality") if role in data]
    years = [year for year in numbers.years or () if all(year in have for have in spans if have)]
    if not (years and numbers.ages):
        return pd.Series(dtype=float)
    weighed = data["stock_weights"].ages if "stock_weights" in data else None
    top = min(numbers.ages[-1], (weighed or numbers.ages)[-1])
    ages = span(numbers.ages[0], top)
    try:
        # A plus group that is the main assessment's has the same members, and so the same mean weight.
        counts = main.members if main.members and top == main.ages[-1] else numbers
        summed = top < numbers.ages[-1] or (main.plus_group if numbers.plus_group is None else numbers.plus_group)
        members = plus_group_members(data, counts, top) if summed else None
        biology = Biology(data, ages, Messages(), members)
        spawning, m = biology.spawning(years), biology.grid("natural_mortality", years, np.nan)
        early = biology.grid("f_before_spawning", years, 0.0) > 0
        alive = pooling.add_up(numbers, top, []).window(years, ages)
    except InputError:
        return pd.Series(dtype=float)
    f = data["fishing_mortality"].window(years, ages) if "fishing_mortality" in data else np.nan
    return pd.Series(spawning.biomass(alive, np.where(early, f, 0.0), m) if spawning else np.nan, years)
