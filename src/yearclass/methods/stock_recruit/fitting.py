"""Maximum likelihood for each curve, with lognormal errors, for many resamples at once.

A resample is a row of counts of the pairs. With AR(1) errors the counts weigh each year's innovation, so that a year
keeps its neighbour. Given b and rho, ln a is a weighted mean; so only those two are searched for.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass.data.table import Array
from yearclass.methods.stock_recruit.curves import BEVERTON_HOLT, HOCKEY_STICK, RICKER, CurveName, Curves
from yearclass.methods.stock_recruit.pairs import Pairs
from yearclass.methods.stock_recruit.settings import Errors

# b x SSB stays within this factor of 1. Beyond, a curve is a straight or a level line to that precision.
FURTHEST_BEND = 1e6
HIGHEST_RHO = 0.99
# A minimum is refined only between two neighbours. So each end has one just inside it, or it would claim its interval.
_RHO_GRID = HIGHEST_RHO * np.union1d(np.linspace(-1, 1, 23), [-0.9999, 0.9999])
_STARTS_OF_A_RESAMPLE = np.array([-0.4, 0.3, 0.85])
_Index = NDArray[np.intp]


@dataclass(frozen=True)
class CurveFit:
    """Each array has a value for each resample."""

    curves: Curves
    sigma: Array  # of the innovations
    rho: Array
    nll: Array
    straight: NDArray[np.bool_]  # recruitment is proportional to SSB throughout the data
    level: NDArray[np.bool_]  # it does not fall at all at the lowest SSB
    parameters: int  # with sigma
    count: int

    @property
    def aicc(self) -> Array:
        k = self.parameters
        return 2 * self.nll + 2 * k + 2 * k * (k + 1) / (self.count - k - 1)


class _Likelihood:
    def __init__(self, pairs: Pairs, counts: Array, rho: Array) -> None:
        self.pairs, self.counts, self.rho = pairs, counts, rho

    def __getitem__(self, rows: _Index) -> "_Likelihood":
        return _Likelihood(self.pairs, self.counts[rows], self.rho[rows])

    def _before(self, x: Array) -> Array:
        return np.asarray(np.roll(x, 1, axis=-1) * self.pairs.follows)

    def _innovations(self, x: Array) -> Array:
        rho = self.rho[:, None]
        return np.where(self.pairs.follows, x - rho * self._before(x), x * np.sqrt(1 - rho**2))

    def centred(self, y: Array) -> tuple[Array, Array]:
        """The mean of each resample's own series (resamples, pairs), and the sum of squared innovations about it."""
        one, y = self._innovations(np.ones(len(self.pairs))), self._innovations(y)
        mean = (self.counts * one * y).sum(axis=1) / (self.counts * one * one).sum(axis=1)
        return mean, (self.counts * (y - mean[:, None] * one) ** 2).sum(axis=1)

    def squares(self, residuals: Array) -> Array:
        return np.asarray((self.counts * self._innovations(residuals) ** 2).sum(axis=1))

    def _product(self, x: Array, y: Array) -> Array:
        """A sum of products of innovations is a quadratic in rho, whose terms all resamples share."""
        rho, x_before, y_before = self.rho[:, None], self._before(x), self._before(y)
        terms = x * y, -x * y_before - x_before * y, x_before * y_before - x * y * ~self.pairs.follows
        return np.asarray(sum(rho**power * (self.counts @ term.T) for power, term in enumerate(terms)))

    def covariation(self, x: Array, y: Array) -> Array:
        """About their means, of series (candidates, pairs) that all resamples share: (resamples, candidates)."""
        x, y = (series - series.mean(axis=1, keepdims=True) for series in (x, y))
        one = np.ones((1, len(self.pairs)))
        return self._product(x, y) - self._product(x, one) * self._product(y, one) / self._product(one, one)

    def nll(self, squares: Array) -> Array:
        """The first year of each run of years has the stationary variance."""
        count, firsts = len(self.pairs), self.counts @ ~self.pairs.follows
        variance = np.maximum(squares / count, 1e-24)
        return np.asarray(count / 2 * (np.log(2 * np.pi * variance) + 1) - firsts / 2 * np.log1p(-(self.rho**2)))

    def ssb_range(self) -> tuple[Array, Array]:
        drawn = np.where(self.counts > 0, self.pairs.ssb, np.nan)
        return np.nanmin(drawn, axis=1), np.nanmax(drawn, axis=1)


def _lowest(function: Callable[[Array, _Index], Array], grid: Array, values: Array) -> Array:
    """Each row's minimum, refined from the lowest of its `values` on the grid. It may be at an end."""
    from scipy.optimize.elementwise import find_minimum

    def at(x: Array, /, *rows: Any, **_: Any) -> Array:
        return function(x, rows[0].astype(np.intp))

    best = values.argmin(axis=1)
    found, rows = grid[best], np.flatnonzero((best > 0) & (best < len(grid) - 1))
    if len(rows):
        bracket = grid[best[rows] - 1], found[rows], grid[best[rows] + 1]
        with np.errstate(invalid="ignore", divide="ignore"):
            refined = find_minimum(at, bracket, args=(rows.astype(float),), tolerances={"xatol": 1e-7})
        found[rows] = np.where(refined.success, refined.x, found[rows])
    return np.asarray(found)


def _ricker(likelihood: _Likelihood) -> Array:
    """A regression of log recruits per spawner on SSB."""
    pairs = likelihood.pairs
    x, y = pairs.ssb[None] / pairs.ssb.max(), np.log(pairs.recruits / pairs.ssb)[None]
    slope = likelihood.covariation(x, y) / np.maximum(likelihood.covariation(x, x), 1e-12)
    return np.asarray(np.maximum(-slope[:, 0], 1 / FURTHEST_BEND) / pairs.ssb.max())


