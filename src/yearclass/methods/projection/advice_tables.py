"""The two tables of ICES's catch scenarios: the assumptions, and the options."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from yearclass.methods.base import Rows
from yearclass.resampling.quantities import Quantity
from yearclass.tidy import SIMULATED

OF_THE_ADVICE_YEAR = (
    "catch",
    "catch_ratio",
    "landings",
    "discards",
    "fbar",
    "f_landings",
    "f_discards",
    "p_unreachable",
)
ENDS = ("lower", "upper")


def assumptions(
    quantities: Sequence[Quantity],
    option: str,
    advice: int,
    fishing: str,
    recruits: Mapping[int, str],
    forecast: str,
    fished_before_spawning: bool,
) -> Rows:
    """What all options share. `recruits` gives the basis of the years that do not take the `forecast`."""
    # Only the first option has recruitment.
    own = {q.name: q for group in (quantities[0].group, option) for q in quantities if q.group == group}
    first = (own["catch"].years or [advice])[0]
    stock = "ssb" if "ssb" in own else "biomass"
    depends = f"At spawning time, under '{option}'" if fished_before_spawning and stock == "ssb" else "Forecast"
    wanted = [("fbar", year, f"Interim: {fishing}") for year in range(first, advice)]
    wanted += [(name, year, "Forecast") for year in range(first, advice) for name in ("catch", "landings", "discards")]
    wanted += [(stock, advice, depends)]
    wanted += [("recruitment", year, recruits.get(year, forecast)) for year in range(first, advice + 1)]
    return [
        {
            "quantity": name,
            "year": year,
            "value": own[name].values[0, year - first],
            "unit": own[name].unit,
            "note": note,
        }
        for name, year, note in wanted
        if name in own
    ]


def catch_options(estimates: Sequence[Mapping[Any, Any]], options: Sequence[Mapping[Any, Any]]) -> Rows:
    """A row for each option: its advice year, the stock in the year after, and the changes in percent."""
    found = {(row["quantity"], row["group"], _year(row["year"])): row for row in estimates}
    have = {quantity for quantity, _, _ in found}
    stock = "ssb" if "ssb" in have else "biomass"

    def number(quantity: str, group: str = "", year: int | None = None, column: str = "estimate") -> float:
        return float(found.get((quantity, group, year), {}).get(column, math.nan))

    rows = []
    for option in options:
        name, year = option["option"], int(option["year"])
        row: dict[str, Any] = {"option": name, "year": year}
        columns = [
            *((quantity, year) for quantity in OF_THE_ADVICE_YEAR),
            (stock, year + 1),
            ("p_ssb_below_limit", year + 1),
        ]
        for quantity, when in (column for column in columns if column[0] in have):
            title = quantity + "_year_after" * (when > year)
            row[title] = number(quantity, name, when)
            row |= {
                f"{title}_{end}": number(quantity, name, when, end) for end in ENDS if not quantity.startswith("p_")
            }
        row[stock] = number(stock, name, year)
        row[f"{stock}_change_percent"] = _change(row[f"{stock}_year_after"], row[stock])
        for previous in ("tac", "advice"):
            if f"previous_{previous}" in have:
                row[f"{previous}_change_percent"] = _change(row["catch"], number(f"previous_{previous}"))
        unit = found["catch", name, year]["unit"].removesuffix(f"({SIMULATED})").strip()
        said = {"status": option["status"], "basis": option.get("basis", "")}
        rows.append(row | {"unit": unit, **said, "advised": option.get("advised") in (True, "true")})
    return rows


def _year(value: Any) -> int | None:
    return None if value is None or math.isnan(value) else int(value)


def _change(new: float, old: float) -> float:
    return 100 * (new / old - 1) if old > 0 else math.nan
