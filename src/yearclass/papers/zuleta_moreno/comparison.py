"""Section 6's four runs: each at its published parameters, and fitted to convergence."""

from itertools import product

import numpy as np

from yearclass.data.units import FISH
from yearclass.methods.new_fishery.equations import CatchCurve
from yearclass.methods.new_fishery.settings import Settings
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.results import StudyResults

RUNS = ("tc10", "tc10.5", "m0.15", "m0.1")
# The text says only that F came close to one value in these runs.
LOOSELY_GIVEN = ("m0.15", "m0.1")


class PublishedPoint:
    """A run's equations at the F and a that the paper gives, and at the corners of their rounding."""

    def __init__(self, ledger: Ledger, study: StudyResults, name: str) -> None:
        run, settings = study[name], Settings(**study.settings(name))
        (catch,), m = run.input("catch_numbers"), float(run.input("natural_mortality")[0].values[0, 0])
        self.curve = CatchCurve(np.array(catch.ages, float), settings, m)
        f, a = ledger[f"{name}-f"], ledger[f"{name}-a"]
        shifts = [(0, 0), *product((-1, 1), repeat=2)]
        self.parameters = np.array(
            [[f.value + i * f.rounding, a.value + j * a.rounding, settings.b0, m] for i, j in shifts]
        )
        total, self.to_millions = catch.values.sum(), FISH[study.about["units"]["numbers"]] / 1e6
        self.values = {
            "ssq": self.curve.misfit(self.parameters, catch.values / total),
            "recruitment": self.curve.recruitment(self.parameters, total),
        }
        self.half_selection = float(
            self.curve.selectivity(self.parameters, np.array([settings.half_selection_age]))[0, 0]
        )


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    for name in RUNS:
        run, point = study[name], PublishedPoint(ledger, study, name)
        stopped = (
            f"The published point is not the minimum: F is weakly identified, and the search was stopped early. Our "
            f"Nelder-Mead search, as loose, stops at F = {run.value('f', 'nelder-mead'):.2f}."
        )
        if name in LOOSELY_GIVEN:
            stopped = f"The published point breaks the constraint: r(t_c) is {point.half_selection:.2f}, not 0.5."
        for quantity, scale in (("ssq", 1.0), ("recruitment", point.to_millions)):
            if f"{name}-{quantity}" not in ledger.prose:
                continue
            published, values = ledger[f"{name}-{quantity}"], point.values[quantity] * scale
            at_point = published.qualified("at the published parameters")
            if name in LOOSELY_GIVEN:
                ledger.approximate(at_point, values[0], "The text gives this run's F and a only roughly.")
            else:
                slack = float(np.abs(values - values[0]).max())
                ledger.compare(
                    at_point,
                    values[0],
                    slack,
                    "The tolerance includes the rounding of F and a.",
                    "The cause is not known; tau and Delta are not printed.",
                )
            ledger.compare(published.qualified("converged fit"), run.value(quantity) * scale, cause=stopped)
        for parameter in ("f", "a"):
            ledger.compare(
                ledger[f"{name}-{parameter}"].qualified("converged fit"), run.value(parameter), cause=stopped
            )
    scan = study["tc10"].table("b0_scan")
    ledger.compare(ledger["best-b0"], float(scan["b0"].to_numpy()[scan["objective"].argmin()]))
    best = min(("tc10", *LOOSELY_GIVEN), key=lambda name: study[name].value("objective"))
    cause = "The published sums of squares at lower M are at points that break the constraint on t_c."
    ledger.compare(ledger["best-m"], float(study[best].input("natural_mortality")[0].values[0, 0]), cause=cause)
    ledger.compare(ledger["peak-age"], study["tc10"].where("highest", "age", "selectivity"))
