"""Working out the units: from what the files say, the size of their values, and numbers times weights."""

import math

import numpy as np

from yearclass.data.roles import ROLES
from yearclass.data.units import FISH, KILOGRAMS, Units, sizes, unit_named
from yearclass.study.discovery import content
from yearclass.study.discovery.catches import has_discards
from yearclass.study.discovery.found import Found
from yearclass.study.sources import unit_of

# An assessed stock's yearly catch lies between these, in tonnes.
_LEAST_CATCH, _MOST_CATCH = 20.0, 5e6
# No fish is this heavy in kg at its oldest age; and few are at both its youngest and its oldest.
_MOST_KG, _UNLIKELY_KG = 500.0, (3.0, 12.0)
_USUAL_DISCARDS = (0.003, 5.0)  # in numbers, over the landings or the catch
_TOLERANCE, _ROUNDING = 0.1, 0.005


def _dimension(found: Found) -> str:
    return (
        "biomass" if found.role.endswith("_total") else ROLES[found.role].dimension if found.role in ROLES else "none"
    )


def _stated(found: Found) -> str | None:
    label = unit_named(found.label)
    return label if label in sizes(_dimension(found)) else found.hint


def _thousands(ratio: float) -> int:
    """The nearest power of 1,000."""
    return round(math.log10(ratio) / 3)


def _shifted(unit: str, known: dict[str, float], steps: int) -> str | None:
    return next((other for other, size in known.items() if math.isclose(size, known[unit] * 1000.0**steps)), None)


