"""A file, sheet or series that could play a role."""

from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path, PurePosixPath
from typing import Any

from yearclass.data.table import Table

RESULTS = ("numbers", "fishing_mortality", "fbar", "ssb", "recruits")  # of another assessment
ADD_UP = "If they are fleets or areas, add them up first: else the catch is too low."


class Evidence(IntEnum):
    """The strongest first. Real files copy titles and type codes from one another, but must differ in name."""

    NAME = 0
    TITLE = 1
    TYPE_CODE = 2


@dataclass(eq=False)
class Found:
    path: Path
    place: PurePosixPath  # the path within the folder that was searched
    role: str  # or landings_total, discards_total or fbar, which no study takes
    reason: str
    tables: tuple[Table, ...]  # as the file has them
    options: dict[str, Any] = field(default_factory=dict)  # the keys beside `file` in a study
    evidence: Evidence = Evidence.NAME
    owner: tuple[str, ...] = ()  # the workbook, R object or table that holds it with other roles
    words: frozenset[str] = frozenset()  # those of its name that do not tell its role, such as 'cod' or 'old'
    label: str = ""  # the unit that the file states, which a study applies by itself
    hint: str | None = None  # the unit that its name or title suggests
    says_landings: bool = False  # by its title
    type_code: int | None = None
    fbar_ages: tuple[int, int] | None = None
    checks: list[str] = field(default_factory=list)  # what is assumed in using it

    @property
    def table(self) -> Table:
        return self.tables[0]

    @property
    def last_year(self) -> int:
        return max((table.years or [0])[-1] for table in self.tables)

    @property
    def adds_up(self) -> bool:
        """Whether it could be one fleet's or area's part of a sum."""
        return self.role.endswith(("_numbers", "_total"))

    def __str__(self) -> str:
        parts = [str(self.options[key]) for key in ("sheet", "series") if key in self.options]
        return f"{self.place} ({', '.join(parts)})" if parts else str(self.place)
