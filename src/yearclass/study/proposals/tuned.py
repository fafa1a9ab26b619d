"""Settings to try for the fits that use surveys, from the fullest to the simplest."""

from collections.abc import Iterator, Sequence

from yearclass.data.dataset import Dataset
from yearclass.data.table import Table, describe, span
from yearclass.study.discovery import Discovery
from yearclass.study.proposals.extent import (
    BIOLOGY,
    catch_extent,
    covered,
    ends,
    full_ages_before_the_oldest,
    good_ages,
    main_ages,
)
from yearclass.study.proposals.trials import Candidate, Keys

# An age of a survey is fitted if this share of its cells is above zero; a simpler try asks for more.
USUAL_POSITIVE, STRICT_POSITIVE = 0.5, 0.8
FEWEST_YEARS, FEWEST_AGES = 6, 4
RECENT_YEARS = 25
SURVEYS = "each may have ages, years and timing. CHECK which belong in the fit"


def surveys_of(discovery: Discovery) -> list[Table]:
    """Those by year that repeat no other, in the order of their files."""
    surveys = discovery.dataset.tables.get("survey", ())
    usable = [table for table in surveys if table.years and table.name not in discovery.overlapping]
    # An index of biomass at age repeats the index of numbers beside it, and does not fall as a cohort does.
    return [table for table in usable if not (len(table.ages or ()) > 1 and "biomass" in table.name.lower())]


def _entries(surveys: Sequence[Table], years: Sequence[int], ages: Sequence[int], positive: float) -> Keys:
    """The key `surveys`, of those with a few years of data within the fit."""
    entries: Keys = {}
    for table in surveys:
        own = [age for age in good_ages(table, positive) if ages[0] <= age <= ages[-1]]
        seen = {
            year for year, age, value in table.cells() if value > 0 and year in years and (age is None or age in own)
        }
        if len(seen) >= 3:
            # Ages past the model's are kept, as they belong in its plus group.
            reach = table.ages[-1] if table.ages and own[-1] == ages[-1] else own[-1] if own else None
            whole = not table.ages or (own[0], reach) == (table.ages[0], table.ages[-1])
            entries[table.name] = None if whole else {"ages": [own[0], reach]}
    return entries


def unfitted(discovery: Discovery, entries: Keys) -> Iterator[str]:
    """What a fit with this key `surveys` leaves out of the surveys, and why."""
    usable = [table.name for table in surveys_of(discovery)]
    for table in discovery.dataset.tables.get("survey", ()):
        if table.name not in entries:
            thin = "it has too few positive values within the fit, or the fit failed with it"
            why = (
                thin
                if table.name in usable
                else discovery.overlapping.get(table.name, "it is biomass at age, or has no years")
            )
            yield f"CHECK: survey '{table.name}' is left out of the assessment: {why.rstrip('.')}."
            continue
        kept = (entries[table.name] or {}).get("ages")
        if lost := [age for age in table.ages or () if kept and not kept[0] <= age <= kept[1]]:
            yield f"CHECK: ages {describe(lost)} of '{table.name}' are left out: often 0, or outside the fit."


def on_catches(discovery: Discovery, years: Sequence[int], ages: Sequence[int]) -> Candidate:
    """The keys that every catch-based fit has."""
    stated, catch = discovery.fbar_ages, discovery.dataset["catch_numbers"]
    lowered = ages[-1] < (catch.ages or ages)[-1]
    keys: Keys = {"years": ends(years), "ages": ends(ages), "plus_group": lowered or discovery.plus_group is not False}
    known = stated and ages[0] <= stated[0] and stated[1] <= ages[-1]
    keys["fbar_ages"] = list(stated) if stated and known else main_ages(discovery.dataset, years, ages)
    comments = {
        "fbar_ages": "as the files have it" if known else "CHECK: the ages that make up most of the recent catch"
    }
    if lowered and ages[-1] == discovery.plus_age:
        comments["ages"] = "with the plus group that the files state"
    elif lowered:
        comments["ages"] = "CHECK: older ages are pooled, as they are often empty or lack biology"
    elif discovery.plus_group is None:
        comments["plus_group"] = "CHECK: is the oldest age a plus group?"
    return Candidate(keys, comments)


