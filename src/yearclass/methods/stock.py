"""What a fit hands on to the analyses that name it under `from`."""

from dataclasses import dataclass

from yearclass.data.table import Array, Table
from yearclass.errors import InputError
from yearclass.resampling.sample import Sample


@dataclass(frozen=True)
class StockFacts:
    """The part that is the same in every replicate."""

    ages: tuple[int, ...]
    plus_group: bool
    fbar_ages: tuple[int, int]
    last_year: int  # of catches, or else of surveys; biology is averaged up to it
    last_f_year: int  # in which F is estimated, not assumed
    relative: bool = False  # numbers are on a survey's scale
    members: Table | None = None  # of the plus group, so that later analyses pool their tables as the fit did
    exact: bool = False  # the method has no errors of its own


@dataclass(frozen=True)
class Stock:
    """Numbers at the start of each year, and F, both (replicates, years, ages). `sample` has all the rest."""

    facts: StockFacts
    years: tuple[int, ...]
    numbers: Array
    fishing: Array
    sample: Sample

    @classmethod
    def of(cls, facts: StockFacts, sample: Sample, years: tuple[int, ...]) -> "Stock":
        if not sample.groups("f"):
            raise InputError("the fit under 'from' gives Z but no F. Give it 'natural_mortality'.")
        return cls(facts, years, sample.grid("n", years, facts.ages), sample.grid("f", years, facts.ages), sample)

    def recent_f(self, count: int) -> Array:
        """F (replicates, years, ages) in the last years in which it is estimated."""
        end = self.years.index(self.facts.last_f_year) + 1
        return self.fishing[:, max(0, end - count) : end]
