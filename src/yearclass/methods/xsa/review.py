"""How far a fit depends on where it stopped, where it started and its shrinkage, found by fitting it again."""

from collections.abc import Callable

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.base import Rows
from yearclass.methods.messages import Messages
from yearclass.methods.rebuilt import Rebuilt
from yearclass.methods.xsa import remarks
from yearclass.methods.xsa.cohorts import Cohorts
from yearclass.methods.xsa.selection import f_by_age, selected_ages
from yearclass.methods.xsa.tuning import Pass, Solution, Tuning
from yearclass.methods.zeros import Mask
from yearclass.resampling.quantities import Quantity

OTHER_STARTS = (0.1, 1.5)
STRICTER = 100.0  # than the stopping rule, to tell a second solution from slow convergence
NOTICEABLE, SERIOUS = 0.02, 0.10  # relative differences in the last year
HEAVY_SHRINKAGE = 0.15  # its share of the weight, over the ages of mean F
HELD_BACK = 0.05  # a lesser share is heavy too, if it moves mean F by this much
TRENDING = 1.25  # the last year's mean F over that of the years before, or the reverse
WEAK_SE = 2.0
STEEP_DOME = 0.5  # the oldest true age's F over the highest at any age


class Review:
    def __init__(
        self,
        tuning: Tuning,
        fit: Pass,
        solution: Solution,
        rebuilt: Rebuilt,
        quantities: Callable[[Array], list[Quantity]],
        say: Messages,
    ) -> None:
        self.tuning, self.fit, self.solution, self.rebuilt, self.say = tuning, fit, solution, rebuilt, say
        self.settings, self.indices, self.cohorts = tuning.settings, tuning.indices, tuning.cohorts
        self.quantities, self.log_index = quantities, np.log(tuning.indices.index)
        has_ssb = any(found.name == "ssb" and found.values[0, -1] > 0 for found in quantities(solution.log_survivors))
        self.size_name = "SSB" if has_ssb else "stock size"

    def _outcome(self, log_survivors: Array) -> dict[str, Array]:
        """In the last year, for each run. `size` is SSB, or else the fish at the ages of mean F."""
        found = {quantity.name: quantity.values for quantity in self.quantities(log_survivors)}
        facts, ssb = self.rebuilt.facts, found.get("ssb", np.full((len(log_survivors), 1), np.nan))[:, -1]
        numbers = dynamics.mean_over_ages(np.nan_to_num(found["n"][:, -2]), facts.ages, facts.fbar_ages)
        return {"ssb": ssb, "fbar": found["fbar"][:, -1], "size": ssb if self.size_name == "SSB" else numbers}

    def starts(self) -> Rows:
        """The fit, the same carried on past the stopping rule, and runs from other starts. Says where they differ."""
        own, settings = self.solution, self.settings
        starts = np.vstack([own.log_survivors, *(self.cohorts.start(f) for f in OTHER_STARTS)])
        others = self.tuning.solve(starts, self.log_index, stricter=STRICTER)
        others.passes[0] += own.passes[0] - 1
        runs = Solution(*(np.concatenate(pair) for pair in zip(own, others, strict=True)))
        outcome, settled = self._outcome(runs.log_survivors), runs.change < settings.tolerance
        start_f = (settings.start_f, settings.start_f, *OTHER_STARTS)
        if own.converged[0]:
            self._compare(outcome["size"] / outcome["size"][0], settled)
        else:
            works = [f for f, done in zip(OTHER_STARTS, settled[2:], strict=True) if done]
            remedy = (
                "Try a lower 'plateau_age', 'f_shrinkage' over fewer ages (young ages with little F drag the oldest "
                "age's F down), or more 'max_passes'."
                if self.cohorts.catch[self.tuning.cell] @ self.indices.taper
                else "Nothing was caught in the years of the surveys, so little gives the stock's size. Use "
                "'survey-separable' for its trend."
            )
            other = f" It does converge from 'start_f: {works[0]}'." if works else ""
            self.say.alerts.append(f"XSA did not converge in {own.passes[0]} passes. Do not use it. {remedy}{other}")
        return [
            {"run": name, "start_f": start_f[run], "passes": int(runs.passes[run]), "converged": int(settled[run])}
            | {"last_change": runs.change[run], "last_ssb": outcome["ssb"][run], "last_fbar": outcome["fbar"][run]}
            for run, name in enumerate(("the fit", "carried on", "low start", "high start"))
        ]

    def _say(self, difference: float, text: str) -> None:
        if abs(difference) > NOTICEABLE:
            (self.say.alerts if abs(difference) > SERIOUS else self.say.warnings).append(text)

    def _compare(self, sizes: Array, settled: Mask) -> None:
        what = f"{self.size_name} in {self.indices.years[-1]}"
        self._say(
            sizes[1] - 1,
            f"XSA converges slowly: further passes move {what} by {sizes[1] - 1:+.0%}. Set a smaller 'tolerance', or "
            "steady the fit with a lower 'plateau_age' or stronger 'f_shrinkage'.",
        )
        gaps = np.where(settled[2:], sizes[2:] / sizes[1] - 1, 0.0)
        far = int(np.abs(gaps).argmax())
        self._say(
            gaps[far],
            f"XSA has a second solution: from 'start_f: {OTHER_STARTS[far]}', {what} differs by {gaps[far]:+.0%}. "
            "The data do not choose between them: try fewer 'power_model_ages', a lower 'plateau_age' or stronger "
            "'f_shrinkage'.",
        )
        if lost := [str(f) for f, done in zip(OTHER_STARTS, settled[2:], strict=True) if not done]:
            self.say.warnings.append(f"From a 'start_f' of {' or '.join(lost)}, XSA does not converge.")

    def explain(self, ages_given: bool) -> None:
        """`ages_given`: the study, and not the data, chose the ages of F shrinkage."""
        remarks.shrinkage_windows(self.tuning, self.say)
        remarks.plus_group(self.rebuilt.catches, self.say)
        remarks.cohorts_without_data(self.tuning, self.say)
        self._oldest_f(ages_given)
        if not self.solution.converged[0]:
            return
        self._shrinkage_against_trend()
        remarks.catchability(self.tuning, self.fit, self.say)
        remarks.climbing_catchability(self.tuning, self.fit, self.say)
        remarks.high_f(self.tuning, self.fit, self.say)

    def _oldest_f(self, ages_given: bool) -> None:
        """All the stock's size hangs on the oldest true age's F, which the data say little about."""
        shrinkage, cohorts, indices = self.settings.f_shrinkage, self.cohorts, self.indices
        oldest, catch, m = indices.ages[cohorts.oldest], *(x.reshape(cohorts.shape) for x in (cohorts.catch, cohorts.m))
        if shrinkage and ages_given:
            fewer = shrinkage.model_copy(update={"ages": selected_ages(self.settings, shrinkage, catch, m, indices)})
            if fewer != shrinkage:
                other = Cohorts(catch, m, fewer)
                tuning = Tuning(self.settings.model_copy(update={"f_shrinkage": fewer}), other, indices)
                refit = tuning.solve(other.start(self.settings.start_f)[None], self.log_index)
                size = self._outcome(np.vstack([self.solution.log_survivors, refit.log_survivors]))["size"]
                self._say(
                    (size[0] / size[1] - 1) * refit.converged[0],
                    f"F at age {oldest} is drawn to a mean that takes in ages that are fished much less, which makes "
                    f"the stock too large. Set 'ages: {fewer.ages}' under 'f_shrinkage': {self.size_name} in "
                    f"{indices.years[-1]} then differs by {size[1] / size[0] - 1:+.0%}.",
                )
        f = f_by_age(cohorts, self.solution.log_survivors, indices.year_weights)
        if self.solution.converged[0] and f[-1] < STEEP_DOME * f.max():
            self.say.alerts.append(
                f"F at age {oldest} is {f[-1] / f.max():.2f} times that at age {indices.ages[int(f.argmax())]}, over "
                "the years. Unless old fish do escape the fishery, the stock is too large: try a lower 'plateau_age' "
                "or plus group, or stronger 'f_shrinkage' over fewer ages."
            )

    def _shrinkage_against_trend(self) -> None:
        """Shrinkage hides the very trend that makes it harmful, so the trend is taken from a fit with little of it."""
        shrinkage, cohorts, facts = self.settings.f_shrinkage, self.cohorts, self.rebuilt.facts
        chosen = np.array([facts.fbar_ages[0] <= age <= facts.fbar_ages[1] for age in self.indices.ages])
        last = cohorts.of_last_year[chosen & self.tuning.known[cohorts.of_last_year]]
        if not shrinkage or not self.tuning.shrunk[last].any():
            return
        share = float((self.fit.mean_weights[0, 0, last] / self.fit.total_weights[0, last]).mean())
        weak = shrinkage.model_copy(update={"se": max(WEAK_SE, shrinkage.se)})
        tuning = Tuning(self.settings.model_copy(update={"f_shrinkage": weak}), cohorts, self.indices, self.tuning.held)
        refit = tuning.solve(self.solution.log_survivors, self.log_index)
        runs = np.vstack([self.solution.log_survivors, *refit.log_survivors[refit.converged]])
        fbar = cohorts.rebuild(runs)[1].reshape(-1, *cohorts.shape)[:, :, chosen].mean(axis=2)
        before = fbar[:, -1 - shrinkage.years : -1].mean(axis=1)
        trends = fbar[:, -1] / np.where(before > 0, before, np.nan)
        trend = trends[np.abs(np.log(trends)).argmax()]
        heavy = share > HEAVY_SHRINKAGE or abs(fbar[-1, -1] / fbar[0, -1] - 1) > HELD_BACK
        if not (heavy and max(trend, 1 / trend) > TRENDING):
            return
        size = self._outcome(runs)["size"]
        moved = size[-1] / size[0] - 1
        text = (
            f"F shrinkage has {share:.0%} of the weight in {self.indices.years[-1]}, while F is "
            f"{'rising' if trend > 1 else 'falling'} ({trend:.2f} times the mean of the years before). It may hold F "
            f"too {'low' if trend > 1 else 'high'}, which the intervals do not show."
        )
        if len(runs) > 1 and weak.se > shrinkage.se:
            text += (
                f" With 'f_shrinkage: {{se: {weak.se:g}}}', mean F is {fbar[1, -1]:.2g} in place of {fbar[0, -1]:.2g}, "
                f"and {self.size_name} differs by {moved:+.0%}: compare the two by their peels, and with "
                "'state-space'."
            )
        (self.say.alerts if abs(moved) > SERIOUS else self.say.warnings).append(text)
