"""How quantities and numbers are written for readers."""

import math
import re

NAMES = {
    "biomass": "Biomass",
    "catch": "Catch",
    "catch_ratio": "Catch ratio",
    "effort": "Effort",
    "effort_01": "C/B_0.1",
    "effort_max": "C/B_max",
    "f01": "F0.1",
    "fbar": "Mean F",
    "fmax": "Fmax",
    "landings": "Landings",
    "recruitment": "Recruitment",
    "residual": "Residual of Z",
    "ssb": "SSB",
    "zbar": "Mean Z",
}


NAMES |= {f"{name}_trend": NAMES[name] for name in ("biomass", "recruitment", "ssb")}


def name_of(quantity: str) -> str:
    return f"F{quantity[4:]}%SPR" if re.fullmatch(r"fspr[\d.]+", quantity) else NAMES.get(quantity, quantity)


def rounded(value: float, digits: int = 3) -> str:
    """Whole numbers in full, and fractions to a few significant digits."""
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:.{digits}g}"


def with_interval(estimate: float, lower: float, upper: float) -> str:
    spread = not math.isnan(lower) and rounded(lower) != rounded(upper)
    return rounded(estimate) + f" ({rounded(lower)}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{rounded(upper)})" * spread
