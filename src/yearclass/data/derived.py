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
    plus_ages = {role: age for role in ("catch_numbers", *PARTS[:2]) if (age := _plus_age(role, given)) is not None}
    top = plus_ages.get(next(iter(given)), max(all_ages))
    years, ages = first.years or (), span(min(all_ages), top)

    def numbers(role: str) -> Array:
        return _on_ages(given[role], plus_ages.get(role), first, ages, notes)

    if "catch_numbers" in given:
        catch = numbers("catch_numbers")
        landed = numbers("landings_numbers") if "landings_numbers" in given else catch - numbers("discards_numbers")
    elif "discards_numbers" in given:
        landed = numbers("landings_numbers")
        catch = landed + _discards(given["discards_numbers"], numbers("discards_numbers"), landed, years, warnings)
    elif "landed_fraction" in tables:
        # A forecast takes that share out of the catch, so the catch must hold the discards.
        landed, fraction = numbers("landings_numbers"), tables["landed_fraction"][0]
        kept = fraction.window(years, ages)
        catch = landed + _discards(
            fraction, landed / np.where(kept > 0, kept, np.nan) - landed, landed, years, warnings
        )
        notes.append("No discards are given, so the catch is the landings over 'landed_fraction'.")
    else:
        catch = landed = numbers("landings_numbers")
        notes.append("No discards are given, so the catch is the landings.")
    # Rounded tables can have landings a hair above the catch.
    share = np.clip(landed / np.where(catch > 0, catch, np.nan), 0, 1)
    made = {"catch_numbers": catch, "landed_fraction": share}
    if "catch_weights" in wanted:
        # Weights that run past the plus group stay by age, so that a method pools them as it does any others.
        oldest = max([top, *(age for role in PARTS[2:] if role in given for age in given[role].ages or ())])
        older = oldest - top if first.plus_group is not False else 0
        by_age = np.pad(share, ((0, 0), (0, older)), "edge")
        plus_age = min([top, *plus_ages.values()])
        made["catch_weights"] = _catch_weights(given, by_age, years, span(ages[0], top + older), plus_age, warnings)
    notes.append(f"Worked out {BASIS}: {', '.join(wanted)}.")
    simulated = any(table.simulated for table in given.values())

    def table(role: str) -> Table:
        own = span(ages[0], ages[0] + made[role].shape[1] - 1)
        return replace(first, values=made[role], ages=own, name=role, source=f"'{role}'", simulated=simulated)

    return {role: [table(role)] for role in wanted}


def _plus_age(role: str, given: Mapping[str, Table]) -> int | None:
    """Where the file does not say, catch and landings end in a plus group, and discards at the last age with any."""
    if not (table := given.get(role)) or not table.ages:
        return None
    summed = role != "discards_numbers" if table.plus_group is None else table.plus_group
    return table.ages[-1] if summed else None


def _on_ages(part: Table, plus_age: int | None, lead: Table, ages: Sequence[int], notes: list[str]) -> Array:
    """Numbers at the years of `lead`, with the same fish in the last of these ages. An age not listed has none."""
    assert lead.years and part.ages
    whole, last = span(ages[0], max(ages[-1], part.ages[-1])), len(ages) - 1
    values = np.where(np.isin(whole, part.ages), part.window(lead.years, whole), 0.0)
    if len(whole) > len(ages):
        older = values[:, last + 1 :]
        # Empty cells at the end of a year hold no fish, but a gap before a value leaves the sum unknown.
        ended = np.logical_and.accumulate(np.isnan(older[:, ::-1]), axis=1)[:, ::-1]
        values[:, last] += np.where(ended, 0.0, older).sum(axis=1)
        notes.append(f"{part.source}: ages {describe(whole[last:])} are added up, as {lead.source} ends at {ages[-1]}.")
    elif plus_age is not None and plus_age < ages[-1]:
        start = ages.index(plus_age)
        guide = np.nan_to_num(lead.window(lead.years, ages[start:]))
        guide[~guide.any(axis=1), 0] = 1
        values[:, start:] = values[:, start, None] * guide / guide.sum(axis=1, keepdims=True)
        notes.append(
            f"{part.source}: age {plus_age} is taken as a plus group, and is shared out over ages "
            f"{describe(ages[start:])} as {lead.source} is."
        )
    return values[:, : last + 1]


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
            f"{table.source} does not give the discards in {int(unknown.sum())} cells of {when}. "
            "There, discards are taken to stand to landings as in the nearest years at that age."
        )
    return filled


def _catch_weights(
    given: Mapping[str, Table],
    share: Array,
    years: Sequence[int],
    ages: Sequence[int],
    plus_age: int,
    warnings: list[str],
) -> Array:
    """NaN where no part that was caught has a weight, so that the rule for unknown weights applies."""

    def weights(role: str) -> Array:
        # A table that ends inside a plus group has the weight of all older fish there.
        last = (given[role].ages or ages)[-1]
        values = given[role].window(years, [min(age, last) for age in ages] if last >= plus_age else ages)
        return np.where(values > 0, values, np.nan)

    landed = discarded = weights("landings_weights")
    if "discards_weights" in given:
        discarded = weights("discards_weights")
    elif (share < 1).any():
        warnings.append(
            "No 'discards_weights' are given, so a discarded fish weighs as much as a landed one of its age."
        )
    share = np.where(np.isnan(share), 1.0, share)
    # One part's unknown weight must not cost the cell the known weight of the other.
    mixed = (share > 0) & (share < 1)
    no_landed, no_discarded = mixed & np.isnan(landed), mixed & np.isnan(discarded)
    if (gaps := no_landed ^ no_discarded).any():
        landed, discarded = _filled(landed, gaps & no_landed), _filled(discarded, gaps & no_discarded)
        discarded = np.where(gaps & np.isnan(discarded), landed, discarded)
        warnings.append(
            f"Landings or discards have no weight in {int(gaps.sum())} cells of "
            f"{describe(np.array(years)[gaps.any(axis=1)])}. Each takes the mean of the nearest years at that age; "
            "failing those, a discarded fish weighs as much as a landed one."
        )
    return np.asarray(np.where(share > 0, share * landed, 0) + np.where(share < 1, (1 - share) * discarded, 0))


def _filled(values: Array, gaps: NDArray[np.bool_]) -> Array:
    filled = values.copy()
    for row, column in np.argwhere(gaps):
        if len(near := nearest_known(values[:, column], row)):
            filled[row, column] = values[near, column].mean()
    return filled
