"""Numbers as a paper prints them, and ours with one digit more."""

import math


def decimals_of(rounding: float) -> int:
    """Of a number that is rounded by this much: 2 for 0.005, and -3 for 500."""
    return round(-math.log10(2 * rounding))


def written(value: float, decimals: int, grouped: bool = True) -> str:
    if not math.isfinite(value):
        return ""
    return f"{round(value, decimals) + 0.0:{',' * grouped}.{max(decimals, 0)}f}"


def significant(value: float, digits: int = 3) -> str:
    """For a number that the paper does not print. Whole numbers stand as they are, so that a year stays a year."""
    if not math.isfinite(value):
        return ""
    if value == round(value):
        return written(value, 0, grouped=abs(value) >= 10_000)
    return written(value, digits - 1 - math.floor(math.log10(abs(value))))