class Scales:
    """`of` has the unit of each source that has one, and `basis` says what the units rest on."""

    def __init__(self, chosen: dict[str, Found]) -> None:
        self.chosen, self.basis = chosen, ""
        self.total_is_catch = False  # whatever its name
        self.of: dict[Found, str] = {}
        self.numbers = self._first("catch_numbers", "landings_numbers", "numbers")
        self.weights = self._first("catch_weights", "landings_weights", "stock_weights")
        if self.weights:
            self.of[self.weights] = _weight_unit(self.weights)
        if self.numbers:
            self.of[self.numbers] = _stated(self.numbers) or "thousands"
        for found in chosen.values():
            if _dimension(found) == "biomass":
                self.of[found] = _stated(found) or "t"
        if self.numbers and self.weights and self.numbers.role != "numbers":
            self._by_products(self.numbers, self.weights)
        for found in chosen.values():
            self._follow(found)
        for found, unit in self.of.items():
            if (stated := _stated(found)) and stated != unit:
                found.checks.append(f"It says '{found.label or stated}', but its values fit {unit}.")
        self.units = Units.model_validate(
            ({"numbers": self.of[self.numbers]} if self.numbers else {})
            | ({"weight": "g"} if self.weights and self.of[self.weights] == "g" else {})
        )
        if not self.basis:
            guessed = [each for each in (self.numbers, self.weights) if each and not _stated(each)]
            if said := " and ".join(f"{each} is in {self.of[each]}" for each in guessed):
                self.basis = f"It is assumed that {said}: no file says so, and no total catch confirms it."

    def _first(self, *roles: str) -> Found | None:
        return next((self.chosen[role] for role in roles if role in self.chosen), None)

    def _by_products(self, numbers: Found, weights: Found) -> None:
        products = content.sum_of_products(numbers.table, weights.table)
        total = self._first("catch_total", "landings_total")
        if numbers.role == "landings_numbers":
            total = self._first("landings_total", "catch_total")

        def tonnes() -> float:
            return FISH[self.of[numbers]] * KILOGRAMS[self.of[weights]] / KILOGRAMS["t"]

        if not (total and (raw := content.typical_ratio(products, total.table))):
            if len(caught := content.positive(products.values)) and not _stated(numbers):
                usual = float(np.median(caught)) * tonnes()
                # Where weights are in g, as in frasyr, numbers are mostly in millions.
                least = 1000 if self.of[weights] == "g" else 0
                self.of[numbers] = "fish" if usual > _MOST_CATCH else "millions" if usual < least else "thousands"
            return

        def ratio() -> float:
            return raw * tonnes() * KILOGRAMS["t"] / KILOGRAMS[self.of[total]]

        steps = _thousands(ratio())
        if steps and 0.4 < ratio() / 1000.0**steps < 2.5:
            usual = float(np.median(content.positive(total.table.values))) * KILOGRAMS[self.of[total]] / 1000
            odd_total = usual > _MOST_CATCH if steps < 0 else usual < _LEAST_CATCH
            suspects = [(numbers, FISH, -steps), (total, KILOGRAMS, steps)]
            if odd_total or (_stated(numbers) and not _stated(total)):
                suspects.reverse()
            heaviest = content.mean_at_age(weights.table).max()
            is_sure = _stated(total) or usual * 1000.0**steps > _MOST_CATCH
            if not _stated(weights) and _stated(numbers) and is_sure and (heaviest > 3 or steps < 0):
                suspects.insert(0, (weights, {"g": 1e-3, "kg": 1.0}, -steps))
            for found, known, shift in suspects:
                if self.of[found] in known and (unit := _shifted(self.of[found], known, shift)):
                    self.of[found] = unit
                    break
        self.basis = (
            f"Numbers ({self.of[numbers]}) times weights ({self.of[weights]}) are typically {ratio():.3g} times "
            f"the total in {total}, in {self.of[total]}."
        )
        self.total_is_catch = numbers.role == "catch_numbers" and abs(ratio() - 1) < _ROUNDING
        is_like = total.role.partition("_")[0] == numbers.role.partition("_")[0] or not has_discards(self.chosen)
        if is_like and abs(ratio() - 1) > _TOLERANCE:
            self.basis += " They should agree: is a fleet, or the discards, missing from one of them?"

    def _follow(self, found: Found) -> None:
        """The other tables of weights and numbers are measured against the first."""
        dimension = _dimension(found)
        if content.is_percent(found.role, found.table):
            self.of[found] = "percent"
            found.checks += ["Its values are taken for percentages."] * (not _stated(found))
        lead = {"weight": self.weights, "numbers": self.numbers}.get(dimension)
        if found in self.of or not lead:
            return
        ratio = content.typical_ratio(found.table, lead.table) if found.role != "recruits" else None
        if found.role == "discards_numbers" or not ratio:  # these may be any share of the landings
            self.of[found] = (_stated(lead) == self.of[lead] and _stated(found)) or self.of[lead]
            if found.role == "discards_numbers":
                self._weigh_discards(found, lead)
            return
        usual = 10 if found.role == "numbers" else 1  # a stock is some ten times its catch
        self.of[found] = _shifted(self.of[lead], sizes(dimension), -_thousands(ratio / usual)) or self.of[lead]
        if self.of[found] != self.of[lead] and not _stated(found):
            found.checks.append(f"Beside {lead}, its values fit {self.of[found]}.")
        if found.role == "numbers" and ratio < 1:
            found.checks.append(f"Its values are below those of {lead}. Is it a further catch, and not the stock?")

    def _weigh_discards(self, found: Found, lead: Found) -> None:
        """No total vouches for their unit, so only an unlikely share of the catch can show that it is wrong."""
        raw = content.share(found.table, lead.table) / FISH[self.of[lead]]
        units = [self.of[found], _stated(found) or self.of[found]]
        likely = [unit for unit in units if _USUAL_DISCARDS[0] < raw * FISH[unit] < _USUAL_DISCARDS[1]]
        if likely:
            self.of[found] = likely[0]
        elif raw > 0:
            found.checks.append(
                f"In {units[0]}, these are {raw * FISH[units[0]]:.3g} times the numbers in {lead}. Is that their unit?"
            )

    def write(self, found: Found) -> None:
        """Give the source a `unit`, unless the study would take the right one by itself."""
        unit, label = self.of.get(found) or _stated(found), unit_named(found.label)
        if unit and unit != (label if found.label else unit_of(found.role, self.units)):
            found.options["unit"] = unit


def _weight_unit(found: Found) -> str:
    at_age, stated = content.mean_at_age(found.table), _stated(found)
    if at_age.max() > _MOST_KG:
        return "g"
    if stated in ("kg", "g", "t") and (stated != "g" or at_age.max() > 2) and (stated != "t" or at_age.max() < 0.05):
        return stated
    return "g" if at_age.min() > _UNLIKELY_KG[0] and at_age.max() > _UNLIKELY_KG[1] else "kg"
