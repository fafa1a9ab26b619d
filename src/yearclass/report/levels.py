"""The reference points by which the sheet judges the stock, and how the stock stands to them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from yearclass.methods.projection.option import ICES_OPTIONS, USUAL_OPTIONS, Option, Rule
from yearclass.report.headline import Shown
from yearclass.report.history import OVER_MEAN, Series, ages_text
from yearclass.report.lineup import Lineup, advised, withheld
from yearclass.report.words import amount, capital, joined, name_of, rate
from yearclass.results import AnalysisResults

F_POINTS = ("fmsy", "fpa", "flim")
SSB_POINTS = ("msy_btrigger", "bpa", "blim", "ssb_limit")
LIMITS = ("flim", "blim", "ssb_limit", "rule_blim")
PRECAUTIONARY = ("fpa", "bpa")
GIVEN = "Given"


class Level(NamedTuple):
    point: str
    value: float
    basis: str
    suggested: bool = False  # it is, or follows from, a Blim that the data only suggest

    @property
    def name(self) -> str:
        return name_of(self.point)

    @property
    def kind(self) -> str:
        return "limit" if self.point in LIMITS else "precautionary" if self.point in PRECAUTIONARY else "target"

    @property
    def label(self) -> str:
        return ("suggested " if self.point == "blim" else "provisional ") * self.suggested + self.name


class Levels:
    """`scale` brings a relative fit's SSB to that of the sheet."""

    def __init__(self, lineup: Lineup, scale: float = 1.0) -> None:
        self.lineup, self.notes, points = lineup, list[str](), lineup.points
        forecast = lineup.forecast if lineup.forecast and not withheld(lineup.forecast) else None
        listed = points.table("reference_points").to_dict("records") if points else []
        self._bases = {str(row["point"]): str(row["basis"]) for row in listed}
        # Whether the study takes the suggested Blim, so that the other points and the advice follow from it.
        self.provisional = bool(points and lineup.keys(points).get("blim") == "suggested")
        f, ssb = dict[str, float](), dict[str, float]()
        # The forecast's come last, as they are the ones that the advice used.
        for run in filter(None, [points, forecast]):
            ssb |= _defined(run, SSB_POINTS)
            f |= _defined(run, [*F_POINTS, "f01"]) if self._same_f(run) else {}
        option = self._advised(forecast) if forecast else None
        self.rule = option.rule if option else None  # the advice's
        target = self._target(forecast, option) if forecast and self._same_f(forecast) else {}
        proxy = {} if target or "fmsy" in f else {name: f[name] for name in f if name == "f01"}
        f = proxy | target | {name: f[name] for name in F_POINTS if name in f}
        ssb |= _in_numbers(self.rule)
        if ssb.get("ssb_limit") == ssb.get("blim"):
            ssb.pop("ssb_limit", None)
        ssb = {name: ssb[name] for name in ("rule_trigger", *SSB_POINTS, "rule_blim") if name in ssb}
        self.guarded = bool((self.rule and self.rule.blim) or (forecast and forecast.value("ssb_limit") > 0))
        self.fishing = [self._level(name, value) for name, value in f.items()]
        self.stock = [self._level(name, value / scale) for name, value in ssb.items()]
        if points and not set(LIMITS) & set(ssb) and (offered := points.value("suggested_blim")) > 0:
            self.stock.append(Level("blim", offered / scale, self._bases["suggested_blim"], suggested=True))
            self.notes.append("Blim is only a suggestion from the data, and no advice rests on it.")
        elif self.provisional:
            self.notes.append("Blim is only a suggestion from the data, so all that follows from it is provisional.")

    def _level(self, point: str, value: float) -> Level:
        basis = self._bases.get(point) or _basis(point)
        # A point that only equals another has that one's basis too.
        if (same := basis.lower()) in self._bases:
            basis = f"{basis}: {self._bases[same]}" if same == "fp05" else f"Equal to {basis}"
        follows = point in (*SSB_POINTS[:3], *F_POINTS[1:]) and self._bases.get(same, basis) != GIVEN
        capped = point.startswith("fmsy") and "capped" in basis.lower()
        return Level(point, value, basis, self.provisional and (follows or capped))

    @property
    def table(self) -> Shown:
        lineup = self.lineup
        source = lineup.main or lineup.forecast
        unit = f"({OVER_MEAN})" if source and source.facts["relative"] else lineup.units.biomass
        rows = [[capital(level.label), rate(level.value), level.basis] for level in self.fishing]
        rows += [[capital(level.label), f"{amount(level.value)} {unit}", level.basis] for level in self.stock]
        return Shown("", ["Point", "Value", "Basis"], rows)

    def of(self, series: Series) -> list[Level]:
        return {"fbar": self.fishing, "ssb": self.stock}.get(series.quantity, [])

    @property
    def unknown_to_the_forecast(self) -> dict[str, float]:
        """The points of F that the sheet takes from elsewhere, where they can judge the forecast's F."""
        lineup, forecast, points = self.lineup, self.lineup.forecast, self.lineup.points
        if not (forecast and points and self._same_f(forecast)):
            return {}
        # From tables, no fit gives the two their ages.
        if not lineup.main and lineup.keys(points).get("fbar_ages") != lineup.keys(forecast).get("fbar_ages"):
            return {}
        return {level.point: level.value for level in self.fishing if math.isnan(forecast.value(level.point))}

    def _same_f(self, run: AnalysisResults) -> bool:
        """Is this analysis's F the mean over the ages that the main assessment's is?"""
        if not self.lineup.main:
            return True
        ours, fit = self.lineup.stock_facts(self.lineup.main).fbar_ages, self.lineup.parent(run)
        theirs = self.lineup.keys(run).get("fbar_ages")
        if not theirs and fit in self.lineup.fits:
            theirs = self.lineup.stock_facts(fit).fbar_ages
        if theirs and tuple(theirs) != ours:
            note = f"F in '{run.name}' is over {ages_text(*theirs)}, so the assessment's F is not judged by its points."
            self.notes += [note] * (note not in self.notes)
            return False
        return True

    def _advised(self, forecast: AnalysisResults) -> Option | None:
        label, options = advised(forecast), self.lineup.settings(forecast).options or (*ICES_OPTIONS, *USUAL_OPTIONS)
        return next((option for option in options if option.label == label), None)

    @staticmethod
    def _target(forecast: AnalysisResults, option: Option | None) -> dict[str, float]:
        """The F that the advised option aims at."""
        f = (option.rule.f if option.rule else option.reference) if option else None
        return _defined(forecast, [f]) if isinstance(f, str) else {"rule_f": f} if f else {}


