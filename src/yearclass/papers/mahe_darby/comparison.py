"""The forecast, its interval and the shape of the trajectories."""

import numpy as np

from yearclass import dynamics
from yearclass.data.table import span
from yearclass.methods.projection.settings import STATUS_QUO
from yearclass.papers.ledger import Ledger, joint_error, peak_of
from yearclass.papers.mahe_darby.readings import AS_STATED, spawning_biomass, start
from yearclass.papers.printed import Printed
from yearclass.results import AnalysisResults, StudyResults

DRAWS = 5000
RISK_CATCH = 39_000
PLATEAU = (2002, 2004)
STRONG_CLASSES = span(1994, 1996)


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    run = study["projection"]
    _next_year(ledger, run)
    _catches(ledger, run)
    _spawners(ledger, run)


def _next_year(ledger: Ledger, run: AnalysisResults) -> None:
    catch = ledger.compare(ledger["catch"], run.value("catch", STATUS_QUO, 2001))
    ledger.claim("At unchanged F, the catch in 2001 is 44,000 t.", catch)
    median, ends = "N is taken as the median of its lognormal error.", []
    for end in ("lower", "upper"):
        error = joint_error(run.value("catch", STATUS_QUO, 2001, column=f"{end}_mc_error"), run.replicates, DRAWS)
        ends.append(ledger.compare(ledger[end], run.value("catch", STATUS_QUO, 2001, column=end), error, median))
    profile = run.table("profile")
    chance = float(np.interp(RISK_CATCH, profile["value"], profile["probability"]))
    error = joint_error(np.sqrt(chance * (1 - chance) / run.replicates), run.replicates, DRAWS)
    risk = ledger.compare(ledger["risk"], chance, error, median)
    ledger.claim(
        "Its 90% interval is 38,000-52,000 t, and a catch of 39,000 t has under a 10% risk of raising F.",
        *ends,
        risk,
        summary=f"The interval is {ends[0].ours}-{ends[1].ours} t, and the risk {risk.ours}.",
    )


def _catches(ledger: Ledger, run: AnalysisResults) -> None:
    catch, (first, last) = run.by("year", "catch", STATUS_QUO), PLATEAU
    change = catch / catch.shift()
    rise = ledger.compare(ledger["catch-rise"], change.loc[:first].min())
    peak = ledger.compare(ledger["catch-peak"], run.where("highest", "year", "catch", STATUS_QUO))
    fall = ledger.compare(ledger["catch-fall"], change.loc[last + 1 :].max())
    stock = ledger.compare(ledger["exploitable-peak"], run.where("highest", "year", "biomass_5_plus", STATUS_QUO))
    numbers, z = start(run)
    strength = numbers / numbers.iloc[0] / dynamics.survivorship(z, plus_group=False)
    classes = ledger.compare(ledger["strong-classes"], strength[[2000 - born for born in STRONG_CLASSES]].min())
    ledger.claim(
        "Strong year classes of the mid-1990s lift catch and fishable biomass only for a time: both fall after 2004.",
        *(rise, peak, fall, stock, classes),
        summary=f"The catch goes from {catch.iloc[0]:,.0f} t in {catch.index[0]} to its peak in {peak.ours}, and is "
        f"{catch.iloc[-1]:,.0f} t in {catch.index[-1]}. The 5+ biomass peaks in {stock.ours}.",
    )
    years = ", ".join(f"{value:,.0f}" for value in catch.loc[first:last])
    note = f"The text gives one rough level, with no precision to judge by. The three catches are {years} t."
    level = ledger.approximate(ledger["catch-level"], catch.loc[first:last].mean(), note)
    ledger.claim("In 2002-2004 the catch levels off near 55,000 t.", level, summary=f"The catches are {years} t.")


def _spawners(ledger: Ledger, run: AnalysisResults) -> None:
    readings, published = spawning_biomass(run), ledger["spawning-peak"]
    stated, year = readings.pop(AS_STATED), int(published.value)
    growth = ledger.compare(ledger["spawning-rise"], stated[year] / stated.iloc[0])
    ledger.claim("The present fishing pattern lets the 10+ biomass grow.", growth)
    others = []
    for words, series in readings.items():
        note = f"One reading of a term that the paper does not define. It gives {series[year]:,.0f} t in {year}."
        ledger.approximate(published.qualified(words), peak_of(series), note)
        others += [words] * (peak_of(series) == year)
    cause = (
        f"By the paper's equations, the 10+ biomass at 1 January peaks in {peak_of(stated)}, "
        f"{stated.max() / stated[year] - 1:.0%} above {year}."
    )
    cause += f" It peaks in {year} if it is taken {'; or '.join(others)}." * bool(others)
    peak = ledger.compare(published, peak_of(stated), cause=cause)
    ledger.claim("The 10+ biomass peaks in 2005.", peak, summary=peak.cause)
