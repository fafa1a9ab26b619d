"""The forecast, its interval and the shape of the trajectories."""

import numpy as np

from yearclass.methods.projection.settings import STATUS_QUO
from yearclass.papers.ledger import Ledger, joint_error
from yearclass.papers.printed import Printed
from yearclass.results import StudyResults

DRAWS = 5000
RISK_CATCH = 39_000


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    run = study["projection"]
    ledger.compare(ledger["catch"], run.value("catch", STATUS_QUO, 2001))
    median = "N is taken as the median of its lognormal error."
    for end in ("lower", "upper"):
        error = joint_error(run.value("catch", STATUS_QUO, 2001, column=f"{end}_mc_error"), run.replicates, DRAWS)
        ledger.compare(ledger[end], run.value("catch", STATUS_QUO, 2001, column=end), error, median)
    profile = run.table("profile")
    risk = float(np.interp(RISK_CATCH, profile["value"], profile["probability"]))
    ledger.compare(
        ledger["risk"], risk, joint_error(np.sqrt(risk * (1 - risk) / run.replicates), run.replicates, DRAWS), median
    )
    for year in (2002, 2003, 2004):
        level = "The text gives one rough level for 2002-2004."
        ledger.compare(
            ledger[f"catch-{year}"], run.value("catch", STATUS_QUO, year), 0, level, "This year lies off it."
        )
    ledger.compare(ledger["catch-peak"], run.where("highest", "year", "catch", STATUS_QUO))
    ledger.compare(ledger["exploitable-peak"], run.where("highest", "year", "biomass_5_plus", STATUS_QUO))
    spawning = run.by("year", "biomass_10_plus", STATUS_QUO)
    cause = f"At 1 January it is {spawning[2005]:,.0f} t in 2005, against a peak of {spawning.max():,.0f} t."
    ledger.compare(ledger["spawning-peak"], run.where("highest", "year", "biomass_10_plus", STATUS_QUO), cause=cause)
