"""Tables 2-4, and the Discussion. Without the real survey, only what follows from the printed values is computed."""

import math
from collections.abc import Callable

import numpy as np

from yearclass.data.table import Array
from yearclass.papers.ledger import Entry, Ledger, joint_error
from yearclass.papers.printed import Printed
from yearclass.papers.published import Published
from yearclass.papers.vazquez_cervino import linearised
from yearclass.papers.vazquez_cervino.inputs import YEARS
from yearclass.papers.vazquez_cervino.linearised import Linearised, Pair
from yearclass.papers.vazquez_cervino.parameters import Parameters
from yearclass.papers.vazquez_cervino.yearly import compare_yearly_f
from yearclass.results import StudyResults

REPLICATES = 1001
NO_SURVEY = "Needs the EU Flemish Cap cod index, ages 1-8, 1988-1997."
JACOBIAN = "From the Jacobian at Table 2's estimates, with independent errors in place of the survey's covariance."
HEADINGS = {"estimate": "estimate", "mean": "bootstrap mean", "se": "bootstrap s.e.", "skew": "bootstrap skew"}
# By their numbers in Table 2.
RECRUITS, OLD_COHORTS, YEARLY_F = range(1, 10), range(11, 16), range(16, 25)


class Comparison:
    def __init__(self, ledger: Ledger, study: StudyResults, printed: Printed) -> None:
        self.ledger, self.printed, self.simulated = ledger, printed, study["separable"].simulated
        self.has_covariance = "survey_covariance" in study.about["data"]
        self.ours, self.linear = Parameters(study["separable"], printed), Linearised(printed)

    def bootstrapped(self, published: Published, computed: float, spread: float) -> Entry:
        """`spread` over the root of the number of replicates is the figure's Monte Carlo error."""
        if self.simulated:
            return self.ledger.needs_data(published, NO_SURVEY)
        if not self.has_covariance:
            note = "The paper drew errors from the survey's covariance, which is not given."
            return self.ledger.approximate(published, computed, note)
        slack = joint_error(spread / math.sqrt(self.ours.used), self.ours.used, REPLICATES)
        cause = "The paper's replicates include some that did not converge."
        return self.ledger.compare(published, computed, slack, cause=cause)

    def parameter(self, name: str, column: str) -> Entry:
        """A cell of Table 2."""
        ledger, table, base = self.ledger, self.printed["table-2"], column.removeprefix("log_")
        words = f"{name}, {HEADINGS[base]}{', log-transformed' * (base != column)}"
        published, ours = Published.in_cell(self.printed, "table-2", name, column, words), self.ours.statistics[name]
        if column == "estimate" and not self.simulated:
            return ledger.compare(published, ours[column], cause="M is not stated, and the paper's fit had no bounds.")
        if self.simulated and name != "SS":
            if column == "log_mean" and name[0] != "N":
                mean, spread = (table.cell(name, key).value for key in ("mean", "se"))
                lognormal = (1 + mean) / math.hypot(1, spread / (1 + mean)) - 1
                note = "From the printed mean and s.e., with 1 + x taken as lognormal."
                return ledger.approximate(published, lognormal, note)
            if column == "log_se" and name[0] == "N":
                scaled = self.linear.relative_se[name] * table.cell(name, "log_mean").value
                return ledger.approximate(published, scaled, f"{JACOBIAN} Our log s.e. times the printed mean.")
            if base == "se":
                skew = " Being linear, it lacks the long tail of an abundance." * (name[0] == "N")
                return ledger.approximate(published, self.linear.se[name], JACOBIAN + skew)
        se = ours["se" if base == column else "log_se"]
        return self.bootstrapped(published, ours[column], {"se": se / math.sqrt(2), "skew": math.sqrt(6)}.get(base, se))

    def correlation(self, pair: Pair) -> Entry:
        """A cell of Table 3."""
        first, second = (self.ours.names[number - 1] for number in pair)
        published = Published.in_cell(self.printed, "table-3", *pair, f"correlation of {first} and {second}")
        if self.simulated:
            return self.ledger.approximate(published, self.linear.correlation(pair), JACOBIAN)
        correlation = self.ours.correlation(*map(str, pair))
        return self.bootstrapped(published, correlation, 1 - correlation**2)


