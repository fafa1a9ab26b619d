"""The parameters in words, and what is wrong with any of them."""

import numpy as np

from yearclass.data.table import describe
from yearclass.methods.base import Rows
from yearclass.methods.messages import Messages
from yearclass.methods.state_space.equations import F_PROCESS
from yearclass.methods.state_space.fitting import LARGEST_GRADIENT, Optimum, Search
from yearclass.methods.state_space.laplace import Point
from yearclass.methods.state_space.residuals import PROCESSES

LARGEST_USEFUL_SE = 3.0
SMALL_SD = 0.05


def meanings(search: Search) -> list[str]:
    """Of each parameter, with the fleets and ages on which it acts."""
    equations = search.equations
    system, inputs, table = equations.system, equations.inputs, equations.system.residuals
    acts = [(links.row, links.column) for links in (system.means, system.sds)] + [
        (system.sums.row, system.sums.parameter)
    ]
    found = []
    for number, parameter in enumerate(search.parameters):
        rows = np.concatenate(
            [row[column == number] for row, column in acts]
            + [group.rows[group.rows >= 0] for group in system.correlated if number in group.parameters]
        )
        places = []
        for source in np.unique(table.source[rows]).tolist():
            own = rows[table.source[rows] == source]
            ages = np.unique(table.age[own])
            if source == F_PROCESS:
                ages = np.flatnonzero(np.isin(equations.f_state, equations.f_state[ages]))
            elif parameter.family == "transfIRARdist":
                gaps = np.flatnonzero(equations.keys.fleets[source].gaps == parameter.key)
                ages = np.union1d(gaps, gaps + 1)
            place = PROCESSES.get(source) or inputs.fleets[source].name
            if source < 0 or inputs.fleets[source].by_age:
                place += f", age{'s' * (len(ages) > 1)} {describe(inputs.ages[0] + ages)}"
            if parameter.family in ("logScale", "logXtraSd", "rec_pars"):
                place += f", {describe(inputs.years[0] + table.year[own])}"
            places.append(place)
        meaning = parameter.kind.meaning
        if parameter.family == "rec_pars" and equations.keys.recruitment != "constant":
            meaning, places = (
                ("alpha, recruits per SSB", "beta, the density dependence")[parameter.key],
                [equations.keys.recruitment],
            )
        found.append(f"{meaning}: {'; '.join(places)}")
    return found


def statuses(search: Search, optimum: Optimum) -> list[str]:
    found = []
    for number, parameter in enumerate(search.parameters):
        if not search.free[number]:
            found.append("held")
        elif not optimum.flat[number]:
            found.append("estimated")
        elif parameter.is_log_sd and optimum.point.parameters[number] < np.log(SMALL_SD):
            found.append("collapsed")
        else:
            found.append("not identified")
    return found


def parameter_rows(search: Search, optimum: Optimum) -> Rows:
    point = optimum.point
    columns = (
        search.parameters,
        meanings(search),
        point.parameters,
        optimum.se,
        point.gradient,
        statuses(search, optimum),
    )
    return [
        {
            "parameter": parameter.name,
            "meaning": meaning,
            "value": float(parameter.kind.natural(estimate)),
            "estimate": float(estimate),
            "se": float(se),
            "gradient": float(gradient),
            "status": status,
        }
        for parameter, meaning, estimate, se, gradient, status in zip(*columns, strict=True)
    ]


def fault(search: Search, optimum: Optimum) -> str:
    """Why this is no fit to give advice from; empty if it is one."""
    if (largest := search.largest_gradient(optimum.point)) > LARGEST_GRADIENT:
        steepest = search.parameters[int(np.abs(np.abs(optimum.point.gradient) - largest).argmin())]
        return f"the largest gradient is {largest:.2g}, of {steepest.name}{_loosest_state(search, optimum.point)}"
    flat = [parameter for parameter, is_flat in zip(search.parameters, optimum.flat, strict=True) if is_flat]
    if not optimum.is_minimum:
        return f"the search ended at no minimum, in {', '.join(parameter.name for parameter in flat)}"
    # These set the stock's size. Intervals that held them fixed would be far too narrow.
    if scales := [parameter.name for parameter in flat if parameter.family in ("logFpar", "logScale")]:
        return f"the data do not determine {', '.join(scales)}, nor so the size of the stock"
    return ""


def _loosest_state(search: Search, point: Point) -> str:
    equations, variances = search.equations, point.factor.inverse()[:: point.factor.band.width + 1]
    if variances.max() < LARGEST_USEFUL_SE**2:
        return ""
    name, states = ("N", equations.n) if variances.argmax() in equations.n else ("F", equations.f)
    year, age = np.argwhere(states == variances.argmax())[0]
    return f", and {name} at age {equations.inputs.ages[age]} in {equations.inputs.years[year]} is not determined"


def warn_of_parameters(rows: Rows, say: Messages) -> None:
    for row in rows:
        name = f"{row['parameter']} ({row['meaning']})"
        if row["status"] == "collapsed":
            exact = row["parameter"].startswith(("logSdLogObs", "logXtraSd"))
            effect = "The fit follows those observations exactly" if exact else "That process has no noise in the fit"
            say.warnings.append(
                f"A variance collapsed: {name} ran to 0. {effect}, and intervals take that as known. Let it share "
                f"a variance with other ages, or 'hold' it."
            )
        elif row["status"] == "not identified":
            say.warnings.append(
                f"The data do not identify {name}: it ran to {row['estimate']:.3g}, and intervals take that as known. "
                "Choose a simpler form, or 'hold' it."
            )
        elif row["se"] > LARGEST_USEFUL_SE:
            say.warnings.append(f"The data hardly identify {name}: its standard error is {row['se']:.2g}.")
