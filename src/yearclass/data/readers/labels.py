"""The words and labels that people give to years, ages and columns."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from yearclass.data.readers.numbers import plain

Axis = Literal["year", "age"]
AXES: tuple[Axis, ...] = ("year", "age")

# Without accents, as `word` returns them.
_YEAR = "years?|yrs?|aar|ar|ano|anno|annee|jahr|jaar|rok|vuosi"
_AGE = "(?:ages?|alder|aldur|alter|edad|idade|leeftijd|wiek)(?:[ ._-]?(?:group|class))?"
_PLUS = r"(?:\+|plus)(?:[ ._-]?(?:gp|grp|group))?"
_AXIS_WORDS: dict[Axis, re.Pattern[str]] = {"year": re.compile(_YEAR), "age": re.compile(_AGE)}
_LABELS: dict[Axis, re.Pattern[str]] = {
    "year": re.compile(rf"(?:(?:{_YEAR}|x|y)[ ._-]?)?(?P<number>[0-9]{{1,9}})(?:[.,]0+)?"),
    "age": re.compile(
        rf"(?:(?:{_AGE}|x|a)[ ._-]?)?(?P<from>>= ?|≥ ?)?(?P<number>[0-9]{{1,9}})(?:[.,]0+)?"
        rf"(?P<plus>[ ._-]?{_PLUS})?(?:[ -]?(?:years?|yrs?|wr|group|gp))?"
    ),
}
_SUMMARY = re.compile(r"(?:(?:grand |sub)?tota(?:l|ls|lt|le|al|ux)|tot|sum|summe|suma|gesamt|mean|average|avg|fbar)\b")
_SERIES = frozenset({"series", "fleet", "survey", "slot", "qname", "cname", "variable"})
# FLR's other dimensions, row counters and remarks: never values, even where they hold numbers.
_ASIDE = re.compile(
    r"units?|season|area|cohort|year[ ._]?class|sex|quarter|id|row|unnamed: \d+|\.\.\.\d+"
    r"|(?:comment|note|remark|source|date)s?\b.*"
)
_REPLICATE = re.compile(r"replicate|iter|iteration|draw")


class Label(NamedTuple):
    number: int | None  # None for a plus group that has no number of its own
    plus: bool = False


@lru_cache(maxsize=4096)
def word(cell: str) -> str:
    """The cell in lower case, without accents or a unit in brackets."""
    letters = "".join(c for c in unicodedata.normalize("NFD", plain(cell[:200])) if not unicodedata.combining(c))
    return " ".join(re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$", "", letters).lower().split()).rstrip(":")


def axis_named(cell: str) -> Axis | None:
    return next((axis for axis, pattern in _AXIS_WORDS.items() if pattern.fullmatch(word(cell))), None)


@lru_cache(maxsize=4096)
def label(cell: str, axis: Axis) -> Label | None:
    """The year or age that a cell names, of whatever size."""
    text = word(cell)
    if re.fullmatch(r"[0-9](?:[.,][0-9]+)?e\+?0?[0-3]", text):  # a column formatted as scientific
        text = str(float(text.replace(",", ".")))
    if axis == "age":
        if re.fullmatch(rf"(?:{_AGE}[ ._]?)?{_PLUS}|x\.gp", text):
            return Label(None, plus=True)
        text = re.sub(r"^([a-z]+\.?[0-9]+)\.$", r"\1+", text)  # R turns the header 8+ into X8.
    match = _LABELS[axis].fullmatch(text)
    if not match:
        return None
    return Label(int(match["number"]), axis == "age" and bool(match["plus"] or match["from"]))


def evident_label(cell: str, axis: Axis) -> Label | None:
    """As `label`, but only where the size of the number shows the axis: a calendar year, or an age below 1000."""
    found = label(cell, axis)
    return found if found and is_calendar_year(found.number or 0) == (axis == "year") else None


def is_calendar_year(number: int) -> bool:
    return number >= 1000


@lru_cache(maxsize=4096)
def is_summary(cell: str) -> bool:
    return bool(_SUMMARY.match(word(cell).replace("_", " "))) or word(cell) in ("all", "all ages", "all years")


def names_series(cell: str) -> bool:
    return re.sub(r"[ ._]?(?:name|id)$", "", word(cell)) in _SERIES or word(cell) in _SERIES


def is_aside(cell: str) -> bool:
    return bool(_ASIDE.fullmatch(word(cell))) or names_replicate(cell)


def names_replicate(cell: str) -> bool:
    return bool(_REPLICATE.fullmatch(word(cell)))


def says_simulated(text: str) -> bool:
    return bool(re.search(r"(?<![A-Za-z])SIMULATED(?![A-Za-z])", text))
