"""The quantities that are reported of each option's path."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import within
from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.base import PER_YEAR, RELATIVE
from yearclass.methods.projection.forward import Path, Start
from yearclass.methods.projection.option import AS_NOW, STATUS_QUO, Option, value_of
from yearclass.methods.projection.settings import Settings
from yearclass.methods.recent import Recent
from yearclass.resampling.quantities import Quantity


class Reporter:
    def __init__(self, settings: Settings, recent: Recent, years: Sequence[int], advice: int, relative: bool) -> None:
        self.settings, self.recent, self.years, self.advice, self.relative = settings, recent, years, advice, relative
        units, ages = recent.data.units, recent.ages
        self.fish, self.mass = (RELATIVE, RELATIVE) if relative else (units.numbers, units.biomass)
        if outside := set(settings.biomass_above) - set(ages):
            raise InputError(f"'biomass_above' has {describe(outside)}, outside the ages {describe(ages)}.")
        self.split = "landed_fraction" in recent.data
        self.part_ages = {}
        for key in ("landings_fbar_ages", "discards_fbar_ages"):
            if getattr(settings, key) and not self.split:
                raise InputError(f"'{key}' needs 'landed_fraction', or landed and discarded numbers.")
            self.part_ages[key.partition("_")[0]] = within(key, getattr(settings, key) or recent.f_ages, ages)

    def limit(self, points: Mapping[str, float]) -> float | None:
        limit = self.settings.ssb_limit or points.get("blim", np.nan)
        return limit if np.isfinite(limit) and self.recent.maturity is not None else None

    def quantities(
        self, start: Start, options: Sequence[Option], paths: Sequence[Path], points: Mapping[str, float]
    ) -> list[Quantity]:
        names = ["stock_weights", *(("landed_weights", "discarded_weights", "landed_fraction") if self.split else ())]
        # Mostly all years share one biology, which then needs no copy for each.
        shared = all(year is start.conditions[0] for year in start.conditions)
        years = start.conditions[:1] if shared else start.conditions
        biology = {name: np.stack([getattr(year, name) for year in years], axis=-2) for name in names}
        found = []
        for option, path in zip(options, paths, strict=True):
            for name, values, unit in self._series(path, paths[0], biology):
                found.append(Quantity(name, values, unit, self.years[: values.shape[1]], group=option.label))
            for name, event in self._events(option, path, points):
                found.append(Quantity(name, event, "", self.years[: event.shape[1]], None, option.label, "probability"))
            if option is options[0]:
                catch, group = path.catch[:, [self.years.index(self.advice)]], option.label
                found += [
                    Quantity("catch_profile", catch, self.mass, [self.advice], None, group, "profile"),
                    Quantity("recruitment", path.numbers[:, :, 0], self.fish, self.years, group=group),
                    Quantity("n", path.numbers, self.fish, self.years, self.recent.ages, group),
                ]
        f = paths[0].f[:, 0] if start.status_quo is None else start.status_quo[:, None] * start.pattern
        return [*found, Quantity("f", f, PER_YEAR, ages=self.recent.ages, group=AS_NOW.label)]

    def _series(self, path: Path, base: Path, biology: Mapping[str, Array]) -> Iterator[tuple[str, Array, str]]:
        """Those of fishing end a year before those of the stock. `base` is the first option's path."""
        recent, mass, weights, catch = self.recent, self.mass, biology["stock_weights"], path.catch[:, :-1]
        yield "catch", catch, mass
        yield "fbar", recent.fbar(path.f[:, :-1]), PER_YEAR
        yield "biomass", dynamics.biomass(path.numbers, weights), mass
        for age in dict.fromkeys(self.settings.biomass_above):
            older = slice(recent.ages.index(age), None)
            yield f"biomass_{age}_plus", dynamics.biomass(path.numbers[..., older], weights[..., older]), mass
        if self.split:
            landed = biology["landed_fraction"]
            for part, weight, share in (
                ("landings", "landed_weights", landed),
                ("discards", "discarded_weights", 1 - landed),
            ):
                # Unlike `dynamics.biomass`, this keeps an undefined catch undefined where nothing is discarded.
                yield part, (path.caught * biology[weight]).sum(axis=-1)[:, :-1], mass
                partial = dynamics.mean_over_ages(path.f * share, recent.ages, self.part_ages[part])
                yield f"f_{part}", partial[:, :-1], PER_YEAR
        if self.relative:
            # Without an interim the options differ in the first year too, and need one catch to be compared with.
            first = np.where(base.catch[:, :1] > 0, base.catch[:, :1], np.nan)
            whose = "" if self.settings.interim_years else f"{STATUS_QUO} "
            yield "catch_ratio", catch / first, f"of the {whose}catch in {self.years[0]}"
        if recent.maturity is not None:
            yield "ssb", path.ssb, mass

    def _events(self, option: Option, path: Path, points: Mapping[str, float]) -> Iterator[tuple[str, Array]]:
        if limit := self.limit(points):
            yield "p_ssb_below_limit", _below(path.ssb, limit)
        if option.risk and option.ssb:
            yield "p_ssb_below_target", _below(path.ssb, value_of(option.ssb, points))
        elif option.risk:
            assert not isinstance(option.f, dict)
            target = value_of(option.reference or option.f, points)
            yield "p_f_above_target", _below(-self.recent.fbar(path.f[:, :-1]), -target)
        if self.settings.interim.in_tonnes or option.in_tonnes or (option.risk and not option.ssb):
            yield "p_unreachable", path.unreachable[:, :-1].astype(float)


def _below(values: Array, limit: float) -> Array:
    return np.where(np.isnan(values + limit), np.nan, values < limit)
