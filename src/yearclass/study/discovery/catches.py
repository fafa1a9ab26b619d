"""Making one account of catch, landings and discards from the tables that were found."""

import numpy as np

from yearclass.data.table import Table
from yearclass.study.discovery import content
from yearclass.study.discovery.found import Found

# Rounding and corrections to the total catch leave parts a little off their sum.
_TOLERANCE = 0.05
_PARTS = ("landings_numbers", "discards_numbers", "landed_fraction")


def has_discards(chosen: dict[str, Found]) -> bool:
    if "landed_fraction" in chosen:
        return bool((chosen["landed_fraction"].table.values < 1).any())
    if "catch_numbers" in chosen and "landings_numbers" in chosen:
        return content.share(chosen["landings_numbers"].table, chosen["catch_numbers"].table) < 1 - 1e-3
    return "discards_numbers" in chosen


class Account:
    """Changes `chosen`, and adds to `reasons` why anything was taken out of it."""

    def __init__(self, chosen: dict[str, Found], reasons: dict[Found, str]) -> None:
        self.chosen, self.reasons = chosen, reasons
        if "discards_numbers" in chosen and "catch_numbers" in chosen:
            self._catch_beside_discards()
        if "catch_numbers" in chosen and "landings_numbers" in chosen:
            self._catch_beside_landings()
        if "catch_numbers" in chosen and chosen.keys().isdisjoint(_PARTS):
            self._catch_alone()
        if "landings_numbers" in chosen and chosen.keys().isdisjoint(("catch_numbers", "discards_numbers")):
            self._landings_alone()
        if chosen.keys().isdisjoint(("catch_numbers", "landings_numbers")):
            self._drop("discards_numbers", "has no landings or catch at age to go with it")
        if "landings_numbers" in chosen:
            self._drop("landed_fraction", "follows from the numbers landed")
        if chosen.keys().isdisjoint(_PARTS):
            if "catch_weights" not in chosen:
                self._move("landings_weights", "catch_weights")
            for role in ("landings_weights", "discards_weights"):
                self._drop(role, "nothing says what share of the catch is landed")
        elif "catch_numbers" in chosen and chosen.keys().isdisjoint(("catch_weights", "landings_numbers")):
            self._move("landings_weights", "catch_weights", "The weights of the landings stand for all the catch.")

    def _drop(self, role: str, reason: str) -> None:
        if found := self.chosen.pop(role, None):
            self.reasons[found] = reason

    def _move(self, role: str, to: str, check: str = "") -> None:
        if found := self.chosen.pop(role, None):
            self.chosen[to], found.role = found, to
            found.checks += [check] * bool(check)

    def _catch_beside_discards(self) -> None:
        """In Lowestoft's own scheme, the files called catch hold the landings."""
        catch, discards = self.chosen["catch_numbers"], self.chosen["discards_numbers"]
        if "landings_numbers" in self.chosen or "landed_fraction" in self.chosen:
            return
        thrown, caught = content.side_by_side(discards.table, catch.table)
        if (thrown > (1 + _TOLERANCE) * caught + 1).sum() > _TOLERANCE * (thrown > 0).sum():
            why = "the discards exceed it at some ages"
        elif catch.says_landings or (catch.type_code, discards.type_code) == (2, 22):
            why = "its title says so" if catch.says_landings else "its type code is 2, and theirs 22"
        else:
            catch.checks.append(f"It is taken to include {discards}. If it does not, call it landings_numbers.")
            return
        self._move("catch_numbers", "landings_numbers", f"It is taken for landings, and {discards} is added: {why}.")
        for kind in ("weights", "total"):
            found = self.chosen.get(f"catch_{kind}")
            if found and (found.type_code or 0) < 20 and f"landings_{kind}" not in self.chosen:
                self._move(f"catch_{kind}", f"landings_{kind}")

    def _catch_beside_landings(self) -> None:
        catch, landings = self.chosen["catch_numbers"], self.chosen["landings_numbers"]
        share = content.share(landings.table, catch.table)
        if discards := self.chosen.get("discards_numbers"):
            years, ages = catch.table.years or [0], catch.table.ages or [0]
            parts = landings.table.window(years, ages) + np.nan_to_num(discards.table.window(years, ages))
            total = content.share(Table(parts, catch.table.years, catch.table.ages), catch.table)
            gaps = (np.isnan(catch.table.values) & ~np.isnan(parts)).any() or catch.last_year < landings.last_year
            if gaps or (abs(share - 1) < 1e-6 < total - 1 - 1e-3):
                cause = "has gaps where the landings have none" if gaps else "repeats the landings"
                self._drop("catch_numbers", f"{cause}, so the catch is landings plus discards")
                if "landings_weights" in self.chosen:
                    self._drop("catch_weights", "follows from the weights of landings and discards")
                return
            if abs(total - 1) > _TOLERANCE:
                catch.checks.append(f"Landings plus discards are {total:.3g} times these numbers.")
        if catch.last_year < landings.last_year:
            catch.checks.append(f"It ends in {catch.last_year}, but {landings} runs to {landings.last_year}.")
        if not share <= 1 + _TOLERANCE:
            self._drop("landings_numbers", f"is {share:.3g} times the catch in {catch}")
        else:
            self._drop("discards_numbers", "follows from the catch and the landings")

    def _catch_alone(self) -> None:
        catch = self.chosen["catch_numbers"]
        if totals := self.chosen.get("discards_total"):
            catch.checks.append(f"It is taken to include the discards in {totals}. If not, the catch is too low.")
        elif catch.says_landings:
            catch.checks.append("Its title says landings, which are taken for the whole catch.")

    def _landings_alone(self) -> None:
        landings, totals = self.chosen["landings_numbers"], self.chosen.get("discards_total")
        check = "No discards at age were found, so the landings are taken for the whole catch."
        if totals:
            check += f" The discards in {totals} are left out."
        if "landed_fraction" in self.chosen and landings.evidence:
            check = ""  # type code 2 often stands for the whole catch
        elif "landed_fraction" in self.chosen:
            self._drop("landed_fraction", "has no catch at age to go with it")
        self._move("landings_numbers", "catch_numbers", check)

    def settle_total(self, is_catch: bool) -> None:
        """Once the totals have served to check the units: landings are the total catch only without discards."""
        if "catch_total" in self.chosen:
            self._drop("landings_total", "the total catch is given too")
        elif has_discards(self.chosen) and not is_catch:
            self._drop("landings_total", "is the landings alone, and the catch at age includes discards")
        else:
            discards = None if is_catch else self.chosen.get("discards_total")
            check = f"These landings are taken for the total catch, without the discards in {discards}."
            self._move("landings_total", "catch_total", check * bool(discards))
        self._drop("discards_total", "no method takes total discards")
