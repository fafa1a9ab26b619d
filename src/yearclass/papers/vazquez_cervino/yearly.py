"""Table 4 and Figure 1: yearly F, its moving average, and how it compares with a VPA's."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from yearclass.papers.ledger import Ledger, peak_of
from yearclass.papers.printed import Printed
from yearclass.papers.published import Published
from yearclass.papers.vazquez_cervino.inputs import YEARS

FROM_PRINT = "From the values printed in Table 4."


def yearly_f(statistics: Mapping[str, Mapping[str, float]]) -> list[dict[str, Any]]:
    """The moving average, of each year and the one before, turns survey years into calendar years."""
    rows = [statistics[f"F{year}"] for year in YEARS[:-1]]
    return [
        {"year": year, "estimate": row["estimate"], "bootstrap_mean": row["mean"]}
        | {"moving_average": (row["mean"] + before["mean"]) / 2}
        for year, row, before in zip(YEARS, rows, [rows[0], *rows], strict=False)
    ]


def printed_f(printed: Printed) -> list[dict[str, Any]]:
    table = printed["table-2"]
    rows = yearly_f({name: {key: table.cell(name, key).value for key in ("estimate", "mean")} for name, _ in table})
    vpa = [cell.value for (_, column), cell in printed["table-4"].items() if column == "vpa"]
    return [row | {"vpa_f_3_5": f} for row, f in zip([*rows, {"year": YEARS[-1]}], vpa, strict=True)]


def compare_yearly_f(ledger: Ledger, printed: Printed) -> None:
    f = pd.DataFrame(printed_f(printed)).set_index("year")
    labels, averages = [row for row, column in printed["table-4"] if column == "moving_average"], []
    # The first year's average is its own mean, which is no result.
    for year, label in zip(YEARS[1:-1], labels[1:-1], strict=True):
        published = Published.in_cell(printed, "table-4", label, "moving_average", f"moving average of F in {year}")
        carried, note = (
            printed["table-2"].cell(f"F{year}", "mean").rounding,
            "From the bootstrap means printed in Table 2.",
        )
        averages.append(ledger.compare(published, f["moving_average"][year], carried, note))
    steps = f.loc[:1993].diff().abs().mean()
    smoothing = ledger.compare(ledger["smoothing"], steps["bootstrap_mean"] / steps["estimate"], note=FROM_PRINT)
    ledger.claim(
        "By its own Table 4, the bootstrap smooths the yearly F.",
        smoothing,
        summary=f"In the printed values of 1988-1993, its year-to-year steps are {smoothing.ours} of the fit's.",
    )
    survey, vpa = f["moving_average"].dropna(), f["vpa_f_3_5"]
    peaks = [
        ledger.compare(ledger[key], peak_of(series), note=FROM_PRINT)
        for key, series in (("survey-peak", survey), ("vpa-peak", vpa))
    ]
    ratio = ledger.compare(ledger["survey-over-vpa"], survey.mean() / vpa[survey.index].mean(), note=FROM_PRINT)
    ledger.claim(
        "By that table, survey and VPA both have F peak in 1992-1994, and the survey's F is the higher.",
        *(*averages, *peaks, ratio),
        summary=f"In the printed values, the survey's moving average peaks in {peaks[0].ours} and the VPA in "
        f"{peaks[1].ours}; the survey's mean is {ratio.ours} times the VPA's.",
    )
