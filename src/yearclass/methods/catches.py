"""Catch at age as every catch-based method takes it: its years and ages, its plus group, and the biology beside it."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from yearclass.data.dataset import Dataset, choose
from yearclass.data.table import Array, Table, describe, span
from yearclass.errors import InputError
from yearclass.methods import pooling
from yearclass.methods.biology import Biology, plus_group_members
from yearclass.methods.messages import Messages
from yearclass.methods.zeros import Mask

CATCH_ROLES = (
    *("catch_numbers", "catch_total", "natural_mortality", "catch_weights", "stock_weights", "maturity"),
    *("f_before_spawning", "m_before_spawning"),
)
Range = tuple[int, int]
IF_ONLY_SPARED = "If the older fish were only not caught then, SSB is too low in those years: set 'true_zeros: true'."


def _folded(table: Table, true_zeros: bool) -> Mask:
    """The empty or zero cells past a plus group that was younger for a run of years.

    One short year is likelier a lost cell. Zeros count only where a sizeable catch stands before them, as old fish
    that are merely rare give zeros too.
    """
    values, column = table.values, np.arange(table.values.shape[1])
    ends = np.where(values > 0, column, -1).max(axis=1)
    folded = np.zeros(values.shape, bool)
    for end, run in groupby(range(len(values)), key=ends.__getitem__):
        rows = list(run)
        if end > 0 and len(rows) > 1:
            empty = np.isnan(values[rows, end + 1 :]).all()
            sizeable = len(rows) > 2 and values[rows, end].sum() > 0.02 * np.nansum(values[rows])
            folded[rows, end + 1 :] = empty or (sizeable and not true_zeros)
    return folded


class Catches:
    """`numbers` is (years, ages): 0 where none was caught, NaN where the catch is not known.

    Where neither the setting nor the file says whether the oldest age is a plus group, `usually_plus` decides.
    """

    def __init__(
        self,
        data: Dataset,
        years: Range | None,
        ages: Range | None,
        plus_group: bool | None,
        say: Messages,
        *,
        true_zeros: bool,
        usually_plus: bool = False,
    ) -> None:
        self.data, self.say = data, say
        table = data["catch_numbers"]
        if not (table.years and table.ages):
            raise InputError(f"{table.source}: this method needs catch numbers by year and age.")
        self.years = choose("years", years, table.years, table.source)
        self.ages = choose("ages", ages, table.ages, table.source)
        table = self._against_totals(replace(table, values=table.window(self.years, table.ages), years=self.years))
        self.plus_group = self._has_plus_group(table, plus_group, usually_plus)
        self.members, folded = None, _folded(table, true_zeros)
        self._lower_plus_group(table, folded, asked=ages is not None)
        # Cells whose fish are counted at a younger age, as the plus group began there in that year.
        self.folded = folded[:, [table.ages.index(age) for age in self.ages]] if table.ages else folded
        if self.plus_group:
            counts = replace(table, values=np.where(folded, np.nan, table.values))
            self.members = plus_group_members(data, counts, self.ages[-1])
            if table.ages and table.ages[-1] > self.ages[-1]:
                say.notes.append(f"Ages {describe(span(self.ages[-1], table.ages[-1]))} form the plus group.")
            table = pooling.add_up(table, self.ages[-1], say.notes)
        self.table, self.numbers = table, table.window(self.years, self.ages)
        self.biology = Biology(data, self.ages, say, self.members)
        if idle := [year for year, row in zip(self.years, self.numbers, strict=True) if (row == 0).all()]:
            say.notes.append(f"There is no catch in {describe(idle)}, which is taken as no fishing.")

    def _against_totals(self, table: Table) -> Table:
        """The total catch tells a year without fishing from a year without age samples."""
        if "catch_total" not in self.data or not self.data["catch_total"].years:
            return table
        total, values = self.data.by_year("catch_total", self.years), table.values.copy()
        empty = ~(values > 0).any(axis=1)
        values[empty & (total == 0)] = 0
        if (unsampled := empty & (total > 0) & (values == 0).any(axis=1)).any():
            values[unsampled] = np.nan
            self.say.warnings.append(
                f"{table.source} is 0 at all ages in {describe(np.array(self.years)[unsampled])}, but 'catch_total' "
                "is not. The catch at age is taken as not known there."
            )
        return replace(table, values=values)

    def _has_plus_group(self, table: Table, stated: bool | None, usually: bool) -> bool:
        top = self.ages[-1]
        if stated is False and table.plus_group and table.ages and top == table.ages[-1]:
            raise InputError(f"{table.source}: age {top} is marked as a plus group, but 'plus_group' is false.")
        if stated is None and table.plus_group is None:
            if usually:
                self.say.notes.append(f"Age {top} is taken as a plus group. If it is not, set 'plus_group: false'.")
            else:
                self.say.warnings.append(f"Age {top} was taken as a true age. If it is not, set 'plus_group: true'.")
            return usually
        return bool(table.plus_group) if stated is None else stated

    def _lower_plus_group(self, table: Table, folded: Mask, asked: bool) -> None:
        """A plus group that was younger in some years can only be modelled at its youngest."""
        assert table.ages
        ends = table.ages[-1] - folded.sum(axis=1)
        if not self.ages[0] < (youngest := int(ends.min())) < self.ages[-1]:
            return
        when = f"{table.source} ends at age {youngest} in {describe(np.array(self.years)[ends == youngest])}"
        if self.plus_group and not asked:
            self.ages = span(self.ages[0], youngest)
            # Unlike empty cells, zeros may be true.
            zeros = (table.values[folded] == 0).any()
            doubt = f" {IF_ONLY_SPARED}" * bool(zeros)
            said = self.say.warnings if zeros else self.say.notes
            said.append(f"{when}, so the plus group starts at that age in all years.{doubt}")
        else:
            self.say.warnings.append(
                f"{when}. If that age holds the older fish there, set 'ages: [{self.ages[0]}, {youngest}]' and "
                "'plus_group: true'."
            )

    def require_complete(self, remedy: str = "") -> None:
        """For a method that takes catches as exact."""
        if len(gaps := np.argwhere(np.isnan(self.numbers))):
            years = describe(np.array(self.years)[gaps[:, 0]])
            more = f" (and {len(gaps) - 1} more cells, in {years})" if len(gaps) > 1 else ""
            place = self.table.place(self.years[gaps[0][0]], self.ages[gaps[0][1]])
            said = [f"{place}: the value is missing{more}.", *(w for w in self.say.warnings if self.table.source in w)]
            raise InputError(" ".join([*said, remedy]).strip())

    def weights(self) -> Array | None:
        """Of the catch (years, ages), scaled so that biomass comes in the study's unit."""
        if "catch_weights" not in self.data:
            return None
        return self.biology.grid("catch_weights", self.years, needed=self.numbers != 0) * self.data.units.to_biomass
