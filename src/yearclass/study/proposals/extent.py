"""The years and ages that a stock's tables can carry."""

from collections.abc import Iterator, Sequence

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, Table, describe
from yearclass.methods import pooling, zeros
from yearclass.methods.biology import MOST_YEARS_PAST_THE_END
from yearclass.methods.fitted import Fitted
from yearclass.study.discovery import Discovery

BIOLOGY = ("natural_mortality", "stock_weights", "maturity", "f_before_spawning", "m_before_spawning")
# Mean F is drafted over the ages that hold this middle part of the recent catch in weight.
MAIN_CATCH = (0.15, 0.85)


def ends(labels: Sequence[int]) -> list[int]:
    return [int(labels[0]), int(labels[-1])]


def covered(
    data: Dataset, roles: Sequence[str], years: Sequence[int], ages: Sequence[int]
) -> tuple[list[int], list[int]]:
    """Those of the years and ages that all these tables have, or that end so little earlier that means fill them."""
    for table in (data[role] for role in roles if role in data):
        ages = [age for age in ages if age in (table.ages or ages)]
        if table.years:
            have = np.array(table.years)[~np.isnan(table.values).all(axis=1)]
            years = [year for year in years if len(have) and have[0] <= year <= have[-1] + MOST_YEARS_PAST_THE_END]
    return (list(years), list(ages)) if years and ages else ([], [])


def good_ages(survey: Table, positive_share: float) -> list[int]:
    """The unbroken run of ages, around the fullest, at which this share of the cells is above zero."""
    values = zeros.known("survey", survey).values
    share = (values > 0).sum(axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
    first = last = int((values > 0).sum(axis=0).argmax())
    while first > 0 and share[first - 1] >= positive_share:
        first -= 1
    while last + 1 < len(share) and share[last + 1] >= positive_share:
        last += 1
    return list((survey.ages or ())[first : last + 1]) if share[first] > 0 else []


def catch_extent(discovery: Discovery, most_zeros: float, complete: bool) -> tuple[list[int], list[int]]:
    """With a plus group young enough that the age before it has no more than that share of empty years.

    A `complete` extent is the latest unbroken run of years without a missing catch.
    """
    data, catch = discovery.dataset, discovery.dataset["catch_numbers"]
    if not (catch.years and catch.ages):
        return [], []
    known = np.array(catch.years)[~np.isnan(catch.values).all(axis=1)]
    span = [year for year in catch.years if known[0] <= year <= known[-1]]
    years, ages = covered(data, ("catch_weights", *BIOLOGY), span, catch.ages)
    ages = [age for age in ages if age <= (discovery.plus_age or age)]
    fished = [year for year, row in zip(years, catch.window(years, ages), strict=True) if (row > 0).any()]
    while len(ages) > 5 and fished and (~(catch.window(fished, ages[-2:]) > 0)).mean(axis=0).max() > most_zeros:
        ages.pop()
    if complete and ages:
        whole = np.isfinite(pooling.add_up(catch, ages[-1], []).window(years, ages).sum(axis=1))
        last = int(np.flatnonzero(whole)[-1]) if whole.any() else -1
        years = years[max([0, *(np.flatnonzero(~whole[:last]) + 1)]) : last + 1]
    return years, ages


def main_ages(data: Dataset, years: Sequence[int], ages: Sequence[int]) -> list[int]:
    """Three or more true ages that make up most of the recent catch."""
    recent, true_ages = years[-10:], ages[:-1]
    caught = data["catch_numbers"].window(recent, true_ages)
    if (role := data.first_of("catch_weights", "stock_weights")) in data:
        caught = caught * data[role].window(recent, true_ages)
    total = np.cumsum(np.nansum(caught, axis=0))
    first, last = np.minimum(np.searchsorted(total, np.array(MAIN_CATCH) * total[-1]), len(true_ages) - 1)
    last = min(max(last, first + 2), len(true_ages) - 1)
    return [true_ages[max(0, min(first, last - 2))], true_ages[last]]


def first_full(catch: Array) -> int:
    """The column after the peak of the catch, from which the fish are taken to be fully selected."""
    return min(int(np.nansum(catch, axis=0).argmax()) + 1, catch.shape[1] - 1)


def full_ages_before_the_oldest(data: Dataset, years: Sequence[int], ages: Sequence[int]) -> int:
    """One to three. An age less selected would pull the oldest true age's F down, and with it that of every cohort."""
    return int(np.clip(len(ages) - 2 - first_full(data["catch_numbers"].window(years[-10:], ages[:-1])), 1, 3))


def left_out(data: Dataset, fitted: Fitted, roles: Sequence[str]) -> Iterator[str]:
    """The years of catches and surveys that lie outside a fit."""
    assert fitted.facts
    years = fitted.sample().years("n")
    last = (
        fitted.facts.last_year
        if np.isnan(fitted.sample().at("n", year=years[-1], age=fitted.facts.ages[0]))
        else years[-1]
    )
    for role in (role for role in roles if role in data):
        for table in data.all(role):
            if outside := {
                year for year, _, value in table.cells() if year and value > 0 and not years[0] <= year <= last
            }:
                yield f"{describe(outside)} of {role}" + f" '{table.name}'" * (len(data.all(role)) > 1)
