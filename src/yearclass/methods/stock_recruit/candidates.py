"""The candidate curves fitted side by side: what `stock-recruit` and `msy` both report of them."""

import numpy as np

from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.base import Rows
from yearclass.methods.messages import Messages
from yearclass.methods.stock_recruit.curves import HOCKEY_STICK, TITLES, CurveName, Curves
from yearclass.methods.stock_recruit.fitting import CurveFit, fit_curve, likeliest
from yearclass.methods.stock_recruit.pairs import Series
from yearclass.methods.stock_recruit.settings import CurveSettings, Errors
from yearclass.resampling.quantities import Quantity

SHORT_SERIES = 15
RECENT_PAIRS, SHIFT = 10, 1.5  # so many last pairs, this factor off the curve, suggest a change in productivity
NARROW_RANGE = 2.0  # the highest SSB over the lowest


def check_breakpoint(settings: CurveSettings) -> None:
    if settings.breakpoint and HOCKEY_STICK not in settings.curves:
        raise InputError("'breakpoint' belongs to the hockey stick: add 'hockey-stick' to 'curves'.")


class Candidates:
    """Fitted to the series, or to each resample of it that `counts` gives."""

    def __init__(
        self, settings: CurveSettings, series: Series, counts: Array | None = None, errors: Errors = "none"
    ) -> None:
        self.settings, self.series, self.errors = settings, series, errors
        self.fits = {
            name: fit_curve(name, series.pairs, counts, errors, settings.breakpoint) for name in settings.curves
        }
        self.choice = likeliest(list(self.fits.values()))
        self.curves = Curves.chosen([fit.curves for fit in self.fits.values()], self.choice)
        self.best = settings.curves[int(self.choice[0])]

    def of_likeliest(self, field: str) -> Array:
        return np.asarray(np.choose(self.choice, [getattr(fit, field) for fit in self.fits.values()]))

    def quantities(self) -> list[Quantity]:
        ssb, recruits = self.series.ssb_unit, self.series.recruits_unit
        slope, inverse = (ssb, ssb) if self.series.relative else (f"{recruits} per {ssb}", f"per {ssb}")
        return [
            quantity
            for number, (name, fit) in enumerate(self.fits.items())
            for quantity in (
                Quantity("a", fit.curves.a, slope, group=name),
                Quantity("b", fit.curves.b, ssb if name == HOCKEY_STICK else inverse, group=name),
                Quantity("sigma", fit.sigma, group=name),
                *[Quantity("rho", fit.rho, group=name)] * (self.errors != "none"),
                Quantity("share", (self.choice == number).astype(float), group=name, kind="probability"),
            )
        ]

    def statistics(self) -> list[Quantity]:
        """Those that have no intervals."""
        return [
            Quantity(quantity, values, group=name)
            for name, fit in self.fits.items()
            for quantity, values in (
                ("nll", fit.nll),
                ("aicc", fit.aicc),
                ("residual_correlation", self.series.pairs.correlation(fit.curves)),
            )
        ]

    def rows(self) -> Rows:
        """The curves compared, the best first."""
        lowest = min(float(fit.aicc[0]) for fit in self.fits.values())
        return [
            {"curve": name, "a": fit.curves.a[0], "b": fit.curves.b[0], "sigma": fit.sigma[0], "rho": fit.rho[0]}
            | {"nll": fit.nll[0], "parameters": fit.parameters, "aicc": fit.aicc[0], "delta_aicc": fit.aicc[0] - lowest}
            | {"limit": "straight line" if fit.straight[0] else "constant recruitment" if fit.level[0] else ""}
            for name, fit in sorted(self.fits.items(), key=lambda item: (item[0] != self.best, item[1].aicc[0]))
        ]

    def review(self, say: Messages, only_the_best: bool = False) -> None:
        """With `only_the_best`, another curve at its limit is a note, as few resamples or none will follow it."""
        pairs = self.series.pairs
        if len(self.fits) > 1:
            say.notes.append(f"The {TITLES[self.best]} curve has the lowest AICc.")
        for name, fit in self.fits.items():
            if text := self._limit(name, fit):
                (say.notes if only_the_best and name != self.best else say.warnings).append(text)
        if len(pairs) < SHORT_SERIES:
            say.warnings.append(f"Only {len(pairs)} stock-recruit pairs are fitted, too few to tell the curves apart.")
        recent = float(np.exp(pairs.residuals(self.curves)[0, -RECENT_PAIRS:].mean()))
        if len(pairs) >= 2 * RECENT_PAIRS and not 1 / SHIFT < recent < SHIFT:
            say.warnings.append(
                f"The recruits of {describe(pairs.years[-RECENT_PAIRS:])} average {recent:.0%} of what the curve "
                "gives. If productivity has changed for good, fit the recent period alone, with 'years'."
            )
        if (spread := pairs.ssb.max() / pairs.ssb.min()) < NARROW_RANGE:
            say.warnings.append(
                f"The highest SSB of the pairs is only {spread:.2f} times the lowest, which says little of a curve."
            )

    def _limit(self, name: CurveName, fit: CurveFit) -> str:
        if not (fit.straight[0] or fit.level[0]):
            return ""
        end = "highest" if fit.straight[0] else "lowest"
        if name == HOCKEY_STICK and self.settings.breakpoint:
            return f"'breakpoint' is at or beyond the {end} SSB of the pairs, so the data do not show that break."
        if name == HOCKEY_STICK:
            seen = "rises with SSB throughout" if fit.straight[0] else "shows no fall at low SSB"
            return (
                f"The hockey stick's break runs to its limit, the {end} SSB of the pairs: recruitment {seen}, so the "
                "data do not say where the break is."
            )
        shape = "a straight line" if fit.straight[0] else "constant recruitment"
        lost = "b is not estimated" if fit.straight[0] else "only a / b is estimated"
        return f"The {TITLES[name]} curve runs to its limit, {shape}: {lost}, and an MSY from it is unfounded."
