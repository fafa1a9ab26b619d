"""Which analyses a folder gets: one main assessment, advice from it, and a cross-check."""

from collections.abc import Iterator

from yearclass.study.discovery import Discovery
from yearclass.study.proposals import tuned, untuned
from yearclass.study.proposals.advice import advice
from yearclass.study.proposals.extent import covered, ends, good_ages, left_out
from yearclass.study.proposals.trials import Candidate, Proposal, Trials

CROSS_CHECK_REPLICATES = 500


class Chooser:
    def __init__(self, discovery: Discovery) -> None:
        self.discovery, self.data = discovery, discovery.dataset
        self.trials = Trials(self.data)
        self.weighed = "stock_weights" in self.data or "catch_weights" in self.data
        self.main: Proposal | None = None
        self.checks: list[str] = []  # what the main fit leaves out

    def propose(self) -> list[Proposal]:
        fits = self._fits()
        self.main = main = fits[0] if fits and fits[0].fitted else None
        found: list[Proposal | None] = [*fits[:1]]
        if main and main.fitted:
            main.purpose = "the main assessment"
            roles = ("survey",) if main.fitted.relative else ("catch_numbers", "survey")[: 1 + (main.method != "vpa")]
            if outside := "; ".join(left_out(self.data, main.fitted, roles)):
                remark = f"CHECK: {outside} are left out, as catch or biology is lacking there"
                main.candidate.comments["years" if "years" in main.candidate.keys else "config"] = remark
            if "surveys" in main.candidate.keys:
                self.checks += tuned.unfitted(self.discovery, main.candidate.keys["surveys"])
            if self.weighed and main.fitted.sample().groups("f"):
                found += advice(self.trials, main)
        elif self.weighed:
            found += self._from_tables()
        for check in fits[1:]:
            check.purpose = "a cross-check; the advice does not use it"
            check.candidate.keys["replicates"] = CROSS_CHECK_REPLICATES
        found += fits[1:]
        if not (main and main.fitted and not main.fitted.relative):
            found += self._without_catch_at_age()
        return [proposal for proposal in found if proposal]

    def _fits(self) -> list[Proposal]:
        """The main one first. A VPA is the last resort, as its result is the F that it assumes."""
        discovery, first_sound = self.discovery, self.trials.first_sound
        catches, fits = "catch_numbers" in self.data, list[Proposal]()
        if catches and "survey" in self.data:
            fits += filter(None, [first_sound("assessment", "state-space", tuned.state_space(discovery))])
            like = fits[0].fitted.facts.fbar_ages if fits and fits[0].fitted and fits[0].fitted.facts else None
            fits += filter(None, [first_sound("survivors", "xsa", tuned.xsa(discovery, like, self.trials.told))])
        if catches and not fits:
            fits += self._vpa()
        if len(fits) < 2:
            fits += filter(None, [first_sound("trend", "survey-separable", tuned.survey_separable(discovery))])
        return sorted(fits, key=lambda fit: bool(fit.waits_for))

    def _vpa(self) -> list[Proposal]:
        if not (base := untuned.without_terminal_f(self.discovery)):
            return []
        if cohorts := self.trials.first_sound("cohorts", "vpa", untuned.vpa(self.trials, base), last_resort=True):
            return [cohorts]
        base.keys["terminal_f"] = None
        base.comments["terminal_f"] = "one number, or {age: value}"
        return [
            Proposal("cohorts", "vpa", base, waits_for="terminal_f, the F of the last year, or a survey to tune it")
        ]

    def _from_tables(self) -> Iterator[Proposal | None]:
        if "selectivity" in self.data or "fishing_mortality" in self.data:
            yield self.trials.first_sound("reference", "per-recruit", [Candidate({})])
            if "numbers" in self.data:
                yield self.trials.first_sound("advice", "projection", [Candidate({})])

    def _without_catch_at_age(self) -> Iterator[Proposal | None]:
        data, first_sound = self.data, self.trials.first_sound
        if "catch_total" in data and self.weighed:
            yield first_sound("effort", "effort-mortality", self._effort())
        if "catch_numbers" in data and len(data["catch_numbers"].years or ()) < 2:
            yield first_sound("first-season", "new-fishery", [Candidate({})])
        if not self.main and "ssb" in data and "recruits" in data:
            yield first_sound(
                "curve", "stock-recruit", [Candidate({"lag": 1}, {"lag": "CHECK: the age of the recruits"})]
            )

    def _effort(self) -> Iterator[Candidate]:
        roles = (self.data.first_of("stock_weights", "catch_weights"), "maturity", "selectivity")
        for survey in sorted(tuned.surveys_of(self.discovery), key=lambda table: -max(table.years or ())):
            years, ages = covered(self.data, roles, survey.years or (), good_ages(survey, tuned.STRICT_POSITIVE))
            if len(ages) > 2:
                yield Candidate({"series": survey.name, "years": ends(years), "ages": ends(ages[:-1])})
