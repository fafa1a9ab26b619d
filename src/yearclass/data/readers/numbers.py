"""From cells to numbers: decimal marks, thousands separators and missing codes."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from yearclass.data.readers.grid import WHITESPACE, Grid, Row, Stored, quoted
from yearclass.data.readers.reading import DecimalMark, setting

Place = tuple[Row, int]

_MISSING = frozenset({"", "na", "n/a", "n.a.", "<na>", "nan", "null", "-", "--", "–", "—", "−", ".", ".."})
# Not Unicode normalisation, which would turn the footnote mark of 12¹ into a digit.
_PLAIN = str.maketrans("０１２３４５６７８９．，＋－−–’\u00a0\u202f\u2009", "0123456789.,+---'   ")
_OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?P<group>[{other} '])\d{{3}}(?:(?P=group)\d{{3}})*(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?)",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


def plain(cell: str) -> str:
    """The cell with look-alike digits, signs and spaces in their ASCII form."""
    return cell if cell.isascii() else cell.translate(_PLAIN)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(plain(cell)) for pattern in _PATTERNS.values())


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_several_numbers(cell: str) -> bool:
    """Whether the cell is a piece of a row that was written with another separator."""
    parts = re.split(r"[\s;]+|,", cell)
    return len(parts) > 1 and any(map(is_number, parts)) and not any(map(is_text, parts)) and not is_number(cell)


def parse(cell: str, mark: DecimalMark) -> float | None:
    """The cell's value under this decimal mark, or None if it is then no number."""
    match = _PATTERNS["." if isinstance(cell, Stored) else mark].fullmatch(plain(cell))
    if not match:
        return None
    digits = match[0].replace(match["group"], "") if match["group"] else match[0]
    return float(digits.replace(",", ".")) + 0.0  # adding zero turns -0 into 0


def read_numbers(
    grid: Grid, places: Sequence[Place], decimal: DecimalMark | None, *, signed: bool = False
) -> list[float]:
    """The values of all the data cells of a file, NaN where missing. One decimal mark holds for them all."""
    mark = decimal or _decimal_mark(grid, places)
    values: list[float] = []
    negatives: list[Place] = []
    for row, column in places:
        cell = row.cell(column)
        value = math.nan if is_missing(cell) else parse(cell, mark)
        if value is None:
            if is_number(cell):
                raise grid.error(row, column, f'{quoted(cell)} is not a number with decimal: "{mark}"')
            raise grid.error(row, column, f"{quoted(cell)} is not a number. Write a number, or NA if it is missing")
        if math.isinf(value):
            raise grid.error(row, column, f"{quoted(cell)} is too large a number")
        if value < 0 and not signed:
            negatives.append((row, column))
            value = math.nan
        values.append(value)
    if negatives:
        count = "1 negative number was" if len(negatives) == 1 else f"{len(negatives)} negative numbers were"
        grid.note(*negatives[0], f"{count} read as missing, starting here")
    return values


def _decimal_mark(grid: Grid, places: Sequence[Place]) -> DecimalMark:
    proof: dict[DecimalMark, Place] = {}  # a cell that is a number only with this mark
    doubt: dict[DecimalMark, Place] = {}  # a cell such as 3.846, whose mark could also part thousands
    for row, column in places:
        cell = row.cell(column)
        if isinstance(cell, Stored) or cell.isdigit():
            continue
        point, comma = parse(cell, "."), parse(cell, ",")
        if point is not None and comma is not None:
            if point != comma:
                doubt.setdefault("." if "." in plain(cell) else ",", (row, column))
        elif point != comma:
            proof.setdefault("." if comma is None else ",", (row, column))
    # Programs that part columns by commas or spaces do not part thousands by points.
    if "." in doubt and grid.separator in (",", WHITESPACE):
        proof.setdefault(".", doubt["."])
    advice = setting("decimal", ".", ",")
    if len(proof) == 2:
        raise grid.error(
            *proof[","],
            f"{_show(proof[','])} points to a decimal comma, but {_show(proof['.'])} ({grid.position(*proof['.'])}) "
            f"to a decimal point. Use one decimal mark throughout, or {advice}",
        )
    if doubt and not proof and not (grid.separator == "," and _has_hundreds(places)):
        unclear, place = next(iter(doubt.items()))
        raise grid.error(
            *place,
            f"{_show(place)} is ambiguous: '{unclear}' could be the decimal mark or a thousands separator, "
            f"and no other number settles it. Say which is the decimal mark: {advice}",
        )
    mark: DecimalMark = next(iter(proof), ".")
    if grouped := doubt.get(_OTHER[mark]):
        grid.note(*grouped, f"the '{_OTHER[mark]}' in numbers like {_show(grouped)} was read as a thousands separator")
    return mark


def _has_hundreds(places: Sequence[Place]) -> bool:
    """Whether there are counts such as 846, and none such as 3846, which makes "3,846" a count too."""
    return max((len(cell) for row, column in places if (cell := row.cell(column)).isdigit()), default=0) == 3


def _show(place: Place) -> str:
    return quoted(place[0].cell(place[1]))
