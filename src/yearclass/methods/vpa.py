"""Virtual population analysis: cohorts rebuilt backwards from their catches and an assumed terminal F."""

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
from yearclass.options import Range, Strict

Equation = Literal["baranov", "pope"]


class Settings(Strict):
    equation: Equation = Field("baranov", description="The exact catch equation, or Pope's approximation.")
    ages: Range | None = Field(None, description="Default: those of the catch.")
    years: Range | None = Field(None, description="Default: those of the catch.")
    plus_group: bool | None = Field(None, description="Is the oldest age a plus group? Default: as the file says.")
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
    """Numbers and F (years, ages). Of `terminal_f`, only the last year and the oldest true age are read."""
    oldest = catch.shape[1] - 1 - plus_group
    numbers, f = np.full_like(catch, np.nan), terminal_f.copy()
    last = len(catch) - 1
    for year in range(last, -1, -1):
        ends = slice(0, None) if year == last else slice(oldest, None)
        if year < last:
            caught, mortality, left = catch[year, :oldest], m[year, :oldest], numbers[year + 1, 1 : oldest + 1]
            # A cohort with no later catch ends here, and needs the terminal F like any other that ends.
            ended = left == 0
            assumed = f[year, oldest] if not oldest_f_from else terminal_f[last, oldest]
            f[year, :oldest] = np.where(
                ended & ~np.isnan(caught), assumed * (caught > 0), f_from_survivors(caught, left, mortality, equation)
            )
            numbers[year, :oldest] = np.where(
                ended,
                _from_catch(caught, f[year, :oldest], mortality, equation),
                left * np.exp(f[year, :oldest] + mortality),
            )
            if oldest_f_from:
                f[year, oldest] = f[year, oldest - oldest_f_from : oldest].mean()
        f[year, oldest:] = f[year, oldest]
        numbers[year, ends] = _from_catch(catch[year, ends], f[year, ends], m[year, ends], equation)
    return numbers, np.where(np.isnan(numbers), np.nan, f)


def _from_catch(catch: Array, f: Array, m: Array, equation: Equation) -> Array:
    share = caught_share(f, m, equation)
    return np.where(catch == 0, 0.0, catch / np.where(share > 0, share, np.nan))


class Vpa(Model):
    settings_class = Settings
    roles = (*CATCH_ROLES, "terminal_f")
    needs = (("catch_numbers",), ("natural_mortality",), ("terminal_f",))
    tables = RETROSPECTIVE_TABLES
    gives_stock = True

    def __init__(self, settings: Settings, data: Dataset, stock: Stock | None = None) -> None:
        super().__init__(settings, data, stock)
        self.settings, self.given = settings, data
        self.catches = catches = Catches(data, settings.years, settings.ages, settings.plus_group, self)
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
        table, oldest = self.data["terminal_f"], len(true_ages) - 1
        f = np.full(self.catch.shape, np.nan)
        f[-1, : oldest + 1] = table.complete(self.years[-1:], true_ages)[0]
        if not self.settings.oldest_f_from:
            f[:, oldest] = table.complete(self.years, true_ages[-1:])[:, 0]
        for row, column in np.argwhere((f == 0) & (self.catch > 0)):
            raise InputError(f"{table.place(self.years[row], self.ages[column])}: terminal F is 0, but there is catch.")
        return f

    def fit(self) -> Fit:
        settings = self.settings
        numbers, f = back_calculate(
            self.catch, self.m, self.terminal_f, settings.equation, self.plus_group, settings.oldest_f_from
        )
        self._explain(numbers, f)
        fit = Fit(self.rebuilt.quantities(numbers[None], f[None]), stock=self.rebuilt.facts)
        last_years = dict.fromkeys(("ssb", "fbar", "recruitment"), self.years[-1])
        add_retrospective(fit, settings.peels, self._peeled, last_years, self)
        return fit

    def _peeled(self, peel: int) -> Fit:
        shorter = self.settings.model_copy(update={"years": (self.years[0], self.years[-1] - peel), "peels": 0})
        return Vpa(shorter, self.given).fit()

    def _explain(self, numbers: Array, f: Array) -> None:
        self.warnings.append(
            f"This VPA is not tuned to a survey. F in {self.years[-1]} is the 'terminal_f' given, not an estimate, "
            "and recent stock size, with any advice from it, follows from that assumption."
        )
        self.notes.append(f"Mean F is over ages {describe(range(self.fbar_ages[0], self.fbar_ages[1] + 1))}.")
        self.notes.append(f"Numbers in {self.years[-1] + 1} are survivors; that year's recruits are unknown and empty.")
        if undefined := int(np.isnan(numbers).sum()):
            self.warnings.append(f"{undefined} cells are empty: their cohort has a missing catch or no terminal F.")
        if empty := int((numbers == 0).sum()):
            self.warnings.append(
                f"{empty} cells have N = 0, because their cohort has no catch from then on. Such a cohort is started "
                "from its last catch, with the terminal F of the oldest true age. Consider a lower plus group."
            )
        if self.settings.equation == "pope" and ((f > 1.2) | (self.m > 0.3)).any():
            self.notes.append("Pope's approximation loses accuracy above F = 1.2 or M = 0.3, which some cells exceed.")


MODEL = Vpa
