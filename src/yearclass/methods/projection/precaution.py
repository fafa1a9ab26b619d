"""Whether the advice fishes harder than a limit of F allows."""

from collections.abc import Mapping
from math import nan

from yearclass.methods.projection.naming import point_name

F_LIMITS = ("flim", "fpa")  # the graver first
SOLVED_WITHIN = 1e-6  # what is steered to a limit is not past it


def above_a_limit(option: str, year: int, f: float, points: Mapping[str, float]) -> list[str]:
    """The alert on the advised option, if it earns one."""
    for name in F_LIMITS:
        if f > (1 + SOLVED_WITHIN) * (limit := points.get(name, nan)):
            digits = next(count for count in range(3, 10) if f"{f:.{count}g}" != f"{limit:.{count}g}")
            return [
                f"The advised option, '{option}', has F = {f:.{digits}g} in {year}, above {point_name(name)} "
                f"({limit:.{digits}g}), so it is not precautionary. Check its target F and any cap on the TAC."
            ]
    return []
