"""The likelihood with the states integrated out by Laplace's approximation, and its exact gradient.

With r the residuals, W their precision and f = r'Wr/2 - log|W|/2, the nll is f + log|H|/2 + a constant, where H is the
Hessian of f in the states at its minimum. The states run year by year, so H is banded, and time is linear in years.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.state_space.banded import Band, Factor, Index
from yearclass.methods.state_space.correlations import Precision, Weights
from yearclass.methods.state_space.predictions import Local, Predictions
from yearclass.methods.state_space.system import Shape, System, total

LONGEST_STEP = 2.0
MOST_STEPS, MOST_HALVINGS = 150, 25
STATE_TOLERANCE = 1e-9


class NoMode(ArithmeticError):
    """The states have no proper optimum at these parameters, or it was not found."""


@dataclass(frozen=True)
class Point:
    parameters: Array
    states: Array
    nll: float
    gradient: Array
    factor: Factor  # of H
    local: Local
    weights: Weights


class _Pairs(NamedTuple):
    """Products of two entries that fall in H's lower triangle."""

    link: Index  # what joins the two
    first: Index
    second: Index
    row: Index
    column: Index

    @classmethod
    def of(cls, owner: Index, state: Index, left: Index, right: Index, owners: int) -> "_Pairs":
        """Every entry of the owner `left` with every entry of the owner `right`."""
        order, counts = np.argsort(owner, kind="stable"), np.bincount(owner, minlength=owners)
        starts, sizes = np.cumsum(counts) - counts, counts[left] * counts[right]
        link = np.repeat(np.arange(len(left)), sizes)
        i, j = np.divmod(np.arange(len(link)) - (np.cumsum(sizes) - sizes)[link], counts[right][link])
        first, second = order[starts[left][link] + i], order[starts[right][link] + j]
        lower = state[first] >= state[second]
        return cls(link[lower], first[lower], second[lower], state[first[lower]], state[second[lower]])

    def back(self, by_product: Array, entries: Array) -> Array:
        """The derivatives in the entries, from those in their products."""
        count = len(entries)
        return total(self.first, by_product * entries[self.second], count) + total(
            self.second, by_product * entries[self.first], count
        )


