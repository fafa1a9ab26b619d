"""The catch's tables that follow from those of its landings and discards, where a study does not give them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError

PARTS = ("landings_numbers", "discards_numbers", "landings_weights", "discards_weights")
BASIS = "from landings and discards"
NEAREST_YEARS = 3


def nearest_known(values: Array, row: int) -> NDArray[np.intp]:
    """The rows of a series by year that fill a gap at `row`, which may lie outside it. In a tie the earlier counts."""
    known = np.flatnonzero(~np.isnan(values))
    return known[np.argsort(np.abs(known - row), kind="stable")[:NEAREST_YEARS]]


def derivable(roles: Collection[str]) -> list[str]:
    landed = "landings_numbers" in roles
    possible = {
        "catch_numbers": landed,
        "landed_fraction": sum(role in roles for role in ("catch_numbers", *PARTS[:2])) > 1,
        "catch_weights": landed and "landings_weights" in roles,
    }
    return [role for role, can in possible.items() if can and role not in roles]


def derive(tables: Mapping[str, Sequence[Table]], notes: list[str], warnings: list[str]) -> dict[str, list[Table]]:
    if not (wanted := derivable(tables)):
        return {}
    given = {role: tables[role][0] for role in ("catch_numbers", *PARTS) if role in tables}
    counts = [table for role, table in given.items() if role.endswith("numbers")]
    if flat := [table for table in counts if not (table.years and table.ages)]:
        raise InputError(f"{flat[0].source}: landings and discards must be given by year and age.")
    first, all_ages = counts[0], [age for table in counts for age in table.ages or ()]
    years, ages = first.years or (), span(min(all_ages), max(all_ages))

    def numbers(role: str) -> Array:
        """An age that a table does not list has none."""
        return np.where(np.isin(ages, given[role].ages or ()), given[role].window(years, ages), 0.0)

    if "catch_numbers" in given:
        catch = numbers("catch_numbers")
        landed = numbers("landings_numbers") if "landings_numbers" in given else catch - numbers("discards_numbers")
    elif "discards_numbers" in given:
        landed = numbers("landings_numbers")
        catch = landed + _discards(given["discards_numbers"], numbers("discards_numbers"), landed, years, warnings)
    else:
        catch = landed = numbers("landings_numbers")
        notes.append("No discards are given, so the catch is the landings.")
    # Rounded tables can have landings a hair above the catch.
    share = np.clip(landed / np.where(catch > 0, catch, np.nan), 0, 1)
    made = {"catch_numbers": catch, "landed_fraction": share}
    if "catch_weights" in wanted:
        made["catch_weights"] = _catch_weights(given, share, years, ages, warnings)
    notes.append(f"Worked out {BASIS}: {', '.join(wanted)}.")
    simulated = any(table.simulated for table in given.values())
    return {
        role: [replace(first, values=made[role], ages=ages, name=role, source=f"'{role}'", simulated=simulated)]
        for role in wanted
    }


def _discards(table: Table, discards: Array, landed: Array, years: Sequence[int], warnings: list[str]) -> Array:
    """Where they are not known, discards stand to landings as in the nearest years at that age."""
    unknown, filled = np.isnan(discards) & ~np.isnan(landed), discards.copy()
    for row, column in np.argwhere(unknown):
        near = nearest_known(discards[:, column] + landed[:, column], row)
        if not discards[near, column].any():
            filled[row, column] = 0
        elif landed[near, column].any():
            filled[row, column] = landed[row, column] * discards[near, column].sum() / landed[near, column].sum()
    if unknown.any():
        when = describe(np.array(years)[unknown.any(axis=1)])
        warnings.append(
            f"{table.source} has no value in {int(unknown.sum())} cells of {when}. "
            "There, discards are taken to stand to landings as in the nearest years at that age."
        )
    return filled


def _catch_weights(
    given: Mapping[str, Table], share: Array, years: Sequence[int], ages: Sequence[int], warnings: list[str]
) -> Array:
    """NaN where a part that was caught has no weight, so that the rule for unknown weights applies."""

    def weights(role: str) -> Array:
        values = given[role].window(years, ages)
        return np.where(values > 0, values, np.nan)

    landed = discarded = weights("landings_weights")
    if "discards_weights" in given:
        discarded = weights("discards_weights")
    elif (share < 1).any():
        warnings.append(
            "No 'discards_weights' are given, so a discarded fish weighs as much as a landed one of its age."
        )
    share = np.where(np.isnan(share), 1.0, share)
    return np.asarray(np.where(share > 0, share * landed, 0) + np.where(share < 1, (1 - share) * discarded, 0))
