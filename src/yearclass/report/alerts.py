"""Which warnings stand above the advice sheet, and which beside their diagnostics."""

import re
from typing import NamedTuple

from yearclass.methods import plausibility
from yearclass.report.lineup import Lineup, converged, withheld
from yearclass.results import AnalysisResults

DATA = "data"
_UNIT_KEYS = ("'units'", "'unit'")  # a warning on the data that names one is about the scale of every result


class Alert(NamedTuple):
    source: str  # an analysis, or DATA
    text: str
    cross_check: bool = False  # the sheet does not rest on its source

    @property
    def implausible(self) -> bool:
        return self.text.startswith(plausibility.FAILED)

    @property
    def grave(self) -> bool:
        """The numbers are known not to hang together, and not only in doubt."""
        return self.implausible or (self.source == DATA and _UNIT_KEYS[0] in self.text)

    @property
    def origin(self) -> str:
        return self.source + " (not used for the advice)" * self.cross_check


def _all_of(lineup: Lineup, run: AnalysisResults) -> list[str]:
    """A VPA reads no survey, so only here can it be held against them."""
    unseen = run.method == "vpa" and converged(run)
    surveys = lineup.data(["survey"]).tables.get("survey", ()) if unseen else ()
    against = plausibility.review_unseen(lineup.fitted(run), surveys) if surveys else []
    return [*against, *run.facts.get("alerts", ())]


def _gist(alert: Alert) -> str:
    return alert.text if alert.implausible else re.sub(r"years? \d{4}(-\d{4})?", "", alert.text)


def leading(lineup: Lineup) -> list[Alert]:
    """Each once, with failed plausibility checks first."""
    found = [Alert(DATA, text) for text in lineup.study.about["warnings"] if any(key in text for key in _UNIT_KEYS)]
    basis = lineup.behind_the_sheet
    for run in sorted(lineup.runs, key=lambda run: run not in basis):
        # A withheld analysis only points at the fit that failed.
        alerts = [] if withheld(run) else [Alert(run.name, text, run not in basis) for text in _all_of(lineup, run)]
        found += [alert for alert in alerts if alert.implausible or not alert.cross_check]
    # Analyses that average one table over other years find the same fault in other words. The first speaks for all.
    speaker = {_gist(alert): alert.source for alert in reversed(found)}
    distinct = [alert for alert in found if speaker[_gist(alert)] == alert.source]
    return sorted(distinct, key=lambda alert: (not alert.grave, alert.cross_check))


def remaining(warnings: list[str], above: list[Alert]) -> list[str]:
    return [text for text in warnings if text not in [alert.text for alert in above]]
