"""Virtual population analysis: cohorts rebuilt backwards from their catches and an assumed terminal F."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from yearclass import dynamics
from yearclass.data.dataset import Dataset, within
from yearclass.data.table import Array, describe
from yearclass.errors import InputError
from yearclass.methods.base import Fit, Model
from yearclass.methods.catches import CATCH_ROLES, Catches
from yearclass.methods.rebuilt import Rebuilt
from yearclass.methods.retrospective import RETROSPECTIVE_TABLES, add_retrospective
from yearclass.methods.stock import Stock
from yearclass.options import Range, Strict, TrueZeros

Equation = Literal["baranov", "pope"]


class Settings(Strict):
    equation: Equation = Field("baranov", description="The exact catch equation, or Pope's approximation.")
    ages: Range | None = Field(None, description="Default: those of the catch.")
    years: Range | None = Field(None, description="Default: those of the catch.")
    plus_group: bool | None = Field(None, description="Is the oldest age a plus group? Default: as the file says.")
    true_zeros: TrueZeros = False
    fbar_ages: Range | None = Field(None, description="Ages of mean F. Default: all true ages.")
    oldest_f_from: int = Field(
        0, ge=0, description="Take F at the oldest true age as the mean of this many younger ages; 0: `terminal_f`."
    )
    missing_catch: Literal["error", "undefined"] = Field(
        "error", description="`undefined` leaves the cohort empty at and before a missing catch."
    )
    peels: int = Field(0, ge=0, le=20, description="Years of retrospective analysis.")


def caught_share(f: Array, m: Array, equation: Equation) -> Array:
    """Catch over numbers at the start of the year. Pope (1972) takes the whole catch at mid-year."""
    if equation == "pope":
        return dynamics.survivors(-np.expm1(-f), m / 2)
    return dynamics.exploitation_rate(f, m)


def f_from_survivors(catch: Array, left: Array, m: Array, equation: Equation) -> Array:
    """The F at which `catch` is taken and `left` fish survive the year."""
    ratio = catch / np.where(left > 0, left, np.nan)
    f = np.log1p(ratio * np.exp(-m / 2))
    if equation == "baranov":
        # Pope's value is close, so rescaling it to the exact catch settles in a few rounds.
        for _ in range(100):
            fished = np.where(f > 0, f, 1.0)
            implied = np.exp(fished + m) * dynamics.exploitation_rate(fished, m)
            f, before = np.log1p(np.expm1(f) * ratio / implied), f
            if not (np.abs(f - before) > 1e-15 * f).any():
                break
    return np.asarray(f)


def back_calculate(
    catch: Array, m: Array, terminal_f: Array, equation: Equation, plus_group: bool, oldest_f_from: int = 0
) -> tuple[Array, Array]:
    """Numbers and F (years, ages). Each cohort starts from its last catch, at the `terminal_f` of that cell.

    After that catch its F is 0 and its numbers are NaN, as are those of a cohort that was never caught.
    """
    oldest, last = catch.shape[1] - 1 - plus_group, len(catch) - 1
    numbers, f = np.full((2, *catch.shape), np.nan)
    caught_later = np.zeros(oldest + 1, bool)
    for year in range(last, -1, -1):
        caught, mortality = catch[year, : oldest + 1], m[year, : oldest + 1]
        left = np.append(numbers[year + 1, 1 : oldest + 1], np.nan) if year < last else np.full(oldest + 1, np.nan)
        f[year, : oldest + 1] = np.where(caught == 0, 0.0, f_from_survivors(caught, left, mortality, equation))
        numbers[year, : oldest + 1] = left * np.exp(f[year, : oldest + 1] + mortality)
        for age in np.flatnonzero(~np.append(caught_later, [False] * plus_group).astype(bool) & (catch[year] > 0)):
            end = min(age, oldest)
            younger = slice(max(0, end - oldest_f_from), end)
            f[year, age] = terminal_f[year, end]
            # That stands where the cohort runs into the last year, or the year has no younger ages to go by.
            if year + oldest - end < last and (f[year, younger] > 0).any():
                selection = 1.0 if end == oldest else terminal_f[year, end] / terminal_f[year, younger].mean()
                f[year, age] = dynamics.mean_of_known(f[year, younger]) * selection
            if age > oldest and f[year, oldest] > 0:
                f[year, age] = f[year, oldest]
            numbers[year, age] = catch[year, age] / caught_share(f[year, age], m[year, age], equation)
        f[year, catch[year] == 0] = 0
        caught_later = np.append((caught_later | (caught != 0))[1:], False)
    return numbers, f


class Vpa(Model):
    settings_class = Settings
    roles = (*CATCH_ROLES, "terminal_f")
    needs = (("catch_numbers",), ("natural_mortality",), ("terminal_f",))
    tables = RETROSPECTIVE_TABLES
    gives_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, self.given = settings, data
        self.catches = catches = Catches(
            data, settings.years, settings.ages, settings.plus_group, self, true_zeros=settings.true_zeros
        )
        self.years, self.ages, self.plus_group, self.catch = (
            catches.years,
            catches.ages,
            catches.plus_group,
            catches.numbers,
        )
        true_ages = self.ages[: len(self.ages) - self.plus_group]
        if len(self.years) < 2 or len(true_ages) < 2 + max(0, settings.oldest_f_from - 1):
            raise InputError("a VPA needs two years and two true ages, and more true ages than 'oldest_f_from'.")
        self.fbar_ages = within("fbar_ages", settings.fbar_ages or (true_ages[0], true_ages[-1]), self.ages)
        if settings.missing_catch == "error":
            catches.require_complete()
        self.m = catches.biology.grid("natural_mortality", self.years)
        self.terminal_f = self._terminal_f(true_ages)
        self.rebuilt = Rebuilt(catches, self.fbar_ages)

    def _terminal_f(self, true_ages: tuple[int, ...]) -> Array:
        """By year and age. Only the cells where a cohort has its last catch are read."""
        table, oldest = self.data["terminal_f"], len(true_ages) - 1
        f, caught = table.window(self.years, true_ages), self.catch[:, : oldest + 1] > 0
        caught[:, -1] |= self.catch[:, -1] > 0
        ends = np.zeros(f.shape, bool)
        ends[np.flatnonzero(caught.any(axis=1))[-1:]] = True
        ends[:, -1] |= not self.settings.oldest_f_from
        # Where the last years have no fishing, a table's last row serves for the last year that has.
        if not caught[-1].any():
            f = np.where(ends & np.isnan(f), f[-1], f)
        for row, column in np.argwhere(ends & caught & ~(f > 0)):
            table.complete(self.years[row : row + 1], true_ages[column : column + 1])
            remedy = f" Give the F of {self.years[row]}, the last year with any." * (not caught[-1].any())
            raise InputError(
                f"{table.place(self.years[row], true_ages[column])}: terminal F is 0, but there is catch.{remedy}"
            )
        # A cohort that ends early takes its own cell if that is given, else the latest F at its age, else the oldest's.
        f = np.where(f > 0, f, np.nan)
        for row in range(len(f) - 2, -1, -1):
            f[row] = np.where(np.isnan(f[row]), f[row + 1], f[row])
        return np.where(np.isnan(f), f[:, -1:], f)

    def fit(self) -> Fit:
        settings = self.settings
        numbers, f = back_calculate(
            self.catch, self.m, self.terminal_f, settings.equation, self.plus_group, settings.oldest_f_from
        )
        carried = self.rebuilt.carried_forward(numbers, f)
        self._explain(carried, f, int((np.isnan(numbers) & (carried > 0)).sum()))
        fit = Fit(self.rebuilt.quantities(carried[None], f[None]), stock=replace(self.rebuilt.facts, exact=True))
        last_years = dict.fromkeys(("ssb", "fbar", "recruitment"), self.years[-1])
        if settings.peels and self.data["terminal_f"].years:
            self.warnings.append(
                "There are no peels: each would read its last F from the 'terminal_f' table, and so repeat the full "
                "fit whatever the data. For Mohn's rho, give 'terminal_f' by age alone, or use 'xsa' or 'state-space'."
            )
        else:
            add_retrospective(fit, settings.peels, self._peeled, last_years, self)
        return fit

    def _peeled(self, peel: int) -> Fit:
        held = {"ages": (self.ages[0], self.ages[-1]), "plus_group": self.plus_group, "peels": 0}
        shorter = self.settings.model_copy(update={**held, "years": (self.years[0], self.years[-1] - peel)})
        return Vpa(shorter, self.given).fit()

    def _explain(self, numbers: Array, f: Array, carried: int) -> None:
        self.alerts.append(
            f"This VPA is not tuned to a survey. F in {self.years[-1]} is the 'terminal_f' given, not an estimate, "
            "and recent stock size, with any advice from it, follows from that assumption. With a survey, use "
            "'state-space' or 'xsa'."
        )
        self.notes.append(f"Mean F is over ages {describe(range(self.fbar_ages[0], self.fbar_ages[1] + 1))}.")
        self.notes.append(f"Numbers in {self.years[-1] + 1} are survivors; that year's recruits are unknown and empty.")
        if undefined := int(np.isnan(numbers).sum()):
            self.warnings.append(
                f"{undefined} cells are empty, with any total that needs them: their cohort has a missing catch, or "
                "was never caught, so its size is not known."
            )
        if carried:
            self.warnings.append(
                f"{carried} cells come after their cohort's last catch. The cohort is started from that catch, at "
                "'terminal_f', and its survivors are carried forward without fishing."
            )
        if self.settings.equation == "pope" and ((f > 1.2) | (self.m > 0.3)).any():
            self.notes.append("Pope's approximation loses accuracy above F = 1.2 or M = 0.3, which some cells exceed.")


MODEL = Vpa
