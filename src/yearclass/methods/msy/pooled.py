"""From each draw's simulated years to percentiles over all draws, and the points that are read off those."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.base import Rows
from yearclass.methods.msy.simulation import Outcomes

PERCENTILES = {"p05": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95}
# Of a draw's sorted years, this many are kept, evenly spaced. Landings need most, as their peak is flat.
KEPT = {"landings": 10, "ssb": 5, "recruits": 2, "realised_f": 2}
WIDTH = sum(KEPT.values()) + 1  # with the share of years below Blim
RANGE = 0.95  # of the highest median landings
BYTES_AT_ONCE = 100_000_000
_GOLDEN = (np.sqrt(5) - 1) / 2


def condensed(outcomes: Outcomes, blim: float, first: int) -> Array:
    """(draws, targets, WIDTH). The ranks kept shift from draw to draw, so that each rank counts equally in the pool."""
    years, _, size = outcomes.ssb.shape
    shift = (np.arange(first, first + size) * _GOLDEN % 1)[:, None, None]
    parts = []
    for name, count in KEPT.items():
        ordered = np.ascontiguousarray(getattr(outcomes, name).T)
        ordered.sort()
        parts.append(np.take_along_axis(ordered, ((np.arange(count) + shift) * years / count).astype(np.intp), 2))
    below = (outcomes.ssb < blim).mean(axis=0) if blim > 0 else np.full(outcomes.ssb.shape[1:], np.nan)
    return np.concatenate([*parts, below.T[..., None]], axis=2)


@dataclass(frozen=True)
class Pooled:
    """One run. `columns` holds a value for each target, such as `ssb_p05`, and `risk`."""

    targets: Array
    columns: dict[str, Array]

    def at(self, column: str, f: float) -> float:
        return float(np.interp(f, self.targets, self.columns[column])) if np.isfinite(f) else np.nan

    def _crossing(self, values: Array, level: float, start: int = 0) -> float:
        """Where the values first rise past a level, from that target on; NaN if they start above it or stay below."""
        after = start + int(np.argmax(values[start:] > level))
        pair = slice(after - 1, after + 1)
        return float(np.interp(level, values[pair], self.targets[pair])) if after > start else np.nan

    def f_at_risk(self, risk: float) -> float:
        return self._crossing(self.columns["risk"], risk)

    def f_below(self, f: float) -> float:
        """The lowest F that gives nearly the landings of this one."""
        return self._crossing(self.columns["landings_median"], RANGE * self.at("landings_median", f))

    def fmsy(self) -> float:
        """The top of a cubic through the targets near the peak, or of a parabola where the peak is sharp."""
        landings = self.columns["landings_median"]
        top = int(landings.argmax())
        if top == 0 or landings[-1] > 0.995 * landings[top]:
            return np.nan
        low = np.flatnonzero(np.concatenate([[True], landings < 0.98 * landings[top], [True]])) - 1
        first, last = low[low < top][-1] + 1, low[low > top][0] - 1
        flat = last - first >= 5 and first < top < last
        near = slice(first, last + 1) if flat else slice(top - 1, top + 2)
        smooth = np.polynomial.Polynomial.fit(self.targets[near], landings[near], 3 if flat else 2)
        fine = np.linspace(self.targets[near][0], self.targets[near][-1], 2001)
        return float(fine[smooth(fine).argmax()])

    def points(self) -> dict[str, float]:
        landings, fmsy = self.columns["landings_median"], self.fmsy()
        msy = self.at("landings_median", fmsy)
        return {
            "fmsy": fmsy,
            "fmsy_lower": self.f_below(fmsy),
            "fmsy_upper": self._crossing(-landings, -RANGE * msy, int(landings.argmax())),
            "msy": msy,
            "bmsy": self.at("ssb_median", fmsy),
        }

    def rows(self, run: str, risk: str) -> Rows:
        names = {name: risk if name == "risk" else name for name in self.columns}
        return [
            {"run": run, "target_f": target} | {shown: self.columns[name][row] for name, shown in names.items()}
            for row, target in enumerate(self.targets)
        ]


def _batches(blocks: Iterable[Array]) -> Iterator[Array]:
    waiting: list[Array] = []
    for block in blocks:
        waiting.append(block)
        if sum(each.nbytes for each in waiting) >= BYTES_AT_ONCE:
            batch, waiting = np.concatenate(waiting), []
            yield batch
    if sum(map(len, waiting)):
        yield np.concatenate(waiting)


def pool(blocks: Iterable[Array], targets: Array) -> list[Pooled]:
    """Blocks are (draws, runs x targets x WIDTH). Percentiles are averaged over batches, to bound the memory."""
    sums: dict[str, Array] = {}
    draws, ends = 0, np.cumsum(list(KEPT.values()))
    for batch in _batches(blocks):
        *parts, below = np.split(batch.reshape(len(batch), -1, len(targets), WIDTH), ends, axis=3)
        found = {
            f"{name}_{label}": values
            for name, part in zip(KEPT, parts, strict=True)
            for label, values in zip(PERCENTILES, np.percentile(part, [*PERCENTILES.values()], (0, 3)), strict=True)
        }
        for name, values in (found | {"risk": below.mean(axis=(0, 3))}).items():
            sums[name] = sums.get(name, 0) + len(batch) * values
        draws += len(batch)
    runs = range(len(sums.get("risk", ())))
    return [Pooled(targets, {name: values[run] / draws for name, values in sums.items()}) for run in runs]
