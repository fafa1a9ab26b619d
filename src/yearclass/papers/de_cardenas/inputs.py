"""Table 1 as inputs; the regressions that the prose describes; and a simulated stock that follows them."""

from dataclasses import replace

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array, Table, span
from yearclass.methods.base import Rows
from yearclass.methods.effort_mortality.equations import Response, apparent_z
from yearclass.methods.effort_mortality.inputs import Observed
from yearclass.methods.effort_mortality.model import EffortMortality
from yearclass.methods.effort_mortality.sensitivity import sensitivity
from yearclass.methods.effort_mortality.settings import Settings
from yearclass.papers.printed import Printed
from yearclass.simulation import simulate_numbers, simulated_table

SOURCE = "de Cárdenas, Motos and Junquera (1999)"
YEARS, AGES = span(1978, 1997), span(1, 15)
# The stand-in for data must not change with a study's seed.
SEED = 1999
# After the text: low until 1989, eight times that in 1991-1994, and nearly as low again from 1995.
EFFORT = np.interp(YEARS, [1989, 1991, 1994, 1995], [0.3, 2.4, 2.4, 0.4])
FIRST_BIOMASS = 200_000  # t


def prose_response(printed: Printed, first_age: int) -> Response:
    """The rough intercepts and slopes of the text, with Table 1's fishable weight."""
    ages, table = np.arange(first_age, AGES[-1] + 1), printed["table-1"]
    weight = [table.cell(age, "weight").value * table.cell(age, "selectivity").value for age in ages]
    slope = np.interp(ages, [2, 4, 10, 11], [0, 0.5, 0.5, 0])
    return Response(np.where(ages <= 6, 0.2, 0.8)[None], slope[None], np.nan_to_num(weight)[None])


def prose_sensitivity(printed: Printed, settings: Settings) -> Rows:
    """Yearly Z under each source of error alone, for a stock in equilibrium at the effort of the early years."""
    z = prose_response(printed, AGES[0]).z(EFFORT[None, :1], np.zeros(1, np.intp))[0]
    index = np.tile(dynamics.survivorship(z, False), (1, len(YEARS), 1))
    first, last = (age - AGES[0] for age in settings.pooled_ages or (AGES[0], AGES[-2]))

    def results(drawn: Observed) -> dict[str, Array]:
        each = [apparent_z(drawn.index, column, column) for column in range(first, last + 1)]
        return {"zbar": apparent_z(drawn.index, first, last), "z": np.stack(each, axis=1)}

    weight, selectivity, maturity = (
        np.nan_to_num(printed["table-1"].by_age(name, "", column=name).values[None])
        for name in ("weight", "selectivity", "maturity")
    )
    return sensitivity(
        Observed(index, weight, selectivity, maturity), settings.errors, results, EffortMortality.interval
    )


def tables(printed: Printed) -> dict[str, Table]:
    made = {
        name: printed["table-1"].by_age(name, f"{SOURCE}, Table 1", column=name)
        for name in ("selectivity", "weight", "maturity")
    }
    rng, response = np.random.default_rng(SEED), prose_response(printed, AGES[0])
    effort = EFFORT * np.exp(0.15 * rng.standard_normal(len(YEARS)))
    z = response.z(effort[None], np.zeros(1, np.intp))[0]
    numbers = simulate_numbers(
        dynamics.survivorship(z[0], False), np.exp(0.25 * rng.standard_normal(len(YEARS) - 1)), z
    )
    numbers *= FIRST_BIOMASS / dynamics.biomass(numbers[0], response.fishable_weight[0])
    biomass = dynamics.biomass(numbers, response.fishable_weight)
    catch = effort * (biomass + np.append(biomass[0], biomass[:-1])) / 2
    errors = 0.1 * rng.standard_normal((len(YEARS), 1)) + 0.15 * rng.standard_normal(numbers.shape)
    survey = simulated_table("simulated_survey", numbers * np.exp(errors), YEARS, AGES, timing=10.5 / 12)
    for table in (survey, simulated_table("simulated_catch", catch, YEARS, None)):
        made[table.name] = replace(table, source=f"simulated after the text of {SOURCE}")
    return made
