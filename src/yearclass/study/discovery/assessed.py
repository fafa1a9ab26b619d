"""The SSB, recruitment and mean F of an assessment that a folder holds already, for ours to be compared with."""

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.table import Array, Table


def assessed(data: Dataset, fbar_ages: tuple[int, int] | None, fbar: Table | None) -> dict[str, Table]:
    """A series that the folder gives outranks one that is worked out from its numbers and F at age."""
    series: dict[str, Table] = {}
    numbers, f = (next(iter(data.tables.get(role, ())), None) for role in ("numbers", "fishing_mortality"))
    if numbers and numbers.years and numbers.ages and len(numbers.years) > 1:
        series["recruitment"] = _by_year(numbers.values[:, 0], numbers)
        if (ssb := _ssb(data, numbers)) is not None:
            series["ssb"] = _by_year(ssb, numbers)
    if f and f.years and f.ages and fbar_ages and set(fbar_ages) <= set(f.ages):
        series["fbar"] = _by_year(dynamics.mean_over_ages(f.values, f.ages, fbar_ages), f)
    series |= {name: data[role] for name, role in (("ssb", "ssb"), ("recruitment", "recruits")) if role in data}
    series |= {"fbar": fbar} if fbar else {}
    return {name: table for name, table in series.items() if (table.values > 0).any()}


def _by_year(values: Array, origin: Table) -> Table:
    return Table(values[:, None], origin.years, None, source=origin.source, simulated=origin.simulated)


def _ssb(data: Dataset, numbers: Table) -> Array | None:
    """NaN in a year that lacks any of its parts."""
    if "stock_weights" not in data or "maturity" not in data:
        return None

    def part(role: str, absent: float = np.nan) -> Array:
        years, ages = numbers.years or (), numbers.ages or ()
        return data[role].window(years, ages) if role in data else np.full(numbers.values.shape, absent)

    shares = {"fishing_mortality": part("f_before_spawning", 0), "natural_mortality": part("m_before_spawning", 0)}
    before = np.sum([np.where(share == 0, 0, share * part(role)) for role, share in shares.items()], axis=0)
    mature = dynamics.survivors(numbers.values, before) * part("maturity")
    return np.asarray(np.where(mature == 0, 0, mature * part("stock_weights")).sum(axis=1) * data.units.to_biomass)
