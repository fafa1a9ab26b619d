"""The prose's figures. All but three need the survey, and most the catches too."""

import math

import numpy as np

from yearclass.methods.effort_mortality.settings import Settings
from yearclass.papers.de_cardenas.inputs import prose_response
from yearclass.papers.ledger import Ledger
from yearclass.papers.printed import Printed
from yearclass.results import StudyResults

NO_SURVEY = "Needs the Canadian autumn survey at age, 1978-1997 (NAFO SCR Doc. 98/47)"
HIGHEST_EFFORT = 10.0


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    run, errors = study["regressions"], Settings(**study.settings("regressions")).errors
    together = math.sqrt((1 + errors.year_effect**2) * (1 + errors.age_effect**2) - 1)
    ledger.compare(ledger["error"], together, note="The s.d. of the product of the two effects.")
    for name, level in prose_response(printed, first_age=2).reference_points(HIGHEST_EFFORT).items():
        note = "From the rough intercepts and slopes that the text gives, with Table 1."
        ledger.approximate(ledger[name].qualified("from the prose's regressions"), float(level[0]), note)

    pooled = str(run.select("zbar", None)["group"].iloc[0])
    biomass, effort = run.by("year", "biomass"), run.by("year", "effort")
    z, residual = run.by("year", "zbar", pooled), run.by("year", "residual", pooled)
    intercept, slope = run.by("age", "intercept"), run.by("age", "slope")
    oldest, lags = run.table("regressions").iloc[-2], run.table("autocorrelation")
    from_survey = {
        "biomass-early": biomass.loc[1978:1987].min(),
        "biomass-lowest": run.where("lowest", "year", "biomass"),
        "z-rise": z.loc[1991:1994].mean() / z.loc[1978:1989].mean(),
    }
    with_catches = {
        "effort-early": effort.loc[1978:1989].max(),
        "effort-rise": effort.loc[1991:1994].mean() / effort.loc[1978:1989].mean(),
        "intercept-young": intercept.loc[2:6].mean(),
        "intercept-old": intercept.loc[7:].mean(),
        "slope-young": run.value("slope", age=2),
        "slope-plateau": slope.loc[4:10].mean(),
        "slope-old": abs(oldest["slope"] / oldest["slope_se"]),
        "residual-early": residual.loc[1979:1984].mean(),
        "residual-middle": residual.loc[1985:1992].mean(),
        "residual-late": residual.loc[1994:].mean(),
        "autocorrelation": abs(lags["partial_autocorrelation"][0] / lags["bound"][0]) if len(lags) else np.nan,
        "effort_01": run.value("effort_01"),
        "effort_max": run.value("effort_max"),
    }
    for values, simulated, missing in (
        (from_survey, any(table.simulated for table in run.input("survey")), f"{NO_SURVEY}."),
        (with_catches, run.simulated, f"{NO_SURVEY}, and the yearly catches."),
    ):
        for key, value in values.items():
            if simulated:
                ledger.needs_data(ledger[key], missing)
            else:
                ledger.compare(ledger[key], float(value), cause="The text gives this only roughly.")
