"""The projection: its options, their plans, and what is said of them."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.limits import MAX_YEARS
from yearclass.methods.base import DEFAULT_REPLICATES, PER_YEAR, Block, Cost, Fit, Link, Model, Rows
from yearclass.methods.equilibrium import why_undefined
from yearclass.methods.projection.advice_tables import assumptions, catch_options
from yearclass.methods.projection.forward import Path, project
from yearclass.methods.projection.history import start_of
from yearclass.methods.projection.option import (
    AS_NOW,
    F_POINTS,
    ICES_OPTIONS,
    INTERIM,
    SSB_POINTS,
    USUAL_OPTIONS,
    Option,
)
from yearclass.methods.projection.planning import Plan, Planner, packed, unpacked
from yearclass.methods.projection.precaution import above_a_limit
from yearclass.methods.projection.recruitment import CURVE
from yearclass.methods.projection.reporting import Reporter
from yearclass.methods.projection.settings import Settings
from yearclass.methods.projection.start import CV_ROLES, Starter
from yearclass.methods.recent import RECENT_ROLES, Recent
from yearclass.methods.stock import Stock
from yearclass.resampling.quantities import Draws, Quantity, single
from yearclass.resampling.streams import BLOCK_SIZE

POINTS = "reference_points"  # the key of the link
MSY_POINTS = (*F_POINTS, *SSB_POINTS)
USUAL_YEARS = 3


class Projection(Model):
    settings_class = Settings
    roles = ("numbers", *RECENT_ROLES, "ssb", "catch_total", *CV_ROLES)
    needs = (
        ("numbers",),
        ("fishing_mortality", "selectivity"),
        ("natural_mortality",),
        ("catch_weights", "stock_weights"),
    )
    tables = ("assumptions", "options")
    reader_tables = ("catch_options",)
    takes_stock = links_others = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, self.relative = settings, bool(stock and stock.facts.relative)
        first, last = start_of(settings.first_year, data, stock)
        self.recent = Recent(settings, data, stock, "numbers", self, last)
        # One year more than has catch, for the SSB that the last catch leaves.
        self.years = span(first, first + (settings.years or self._years_needed(first)))
        self.advice_year = self.years[min(settings.interim_years, len(self.years) - 2)]
        self.starter = Starter(settings, data, stock, self.recent, self.years, self)
        self.reporter = Reporter(settings, self.recent, self.years, self.advice_year, self.relative)
        for option in [settings.interim, *(settings.options or ())]:
            self._check(option)
        if settings.ssb_limit and self.recent.maturity is None:
            raise InputError("'ssb_limit' needs 'maturity'.")
        if settings.recruitment.from_curve and self.recent.maturity is None:
            raise InputError("recruitment from a curve needs 'maturity'.")

    def _years_needed(self, first: int) -> int:
        options = self.settings.options or ()
        ends = [first + USUAL_YEARS, *[first + self.settings.interim_years + 1] * bool(options)]
        for option in options:
            named = [option.ssb_year, *((option.rule.ssb_year, option.rule.blim_year) if option.rule else ())]
            ends += [*(year + 1 for year in option.by_year), *filter(None, named)]
        return min(max(ends) - first, MAX_YEARS)

    def _check(self, option: Option) -> None:
        years, advice, rule = self.years, self.advice_year, option.rule
        if self.relative and option.in_tonnes:
            raise InputError("a survey-only fit has no absolute scale, so an option or interim year cannot be a catch.")
        spawning = option.ssb or rule or any(name.startswith("fspr") for name in option.points)
        if spawning and self.recent.maturity is None:
            raise InputError(f"option '{option.label}' needs 'maturity'.")
        own = years[: self.settings.interim_years] if option is self.settings.interim else span(advice, years[-1])
        # An SSB can be steered only from the year in which fishing comes before it.
        early = self.starter.conditions[years.index(advice)].spawning_shares[0].any()
        steered = span(advice + (not early), years[-1])
        for key, named, allowed in (
            ("years", list(option.by_year), own),
            ("'ssb_year'", [option.ssb_year], steered),
            ("'ssb_year'", [rule and rule.ssb_year], years),
            ("'blim_year'", [rule and rule.blim_year], steered),
        ):
            if outside := [year for year in named if year and year not in allowed]:
                why = ", and no fishing comes before spawning" * (allowed == steered and outside == [advice])
                raise InputError(
                    f"option '{option.label}': its {key} can be {describe(allowed) or 'none'}, not {outside[0]}. "
                    f"The projection runs from {years[0]} to {years[-1]}, with advice for {advice}{why}."
                )

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        wanted = settings.recruitment
        random = wanted.model != "constant" and (
            wanted.model or wanted.cv or wanted.from_curve or inherited is not None
        )
        return inherited or (DEFAULT_REPLICATES if random or set(roles) & set(CV_ROLES) else 0)

    @classmethod
    def links(cls, settings: Settings) -> dict[str, Link]:
        links, given = {}, settings.reference_points
        if settings.recruitment.from_curve:
            links[CURVE] = Link("stock-recruit", settings.recruitment.source)
        named = {name for option in [settings.interim, *(settings.options or ())] for name in option.points}
        if isinstance(given, str) or (given is None and not named.isdisjoint(MSY_POINTS)):
            links[POINTS] = Link("msy", given)
        return links

    @classmethod
    def pilots(cls, settings: Settings) -> bool:
        return any(option.risk for option in settings.options or ())

    @cached_property
    def points(self) -> dict[str, float]:
        """The reference points that are given or linked to, and those per recruit that an option names."""
        given, recent = self.settings.reference_points, self.recent
        points: dict[str, float] = (
            {str(name): value for name, value in given.items()} if isinstance(given, dict) else {}
        )
        if POINTS in self.linked:
            points = {name: float(self.linked[POINTS].at(name)[0]) for name in MSY_POINTS}
            theirs = [self.linked[POINTS].at("fbar_age", end)[0] for end in ("first", "last")]
            if np.isfinite(theirs).all() and tuple(theirs) != recent.f_ages:
                ages = describe(span(*map(int, theirs)))
                raise InputError(f"'{POINTS}' are for mean F over ages {ages}, but F here is {recent.f_meaning()}.")
        options = USUAL_OPTIONS if self.settings.options is None and given is None else self.settings.options or ()
        for name in (name for option in [self.settings.interim, *options] for name in option.points):
            if name not in (*MSY_POINTS, *points):
                equilibrium = recent.equilibrium(recent.selection(recent.pattern(self.stock)))
                points[name] = float(equilibrium.reference_point(name)[0])
        return points

    @cached_property
    def planner(self) -> Planner:
        pilot = [(self.starter.drawn(block)[0], sound) for block, sound in self.pilot]
        suggested = POINTS in self.linked and bool(self.linked[POINTS].at("suggested_blim")[0] == self.points["blim"])
        return Planner(self.settings, self.years, self.points, self.starter.central(self.linked), pilot, suggested)

    @cached_property
    def options(self) -> list[Option]:
        """Status quo, then the others. A projection that ends within its interim has only that."""
        settings, others = self.settings, self.settings.options
        if len(self.years) - 1 <= settings.interim_years:
            if settings.interim != AS_NOW:
                return [AS_NOW.model_copy(update={"name": f"{INTERIM}: {settings.interim.label}"})]
        elif others is None:
            others = (
                [each for each in ICES_OPTIONS if self._applies(each)] if settings.reference_points else USUAL_OPTIONS
            )
        return [AS_NOW, *(option for option in others or () if option != AS_NOW)]

    def _applies(self, option: Option) -> bool:
        """Is this row of the ICES table possible here, and does it say something new?"""
        settings, planner = self.settings, self.planner
        if np.isnan([planner.value(name) for name in option.points]).any():
            return False
        if (option.rule or option.ssb) and self.recent.maturity is None:
            return False
        if option.rule and option.rule.f != "fmsy":
            return planner.plan(option).steps[planner.advice].value != planner.value(option.rule.f)
        if option.in_tonnes:
            return bool(settings.previous_tac) and not self.relative
        return option.reference != INTERIM or settings.interim_years > 0

    def _advised(self) -> Option | None:
        """The first rule; or else Fmsy, or the first point per recruit that serves as its proxy."""
        defined = [option for option in self.options if np.isfinite([*map(self.planner.value, option.points)]).all()]
        at_points = [option for option in defined if option.reference]
        ranked = [
            *(option for option in defined if option.rule),
            *(option for option in at_points if option.reference == "fmsy"),
            *(option for option in at_points if option.reference not in (*MSY_POINTS, "fmax", INTERIM)),
        ]
        return ranked[0] if ranked else None

    def fit(self) -> Fit:
        planner, start, advised = self.planner, self.planner.start, self._advised()
        plans = [planner.plan(option) for option in self.options]
        paths = [project(start, plan.steps) for plan in plans]
        rows = [
            {"option": option.label, "year": self.advice_year, "status": self._status(option, plan, path)}
            | {"basis": plan.basis, "advised": option is advised}
            for option, plan, path in zip(self.options, plans, paths, strict=True)
        ]
        quantities = self.reporter.quantities(start, self.options, paths, self.points)
        mass, limit = self.reporter.mass, self.reporter.limit(self.points)
        fixed = [
            single(name, value, mass if name in SSB_POINTS else PER_YEAR)
            for name, value in self.points.items()
            if np.isfinite(value) or name not in MSY_POINTS
        ]
        previous = self.settings.model_dump(include={"previous_tac", "previous_advice"}, exclude_none=True)
        if self.relative:
            self.warnings += [f"'{key}' is not used: a relative catch cannot be compared with it." for key in previous]
        given = {"ssb_limit": limit, **({} if self.relative else previous)}
        fixed += [single(name, value, mass) for name, value in given.items() if value]
        shown = (advised or self.options[0]).label
        if advised:
            path, year = paths[self.options.index(advised)], self.years.index(self.advice_year)
            fixed.append(single("advised_catch", path.catch[0, year], mass, shown))
            self.alerts += above_a_limit(shown, self.advice_year, self.recent.fbar(path.f)[0, year], self.points)
        self._explain()
        found = {"assumptions": self._assumptions(quantities, shown), "options": rows}
        cells = BLOCK_SIZE * len(self.years) * len(self.recent.ages) * len(self.options)
        state = packed([plan.steps for plan in plans])
        return Fit(quantities, fixed, found, state, relative=self.relative, cost=Cost(cells * 4e-5, cells * 1e-6))

    def _assumptions(self, quantities: list[Quantity], option: str) -> Rows:
        recruiter, interim = self.starter.recruiter, self.settings.interim
        forecast = recruiter.basis().capitalize()
        recruits = {self.years[0]: self.starter.first_recruits_basis().capitalize()}
        fishing = interim.label if interim != AS_NOW else f"status quo: the mean of {describe(self.recent.f_years)}"
        if interim == AS_NOW and self.settings.scale_f_to_last_year:
            fishing = f"status quo: as in {self.recent.f_years[-1]}"
        elif interim == AS_NOW and len(self.recent.f_years) < 2:
            fishing = interim.label
        early = bool(self.recent.spawning_shares[0].any())
        return assumptions(quantities, option, self.advice_year, fishing, recruits, forecast, early)

    def _status(self, option: Option, plan: Plan, path: Path) -> str:
        """Why the option is not met, if it is not. A path is emptied from where its catch cannot be taken."""
        if path.unreachable.any():
            first = int(path.unreachable[0].argmax())
            path.f[:, first:] = path.caught[:, first:] = path.catch[:, first:] = path.numbers[:, first + 1 :] = np.nan
            path.ssb[:, first + (not self.starter.conditions[first].spawning_shares[0].any()) :] = np.nan
            leads = self.years[first] < self.advice_year and option is self.options[0]
            (self.alerts if leads else self.warnings).append(
                f"Option '{option.label}': the catch is unreachable in {self.years[first]}, even with F = "
                f"{self.settings.max_f:g} at the most selected age. Its results from then on are empty."
            )
            return f"catch unreachable in {self.years[first]}"
        status = plan.status or "reference point undefined" * bool(np.isnan(path.f).any())
        if status and option in (self.settings.options or ()):
            self.warnings.append(f"Option '{option.label}' is not met: {status}.")
        return status

    def _explain(self) -> None:
        settings, starter, notes = self.settings, self.starter, self.notes
        self.warnings += [
            why_undefined(name) for name, f in self.points.items() if np.isnan(f) and name not in MSY_POINTS
        ]
        notes.append(starter.recruiter.note(self.linked))
        starter.recruiter.review(self.linked, self)
        notes.append(f"F is {self.recent.f_meaning()}. Each option holds for all years after the interim.")
        if settings.interim_years:
            interim = describe(self.years[: settings.interim_years])
            notes.append(f"In the interim ({interim}), fishing is: {settings.interim.label}.")
        if not self.recent.f_years:
            notes.append(f"No F is given, so status quo is that of {self.years[0]}.")
        if self.recent.spawning_shares[0].any():
            notes.append(
                f"Fishing comes before spawning. In {self.years[-1]}, an option by catch keeps the year before's F."
            )
        if any(option.rule and np.isnan(self.planner.blim(option.rule)) for option in self.options):
            notes.append("There is no Blim, so the advice rule's clause on it is skipped.")
        if starter.has_process_errors:
            notes.append("Each replicate draws errors in survival, with its own s.d. from the fit.")
        self._explain_errors()
        if self.stock and not self.recent.plus_group:
            self.warnings.append(f"The fit has no plus group, so fish are lost after age {self.recent.ages[-1]}.")

    def _explain_errors(self) -> None:
        if self.relative:
            self.warnings.append(
                "This advice is relative. It comes from surveys alone, so catch and SSB are on the survey's scale: "
                "read them as ratios between years and options, never as tonnes."
            )
        elif draws := self.starter.history.draws:
            self.notes.append(
                f"Replicates take the {draws:,} draws of 'numbers' in turn; the estimate takes their median."
            )
        elif self.stock and not self.stock.facts.exact:
            extra = " 'numbers_cv' adds to that." * ("numbers_cv" in self.data)
            self.notes.append(
                f"The error of the starting numbers is that of the fit's replicates, if it has any.{extra}"
            )
        elif "numbers_cv" in self.data:
            self.warnings.append(
                "Intervals and risks rest on independent errors by age ('numbers_cv'). An assessment's errors go "
                "together, so real risks can be several times larger. Start from its joint draws if you have them."
            )
        else:
            self.warnings.append(
                "The starting numbers are taken as exact, so any intervals and risks here are too small. "
                "Give 'numbers_cv' to include their error."
            )

    def replicate(self, state: Array, block: Block) -> Draws:
        start, redrawn = self.starter.drawn(block)
        paths = [project(start, plan) for plan in unpacked(state, len(self.years))]
        return Draws(self.reporter.quantities(start, self.options, paths, self.points), redrawn=redrawn)

    @staticmethod
    def tabulate(estimates: Rows, diagnostics: Mapping[str, Rows]) -> dict[str, Rows]:
        return {"catch_options": catch_options(estimates, diagnostics["options"])}