def state_space(discovery: Discovery) -> Iterator[Candidate]:
    data, surveys = discovery.dataset, surveys_of(discovery)
    if discovery.config:
        yield Candidate({"config": discovery.config}, {"config": "the folder's own configuration"})
    fullest = sorted(surveys, key=lambda table: -int((table.values > 0).sum()))[:2]
    tries: list[tuple[str, float, float, Sequence[Table], int, Keys]] = [
        ("with the default settings", 0.2, USUAL_POSITIVE, surveys, 0, {}),
        ("with fewer of the thinly sampled ages", 0.0, STRICT_POSITIVE, surveys, 0, {}),
        ("with one F for the older ages", 0.0, STRICT_POSITIVE, surveys, 0, {"f_groups": None}),
        ("with only the fullest surveys", 0.0, STRICT_POSITIVE, fullest, 0, {"f_groups": None}),
        (f"on the last {RECENT_YEARS} years", 0.0, STRICT_POSITIVE, surveys, RECENT_YEARS, {"f_groups": None}),
    ]
    for about, most_zeros, positive, chosen, recent, more in tries:
        years, ages = catch_extent(discovery, most_zeros, complete=False)
        if len(years := years[-recent:]) < FEWEST_YEARS or len(ages) < FEWEST_AGES - 1:
            continue
        candidate = on_catches(discovery, years, ages)
        # A survey may run on past the catch, as far as the biology can be carried.
        reach, _ = covered(data, BIOLOGY, span(years[0], years[-1] + 1), ages)
        if not (entries := _entries(chosen, reach, ages, positive)):
            continue
        last = max(
            year for table in chosen if table.name in entries for year, _, _ in table.cells() if year in reach and year
        )
        candidate.keys |= {"years": [years[0], max(years[-1], last)], "surveys": entries}
        if "f_groups" in more:
            candidate.keys["f_groups"] = list(span(ages[0], min(candidate.keys["fbar_ages"][1], ages[-2])))
            candidate.comments["f_groups"] = "CHECK: F is the same from the last of these ages on"
        candidate.comments["surveys"], candidate.about = SURVEYS, about
        yield candidate


def xsa(discovery: Discovery, like: tuple[int, int] | None, told: list[str]) -> Iterator[Candidate]:
    """`like` gives the ages of mean F of the fit that this one is compared with."""
    years, ages = catch_extent(discovery, 0.0, complete=True)
    if len(years) < FEWEST_YEARS or len(ages) < FEWEST_AGES:
        told.append(
            f"xsa is left out: it needs {FEWEST_AGES} ages, and no missing catch in the last {FEWEST_YEARS} years."
        )
        return
    surveys = [table for table in surveys_of(discovery) if table.ages]
    if not (entries := _entries(surveys, years, ages[:-1], STRICT_POSITIVE)):
        told.append("xsa is left out: no survey has enough positive indices at the catch's true ages.")
        return
    first_ages = [good_ages(table, STRICT_POSITIVE)[0] for table in surveys if table.name in entries]
    for about, error in (("", 1.5), ("with stronger shrinkage", 0.5)):
        candidate = on_catches(discovery, years, ages)
        if like and ages[0] <= like[0] and like[1] <= ages[-1]:
            candidate.keys["fbar_ages"], candidate.comments["fbar_ages"] = list(like), "as in the assessment"
        plateau = min(max(candidate.keys["fbar_ages"][1], *first_ages), ages[-2])
        shrinkage = {"years": 3, "ages": full_ages_before_the_oldest(discovery.dataset, years, ages), "se": error}
        candidate.keys |= {"plateau_age": plateau, "f_shrinkage": shrinkage, "surveys": entries}
        candidate.comments |= {"plateau_age": "CHECK: catchability is the same from this age on", "surveys": SURVEYS}
        candidate.comments["f_shrinkage"], candidate.about = "CHECK: the larger 'se', the freer the last F", about
        yield candidate


def survey_separable(discovery: Discovery) -> Iterator[Candidate]:
    data: Dataset = discovery.dataset
    good = {table.name: good_ages(table, STRICT_POSITIVE) for table in surveys_of(discovery)}
    surveys = sorted(
        (table for table in surveys_of(discovery) if good[table.name]), key=lambda t: -int((t.values > 0).sum())
    )
    wide = [table for table in surveys if len(good[table.name]) > 2]
    for chosen in filter(None, (surveys, wide, *([table] for table in wide))):
        leading = [table for table in chosen if len(good[table.name]) > 2] or chosen
        seen = [year for table in leading for year, _, value in table.cells() if year and value > 0]
        fitted_ages = [age for table in chosen for age in good[table.name]]
        years, ages = covered(data, BIOLOGY, span(min(seen), max(seen)), span(min(fitted_ages), max(fitted_ages)))
        if not years or not set(ages) <= set(fitted_ages):
            continue
        own = {table.name: [age for age in good[table.name] if age in ages] for table in chosen}
        keys: Keys = {"years": ends(years), "ages": ends(ages)}
        keys["surveys"] = {name: {"ages": ends(ages)} for name, ages in own.items() if ages}
        comments = {
            "ages": "CHECK; and set full_recruitment_age, full_catchability_age and fbar_ages",
            "surveys": SURVEYS,
        }
        if "natural_mortality" not in data and "catch_numbers" not in data:
            keys = {"form": "surba"} | keys
            comments = {
                "form": "needs no M. With natural_mortality, remove this line to estimate F",
                "surveys": SURVEYS,
            }
        yield Candidate(keys, comments, "with fewer surveys")
