"""Choosing the surveys, finding their timing, and telling which repeat another."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from yearclass.data.readers.reading import middle_and_duration
from yearclass.data.table import Table, describe
from yearclass.study.discovery import content, folders, names
from yearclass.study.discovery.choice import Choice, contradicts
from yearclass.study.discovery.found import Found

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
# Two surveys of one stock see the same year classes, but do not agree this closely unless they share their hauls.
_SAME_HAULS = 0.995
_SAME_HAULS_BY_NAME = 0.7
_SUSPICIOUS = 0.9


def choose(choice: Choice, has_config: bool) -> list[Found]:
    """All those of one folder; or only those that an index file lists, or the one that SAM's settings are for."""
    ranked = choice.ranked.get("survey", [])
    chosen: list[Found] = []
    for found in ranked:
        first, taken = ranked[0], {table.name for each in chosen for table in each.tables}
        if found.place.parent != first.place.parent:
            reason = f"is not in the folder of {first.place}"
        elif shared := taken & {table.name for table in found.tables}:
            reason = f"is another version of the survey '{min(shared)}'"
        elif names.is_dubious(found.words) and not names.is_dubious(first.words):
            reason = f"looks like a trial or an old version, beside {first}"
        elif first.path.resolve() in choice.listed and found.path.resolve() not in choice.listed:
            reason = f"is not the tuning file that {choice.index} lists"
        elif has_config and found.path != first.path and first.reason == "a Lowestoft tuning file":
            reason = f"SAM's settings are taken to be for {first} alone"
        elif not found.table.ages and "recruits" in {names.meaning(word).role for word in found.words}:
            reason = "is an index of recruits with no age. Give it a column 'age'"
        elif _has_numbered_rows(found, choice.lead):
            reason = "its rows may be frasyr's numbered indices, and not ages. Give each index a file with its age"
        else:
            chosen.append(found)
            _assume(found)
            continue
        choice.reasons[found] = reason
    if lost := [str(found) for found in ranked if found not in chosen and _adds_to(found, chosen, choice)]:
        choice.checks.append(f"Surveys that are not read have other values than those that are: {', '.join(lost[:5])}.")
    if has_config and len({found.path for found in chosen}) > 1:
        choice.checks.append("SAM's settings take the surveys in their order here, which is that of the files' names.")
    return sorted(chosen, key=lambda found: found.place)


def _adds_to(found: Found, chosen: Sequence[Found], choice: Choice) -> bool:
    """Whether it could be a further survey, or a later version of one."""
    if names.is_dubious((*found.words, *found.place.parent.parts)) or folders.is_output(found.place):
        return False
    taken = [table for each in chosen for table in each.tables]
    return found.place.parent not in choice.older - {choice.lead.place.parent} and any(
        all(contradicts(table, other) for other in taken) for table in found.tables
    )


def _has_numbered_rows(found: Found, lead: Found) -> bool:
    """frasyr keeps all its indices in one table, a row for each, and says only in the R call what they measure."""
    is_frasyr = "caa" in names.words(lead.path.stem) and {"index", "cpue"} & {*names.words(found.path.stem)}
    firsts = [(each.table.ages or [None])[0] for each in (lead, found)]
    return bool(is_frasyr) and firsts == [0, 1] and found.table.timing is None


def _assume(found: Found) -> None:
    table = found.table
    if len(found.tables) > 1 or table.timing is not None:
        return
    if not table.ages:
        found.checks.append("It has no ages, so it is taken for an index of biomass.")
    elif weight := names.suggested_unit("weight", (table.name, found.path.stem), ""):
        found.checks.append(f"It says '{weight}', but is taken for an index of numbers at age.")
    if "timing" not in found.options and (season := _season(table.name) or _season(found.path.stem)):
        found.options["timing"], found.options["duration"] = (round(share, 3) for share in middle_and_duration(*season))
        found.checks.append("Its timing is that of the quarter or month in its name.")


def _season(name: str) -> tuple[float, float] | None:
    """Not from words such as 'spring', whose months depend on the place."""
    runs = re.findall(r"(?:q|quarter[ _]?)([1-4])(?:[-+&]([1-4]))?(?!\d)", name.lower())
    quarters = {int(number) for run in runs for number in run if number}
    months = {number for number, month in enumerate(_MONTHS, 1) if month in names.words(name)}
    for parts, count in ((quarters, 4), (months, 12)):
        if parts:
            return (min(parts) - 1) / count, max(parts) / count
    return None


def overlapping(surveys: Sequence[Table]) -> dict[str, str]:
    """Those that would count the same hauls twice. Of two, the one in numbers with a timing and more values stays."""
    kept: list[Table] = []
    repeats = {}
    newest_first = sorted(surveys, key=lambda one: names.staleness(one.name))
    for table in sorted(newest_first, key=lambda one: (_is_biomass(one), one.timing is None, -(one.values > 0).sum())):
        if twin := next((other for other in kept if _repeats(table, other)), None):
            years = describe({*(table.years or ())} & {*(twin.years or ())})
            repeats[table.name] = f"it seems to rest on the same hauls as '{twin.name}' in {years}"
        elif _is_biomass(table) and content.has_ages(table):
            repeats[table.name] = "it is biomass at age, where a fit takes numbers at age"
        else:
            kept.append(table)
    return repeats


def doubts(chosen: Sequence[Found], fitted: Sequence[Table]) -> Iterator[str]:
    """Of surveys that agree too well to be trusted apart. Those of one tuning file were put together on purpose."""
    together = [{table.name for table in found.tables} for found in chosen]
    for one, other in combinations(fitted, 2):
        apart = not any({one.name, other.name} <= group for group in together)
        if apart and _same_season(one, other) and content.likeness(one, other) > _SUSPICIOUS:
            yield (
                f"The surveys '{one.name}' and '{other.name}' agree closely. "
                "If one is a version or a part of the other, remove it: else its hauls count twice."
            )


def _same_season(one: Table, other: Table) -> bool:
    return one.timing is None or other.timing is None or abs(one.timing - other.timing) <= 0.15


def _is_biomass(table: Table) -> bool:
    return "biomass" in table.name.lower()


def _repeats(one: Table, other: Table) -> bool:
    if not _same_season(one, other):
        return False
    stems = {names.unversioned(re.sub(r"(?i)\(.*\)|biomass", "", table.name)) for table in (one, other)}
    if len(stems) == 1:
        return content.likeness(one, other) > _SAME_HAULS_BY_NAME
    return content.likeness(one, other) > _SAME_HAULS
