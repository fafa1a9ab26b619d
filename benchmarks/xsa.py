"""XSA: the CPU time of a fit and its bootstrap, and how often its 90% intervals hold a simulated truth."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from yearclass import dynamics
from yearclass.data.dataset import Dataset
from yearclass.data.readers.files import read_file
from yearclass.data.readers.reading import ReadOptions
from yearclass.data.table import Array, span
from yearclass.methods.base import Block
from yearclass.methods.xsa.model import Xsa
from yearclass.methods.xsa.settings import Settings
from yearclass.resampling.quantities import Quantity
from yearclass.resampling.streams import BLOCK_SIZE, block_stream
from yearclass.simulation import simulate_numbers, simulated_table

PLAICE = Path(__file__).parents[2] / "shared" / "data" / "answers" / "xsa_plaice_7e"
M, STOCKS = 0.2, 100
TRENDS = {"steady": 1.0, "halving": 0.5, "doubling": 2.0}
# The s.e. of F shrinkage, the trend of F, whether surveys have year effects and catches errors, whole years resampled.
CASES = (
    *((se, trend, False, True) for se in (2.0, 0.5) for trend in TRENDS),
    *((2.0, "steady", True, whole) for whole in (True, False)),
)


def simulated_stock(
    rng: np.random.Generator, years: int, ages: int, trend: float = 1.0, rough: bool = False
) -> tuple[Dataset, dict[str, float]]:
    """Two surveys with a log s.d. of 0.3, and an F near 0.4 that changes by `trend` over the last six years."""
    age, axes = np.arange(1, ages + 1), (span(2001, 2000 + years), span(1, ages))
    level = 0.4 * trend ** np.clip((np.arange(years) - years + 7) / 6, 0, 1) * np.exp(rng.normal(0, 0.1, years))
    f, weights = np.outer(level, np.minimum(age / 3, 1) ** 1.5), 0.2 * age
    recruits = 1e4 * np.exp(rng.normal(0, 0.5, years))
    numbers = simulate_numbers(recruits[0] * dynamics.survivorship(f[0] + M, False), recruits[1:], f + M)

    def noisy(values: Array, sd: float, year_sd: float = 0.0) -> Array:
        return np.asarray(values * np.exp(rng.normal(0, sd, values.shape) + rng.normal(0, year_sd, (years, 1))))

    catch = noisy(numbers * dynamics.exploitation_rate(f, M), 0.1 * rough)
    data = {
        "catch_numbers": [replace(simulated_table("catch", catch, *axes), plus_group=False)],
        "survey": [
            simulated_table(name, noisy(dynamics.survivors(numbers, timing * (f + M)), 0.3, 0.2 * rough), *axes, timing)
            for name, timing in (("spring", 0.25), ("autumn", 0.75))
        ],
        "natural_mortality": [simulated_table("M", np.array(M), None, None)],
        "stock_weights": [simulated_table("weights", weights, None, axes[1])],
        "maturity": [simulated_table("maturity", 1.0 * (age >= 3), None, axes[1])],
    }
    return Dataset(data), {"ssb": float(numbers[-1, 2:] @ weights[2:]), "fbar": float(f[-1, 2:6].mean())}


def block(number: int, seed: int = 1) -> Block:
    return Block(number * BLOCK_SIZE, BLOCK_SIZE, block_stream(seed, "xsa", number))


def last_year(quantities: list[Quantity], name: str) -> Array:
    return next(quantity.values[:, -1] for quantity in quantities if quantity.name == name)


def speed() -> None:
    shrunk = {"taper": False, "plateau_age": 6, "f_shrinkage": {"years": 3, "ages": 3, "se": 1.0}}
    stocks = {
        f"Simulated, {years} x {ages}": (simulated_stock(np.random.default_rng(1), years, ages)[0], shrunk)
        for years, ages in ((25, 8), (60, 15))
    }
    if PLAICE.is_dir():
        files = {"catch_numbers": "PLE7ELN.DAT", "natural_mortality": "PLE7ENM.DAT", "survey": "tun.dat"}
        tables = {role: read_file(PLAICE / name, ReadOptions()).tables for role, name in files.items()}
        stocks["Western Channel plaice, 41 x 9"] = Dataset(tables), shrunk | {"years": (1980, 2020)}
    print("| Stock, years x ages | Fit with checks and 5 peels, s | 1,000 replicates, s | Not converged |")
    print("|---|---|---|---|")
    for name, (data, settings) in stocks.items():
        began = time.process_time()
        model = Xsa(Settings.model_validate(settings), data)
        state, fitted = model.fit().state, time.process_time()
        failed = sum(int(np.sum(np.logical_not(model.replicate(state, block(k)).converged))) for k in range(4))
        print(f"| {name} | {fitted - began:.2f} | {time.process_time() - fitted:.2f} | {failed} |")


def coverage() -> None:
    print("\n| Shrinkage s.e. | True F | Errors | Resampled | SSB: bias | Coverage | F: bias | Coverage | Warned |")
    print("|---|---|---|---|---|---|---|---|---|")
    for se, trend, rough, whole in CASES:
        chosen = {"plateau_age": 5, "fbar_ages": (3, 6), "f_shrinkage": {"ages": 3, "se": se}, "peels": 0}
        settings = Settings.model_validate(chosen | {"resample_whole_years": whole})
        errors, covered, warned = np.zeros((STOCKS, 2)), np.zeros((STOCKS, 2)), 0
        for stock in range(STOCKS):
            data, truth = simulated_stock(np.random.default_rng(stock), 25, 8, TRENDS[trend], rough)
            model = Xsa(settings, data)
            fit = model.fit()
            draws = model.replicate(fit.state, block(0, stock))
            warned += any("F shrinkage has" in text for text in (*model.alerts, *model.warnings))
            for column, (name, value) in enumerate(truth.items()):
                lower, upper = np.quantile(last_year(draws.quantities, name)[draws.converged], [0.05, 0.95])
                errors[stock, column] = last_year(fit.quantities, name)[0] / value - 1
                covered[stock, column] = lower <= value <= upper
        found = " | ".join(f"{np.median(errors[:, k]):+.0%} | {covered[:, k].mean():.0%}" for k in range(2))
        kind = f"{'rough' if rough else 'simple'} | {'years' if whole else 'cells'}"
        print(f"| {se} | {trend} | {kind} | {found} | {warned / STOCKS:.0%} |", flush=True)


if __name__ == "__main__":
    speed()
    coverage()
