"""Speed and memory of `state-space`, and how often its 90% intervals hold a simulated truth."""

import resource
import sys
import time
from pathlib import Path

import numpy as np

from yearclass.methods.base import Block
from yearclass.methods.state_space import MODEL
from yearclass.methods.state_space.settings import Settings
from yearclass.resampling.streams import BLOCK_SIZE

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from state_space_stock import Simulated  # noqa: E402

COD = ROOT.parent / "shared" / "data" / "answers" / "sam_north_sea_cod"
STOCKS = 200
BLOCKS = 4


def seconds(work, repeats=3):
    """The least CPU time, which leaves out imports."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def blocks(model, fit, seed=0):
    return [model.replicate(fit.state, Block(0, BLOCK_SIZE, np.random.default_rng([seed, k]))) for k in range(BLOCKS)]


def speed(name, data, **keys):
    plain, peeled, tested = (Settings(**keys, **more) for more in ({"peels": 0}, {}, {"peels": 0, "self_test": True}))
    model = MODEL(plain, data)
    fit = model.fit()
    assert fit.converged
    times = (
        seconds(lambda: MODEL(plain, data).fit()),
        seconds(lambda: MODEL(peeled, data).fit(), 1),
        seconds(lambda: blocks(model, fit)),
        seconds(lambda: MODEL(tested, data).replicate(fit.state, Block(0, 10, np.random.default_rng(1))), 1) / 10,
    )
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"| {name} | {' | '.join(f'{value:.2f}' for value in times)} | {megabytes:.0f} |", flush=True)


def coverage(years):
    found = {"ssb": [], "fbar": [], "recruitment": []}
    for seed in range(STOCKS):
        stock = Simulated(years, seed=seed)
        model = MODEL(Settings(fbar_ages=(2, 4), peels=0), stock.dataset())
        if not (fit := model.fit()).converged:
            continue
        draws, names = blocks(model, fit, seed), [quantity.name for quantity in fit.quantities]
        for name, truth in zip(found, (stock.ssb, stock.fbar, stock.numbers[:, 0]), strict=True):
            values = np.concatenate([block.quantities[names.index(name)].values for block in draws])
            lower, upper = np.quantile(values, [0.05, 0.95], axis=0)
            error = np.log(fit.quantities[names.index(name)].values[0] / truth)
            found[name].append([(lower <= truth) & (truth <= upper), error])
    for name, results in found.items():
        held, errors = np.swapaxes(results, 0, 1)
        bias = np.expm1(np.median(errors[:, -1]))
        print(
            f"| {years} | {len(held)} | {name} | {held.mean():.1%} | {held[:, -1].mean():.1%} | {bias:+.1%} |",
            flush=True,
        )


def main():
    print("| Stock | Fit with s.e. (s) | With 5 peels | 1,000 replicates | A self-test refit | Peak MB so far |")
    print("|---|---|---|---|---|---|")
    if COD.is_dir():
        from yearclass.study.discovery import Discovery

        speed("North Sea cod", Discovery(COD).dataset, config=MODEL.file_settings["config"](COD / "model.cfg"))
    for years in (20, 50, 200):
        speed(f"Simulated, {years} years x 10 ages", Simulated(years, 10, pull=0.05).dataset(), fbar_ages=(2, 4))
    print("\n| Years | Stocks converged | Quantity | Coverage, all years | Last year | Median bias, last year |")
    print("|---|---|---|---|---|---|")
    for years in (20, 40):
        coverage(years)


if __name__ == "__main__":
    main()
