"""Retrospective peels and Mohn's rho."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from yearclass.data.table import describe
from yearclass.errors import InputError
from yearclass.methods.base import Fit
from yearclass.methods.messages import Messages
from yearclass.resampling.quantities import single

RETROSPECTIVE_TABLES = ("retrospective", "mohns_rho")
# The bounds that ICES applies to long-lived stocks.
RHO_BOUNDS = (-0.15, 0.20)

Series = Mapping[int, float]


def mohns_rho(base: Series, peels: Sequence[Series]) -> tuple[float, list[int]]:
    """The mean of (peel - base) / base in each peel's last year, and the years compared (Mohn 1999)."""
    pairs = [(max(peel), peel[max(peel)]) for peel in peels if peel]
    pairs = [(year, value) for year, value in pairs if base.get(year, 0) > 0]
    if not pairs:
        return np.nan, []
    return float(np.mean([value / base[year] - 1 for year, value in pairs])), sorted(year for year, _ in pairs)


def add_retrospective(
    fit: Fit, peels: int, refit: Callable[[int], Fit], last_years: Mapping[str, int], say: Messages
) -> None:
    """Add the peels' series and rho to a fit.

    `refit(k)` fits without the last k years. `last_years` gives, for each quantity, the last year that the full fit
    estimates.
    """
    warnings = say.warnings
    fits, failed = {0: fit}, {}
    for peel in range(1, peels + 1):
        try:
            fits[peel] = refit(peel)
        except InputError as error:
            failed[peel] = error
    if failed:
        first = min(failed)
        warnings.append(
            f"Peels {describe(failed)} could not be fitted, and are not in Mohn's rho. Peel {first}: {failed[first]}"
        )
    if len(fits) == 1:
        return
    fit.tables["retrospective"], fit.tables["mohns_rho"] = [], []
    for name, last in last_years.items():
        series = {peel: _series(peeled, name, last - peel) for peel, peeled in fits.items()}
        if not series[0]:
            continue
        fit.tables["retrospective"] += [
            {"quantity": name, "peel": peel, "year": year, "value": value}
            for peel, values in series.items()
            for year, value in values.items()
        ]
        rho, years = mohns_rho(series[0], [values for peel, values in series.items() if peel])
        fit.fixed.append(single("mohns_rho", rho, group=name))
        fit.tables["mohns_rho"].append({"quantity": name, "rho": rho, "peels": len(years), "years": describe(years)})
        if len(years) < len(fits) - 1:
            warnings.append(
                f"Mohn's rho for {name} leaves out peels that end where the full fit has no positive value."
            )
        pattern = f"Retrospective pattern: Mohn's rho for {name} is {rho:+.2f} over {describe(years)}"
        if name == "ssb" and (rho < RHO_BOUNDS[0] or rho > RHO_BOUNDS[1]):
            say.alerts.append(
                f"{pattern}, outside {RHO_BOUNDS[0]} to {RHO_BOUNDS[1]}. Each new year has moved SSB "
                f"{'down' if rho > 0 else 'up'}, so today's may be too {'high' if rho > 0 else 'low'}: look for a "
                "change in M, in a survey or in catch reporting, and weigh the advice by it."
            )
        elif abs(rho) > RHO_BOUNDS[1]:
            warnings.append(f"{pattern}.")


def _series(fit: Fit, name: str, last: int) -> dict[int, float]:
    return {
        year: float(value)
        for quantity in fit.quantities
        if quantity.name == name and quantity.years
        for year, value in zip(quantity.years, quantity.values[0], strict=True)
        if year <= last and np.isfinite(value)
    }
