"""How quantities and numbers are written for readers."""

import math
import re
from collections.abc import Callable, Sequence

UNDEFINED = "–"
NAMES = {
    "aic": "AIC",
    "biomass": "Biomass",
    "blim": "Blim",
    "bmsy": "Bmsy",
    "bpa": "Bpa",
    "catch": "Catch",
    "catch_ratio": "Catch ratio",
    "discards": "Discards",
    "effort": "Effort",
    "effort_01": "C/B_0.1",
    "effort_max": "C/B_max",
    "f01": "F0.1",
    "fbar": "Mean F",
    "fcrash": "Fcrash",
    "flim": "Flim",
    "fmax": "Fmax",
    "fmsy": "Fmsy",
    "fmsy_lower": "Fmsy lower",
    "fmsy_upper": "Fmsy upper",
    "fp05": "Fp05",
    "fpa": "Fpa",
    "landings": "Landings",
    "msy": "MSY",
    "msy_btrigger": "MSY Btrigger",
    "nll": "Negative log-likelihood",
    "recruitment": "Recruitment",
    "residual": "Residual of Z",
    "rule_blim": "rule's Blim",
    "rule_f": "rule's F",
    "rule_trigger": "rule's trigger",
    "ssb": "SSB",
    "ssb_limit": "SSB limit",
    "ssq": "Sum of squares",
    "suggested_blim": "Suggested Blim",
    "zbar": "Mean Z",
}


NAMES |= {f"{name}_trend": NAMES[name] for name in ("biomass", "recruitment", "ssb")}
LIKELIHOODS = ("nll", "aic", "aicc", "delta_aicc")
_WORDS = {name: NAMES[name] for name in ("aic", "fmsy", "ssb")}
_WORDS |= {"aicc": "AICc", "cv": "CV", "f": "F", "fbar": "mean F", "m": "M", "sd": "s.d.", "se": "s.e.", "z": "Z"}


def name_of(quantity: str) -> str:
    return f"F{quantity[4:]}%SPR" if re.fullmatch(r"fspr[\d.]+", quantity) else NAMES.get(quantity, quantity)


def title_of(name: str) -> str:
    """Of a quantity or a column, to head a row or a column."""
    if name_of(name) != name:
        return name_of(name)
    first, *rest = (_WORDS.get(word, word) for word in name.split("_"))
    return " ".join([first if first in _WORDS.values() or len(first) == 1 else capital(first), *rest])


def by_difference(value: float) -> str:
    """A likelihood or an information criterion, whose differences count however large it is."""
    return f"{value:,.2f}" if math.isfinite(value) else UNDEFINED


def rounded(value: float, digits: int = 3) -> str:
    """Whole numbers in full, and fractions to a few significant digits."""
    if math.isnan(value):
        return UNDEFINED
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:.{digits}g}"


def _significant(value: float, digits: int) -> str:
    """With its trailing zeros, and never an exponent."""
    short = f"{value:.{digits - 1}e}"
    return f"{float(short):,.{max(0, digits - 1 - int(short.partition('e')[2]))}f}"


def amount(value: float) -> str:
    """A catch or a stock as ICES rounds it: whole, but to three significant digits under 100."""
    if not math.isfinite(value):
        return UNDEFINED
    return f"{abs(value):,.0f}" if value == 0 or value >= 100 else _significant(value, 3)


def rate(value: float) -> str:
    """An F or a percentage as ICES rounds it: to two significant digits, or three if the first is 1."""
    if not math.isfinite(value):
        return UNDEFINED
    if abs(value) < 1e-9:  # what a solver leaves of zero
        return "0"
    if f"{abs(value):.2e}".startswith("1"):
        return _significant(value, 3)
    return _significant(short := float(f"{value:.1e}"), 3 if f"{abs(short):e}".startswith("1") else 2)


def change(percent: float) -> str:
    text = rate(round(percent, 6))
    return text.replace("-", "\N{MINUS SIGN}") if text in ("0", UNDEFINED) or percent < 0 else f"+{text}"


def chance(probability: float, replicates: int) -> str:
    """In percent. Replicates cannot show that an event is impossible, or certain."""
    if math.isnan(probability):
        return UNDEFINED
    step = max(0.1, 100 / max(replicates, 2))
    if 100 * min(probability, 1 - probability) < step:
        return f"<{step:.2g}" if probability < 0.5 else f">{100 - step:.3g}"
    # A decimal near either end, where 5% is the line that advice must not cross.
    return f"{100 * probability:.{0 if 0.1 <= probability <= 0.99 else 1}f}"


def between(lower: float, upper: float, written: Callable[[float], str] = rounded) -> str:
    """An interval; nothing if there is none, or it has no width."""
    if math.isnan(lower) or written(lower) == written(upper):
        return ""
    return f"{written(lower)}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{written(upper)}"


def with_interval(estimate: float, lower: float, upper: float) -> str:
    return rounded(estimate) + (f" ({ends})" if (ends := between(lower, upper)) else "")


def against(ratio: float) -> str:
    """Words that a year follows, as in "up 4% from"."""
    if abs(ratio - 1) < 0.005:
        return "as in"
    return f"{ratio:.1f} times that of" if ratio >= 2 else f"{'up' if ratio > 1 else 'down'} {abs(ratio - 1):.0%} from"


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