def compare(ledger: Ledger, study: StudyResults, printed: Printed) -> None:
    comparison = Comparison(ledger, study, printed)
    cells = {place: comparison.parameter(*place) for place in printed["table-2"]}
    correlations = {pair: comparison.correlation(pair) for pair in linearised.printed_correlations(printed)}
    _validity(ledger, printed, comparison.linear)
    _errors(ledger, printed, cells)
    _patterns(ledger, correlations)
    compare_yearly_f(ledger, printed)
    ledger.claim(
        "Some replicates did not converge, so the bootstrap's mean sum of squares is twice the fit's.",
        *(cells["SS", column] for column in ("estimate", "mean")),
    )


def _validity(ledger: Ledger, printed: Printed, linear: Linearised) -> None:
    published, odd = linearised.printed_correlations(printed), linearised.odd_one_out(printed, linear)
    smallest, turned = (linearised.smallest_eigenvalue(published | {odd: sign * published[odd]}) for sign in (1, -1))
    cause = (
        f"Table 3 as printed cannot be a correlation matrix, as it has an eigenvalue of {smallest:.2f}. With the sign "
        f"of {published[odd]:.3f} turned (row {odd[0]}, column {odd[1]}), the smallest is {turned:.3f}. The Jacobian "
        f"gives {linear.correlation(odd):+.3f} for that cell."
    )
    ledger.compare(ledger["eigenvalue"], smallest, note="Every correlation matrix meets it.", cause=cause)


def _errors(ledger: Ledger, printed: Printed, cells: dict[tuple[str, str], Entry]) -> None:
    estimates = [entry for (name, column), entry in cells.items() if column == "estimate"]
    close = sum(abs(entry.computed / entry.published.value - 1) < 0.05 for entry in estimates)
    ledger.claim(
        "One fit to the survey alone gives cohort sizes, yearly F, selection and catchability.",
        *estimates,
        summary=f"{close} of the {len(estimates)} estimates are within 5%.",
    )
    recruits = [cells[f"N{year}", "log_se"] for year in YEARS[:-1]]
    yearly = [cells[f"F{year}", "se"] for year in YEARS[:-1]]
    means = np.array([printed["table-2"].cell(f"N{year}", "log_mean").value for year in YEARS[:-1]])

    def extent(ours: Array, theirs: Array) -> str:
        return f"{ours.min():.2f}-{ours.max():.2f} (published: {theirs.min():.2f}-{theirs.max():.2f})"

    ledger.claim(
        "Recruitment and yearly F have the large standard errors of Table 2.",
        *recruits,
        *yearly,
        summary=f"Of log recruitment they are {extent(*_sides(recruits) / means)}, and of F {extent(*_sides(yearly))}.",
    )


def _sides(entries: list[Entry]) -> Array:
    """Ours, then the published."""
    return np.array([(entry.computed, entry.published.value) for entry in entries]).T


def _patterns(ledger: Ledger, correlations: dict[Pair, Entry]) -> None:
    def chosen(wanted: Callable[[int, int], bool]) -> list[Entry]:
        return [entry for pair, entry in correlations.items() if wanted(*pair)]

    def median(entries: list[Entry]) -> str:
        return "{:.2f} (published: {:.2f})".format(*np.median(_sides(entries), axis=1))

    young = chosen(lambda first, _: first in RECRUITS)
    old = chosen(lambda first, second: first in OLD_COHORTS and second in RECRUITS)
    ledger.claim(
        "The cohorts' errors go together, but for those that were already old in 1988.",
        *young,
        *old,
        summary=f"The median correlation among recruitments is {median(young)}; of these with the old "
        f"cohorts, {median(old)}.",
    )
    neighbours = chosen(lambda first, second: first in YEARLY_F and first - second == 1)
    apart = chosen(lambda first, second: first in YEARLY_F and first - second > 1)
    ledger.claim(
        "Errors in F offset each other in neighbouring years, and are otherwise independent.",
        *neighbours,
        *apart,
        summary=f"The median correlation of neighbours is {median(neighbours)}; of other years, {median(apart)}.",
    )
