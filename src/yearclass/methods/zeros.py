"""What a zero means in each role: truly none, or not known. docs/data-rules.md gives the same as a table."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Table, describe
from yearclass.methods.messages import Messages

Mask = NDArray[np.bool_]

WEIGHTS = ("stock_weights", "catch_weights", "landings_weights", "discards_weights")
# No fish weighs nothing, none is immortal, and no stock has no spawners or no recruits.
_NEVER_ZERO = (*WEIGHTS, "natural_mortality", "recruits", "ssb")
# A single zero is real, but a year of nothing else is a year without a table.
_NEVER_A_WHOLE_YEAR = ("maturity", "landed_fraction", "selectivity", "catch_shares", "survivorship", "numbers")


def unknown_zeros(role: str, table: Table) -> Mask:
    """The zeros that stand for an unknown value. A table of nothing but zeros is taken at its word, but for weights."""
    zero, positive = table.values == 0, table.values > 0
    if not positive.any() and role not in WEIGHTS:
        return np.zeros(zero.shape, bool)
    if role in _NEVER_ZERO:
        return np.asarray(zero)
    empty_year = ~positive.any(axis=1, keepdims=True)
    if role == "survey":
        return np.asarray(zero & (empty_year | ~positive.any(axis=0)))
    if role == "maturity":
        # Fish do not become immature again.
        return np.asarray(zero & (empty_year | np.logical_or.accumulate(table.values >= 0.5, axis=1)))
    return np.asarray(zero & empty_year & (role in _NEVER_A_WHOLE_YEAR))


def known(role: str, table: Table) -> Table:
    """With those zeros as missing cells."""
    return replace(table, values=np.where(unknown_zeros(role, table), np.nan, table.values))


def sampled(survey: Table, say: Messages) -> Table:
    """A survey without the years and ages in which it holds only zeros. Other zeros are real, and stay."""
    lost, positive = unknown_zeros("survey", survey), survey.values > 0
    for axis, labels, other in (("years", survey.years, 1), ("ages", survey.ages, 0)):
        if labels and (empty := lost.any(axis=other) & ~positive.any(axis=other)).any():
            which = describe(np.array(labels)[empty])
            say.notes.append(f"'{survey.name}': {axis} {which} hold only zeros, and are taken as not sampled.")
    return known("survey", survey)
