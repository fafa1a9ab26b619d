"""CPU time and peak memory of `msy` on EqSim's example, North Sea saithe: 1,000 draws, 40 targets, 200 years."""

import resource
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import yearclass

STOCK = Path(__file__).parents[2] / "shared" / "data" / "answers" / "eqsim_ns_saithe" / "stock.csv"
SETTINGS = {"curves": ["ricker", "hockey-stick"], "fbar_ages": [3, 6], "fcv": 0.24, "fphi": 0.42}


def main() -> None:
    if not STOCK.is_file():
        print("msy: skipped, as ../shared/data is absent")
        return
    stock = pd.read_csv(STOCK, index_col=["year", "age"])
    data = {role: stock[role].rename("value").reset_index() for role in stock.columns[1:]}
    data["ssb"] = stock[["numbers", "maturity", "stock_weights"]].prod(axis=1).groupby("year").sum().rename("value")
    data["recruits"] = stock["numbers"].xs(3, level="age").rename("value")
    targets = np.linspace(0, 1.2, 40).tolist()
    # The first call also imports scipy, as a user's would.
    for title, keys in (("one run", {}), ("three runs, for all ICES points", {"blim": 106_000, "btrigger": 200_000})):
        began = time.process_time()
        result = yearclass.analyse("msy", data, targets=targets, **SETTINGS, **keys)
        seconds = time.process_time() - began
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        points = result.tables["reference_points"].set_index("point")["value"][["fmsy", "fp05", "flim"]].dropna()
        found = ", ".join(f"{name} {value:.3f}" for name, value in points.items())
        print(f"msy, {title}: {seconds:.1f} s of CPU, peak {megabytes:.0f} MB; {found}")


if __name__ == "__main__":
    main()
