"""The biology that a forecast or an equilibrium needs, from whichever tables of weights a study has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array
from yearclass.dynamics import Spawning
from yearclass.methods.messages import Messages
from yearclass.methods.zeros import Mask

FURTHEST_FROM_PARTS = 0.1
# Takes a role, its default and the ages at which it is needed; gives its values by age.
Value = Callable[[str, float | None, Mask | bool], Array]


@dataclass(frozen=True)
class Conditions:
    """One year's biology by age, or its recent mean. Landed and discarded weights are per fish caught."""

    m: Array
    catch_weights: Array
    stock_weights: Array
    landed_fraction: Array
    landed_weights: Array
    discarded_weights: Array
    maturity: Array | None
    spawning_shares: tuple[Array, Array]

    @property
    def spawning(self) -> Spawning | None:
        return None if self.maturity is None else Spawning(self.stock_weights * self.maturity, *self.spawning_shares)


def conditions(data: Dataset, value: Value, fished: Mask, say: Messages) -> Conditions:
    def given(role: str, needed: Mask | bool) -> Array | None:
        return value(role, None, needed) if role in data else None

    maturity, landed, split = given("maturity", True), value("landed_fraction", 1.0, fished), "landed_fraction" in data
    of_catch = given("catch_weights", fished)
    of_landings = given("landings_weights", fished & (landed > 0))
    of_discards = given("discards_weights", fished & (landed < 1))
    if of_catch is None and of_landings is not None:
        if of_discards is None and split:
            of_discards = value(data.first_of("stock_weights", "landings_weights"), None, fished & (landed < 1))
        of_catch = landed * of_landings + (1 - landed) * (0 if of_discards is None else of_discards)
    if of_catch is None:
        of_catch = value(data.first_of("catch_weights", "stock_weights"), None, fished)
    parts = _parts(of_catch, landed, of_landings, of_discards, say) if split else (of_catch, np.zeros_like(of_catch))
    of_stock = given("stock_weights", fished if maturity is None else maturity > 0)
    shares = value("f_before_spawning", 0.0, True), value("m_before_spawning", 0.0, True)
    m = value("natural_mortality", None, True)
    return Conditions(m, of_catch, of_catch if of_stock is None else of_stock, landed, *parts, maturity, shares)


def _parts(
    of_catch: Array, landed: Array, of_landings: Array | None, of_discards: Array | None, say: Messages
) -> tuple[Array, Array]:
    """The weight landed and the weight discarded, for each fish caught."""
    in_landings = landed * (of_catch if of_landings is None else of_landings)
    in_discards = (1 - landed) * (of_catch if of_discards is None else of_discards)
    # A part without weights is the rest of the catch, at the ages at which it has any fish.
    if of_discards is None:
        in_discards = np.where(landed < 1, np.maximum(of_catch - in_landings, 0), 0.0)
    elif of_landings is None:
        in_landings = np.where(landed > 0, np.maximum(of_catch - in_discards, 0), 0.0)
    # Each table is averaged on its own, so the parts miss the whole a little. They then share it out.
    whole = in_landings + in_discards
    factor = np.where(whole > 0, of_catch / np.where(whole > 0, whole, 1), 1.0)
    if (off := np.abs(factor - 1) > FURTHEST_FROM_PARTS).any():
        say.warnings.append(
            f"At {off.sum()} ages, the weights of landings and discards miss 'catch_weights' by over "
            f"{FURTHEST_FROM_PARTS:.0%}. The catch is by 'catch_weights', and they only split it."
        )
    return in_landings * factor, in_discards * factor


def explain_weights(data: Dataset, say: Messages) -> None:
    """Say which weights stand in for others, and which cannot be used."""
    if "stock_weights" not in data or not ("catch_weights" in data or "landings_weights" in data):
        say.notes.append("Only one set of weights is given, which serves for both catch and stock.")
    elif "landed_fraction" in data and "catch_weights" not in data and "discards_weights" not in data:
        say.notes.append("Without 'catch_weights' or 'discards_weights', a discarded fish has its stock weight.")
    # Without catch weights, those of the landings serve as such.
    parts = ("landings_weights", "discards_weights") if "catch_weights" in data else ("discards_weights",)
    if "landed_fraction" not in data and (idle := [role for role in parts if role in data]):
        say.warnings.append(
            f"'{idle[0]}' is not used: without 'landed_fraction', or landed and discarded numbers, the catch cannot be "
            "split, and all of it counts as landed."
        )
