"""A simulated stock in the files that people keep, and what discovery says of them."""

import numpy as np
import pandas as pd
import yaml
from support import Stock, table

import yearclass
from yearclass.study.data_section import data_section

STOCK, OTHER = Stock(plus=True), Stock(seed=2, plus=True)
YEARS, AGES = STOCK.catch.shape
CATCH, WEIGHTS = STOCK.catch, np.tile(STOCK.weights, (YEARS, 1))
MATURITY, M = np.tile([0, 0.3, 0.8, 1, 1, 1], (YEARS, 1)), np.full((YEARS, AGES), 0.2)
DISCARDS = CATCH * [0.95, 0.7, 0.3, 0, 0, 0]
LANDINGS, TOTAL = CATCH - DISCARDS, (CATCH * WEIGHTS).sum(axis=1)
SSB = (STOCK.numbers * WEIGHTS * MATURITY).sum(axis=1)
INDEX, OTHER_INDEX = (STOCK.survey(0.6, sd=0.3).to_numpy() for _ in range(2))


def lowestoft(values, code=1, title=""):
    rows = "\n".join(" ".join(f"{value:.8g}" for value in np.atleast_1d(row)) for row in values)
    return (
        f"SIMULATED {title}\n1 {code}\n2001 {2000 + len(values)}\n1 {AGES}\n{1 if np.ndim(values) > 1 else 5}\n{rows}\n"
    )


def tuning(**fleets):
    head = f"\n2001 {2000 + YEARS}\n1 1 0.5 0.7\n1 {AGES}\n"
    blocks = (name + head + "".join(f"1 {' '.join(map(str, row))}\n" for row in rows) for name, rows in fleets.items())
    return f"SIMULATED\n{100 + len(fleets)}\n{''.join(blocks)}"


def csv(values):
    frame = table(values) if np.ndim(values) > 1 else table(np.c_[values]).set_axis(["value"], axis=1)
    return frame.to_csv()


def long(**columns):
    year, age = np.mgrid[2001 : 2001 + YEARS, 1 : 1 + AGES].reshape(2, -1)
    return pd.DataFrame({"year": year, "age": age} | {k: np.ravel(v) for k, v in columns.items()}).to_csv(index=False)


def sam_files(start="", catch=CATCH, weights=WEIGHTS):
    parts = {"cn": catch, "cw": weights, "sw": weights, "mo": MATURITY, "nm": M}
    return {f"{start}{name}.dat": lowestoft(values) for name, values in parts.items()}


def places(discovery):
    return {role: " ".join(map(str, sources)) for role, sources in discovery.chosen.items()}


def said(discovery):
    return "\n".join(data_section(discovery, discovery.chosen[next(iter(discovery.chosen))][0].path.parent)[0])


def flagged(discovery):
    return "\n".join(line for line in said(discovery).splitlines() if "CHECK" in line)


def cohorts(discovery, folder):
    """The VPA of the section as it is written, from the true last F."""
    data = yaml.safe_load("\n".join(data_section(discovery, folder)[0]))["data"]
    data = {role: {"file": source} if isinstance(source, str) else source for role, source in data.items()}
    data = {role: source | {"file": folder / source["file"]} for role, source in data.items()}
    units = discovery.units.model_dump()
    return yearclass.analyse("vpa", data, units=units, terminal_f=table(STOCK.f), plus_group=True, fbar_ages=[3, 5])