class Laplace:
    """H is J'WJ, plus each residual's own curvature times its pull Wr. That curvature has three parts: products of a
    sum's slopes, products of a term's slopes, and the bend of psi. The first two cancel in a linear sum of one term.
    """

    def __init__(self, system: System) -> None:
        self.system, sums, terms = system, system.sums, system.terms
        self.predictions = known = Predictions(system)
        self.precision = precision = Precision(system)
        curved = (np.bincount(terms.sum, minlength=len(sums.row)) > 1) | (sums.shape >= Shape.RICKER)
        self.bent_sums, self.bent_terms = np.flatnonzero(curved), np.flatnonzero(curved[terms.sum])
        self.pairs = (
            _Pairs.of(known.entry_row, known.entry_state, precision.left, precision.right, known.count),
            _Pairs.of(known.slot_sum, known.slot_state, self.bent_sums, self.bent_sums, len(curved)),
            _Pairs.of(known.slot_term, known.slot_state, self.bent_terms, self.bent_terms, len(terms.sum)),
        )
        self.pair_sum, self.pair_term = self.bent_sums[self.pairs[1].link], self.bent_terms[self.pairs[2].link]
        rows = np.concatenate([*(pairs.row for pairs in self.pairs), known.f_state])
        columns = np.concatenate([*(pairs.column for pairs in self.pairs), known.f_state])
        self.band = Band(system.size, max(int((rows - columns).max()), system.per_year - 1))
        self.cells, self.in_trace = self.band.cell(rows, columns), np.where(rows == columns, 1.0, 2.0)
        self.ends = np.cumsum([len(pairs.link) for pairs in self.pairs])

    def at(self, parameters: Array, start: Array, observed: Array | None = None) -> Point:
        """From the states `start`. `observed` stands in for the residuals' constants. Raises NoMode."""
        system = self.system
        constant = system.residuals.constant if observed is None else observed
        constant = constant + system.means.times(parameters, len(constant))
        with np.errstate(all="ignore"):
            try:
                weights = self.precision.at(parameters)
            except np.linalg.LinAlgError:
                raise NoMode from None
            states, local, pull, factor = self._mode(parameters, start, constant, weights)
            nll = local.residuals @ pull / 2 + weights.half_log_determinant + factor.half_log_determinant()
            gradient = self._gradient(local, pull, factor, weights, len(parameters))
        if not np.isfinite(gradient).all():
            raise NoMode
        nll += (len(constant) - system.size) * np.log(2 * np.pi) / 2
        return Point(parameters, states, float(nll), gradient, factor, local, weights)

    def _mode(
        self, parameters: Array, states: Array, constant: Array, weights: Weights
    ) -> tuple[Array, Local, Array, Factor]:
        known, paired = self.predictions, weights.values[self.pairs[0].link]

        def look(states: Array) -> tuple[Local, Array, float]:
            local = known.at(states, parameters, constant)
            pull = self.precision.times(weights, local.residuals)
            return local, pull, float(local.residuals @ pull)

        local, pull, squares = look(states)
        for _ in range(MOST_STEPS):
            products = self._products(local, pull, paired)
            exact = self.band.cholesky(total(self.cells, products, self.band.length))
            step = -(exact or self._convex(products)).solve(self._to_states(local, pull))
            longest = np.abs(step).max()
            if longest < STATE_TOLERANCE or not np.isfinite(longest):
                if exact and longest < STATE_TOLERANCE:
                    return states, local, pull, exact
                break
            step *= min(1.0, LONGEST_STEP / longest)
            for _ in range(MOST_HALVINGS):
                found = look(states + step)
                if found[2] <= squares * (1 + 1e-10) + 1e-10:
                    break
                step /= 2
            else:
                break
            states, (local, pull, squares) = states + step, found
        raise NoMode

    def _convex(self, products: Array) -> Factor:
        """Where H is indefinite, J'WJ still leads downhill."""
        band = total(self.cells[: self.ends[0]], products[: self.ends[0]], self.band.length)
        band[:: self.band.width + 1] += 1e-6
        if (factor := self.band.cholesky(band)) is None:
            raise NoMode
        return factor

    def _to_states(self, local: Local, by_residual: Array) -> Array:
        known = self.predictions
        return total(known.entry_state, local.jacobian * by_residual[known.entry_row], self.system.size)

    def _products(self, local: Local, pull: Array, paired: Array) -> Array:
        entries, sums, terms = self.pairs
        on_sum = pull[self.system.sums.row]
        on_term = (on_sum * local.link[1])[self.system.terms.sum] * local.shares
        bend = on_sum * (local.link[2] - local.link[1])
        return np.concatenate(
            [
                paired * local.jacobian[entries.first] * local.jacobian[entries.second],
                bend[self.pair_sum] * local.sum_slopes[sums.first] * local.sum_slopes[sums.second],
                on_term[self.pair_term] * local.slopes[terms.first] * local.slopes[terms.second],
                on_term[self.predictions.with_f] * local.psi[1],
            ]
        )

    def _gradient(self, local: Local, pull: Array, factor: Factor, weights: Weights, count: int) -> Array:
        """The chain rule in reverse; `by_x` is a derivative in x.

        With H's inverse held, log|H|/2 changes as phi = trace(inverse H)/2 does. The mode moves with the parameters,
        which adds -v' grad f, where v solves H v = grad phi.
        """
        known, precision, (entries, sums, terms) = self.predictions, self.precision, self.pairs
        sum_row, term_sum, link, shares = self.system.sums.row, self.system.terms.sum, local.link, local.shares
        sum_count, term_count, first_f = len(sum_row), len(term_sum), len(known.with_n)
        of_entries, of_sums, of_terms, of_bends = np.split(factor.inverse()[self.cells] * self.in_trace / 2, self.ends)

        # Half the trace of the inverse with each part of a residual's curvature.
        in_sum = total(self.pair_sum, of_sums * local.sum_slopes[sums.first] * local.sum_slopes[sums.second], sum_count)
        in_term = total(self.pair_term, of_terms * local.slopes[terms.first] * local.slopes[terms.second], term_count)
        in_term[known.with_f] += of_bends * local.psi[1]
        spread = total(term_sum, shares * in_term, sum_count) - in_sum
        traces = total(sum_row, link[1] * spread + link[2] * in_sum, known.count)

        on_sum = pull[sum_row]
        on_term = (on_sum * link[1])[term_sum]
        by_slot = entries.back(of_entries * weights.values[entries.link], local.jacobian)[-len(known.slot_sum) :]
        by_link1 = total(known.slot_sum, by_slot * local.sum_slopes, sum_count) + on_sum * spread
        by_link2 = on_sum * in_sum
        by_sum_slope = by_slot * link[1][known.slot_sum]
        by_sum_slope += sums.back(of_sums * (on_sum * (link[2] - link[1]))[self.pair_sum], local.sum_slopes)
        by_share = on_term * in_term + total(known.slot_term, by_sum_slope * local.slopes, term_count)
        by_slope = by_sum_slope * shares[known.slot_term]
        by_slope += terms.back(of_terms * (on_term * shares)[self.pair_term], local.slopes)
        by_log_sum = by_link1 * link[2] + by_link2 * link[3] - total(term_sum, shares * by_share, sum_count)
        by_state = (shares * (by_share + by_log_sum[term_sum]))[known.slot_term] * local.slopes
        by_state[first_f:] += (
            by_slope[first_f:] * local.psi[1] + of_bends * (on_term * shares)[known.with_f] * local.psi[2]
        )
        by_states = total(known.slot_state, by_state, self.system.size)
        # The pull adds 0 at the exact mode, and else removes the error of stopping short, which a tiny s.d. magnifies.
        v = factor.solve(by_states + self._to_states(local, precision.times(weights, traces) + pull))

        shift = traces - total(known.entry_row, local.jacobian * v[known.entry_state], known.count)
        by_residual = pull + precision.times(weights, shift)
        by_link1 -= on_sum * total(known.slot_sum, local.sum_slopes * v[known.slot_state], sum_count)
        products = of_entries * local.jacobian[entries.first] * local.jacobian[entries.second]
        by_cell = total(entries.link, products, len(weights.values))
        by_cell += (local.residuals / 2 + shift)[precision.left] * local.residuals[precision.right]
        return (
            self.system.means.back(by_residual, count)
            + known.shape_gradient(local, np.array([by_residual[sum_row], by_link1, by_link2]), count)
            + precision.gradient(weights, by_cell, count)
        )
