"""Ways to read "10+ biomass". The paper does not define it, and the year of its peak depends on the reading."""

import numpy as np
import pandas as pd

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.projection.settings import STATUS_QUO
from yearclass.results import AnalysisResults
from yearclass.simulation import simulate_numbers

SPAWNING_AGE = 10
AS_STATED = "at 1 January, with the paper's plus group"


def start(run: AnalysisResults) -> tuple["pd.Series[float]", Array]:
    """Numbers by age in the first year, and Z at status quo."""
    rows = run.select("n", STATUS_QUO)
    rows = rows[rows["year"] == (first := int(rows["year"].min()))]
    numbers = pd.Series(rows["estimate"].to_numpy(float), rows["age"].to_numpy(int))
    m = run.input("natural_mortality")[0].window([first], list(numbers.index))[0]
    return numbers, run.by("age", "f", STATUS_QUO).to_numpy(float) + m


def spawning_biomass(run: AnalysisResults) -> dict[str, "pd.Series[float]"]:
    """By year under each reading, the one that follows the paper's equations first."""
    stated, (first, z) = run.by("year", f"biomass_{SPAWNING_AGE}_plus", STATUS_QUO), start(run)
    years, ages, alive = list(stated.index), list(first.index), np.asarray(first, float)
    recruits = np.asarray(run.by("year", "recruitment", STATUS_QUO), float)
    weights = run.input("stock_weights")[0].window(years[:1], ages)[0] * (np.array(ages) >= SPAWNING_AGE)
    weights *= stated.iloc[0] / dynamics.biomass(alive, weights)  # to the study's unit
    numbers = simulate_numbers(alive, recruits[1:], np.tile(z, (len(years), 1)))
    return {
        AS_STATED: stated,
        "at the end of the year": stated.shift(-1),
        "with a plus group that does not accumulate": pd.Series(dynamics.biomass(numbers, weights), years),
        f"of ages {SPAWNING_AGE}-{ages[-2]} alone": pd.Series(dynamics.biomass(numbers[:, :-1], weights[:-1]), years),
    }
