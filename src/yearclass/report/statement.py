"""The sentence that gives the advice, or says why there is none."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from yearclass.methods.projection.option import Rule
from yearclass.methods.projection.precaution import SOLVED_WITHIN
from yearclass.report.alerts import Alert
from yearclass.report.headline import opening
from yearclass.report.levels import Levels
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.report.scenarios import Scenarios, has_numbers
from yearclass.report.words import against, amount, between, capital, joined, name_of, rate

Row = Mapping[str, Any]
HIGHEST_RISK = 0.05  # of SSB below Blim


class Statement(NamedTuple):
    lead: str
    rest: str
    advice: bool = False  # it is advice, and no failed check speaks against it

    def __str__(self) -> str:
        return sentences([self.lead, self.rest])


def sentences(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))


def statement(lineup: Lineup, levels: Levels, scenarios: Scenarios | None, doubts: Sequence[Alert]) -> Statement:
    """`doubts` are the alerts of what the sheet rests on."""
    if lineup.main and not converged(lineup.main):
        why = f"The assessment '{lineup.main.name}' did not converge, so nothing is said of the stock's state."
        return Statement("No advice.", why)
    if not scenarios:
        return _without_forecast(lineup) if lineup.main or lineup.forecast else Statement("", "")
    if scenarios.advised and has_numbers(scenarios.advised):
        return _advice(levels, scenarios, scenarios.advised, doubts)
    return _without_advice(scenarios)


def _without_forecast(lineup: Lineup) -> Statement:
    forecasts = [run for run in lineup.runs if run.method == "projection"]
    if stopped := next((run for run in forecasts if withheld(run)), None):
        earlier = [*filter(None, [lineup.parent(stopped)]), *lineup.linked(stopped)]
        failed = joined([f"'{run.name}'" for run in earlier if not converged(run) and not withheld(run)])
        return Statement("No advice.", f"The forecast '{stopped.name}' rests on {failed}, which did not converge.")
    others = joined([f"'{run.name}'" for run in forecasts])
    parts = ["No projection starts from this assessment.", others and f"For {others}, see the diagnostics."]
    return Statement("The stock's state, without advice.", sentences([*parts, *map(opening, lineup.catch_rules)]))


def _without_advice(scenarios: Scenarios) -> Statement:
    row, now = scenarios.advised, scenarios.status_quo
    parts = ["No option is an advice rule, Fmsy or a proxy for it."]
    if row:
        parts = [f"'{scenarios.name(row)}' is not met: {row['status'] or 'its catch is undefined'}."]
    if has_numbers(now):
        fishing = "the interim's" if scenarios.interim_only else "status quo"
        parts += [f"At {fishing} F ({rate(now['fbar'])}) the catch would be {_catch(scenarios, now)}."]
        parts += _outcome(scenarios, now)
    else:
        parts += [f"Nor is there a forecast: {now['status'] or 'it is undefined'}."]
    return Statement(f"No advice for {scenarios.year}.", sentences(parts))


def _advice(levels: Levels, scenarios: Scenarios, row: Row, doubts: Sequence[Alert]) -> Statement:
    option, year = str(row["option"]), scenarios.year
    catch = f"a catch of no more than {_catch(scenarios, row)}" if row["catch"] > 0 else "no catch"
    proxy = option.startswith(("f01", "fspr")) and name_of(option) != option
    basis = scenarios.name(row).removeprefix("F = ") + ", as a proxy for Fmsy" * proxy
    rest = [
        f"Basis: {basis}; {_reasoning(row, levels.rule)}.",
        _spread(scenarios, row),
        *_outcome(scenarios, row),
    ]
    untested = "The advice is provisional, as no limit of SSB is set in the projection to test it against."
    rest += [untested] * (not levels.guarded)
    rest += [f"Later, the option fails: {row['status']}."] * bool(row["status"])
    if any(alert.grave for alert in doubts):
        stop = f"The numbers give {catch} in {year}, but they fail a check above: mend that first."
        return Statement("Not fit for advice.", sentences([stop, rest[0]]))
    caveats = [f"subject to the warning{'s' * (len(doubts) > 1)} above"] * bool(doubts)
    suggested = levels.provisional and levels.lineup.points in levels.lineup.linked(scenarios.run)
    provisional = suggested or not levels.guarded
    kind = capital("provisional " * provisional + "relative " * scenarios.relative + "advice")
    return Statement(f"{kind} for {year}: {', '.join([catch, *caveats])}.", sentences(rest), advice=True)


def _reasoning(row: Row, rule: Rule | None) -> str:
    """The rule's own account, and the F that it comes to unless the account has that already."""
    final = f"F = {rate(row['fbar'])}"
    if not rule:
        return final
    stated = row["fbar"] == 0 or (not isinstance(rule.f, str) and math.isclose(row["fbar"], rule.f))
    return str(row["basis"]).replace(" x ", " × ") + f", which gives {final}" * (not stated)


def _tonnes(scenarios: Scenarios) -> str:
    return f"\N{NO-BREAK SPACE}{scenarios.unit}"


def _catch(scenarios: Scenarios, row: Row) -> str:
    if scenarios.relative:
        return f"{amount(row['catch_ratio'])} times {scenarios.catch_base}"
    return amount(row["catch"]) + _tonnes(scenarios)


def _spread(scenarios: Scenarios, row: Row) -> str:
    """How well the catch is known that goes with the advised F."""
    key, unit = ("catch_ratio", "") if scenarios.relative else ("catch", _tonnes(scenarios))
    ends = between(row[f"{key}_lower"], row[f"{key}_upper"], amount)
    return ends and f"The catch at that F has a {scenarios.run.interval} interval of {ends}{unit}."


def _outcome(scenarios: Scenarios, row: Row) -> list[str]:
    """What an option leaves."""
    stock, year, limit = scenarios.stock, scenarios.year, scenarios.limit_name
    left, percent = row[f"{stock}_year_after"], row[f"{stock}_change_percent"]
    if math.isnan(left):
        return []
    unit = " times its mean" if scenarios.relative else _tonnes(scenarios)
    text = f"{name_of(stock)} in {year + 1} would be {scenarios.stock_size(left)}{unit}"
    text += "" if math.isnan(percent) else f" ({against(1 + percent / 100)} {year})"
    if not math.isnan(risk := row.get("p_ssb_below_limit_year_after", math.nan)):
        text += f", with a risk of {scenarios.chance(risk)}% of being below {limit}"
        text += f", where ICES's bound is {HIGHEST_RISK:.0%}" * (risk > HIGHEST_RISK and limit.endswith("Blim"))
    elif left < (1 - SOLVED_WITHIN) * scenarios.run.value("ssb_limit"):
        text += f", which is below {limit}"
    too_sure = bool(scenarios.run.replicates and scenarios.cautions)
    return [f"{text}.", "The replicates understate the errors: see the note to the options." * too_sure]
