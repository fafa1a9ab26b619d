"""The projection's scenarios and what is reported of each."""

from collections.abc import Collection
from typing import Any

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, describe, span
from yearclass.errors import InputError
from yearclass.methods.base import DEFAULT_REPLICATES, PER_YEAR, RELATIVE, Block, Fit, Model
from yearclass.methods.equilibrium import why_undefined
from yearclass.methods.projection.forward import CatchTarget, Path, Start, project
from yearclass.methods.projection.settings import AS_NOW, Option, Settings
from yearclass.methods.projection.start import CV_ROLES, Starter
from yearclass.methods.recent import RECENT_ROLES, Recent
from yearclass.methods.stock import Stock
from yearclass.resampling.quantities import Draws, Quantity, single


class Projection(Model):
    settings_class = Settings
    roles = ("numbers", *(role for role in RECENT_ROLES if role != "selectivity"), *CV_ROLES)
    needs = (("numbers",), ("fishing_mortality",), ("natural_mortality",), ("catch_weights", "stock_weights"))
    tables = ("options",)
    takes_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, self.scenarios = settings, settings.scenarios()
        self.recent = recent = Recent(settings, self.data, stock, "numbers", self)
        self.starter = Starter(settings, self.data, stock, recent, self.notes)
        # One year more than has catch, for the SSB that the last catch leaves.
        self.years = span(self.starter.first_year, self.starter.first_year + settings.years)
        self.relative = bool(stock and stock.facts.relative)
        options = [settings.interim, *self.scenarios]
        if self.relative and any(option.catch for option in options):
            raise InputError("a survey-only fit has no absolute scale, so an option or interim year cannot be a catch.")
        if settings.ssb_limit and recent.maturity is None:
            raise InputError("'ssb_limit' needs 'maturity'.")
        if outside := set(settings.biomass_above) - set(recent.ages):
            raise InputError(f"'biomass_above' has {describe(outside)}, outside the ages {describe(recent.ages)}.")
        self.references = list(dict.fromkeys(option.reference for option in options if option.reference))
        if recent.maturity is None and any(name.startswith("fspr") for name in self.references):
            raise InputError("an option at a spawning potential ratio needs 'maturity'.")

    @classmethod
    def default_replicates(cls, settings: Any, roles: Collection[str], inherited: int | None) -> int:
        wanted = settings.recruitment
        random = wanted.model != "constant" and (wanted.model or wanted.cv or inherited is not None)
        return inherited or (DEFAULT_REPLICATES if random or set(roles) & set(CV_ROLES) else 0)

    def _target(self, option: Option, start: Start, references: Array) -> Array | CatchTarget:
        if option.catch is not None:
            return CatchTarget(option.catch, self.settings.max_f)
        if option.f_multiplier is not None:
            return np.full(len(start.f), option.f_multiplier)
        # A reference point is a number that managers fix, so every replicate fishes at the point estimate's.
        level = references[self.references.index(option.reference)] if option.reference else option.f
        now = self.recent.fbar(start.f)
        return np.asarray(level / np.where(now > 0, now, np.nan))

    def _paths(self, start: Start, references: Array) -> dict[str, Path]:
        interim = [self._target(self.settings.interim, start, references)] * self.settings.interim_years
        return {
            option.label: project(
                start, [*interim, *[self._target(option, start, references)] * len(self.years)][: len(self.years)]
            )
            for option in self.scenarios
        }

    def _quantities(self, start: Start, paths: dict[str, Path]) -> list[Quantity]:
        units, recent, settings = self.data.units, self.recent, self.settings
        fish, mass = (RELATIVE, RELATIVE) if self.relative else (units.numbers, units.biomass)
        years, fished, advice = self.years, self.years[:-1], min(settings.interim_years, settings.years - 1)
        weights, spawning = start.stock_weights[:, None], recent.spawning(start.stock_weights[:, None])
        quantities = []
        for group, path in paths.items():
            catch = dynamics.biomass(path.caught[:, :-1], start.catch_weights[:, None])
            series = [
                ("catch", catch, mass, fished),
                ("fbar", recent.fbar(path.f[:, :-1]), PER_YEAR, fished),
                ("biomass", dynamics.biomass(path.numbers, weights), mass, years),
            ]
            for age in dict.fromkeys(settings.biomass_above):
                older = slice(recent.ages.index(age), None)
                above = dynamics.biomass(path.numbers[..., older], weights[..., older])
                series.append((f"biomass_{age}_plus", above, mass, years))
            if "landed_fraction" in self.data:
                landed = recent.landed_weights / np.where(recent.catch_weights > 0, recent.catch_weights, 1)
                landings = dynamics.biomass(path.caught[:, :-1], (start.catch_weights * landed)[:, None])
                series.append(("landings", landings, mass, fished))
            if self.relative:
                first = np.where(catch[:, :1] > 0, catch[:, :1], np.nan)
                series.append(("catch_ratio", catch / first, f"of the catch in {years[0]}", fished))
            if spawning:
                series.append(("ssb", ssb := spawning.biomass(path.numbers, path.f, start.m[:, None]), mass, years))
            quantities += [Quantity(name, values, unit, when, group=group) for name, values, unit, when in series]
            events = {}
            if spawning and settings.ssb_limit:
                events["p_ssb_below_limit"] = np.where(np.isnan(ssb), np.nan, ssb < settings.ssb_limit)
            if settings.interim.catch or any(option.catch for option in self.scenarios if option.label == group):
                events["p_unreachable"] = path.unreachable[:, :-1].astype(float)
            for name, event in events.items():
                quantities.append(Quantity(name, event, "", years[: event.shape[1]], None, group, "probability"))
            if group == AS_NOW.label:
                quantities += [
                    Quantity("catch_profile", catch[:, [advice]], mass, [years[advice]], None, group, "profile"),
                    Quantity("recruitment", path.numbers[:, :, 0], fish, years, group=group),
                    Quantity("n", path.numbers, fish, years, recent.ages, group),
                ]
        return [*quantities, Quantity("f", start.f, PER_YEAR, ages=recent.ages, group=AS_NOW.label)]

    def fit(self) -> Fit:
        start = self.starter.central(self.stock)
        selection = self.recent.selection(start.f)
        references = np.array([self.recent.equilibrium(selection).reference_point(name)[0] for name in self.references])
        self.warnings += [
            why_undefined(name) for name, f in zip(self.references, references, strict=True) if np.isnan(f)
        ]
        paths = self._paths(start, references)
        options = [self._option_row(group, path) for group, path in paths.items()]
        fixed = [single(name, f, PER_YEAR) for name, f in zip(self.references, references, strict=True)]
        if self.settings.ssb_limit:
            fixed.append(
                single("ssb_limit", self.settings.ssb_limit, RELATIVE if self.relative else self.data.units.biomass)
            )
        self._explain()
        return Fit(self._quantities(start, paths), fixed, {"options": options}, references, relative=self.relative)

    def _option_row(self, group: str, path: Path) -> dict[str, Any]:
        """Say whether the option can be taken, and empty its path from the year in which it cannot."""
        row = {
            "option": group,
            "year": self.years[min(self.settings.interim_years, self.settings.years - 1)],
            "status": "",
        }
        if path.unreachable.any():
            first = int(path.unreachable[0].argmax())
            path.f[:, first:] = path.caught[:, first:] = path.numbers[:, first + 1 :] = np.nan
            row["status"] = f"catch unreachable in {self.years[first]}"
            self.warnings.append(
                f"Option '{group}': the catch is unreachable in {self.years[first]}, even with F = "
                f"{self.settings.max_f:g} at the most selected age. Its results from then on are empty."
            )
        elif np.isnan(path.f).any():
            row["status"] = "reference point undefined"
        return row

    def _explain(self) -> None:
        self.notes.append(f"F is {self.recent.f_meaning()}. Each option holds for all years after the interim.")
        if self.settings.interim_years:
            interim = describe(self.years[: self.settings.interim_years])
            self.notes.append(f"In the interim ({interim}), fishing is: {self.settings.interim.label}.")
        if self.relative:
            self.warnings.append(
                "This advice is relative. It comes from surveys alone, so catch and SSB are on the survey's scale: "
                "read them as ratios between years and options, never as tonnes."
            )
        elif "numbers_cv" not in self.data:
            self.warnings.append(
                "The starting numbers are taken as exact, so any intervals and risks here are too small. "
                "Give 'numbers_cv' to include their error."
            )
        if self.stock and not self.recent.plus_group:
            self.warnings.append(f"The fit has no plus group, so fish are lost after age {self.recent.ages[-1]}.")

    def replicate(self, state: Array, block: Block) -> Draws:
        start, redrawn = self.starter.drawn(block.stock, block.rng, block.size)
        return Draws(self._quantities(start, self._paths(start, state)), redrawn=redrawn)
