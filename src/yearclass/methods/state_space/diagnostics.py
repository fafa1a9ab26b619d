"""What a working group asks of a fit, as tables and messages."""

import numpy as np

from yearclass.data.table import describe
from yearclass.errors import InputError
from yearclass.methods.base import Fit, Rows
from yearclass.methods.messages import Messages
from yearclass.methods.retrospective import RETROSPECTIVE_TABLES, add_retrospective
from yearclass.methods.state_space import refits, residuals, verdict
from yearclass.methods.state_space.equations import N_PROCESS, unseen_first_ages
from yearclass.methods.state_space.fitting import Optimum
from yearclass.methods.state_space.inputs import Inputs
from yearclass.methods.state_space.outputs import Outputs
from yearclass.methods.state_space.refits import SAME_NLL, Solution
from yearclass.methods.state_space.settings import Settings

TABLES = (
    *("parameters", "fleets", "residuals", "process_residuals", "standard_errors", "starts", "leave_out"),
    *RETROSPECTIVE_TABLES,
)
LARGEST_SE_OF_LOG_SSB = 0.75
LARGEST_SE_OF_A_STATE = 3.0
LARGEST_SHIFT_WITHOUT_A_SURVEY = 1.5
_NO_NOISE = 0.005


class Diagnostics:
    def __init__(self, solution: Solution, outputs: Outputs, settings: Settings, say: Messages) -> None:
        self.solution, self.outputs, self.settings, self.say = solution, outputs, settings, say
        self.search, self.inputs = solution.search, solution.search.equations.inputs

    def add_to(self, fit: Fit) -> None:
        """A fit that did not converge gets those that help to find the cause."""
        solution, search, optimum, tables = self.solution, self.search, self.solution.optimum, fit.tables
        if len(solution.starts) > 1:
            tables["starts"] = self._starts()
        if optimum:
            tables["parameters"] = verdict.parameter_rows(search, optimum)
            tables["residuals"] = residuals.observation_rows(search, optimum.point, ahead=not solution.fault)
            tables["fleets"] = residuals.fleet_rows(tables["residuals"])
        if solution.fault or not optimum:
            self.say.alerts.append(
                f"The fit did not converge from any of {len(solution.starts)} starts: {solution.fault}. Do not use "
                "these numbers. Check the data, or let more ages share their F or their parameters."
            )
            return
        verdict.warn_of_parameters(tables["parameters"], self.say)
        self._compare_starts(tables.get("starts", []))
        rng = np.random.default_rng(refits.FIXED_SEED)
        tables["process_residuals"] = residuals.process_rows(search, optimum.point, rng)
        tables["standard_errors"] = self.outputs.standard_errors(optimum)
        self._check_states(optimum, tables["standard_errors"])
        inputs, peels = self.inputs, self.settings.peels
        last_years = {"ssb": inputs.years[-1], "fbar": inputs.last_catch_year, "recruitment": inputs.years[-1]}
        add_retrospective(fit, peels, lambda peel: self._refit(optimum, inputs.peeled(peel)), last_years, self.say)
        if self.settings.leave_out:
            tables["leave_out"] = self._leave_out(optimum)

    def _starts(self) -> Rows:
        """With each one's last SSB, mean F and recruitment."""
        rows, unknown = [], np.full(self.search.equations.system.size, np.nan)
        for number, point in enumerate(self.solution.starts):
            gradient = self.search.largest_gradient(point) if point else np.nan
            trends = self.outputs.trends((point.states if point else unknown)[None])
            rows.append(
                {
                    "start": number,
                    "converged": int(bool(point and self.search.has_settled(point))),
                    "max_gradient": gradient,
                }
                | {"nll": point.nll if point else np.nan}
                | {trend.name: float(trend.values[0, -1]) for trend in trends}
            )
        return rows

    def _compare_starts(self, rows: Rows) -> None:
        if not rows:
            return
        nll, say, usual = self.solution.nll, self.say, rows[0]
        ended = [row["nll"] for row in rows if row["converged"]]
        if not usual["converged"] or abs(usual["nll"] - nll) > SAME_NLL:
            outcome = f"ended at {usual['nll']:.3f}" if usual["converged"] else "did not converge"
            say.warnings.append(
                f"Another start found a better optimum, which is the one given here: its nll is {nll:.3f}, and the "
                f"usual start {outcome}. Try a larger 'jitter', and compare the stocks in starts.csv."
            )
        elif poorer := sorted({round(other, 2) for other in ended if other > nll + SAME_NLL}):
            say.notes.append(f"Some other starts ended at poorer optima, with an nll of {poorer[0]} or more.")
        else:
            say.notes.append(f"None of {len(rows) - 1} other starts ended at another optimum.")
        if min(ended, default=nll) < nll - SAME_NLL:
            say.warnings.append(f"A start reached a lower nll, {min(ended):.3f}, but no sound fit: see starts.csv.")

    def _check_states(self, optimum: Optimum, errors: Rows) -> None:
        inputs, say = self.inputs, self.say
        if self.search.equations.tied:
            say.notes.append(
                f"No observation sees the cohorts aged {describe(np.array(inputs.ages)[unseen_first_ages(inputs)])} "
                f"in {inputs.years[0]} by themselves. Each is tied loosely to the age before, which SAM does not do."
            )
        if vague := [row for row in errors if row["age"] is not None and row["se_log"] > LARGEST_SE_OF_A_STATE]:
            years, ages = (describe(row[axis] for row in vague) for axis in ("year", "age"))
            say.warnings.append(f"The data hardly determine N or F at ages {ages} in {years}: see standard_errors.csv.")
        table, sd = self.search.equations.system.residuals, optimum.point.weights.sd
        if sd[(table.source == 0) | ((table.source == N_PROCESS) & (table.age > 0))].max() < _NO_NOISE:
            say.alerts.append(
                "The catches and survival are both fitted without error, so intervals and risks are far too narrow. "
                "The catch numbers are probably another model's fitted values: give the observed ones."
            )
        last = {row["quantity"]: row["se_log"] for row in errors if row["year"] == inputs.last_catch_year}
        if last.get("ssb", 0) > LARGEST_SE_OF_LOG_SSB:
            say.alerts.append(
                f"The data hardly determine the stock: SSB in {inputs.last_catch_year} has a standard error of "
                f"{last['ssb']:.2g} in logs. Base advice on its interval, and look for a recent survey."
            )

    def _refit(self, optimum: Optimum, fewer: Inputs) -> Fit:
        search, point = refits.refit(self.search, optimum, fewer, self.settings.hold)
        return Fit(Outputs(search.equations, self.outputs.fbar_ages, self.outputs.units).trends(point.states[None]))

    def _leave_out(self, optimum: Optimum) -> Rows:
        surveys, last = [fleet for fleet in self.inputs.fleets[1:] if fleet.seen.any()], self.inputs.last_catch_year
        if len(surveys) < 2:
            self.say.notes.append("With one survey, none can be left out.")
            return []
        full = _by_place(Fit(self.outputs.trends(optimum.point.states[None])))
        rows: Rows = []
        for survey in surveys:
            try:
                found = _by_place(self._refit(optimum, self.inputs.without(survey)))
            except InputError as error:
                self.say.warnings.append(f"There is no fit without '{survey.name}': {error}")
                continue
            rows += [
                {"survey": survey.name, "quantity": quantity, "year": year, "value": value}
                for (quantity, year), value in found.items()
            ]
            ratio = found.get(("ssb", last), 1.0) / full.get(("ssb", last), 1.0)
            if max(ratio, 1 / ratio) > LARGEST_SHIFT_WITHOUT_A_SURVEY:
                self.say.warnings.append(f"Without '{survey.name}', SSB in {last} is {ratio:.2g} times as large.")
        return rows


def _by_place(fit: Fit) -> dict[tuple[str, int | None], float]:
    return {
        (trend.name, label.year): float(value)
        for trend in fit.quantities
        for label, value in zip(trend.labels(), trend.values[0], strict=True)
    }