def _beverton_holt(likelihood: _Likelihood) -> Array:
    pairs = likelihood.pairs
    ends = -np.log([FURTHEST_BEND * pairs.ssb.max(), pairs.ssb.min() / FURTHEST_BEND])
    grid = np.linspace(ends[0], ends[1], 121)

    def series(log_b: Array) -> Array:
        return pairs.residuals(Curves.named(BEVERTON_HOLT, 1.0, np.exp(log_b)))

    on_grid = likelihood.covariation(series(grid), series(grid))
    return np.exp(_lowest(lambda log_b, rows: likelihood[rows].centred(series(log_b))[1], grid, on_grid))


def _hockey_stick(likelihood: _Likelihood) -> Array:
    """Between two neighbouring SSBs, log recruits are linear in ln b. So every interval has an exact optimum."""
    pairs = likelihood.pairs
    knots = np.unique(pairs.ssb)
    above = (pairs.ssb > knots[:-1, None]).astype(float)
    y = np.log(pairs.recruits) - np.log(np.minimum(pairs.ssb, knots[:-1, None]))
    xx, xy, yy = (likelihood.covariation(*both) for both in ((above, above), (above, y), (y, y)))
    rise = np.clip(xy / np.maximum(xx, 1e-12), 0, np.diff(np.log(knots)))
    best = (yy - 2 * rise * xy + rise**2 * xx).argmin(axis=1)
    # Outside a resample's own SSBs the likelihood is flat.
    return np.asarray(np.clip(knots[best] * np.exp(rise[np.arange(len(best)), best]), *likelihood.ssb_range()))


_SEARCHES = {RICKER: _ricker, BEVERTON_HOLT: _beverton_holt, HOCKEY_STICK: _hockey_stick}


def _best_rho(pairs: Pairs, counts: Array, series: Array, about_mean: bool) -> Array:
    def nll(rho: Array, rows: _Index) -> Array:
        trial = _Likelihood(pairs, counts[rows], rho)
        return trial.nll(trial.centred(series[rows])[1] if about_mean else trial.squares(series[rows]))

    rows = np.arange(len(counts))
    return _lowest(nll, _RHO_GRID, np.column_stack([nll(np.full(len(rows), rho), rows) for rho in _RHO_GRID]))


def _joint_rho(name: CurveName, pairs: Pairs, counts: Array, search: Callable[[_Likelihood], Array]) -> Array:
    """By turns b and rho, each at its global optimum given the other, from several starts."""
    starts = _RHO_GRID if len(counts) == 1 else _STARTS_OF_A_RESAMPLE
    tried = _Likelihood(pairs, np.tile(counts, (len(starts), 1)), np.repeat(starts, len(counts)))
    series, moving = np.zeros(tried.counts.shape), np.arange(len(tried.rho))
    for _ in range(100):
        series[moving] = pairs.residuals(Curves.named(name, 1.0, search(tried[moving])))
        before, tried.rho[moving] = tried.rho[moving], _best_rho(pairs, tried.counts[moving], series[moving], True)
        if not len(moving := moving[np.abs(tried.rho[moving] - before) > (1e-6 if len(counts) == 1 else 1e-3)]):
            break
    best = tried.nll(tried.centred(series)[1]).reshape(len(starts), -1).argmin(axis=0)
    return np.asarray(tried.rho.reshape(len(starts), -1)[best, np.arange(len(counts))])


def fit_curve(
    name: CurveName, pairs: Pairs, counts: Array | None = None, errors: Errors = "none", breakpoint: float | None = None
) -> CurveFit:
    """To each row of `counts`, or to the pairs as they are."""
    counts = np.ones((1, len(pairs))) if counts is None else counts
    held = breakpoint if name == HOCKEY_STICK else None

    def search(likelihood: _Likelihood) -> Array:
        return np.full(len(likelihood.rho), held) if held else _SEARCHES[name](likelihood)

    rho = _joint_rho(name, pairs, counts, search) if errors == "joint" else np.zeros(len(counts))
    likelihood = _Likelihood(pairs, counts, rho)
    b = search(likelihood)
    log_a, squares = likelihood.centred(pairs.residuals(Curves.named(name, 1.0, b)))
    lowest, highest = likelihood.ssb_range()
    if name == HOCKEY_STICK:
        straight, level = b >= highest * (1 - 1e-9), b <= lowest * (1 + 1e-9)
    else:
        straight, level = b * highest < 1e-3, (b * lowest > 1e3) & (name == BEVERTON_HOLT)
    curves, parameters = Curves.named(name, np.exp(log_a), b), 3 + (errors == "joint") - bool(held)
    sigma = np.sqrt(squares / len(pairs))
    fit = CurveFit(curves, sigma, rho, likelihood.nll(squares), straight, level, parameters, len(pairs))
    if errors != "two-step":
        return fit
    residuals = pairs.residuals(curves)
    afterwards = _Likelihood(pairs, counts, _best_rho(pairs, counts, residuals, about_mean=False))
    return replace(fit, rho=afterwards.rho, sigma=np.sqrt(afterwards.squares(residuals) / len(pairs)))


def likeliest(fits: Sequence[CurveFit]) -> _Index:
    """For each resample, the fit of lowest AICc. A tie goes to the hockey stick, which claims least beyond the data."""
    return np.asarray(np.argmin([fit.aicc - 1e-4 * fit.curves.are(HOCKEY_STICK) for fit in fits], axis=0))
