"""The observations of one cohort each, in which log abundances and catchabilities enter linearly."""

import numpy as np

from yearclass.data.table import Array
from yearclass.methods.survey_separable.design import Design
from yearclass.resampling.solver import Rows

CELLS_AT_ONCE = 3_000_000


class LinearPart:
    """The best linear parameters of the observations `rows`, for any year and age effects."""

    def __init__(self, design: Design, rows: Rows) -> None:
        self.design, self.rows, self.weight = design, rows, design.observed.root_weight[rows]
        self.matrix = self.weight[:, None] * design.linear[rows]
        self.seen = np.asarray(self.matrix.any(axis=0))
        self.inverse = np.linalg.pinv(self.matrix) * self.seen[:, None]
        width = design.year_count * design.class_count
        # A large design is never copied whole.
        self.pieces = np.array_split(np.arange(len(rows)), 1 + len(rows) // max(4 * width, CELLS_AT_ONCE // width))
        # How the linear parameters move with each product of a year effect and an age effect.
        self.response = np.sum([self.inverse[:, piece] @ self.exposure(piece) for piece in self.pieces], axis=0)

    def exposure(self, piece: Rows) -> Array:
        return np.asarray(self.weight[piece, None] * self.design.exposure[self.rows[piece]].reshape(len(piece), -1))

    def weighted(self, log_index: Array) -> Array:
        return np.asarray((log_index[..., self.rows] - self.design.offset[self.rows]) * self.weight)

    def without_mortality(self, log_index: Array) -> Array:
        return np.asarray(self.weighted(log_index) @ self.inverse.T)

    def best(self, effects: Array, log_index: Array) -> Array:
        return np.asarray(self.without_mortality(log_index) + self.design.products(effects) @ self.response.T)


class Projection:
    """The sum of squares that is left by the best linear parameters (variable projection), with the penalty's.

    It is a quadratic form in the products of year and age effects, with one matrix for all replicates, so a whole
    block's normal equations take a few matrix products and no Jacobian is stored.
    """

    def __init__(self, linear: LinearPart) -> None:
        self.linear, self.design = linear, linear.design
        years, classes = self.design.year_count, self.design.class_count
        # A QR decomposition of what the linear parameters leave of the exposure: of each piece, then of their Rs.
        self.bases, triangles = zip(
            *(np.linalg.qr(linear.exposure(piece) - linear.matrix[piece] @ linear.response) for piece in linear.pieces),
            strict=True,
        )
        self.joint, self.reduced = np.linalg.qr(np.vstack(triangles))
        gram = (self.reduced.T @ self.reduced).reshape(years, classes, years, classes)
        self.year_year = gram.transpose(1, 3, 0, 2).reshape(classes**2, years**2)
        self.age_age = gram.transpose(0, 2, 1, 3)[..., :-1, :-1].reshape(years**2, (classes - 1) ** 2)
        self.year_age = gram.transpose(2, 1, 0, 3)[..., :-1].reshape(years * classes, years * (classes - 1))
        self.smoothing = self.design.penalty.T @ self.design.penalty

    def split(self, log_index: Array) -> tuple[Array, Array]:
        """The part of the data that mortality could explain, and the sum of squares of the part that nothing can."""
        linear = self.linear
        target = linear.weighted(log_index) - linear.without_mortality(log_index) @ linear.matrix.T
        pairs = list(zip(linear.pieces, self.bases, strict=True))
        within = np.hstack([target[:, piece] @ basis for piece, basis in pairs]) @ self.joint
        shares = np.split(within @ self.joint.T, np.cumsum([basis.shape[1] for basis in self.bases])[:-1], axis=1)
        for (piece, basis), share in zip(pairs, shares, strict=True):
            target[:, piece] -= share @ basis.T
        return within, (target**2).sum(axis=1)

    def evaluate(self, effects: Array, within: Array, beyond: Array) -> tuple[Array, Array, Array, Array]:
        """The sum of squares, J'r and J'J of the effects, and what `add_cross` needs to make that the Hessian."""
        size, years, free = len(effects), self.design.year_count, self.design.class_count - 1
        year, age = self.design.effects(effects)
        products = self.design.products(effects)
        residuals = within + products @ self.reduced.T
        rough = year @ self.smoothing
        ssq = beyond + (residuals**2).sum(axis=1) + (rough * year).sum(axis=1)
        pull = (residuals @ self.reduced).reshape(size, years, free + 1)
        gradient = np.column_stack([np.einsum("rya,ra->ry", pull, age) + rough, np.einsum("rya,ry->ra", pull, year)])
        curvature = np.empty((size, years + free, years + free))
        curvature[:, :years, :years] = (_pairs(age) @ self.year_year).reshape(size, years, years) + self.smoothing
        curvature[:, years:, years:] = (_pairs(year) @ self.age_age).reshape(size, free, free)
        curvature[:, :years, years:] = (products @ self.year_age).reshape(size, years, free)
        curvature[:, years:, :years] = curvature[:, :years, years:].swapaxes(1, 2)
        return ssq, gradient[:, :-1], curvature, pull


def add_cross(curvature: Array, pull: Array) -> None:
    """Add what J'J lacks of the Hessian: the slope (replicates, years, classes) against each product of two effects."""
    ages = curvature.shape[1] - pull.shape[2] + 1
    years = slice(ages - pull.shape[1], ages)
    curvature[:, years, ages:] += pull[..., :-1]
    curvature[:, ages:, years] += pull[..., :-1].swapaxes(1, 2)


def _pairs(values: Array) -> Array:
    return (values[:, :, None] * values[:, None, :]).reshape(len(values), -1)
