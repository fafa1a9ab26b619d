"""The residuals at given states, with all the derivatives that the likelihood and its gradient need."""

from typing import NamedTuple

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.methods.state_space.system import Shape, System, total


class Local(NamedTuple):
    """A slot is a term's dependence on one state: first all those on log N, then those on log F."""

    residuals: Array
    jacobian: Array  # its entries: the linear ones, then one for each slot
    log_sums: Array
    shares: Array  # of each term in its sum
    slopes: Array  # of its log term, for each slot
    sum_slopes: Array  # of its log sum, for each slot
    psi: tuple[Array, Array, Array]  # three derivatives, for each slot on log F
    link: Array  # (4, sums): what a sum adds to its residual, and three derivatives in the log sum


class Predictions:
    def __init__(self, system: System) -> None:
        self.system, terms, sums = system, system.terms, system.sums
        self.count = len(system.residuals.source)
        self.with_n, self.with_f = np.flatnonzero(terms.n >= 0), np.flatnonzero(terms.f >= 0)
        self.n_state, self.f_state = terms.n[self.with_n], terms.f[self.with_f]
        self.slot_term = np.concatenate([self.with_n, self.with_f])
        self.slot_sum, self.slot_state = terms.sum[self.slot_term], np.concatenate([self.n_state, self.f_state])
        self.entry_row = np.concatenate([system.states.row, sums.row[self.slot_sum]])
        self.entry_state = np.concatenate([system.states.column, self.slot_state])
        self.f_share, self.log_f = terms.f_share[self.with_f], terms.log_f[self.with_f]
        self.catches = np.flatnonzero(terms.is_catch[self.with_f])
        self.m = terms.m[self.with_f][self.catches]
        self.powers = np.flatnonzero(sums.shape == Shape.POWER)
        self.curves = np.flatnonzero(sums.shape >= Shape.RICKER)
        self.is_ricker = bool((sums.shape == Shape.RICKER).any())
        self.ones = np.ones(len(self.with_n))

    def at(self, states: Array, parameters: Array, constant: Array) -> Local:
        """`constant` is the part of each residual that no state moves."""
        system, terms = self.system, self.system.terms
        psi, *derivatives = self._psi(states[self.f_state])
        logs = terms.constant.copy()
        logs[self.with_n] += states[self.n_state]
        logs[self.with_f] += psi
        sizes = np.exp(logs)
        sums = total(terms.sum, sizes, len(system.sums.row))
        shares, log_sums = sizes / sums[terms.sum], np.log(sums)
        link = self._link(log_sums, parameters)
        residuals = constant + system.states.times(states, self.count) + total(system.sums.row, link[0], self.count)
        slopes = np.concatenate([self.ones, derivatives[0]])
        sum_slopes = shares[self.slot_term] * slopes
        jacobian = np.concatenate([system.states.sign, link[1][self.slot_sum] * sum_slopes])
        return Local(
            residuals,
            jacobian,
            log_sums,
            shares,
            slopes,
            sum_slopes,
            (derivatives[0], derivatives[1], derivatives[2]),
            link,
        )

    def _psi(self, log_f: Array) -> tuple[Array, Array, Array, Array]:
        f = np.exp(log_f)
        second = -self.f_share * f
        psi, first, third = second + self.log_f * log_f, second + self.log_f, second.copy()
        # Baranov's share is F (1 - exp(-Z)) / Z. These are the derivatives of the log of its second factor.
        at, f = self.catches, f[self.catches]
        z = f + self.m
        part, odds = f / z, 1 / np.expm1(z)
        one = f * odds - part
        spread = f * f * odds * (1 + odds)
        two, three = part * part - spread, f * spread * (1 + 2 * odds) - 2 * part * part * part
        psi[at] = np.log(dynamics.exploitation_rate(f, self.m))
        first[at], second[at], third[at] = 1 + one, one + two, one + 3 * two + three
        return psi, first, second, third

    def _link(self, log_sums: Array, parameters: Array) -> Array:
        sums, link = self.system.sums, np.zeros((4, len(log_sums)))
        link[1] = -sums.sign
        if len(self.powers):
            link[1, self.powers] *= np.exp(parameters[sums.parameter[self.powers]])
        link[0] = link[1] * log_sums
        if len(self.curves):
            crowding = np.exp(parameters[sums.parameter[self.curves]] + log_sums[self.curves])
            if self.is_ricker:
                link[:, self.curves] += crowding
            else:
                share = crowding / (1 + crowding)
                bend = share / (1 + crowding)
                link[:, self.curves] += np.array([np.log1p(crowding), share, bend, bend * (1 - 2 * share)])
        return link

    def shape_gradient(self, local: Local, by_link: Array, count: int) -> Array:
        """In the shapes' parameters, of a function with the derivatives `by_link` in the link's first three rows."""
        link, parameter, powers, curves = local.link, self.system.sums.parameter, self.powers, self.curves
        of_powers = (by_link[:2, powers] * link[:2, powers]).sum(axis=0)
        of_curves = (by_link[:, curves] * link[1:, curves]).sum(axis=0) + by_link[0, curves]
        return total(parameter[powers], of_powers, count) + total(parameter[curves], of_curves, count)
