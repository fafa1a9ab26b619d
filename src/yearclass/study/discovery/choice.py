"""Choosing one source for each role, so that all belong to one stock and one version of its data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from yearclass.data.table import Table
from yearclass.errors import InputError
from yearclass.study.discovery import content, folders, names
from yearclass.study.discovery.found import ADD_UP, RESULTS, Found
from yearclass.study.discovery.search import Search

COUNTS = ("catch_numbers", "landings_numbers")
# These add up, so a mix of two versions would give a wrong catch.
_OF_ONE_VERSION = (*COUNTS, "discards_numbers", "landed_fraction")
_NEEDED = (("stock_weights", "catch_weights", "landings_weights"), ("natural_mortality",), ("maturity",))
# The correlation above which two catch tables are versions of each other.
_SAME_STOCK = 0.8
_STALE_YEARS = 3
# Copies differ by rounding; last year's tables differ by a little more, as the latest years are revised.
_ROUNDED, _REVISED = 0.005, 0.05


def _is_dubious(found: Found) -> bool:
    return names.is_dubious((*found.words, *found.place.parent.parts))


def closeness(one: Found, other: Found) -> tuple[int, int, bool, int, bool]:
    """By R object or workbook, by the folders on the way, by the words of their names, and by being loose files."""
    owners = [(*each.owner, "") for each in (one, other)]  # the last counts where they are the same
    return (
        folders.shared_start(*owners) if one.owner else 0,
        folders.shared_start(folders.own_folders(one.place), folders.own_folders(other.place)),
        one.place.parent == other.place.parent,
        len(one.words & other.words),
        bool(one.owner) == bool(other.owner),
    )


class Choice:
    """All follows from the `lead`: the best catch at age, or else the best survey."""

    def __init__(self, search: Search, prefer_text: bool) -> None:
        self.search, self.prefer_text = search, prefer_text
        self.reasons: dict[Found, str] = {}  # why each of the rest is left out
        self.checks: list[str] = []
        found = search.found
        leads = [each for each in found if each.role in COUNTS] or [each for each in found if each.role == "survey"]
        self.lead = min(leads or found, key=self._as_lead)
        lists = [(place, paths) for place, paths in search.indexes.items() if self.lead.path.resolve() in paths]
        self.index = max(lists, key=lambda pair: len(pair[1]))[0] if lists else None
        self.listed = search.indexes[self.index] if self.index else []
        self._leave_out_other_stocks([each for each in leads if each.role in COUNTS])
        self.foreign = set(self.reasons)
        # The folders of earlier assessments.
        self.older = {
            each.place.parent for each in leads if each.role in COUNTS and each.last_year < self.lead.last_year
        }
        self.ranked: dict[str, list[Found]] = {}
        for each in sorted(found, key=self._rank):
            if reason := self.reasons.get(each) or self._misfit(each):
                self.reasons[each] = reason
            else:
                self.ranked.setdefault(each.role, []).append(each)

    def _gaps(self, found: Found) -> int:
        """How much of the biology its folder lacks."""
        beside = {each.role for each in self.search.found if each.place.parent == found.place.parent}
        return sum(beside.isdisjoint(group) for group in _NEEDED)

    def _as_lead(self, found: Found) -> tuple[Any, ...]:
        is_stock = found.reason == "by its slot"
        return (
            _is_dubious(found),
            self._gaps(found),
            bool(folders.own_folders(found.place)),
            folders.is_output(found.place),
            found.table.draws is not None,
            -found.last_year,
            is_stock == self.prefer_text,  # SAM's settings go with its files; else an FLStock is the finished input
            found.evidence,
            found.role != "catch_numbers",
            not any(found.path.resolve() in paths for paths in self.search.indexes.values()),
            not names.is_whole(found.words),
            len(found.words),
            len(found.place.parts),
            names.staleness(str(found)),
            str(found),
        )

    def _rank(self, found: Found) -> tuple[Any, ...]:
        owner, path, folder, words, _ = closeness(found, self.lead)
        # A survey may run past the catch, but SAM's settings go with the file of the usual name.
        wanted = found.last_year if found.role == "survey" and not self.prefer_text else self.lead.last_year
        return (
            found is not self.lead,
            _is_dubious(found) and not _is_dubious(self.lead),
            found.role == "survey" and all(table.timing is None for table in found.tables),
            (-owner, -path, not folder, folders.is_output(found.place)),
            found.evidence,
            found.path.resolve() not in self.listed,
            0 < found.last_year < self.lead.last_year - _STALE_YEARS,
            -words,
            -min(found.last_year or wanted, wanted),
            not (found.adds_up and names.is_whole(found.words)),
            len(found.words),
            -found.last_year,
            names.staleness(str(found)),
            str(found),
        )

    def _leave_out_other_stocks(self, catches: Iterable[Found]) -> None:
        lead = self.lead
        others = [
            each
            for each in catches
            if each is not lead and (each.role == lead.role or each.place.parent != lead.place.parent)
            if content.likeness(each.table, lead.table) < _SAME_STOCK
        ]
        stocks = [each for each in (lead, *others) if not _is_dubious(each) and self._gaps(each) < len(_NEEDED)]
        homes = {folders.own_folders(each.place) for each in stocks}
        if len(homes) > 1 and () not in homes:
            listing = ", ".join(sorted({str(each.place.parent) for each in stocks})[:10])
            raise InputError(f"holds the catches of several stocks. Give the folder of one, such as: {listing}.")
        for each in self.search.found:
            near = max(others, key=lambda other: closeness(each, other), default=None)
            if near and each is not lead and (each is near or closeness(each, near) > closeness(each, lead)):
                self.reasons[each] = f"is of another stock or fleet than {lead}"
        if serious := [str(each) for each in others if not _is_dubious(each) and not folders.is_output(each.place)]:
            self.checks.append(
                f"The catch at age is that of {lead}, and differs from {', '.join(serious[:5])}. "
                "If these are fleets that fish one stock, add them up first: else the catch is too low."
            )

    def _misfit(self, found: Found) -> str:
        lead = self.lead
        if found is lead or found.role == "survey":
            return ""
        apart = folders.of_set(found.place) != folders.of_set(lead.place) or found.owner[1:] != lead.owner[1:]
        if found.role in _OF_ONE_VERSION and apart and found.path.resolve() not in self.listed:
            return f"is not of one set with {lead}"
        if lead.role in COUNTS and (axis := _disjoint(found.table, lead.table)):
            return f"has none of the {axis} of {lead}"
        return ""

    def best(self) -> dict[str, Found]:
        """For each role but the surveys."""
        chosen = {role: rivals[0] for role, rivals in self.ranked.items() if role != "survey"}
        for role, first in chosen.items():
            rivals = self.ranked[role][1:]
            for each in rivals:
                same = _is_same(each.table, first.table)
                self.reasons[each] = f"is the same as {first}" if same else f"could be {role}, in place of {first}"
            near = [
                each for each in rivals if each.place.parent == first.place.parent and each.evidence <= first.evidence
            ]
            if differing := [str(each) for each in near if not _is_same(each.table, first.table)]:
                basis = f" It is listed in {self.index}." * (first.path.resolve() in self.listed)
                first.checks.append(f"It is taken in place of {', '.join(differing[:5])}.{basis}")
            afar = [each for each in self._elsewhere(first) if contradicts(each.table, first.table)]
            if afar:
                listing = ", ".join(
                    f"{each}{f' (to {each.last_year})' * (each.last_year > first.last_year)}" for each in afar[:5]
                )
                first.checks.append(f"It differs from {listing}. Is it the right version?")
            others = [
                each for each in (*near, *afar) if not _is_same(each.table, first.table) and not _is_dubious(each)
            ]
            parts = {names.unversioned(str(each)) for each in others} - {names.unversioned(str(first))}
            if parts and first.adds_up and not names.is_whole(first.words):
                first.checks.append(ADD_UP)
            if first.place.parent != self.lead.place.parent and role not in ("numbers", "fishing_mortality"):
                first.checks.append(f"It is not in the folder of {self.lead.place}.")
        return chosen

    def _elsewhere(self, first: Found) -> list[Found]:
        """Its rivals in other folders of inputs, but for those of a set with an older catch."""
        if first.role in RESULTS:
            return []
        return [
            each
            for each in self.search.found
            if (
                each.role == first.role
                or (first is self.lead and each.role in COUNTS and each.last_year > first.last_year)
            )
            if each.place.parent != first.place.parent and not _is_dubious(each) and not folders.is_output(each.place)
            if first is self.lead or each.place.parent not in self.older
            if each not in self.foreign
        ]


def contradicts(rival: Table, taken: Table) -> bool:
    """Whether the rival is more than a copy or an earlier version of the table that is taken."""
    ends = [(table.years or [0])[-1] for table in (rival, taken)]
    first, second = content.side_by_side(rival, taken)
    gap, size = np.nansum(np.abs(first - second)), np.nansum(second)
    if 0 < ends[1] < ends[0] or np.isnan(first).all():
        return True
    return bool(gap > (_REVISED if 0 < ends[0] < ends[1] else _ROUNDED) * size)


def _disjoint(one: Table, other: Table) -> str:
    axes = {"years": (one.years, other.years), "ages": (one.ages if content.has_ages(one) else None, other.ages)}
    return next((axis for axis, (first, second) in axes.items() if first and second and not {*first} & {*second}), "")


def _is_same(one: Table, other: Table) -> bool:
    return (one.years, one.ages) == (other.years, other.ages) and list(one.cells()) == list(other.cells())
