"""Which warnings stand above the advice sheet, and which beside their diagnostics."""

from typing import NamedTuple

from yearclass.methods import plausibility
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.results import AnalysisResults

IMPLAUSIBLE = "Implausible:"
DATA = "data"


class Alert(NamedTuple):
    source: str  # an analysis, or DATA
    text: str
    cross_check: bool = False  # the sheet does not rest on its source

    @property
    def implausible(self) -> bool:
        return self.text.startswith(IMPLAUSIBLE)

    @property
    def origin(self) -> str:
        return self.source + " (not used for the advice)" * self.cross_check


def _all_of(lineup: Lineup, run: AnalysisResults) -> list[str]:
    """A VPA reads no survey, so only here can it be held against them."""
    unseen = run.method == "vpa" and converged(run)
    surveys = lineup.data(["survey"]).tables.get("survey", ()) if unseen else ()
    against = plausibility.review_unseen(lineup.fitted(run), surveys) if surveys else []
    return [*against, *run.facts.get("alerts", ())]


def leading(lineup: Lineup) -> list[Alert]:
    """Each once, with failed plausibility checks first."""
    found = [Alert(DATA, text) for text in lineup.study.about["warnings"] if "'units'" in text]
    basis = lineup.behind_the_sheet
    for run in sorted(lineup.runs, key=lambda run: run not in basis):
        # A withheld analysis only points at the fit that failed.
        alerts = [] if withheld(run) else [Alert(run.name, text, run not in basis) for text in _all_of(lineup, run)]
        found += [alert for alert in alerts if alert.implausible or not alert.cross_check]
    first = {alert.text: alert for alert in reversed(found)}
    distinct = [alert for alert in found if first[alert.text] is alert]
    return sorted(distinct, key=lambda alert: (not alert.implausible, alert.cross_check))


def remaining(warnings: list[str], source: str, above: list[Alert]) -> list[str]:
    return [text for text in warnings if (source, text) not in [alert[:2] for alert in above]]