def _in_numbers(rule: Rule | None) -> dict[str, float]:
    """A rule's own points of SSB, which must not pass for the stock's."""
    own = {"rule_trigger": rule.trigger, "rule_blim": rule.blim} if rule else {}
    return {name: value for name, value in own.items() if isinstance(value, int | float)}


def _defined(run: AnalysisResults, names: Sequence[str]) -> dict[str, float]:
    return {name: value for name in names if math.isfinite(value := run.value(name))}


def _basis(point: str) -> str:
    """Of a point that no `msy` analysis explains."""
    if point == "f01":
        return "Where yield per recruit rises a tenth as fast as at F = 0; a proxy for Fmsy"
    if point == "fmax":
        return "Gives the highest yield per recruit"
    if point.startswith("fspr"):
        return f"Leaves {point[4:]}% of unfished SSB per recruit; a proxy for Fmsy"
    return GIVEN


class Verdict(NamedTuple):
    words: str  # as in "above Fmsy (0.21) but below Fpa (0.30)"
    brief: str  # by the one point that matters most
    tone: str  # good, caution or bad; empty where no point judges, or the interval leaves it open


def judge(series: Series, levels: Sequence[Level]) -> Verdict:
    """By the furthest point that is crossed and the nearest that is not, and by whether the interval settles it."""
    if not levels:
        return Verdict("", "", "")
    value, lower, upper = series.last
    sign = 1 if series.quantity == "fbar" else -1
    wrong, right = ("above", "below")[::sign]
    # Of points with one value, the first is named: MSY Btrigger before Bpa.
    distinct = sorted({level.value: level for level in reversed(levels)}.values(), key=lambda level: sign * level.value)
    crossed = [level for level in distinct if sign * value > sign * level.value]
    beyond = distinct[len(crossed) :][:1]

    def side(level: Level) -> str:
        alike = series.number(value) == series.number(level.value)
        return f"just {wrong if level in crossed else right}" if alike else wrong if level in crossed else right

    def phrase(level: Level) -> str:
        article = "the " * (level.suggested or level.point.startswith(("ssb_limit", "rule_")))
        return f"{side(level)} {article}{level.label} ({series.written(level.value)})"

    passed = joined([phrase(level) for level in dict.fromkeys([*crossed[:1], *crossed[-1:]])])
    words = " but ".join(filter(None, [passed, *map(phrase, beyond)]))
    decisive = (crossed[-1:] or beyond)[0]
    unsettled = [level.name for level in distinct if lower < level.value < upper]
    limits = [level for level in levels if level.kind == "limit" and not level.suggested]
    past_a_limit = any(sign * value > sign * level.value for level in limits)
    tone = "bad" if past_a_limit else "caution" if crossed else "" if unsettled else "good"
    doubt = f", though its interval includes {joined(unsettled)}" * bool(unsettled)
    return Verdict(words + doubt, f"{side(decisive)} {decisive.label}", tone)
