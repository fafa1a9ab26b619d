"""Tables 2-4. Without the real survey, only what follows from the printed values is computed."""

import math

from yearclass.papers.ledger import Ledger, Published, joint_error
from yearclass.papers.printed import Printed
from yearclass.papers.vazquez_cervino.inputs import YEARS
from yearclass.papers.vazquez_cervino.parameters import Parameters, moving_average
from yearclass.results import StudyResults

REPLICATES = 1001
NO_SURVEY = "Needs the EU Flemish Cap cod index, ages 1-8, 1988-1997."
HEADINGS = {"estimate": "estimate", "mean": "bootstrap mean", "se": "bootstrap s.e.", "skew": "bootstrap skew"}


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    run, table = study["separable"], printed["table-2"]
    ours = Parameters(run, printed)

    def bootstrapped(published: Published, computed: float, spread: float) -> None:
        """`spread` over the root of the number of replicates is the figure's Monte Carlo error."""
        if run.simulated:
            ledger.needs_data(published, NO_SURVEY)
        elif "survey_covariance" not in study.about["data"]:
            ledger.approximate(
                published, computed, "The paper drew errors from the survey's covariance, which is not given."
            )
        else:
            slack = joint_error(spread / math.sqrt(ours.used), ours.used, REPLICATES)
            ledger.compare(
                published, computed, slack, cause="The paper's replicates include some that did not converge."
            )

    for (name, column), cell in table.items():
        base = column.removeprefix("log_")
        published = Published.in_cell(
            "Table 2", f"{name}, {HEADINGS[base]}{', log-transformed' * (base != column)}", cell
        )
        computed, se = ours.statistics[name][column], ours.statistics[name]["se" if base == column else "log_se"]
        if column == "estimate" and not run.simulated:
            ledger.compare(published, computed, cause="M is not stated, and the paper's fit had no bounds.")
        elif column == "log_mean" and run.simulated and name[0] != "N" and name != "SS":
            mean, spread = (table.cell(name, key).value for key in ("mean", "se"))
            lognormal = (1 + mean) / math.hypot(1, spread / (1 + mean)) - 1
            ledger.approximate(published, lognormal, "From the printed mean and s.e., with 1 + x taken as lognormal.")
        else:
            bootstrapped(published, computed, {"se": se / math.sqrt(2), "skew": math.sqrt(6)}.get(base, se))
    for (first, second), cell in printed["table-3"].items():
        if int(first) > int(second):
            names = f"correlation of {ours.names[int(first) - 1]} and {ours.names[int(second) - 1]}"
            correlation = ours.correlation(first, second)
            bootstrapped(Published.in_cell("Table 3", names, cell), correlation, 1 - correlation**2)
    means = [table.cell(f"F{year}", "mean") for year in YEARS[:-1]]
    cells = [cell for (_, column), cell in printed["table-4"].items() if column == "moving_average"]
    # The first year's average is its own mean, which is no result.
    for row, average in list(enumerate(moving_average([cell.value for cell in means])))[1:]:
        published = Published.in_cell("Table 4", f"moving average of F in {YEARS[row]}", cells[row])
        ledger.compare(published, average, means[row].rounding, "From the bootstrap means printed in Table 2.")
