"""The prose's figures. Most need the survey, and many the catches too."""

import math

import numpy as np

from yearclass.methods.base import Rows
from yearclass.methods.effort_mortality.sensitivity import ALL
from yearclass.methods.effort_mortality.settings import Settings
from yearclass.papers.de_cardenas.inputs import prose_response, prose_sensitivity
from yearclass.papers.ledger import Entry, Ledger
from yearclass.papers.printed import Printed
from yearclass.results import AnalysisResults, StudyResults

NO_SURVEY = "Needs the Canadian autumn survey at age, 1978-1997 (NAFO SCR Doc. 98/47)"
HIGHEST_EFFORT = 10.0
CLAIMS = {
    "In 1991-1994 effort was eight times its earlier level and Z four times, and biomass fell to its lowest in 1995.": (
        *("effort-early", "effort-rise", "effort-late", "z-rise", "biomass-early", "biomass-lowest"),
    ),
    "Apparent natural mortality is about 0.2 up to age 6, and 0.8 above.": ("intercept-young", "intercept-old"),
    "Z rises with effort at ages 4-10 but not from age 11, so the fishery barely touches the spawning females.": (
        *("slope-young", "slope-plateau", "slope-old"),
    ),
    "The residuals run in periods, yet their autocorrelation is not significant.": (
        *("residual-early", "residual-middle", "residual-late", "autocorrelation"),
    ),
}


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    run, settings = study["regressions"], Settings(**study.settings("regressions"))
    together = math.sqrt((1 + settings.errors.year_effect**2) * (1 + settings.errors.age_effect**2) - 1)
    ledger.compare(ledger["error"], together, note="The s.d. of the product of the two effects.")
    note = "From the rough intercepts and slopes that the text gives, with Table 1."
    rough = {
        name: ledger.approximate(ledger[name].qualified("from the prose's regressions"), float(level[0]), note)
        for name, level in prose_response(printed, first_age=2).reference_points(HIGHEST_EFFORT).items()
    }
    note = (
        "For the age structure that the prose's regressions imply. Weights, maturity and selectivity do not enter Z. "
        "At a single age the age effect is as large as the year effect, but it is the same in every year."
    )
    lead = _lead_of_year_effect(prose_sensitivity(printed, settings))
    rough["year-effect"] = ledger.approximate(
        ledger["year-effect"].qualified("from the prose's regressions"), lead, note
    )
    entries = _from_data(ledger, run)
    # While the survey is missing, what the prose allows speaks for a claim.
    best = entries | {key: entry for key, entry in rough.items() if entries[key].verdict == "needs-data"}
    source = " This is from the text's rough regressions, not from the survey."
    year, tenth, peak = (best[key] for key in ("year-effect", "effort_01", "effort_max"))
    ledger.claim(
        "Survey indices and total catches are enough for reference points: C/B_0.1 is 0.46 and C/B_max 0.74.",
        *(tenth, peak),
        summary=f"They are {tenth.ours} and {peak.ours}." + source * (peak.verdict == "approximate"),
    )
    ledger.claim(
        "Of all inputs, the survey's year effect matters most to the yearly Z.",
        year,
        summary=f"Alone, it gives the pooled Z an interval {year.ours} times as wide as the next source of error does."
        + source * (year.verdict == "approximate"),
    )
    for statement, keys in CLAIMS.items():
        ledger.claim(statement, *(entries[key] for key in keys))


def _lead_of_year_effect(rows: Rows) -> float:
    widths = {row["source"]: row["width"] for row in rows if row["result"] == "zbar" and row["source"] != ALL}
    year, rival = widths.pop("year_effect", 0.0), max(widths.values(), default=0.0)
    return float(year / rival) if rival else np.nan


def _from_data(ledger: Ledger, run: AnalysisResults) -> dict[str, Entry]:
    pooled = str(run.select("zbar", None)["group"].iloc[0])
    biomass, effort = run.by("year", "biomass"), run.by("year", "effort")
    z, residual = run.by("year", "zbar", pooled), run.by("year", "residual", pooled)
    intercept, slope = run.by("age", "intercept"), run.by("age", "slope")
    oldest, lags = run.table("regressions").iloc[-2], run.table("autocorrelation")
    alone = [{str(key): value for key, value in row.items()} for row in run.table("sensitivity").to_dict("records")]
    from_survey = {
        "year-effect": _lead_of_year_effect(alone),
        "biomass-early": biomass.loc[1978:1987].min(),
        "biomass-lowest": run.where("lowest", "year", "biomass"),
        "biomass-last": biomass.get(1997, np.nan) / biomass.loc[:1990].min(),
        "z-rise": z.loc[1991:1994].mean() / z.loc[1978:1989].mean(),
        "z-first": z.get(1978, np.nan) / z.median(),
        "z-last": z.diff().iloc[-1],
    }
    with_catches = {
        "effort-first": effort.get(1978, np.nan) / effort.median(),
        "effort-early": effort.loc[1978:1989].max(),
        "effort-rise": effort.loc[1991:1994].mean() / effort.loc[1978:1989].mean(),
        "effort-late": effort.loc[1995:].max() / effort.loc[1991:1994].mean(),
        "intercept-young": intercept.loc[2:6].mean(),
        "intercept-old": intercept.loc[7:].mean(),
        "slope-young": run.value("slope", age=2),
        "slope-plateau": slope.loc[4:10].mean(),
        "slope-old": abs(oldest["slope"] / oldest["slope_se"]),
        "residual-first": residual.get(1978, np.nan),
        "residual-early": residual.loc[1979:1984].mean(),
        "residual-middle": residual.loc[1985:1992].mean(),
        "residual-late": residual.loc[1994:].mean(),
        "autocorrelation": abs(lags["partial_autocorrelation"][0] / lags["bound"][0]) if len(lags) else np.nan,
        "effort_01": run.value("effort_01"),
        "effort_max": run.value("effort_max"),
    }
    entries = {}
    for values, simulated, missing in (
        (from_survey, any(table.simulated for table in run.input("survey")), f"{NO_SURVEY}."),
        (with_catches, run.simulated, f"{NO_SURVEY}, and the yearly catches."),
    ):
        for key, value in values.items():
            if simulated:
                entries[key] = ledger.needs_data(ledger[key], missing)
            else:
                entries[key] = ledger.compare(ledger[key], float(value), cause="The text gives this only roughly.")
    return entries
