"""Sparse covariance selection, or the graphical lasso: He, lecture 11, (5.5); Banerjee et al. (2008).

    primal:  min over X ≻ 0 of  tr(SX) − log det X + Σ weights·|X|
    dual:    max over |U| ≤ weights of  log det(S + U) + n

At the solution X⁻¹ = S + U. Here are the duality gap, and the forms in which the methods take the problem.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from solvers.arrays import Array, Indices, Map, Single
from solvers.methods import splitting
from solvers.methods.splitting.two_blocks import TwoBlocks
from solvers.operators import dot
from solvers.proximal import L1Norm, Linear, NegativeLogDet

NEGLIGIBLE = 1e-9


class Candidate(NamedTuple):
    """A sparse `precision`, a guess at U as its `shift`, and its `objective` if that is known already."""

    precision: Array
    shift: Array
    objective: float | None = None


@dataclass(frozen=True, eq=False)
class Selection:
    """`start` and `penalty` take the units to be those in which X⁻¹ has a unit diagonal."""

    covariance: Array
    weights: Array

    def objective(self, x: Array) -> float:
        return Likelihood(self, x).objective

    def gap(self, candidate: Candidate) -> float:
        """The duality gap, which is infinite unless the precision is positive definite."""
        primal = self.objective(candidate.precision) if candidate.objective is None else candidate.objective
        shifted = self.covariance + np.clip(candidate.shift, -self.weights, self.weights)
        return abs(primal - log_det(shifted) - len(shifted))

    def split(self, method: splitting.Method, start: Candidate, beta: float) -> Iterator[Candidate]:
        """Run `method` on lecture 11's (5.6)."""
        blocks = TwoBlocks.consensus(Linear(self.covariance, NegativeLogDet()), L1Norm(self.weights))
        first = blocks.start(start.precision, start.precision, -start.shift, beta)
        return (Candidate(w.y, -w.multiplier) for w in method(blocks, first))

    def start(self) -> Candidate:
        """The solution if there is no penalty, or if no covariance is above its weight."""
        if not self.weights.any():
            inverse = np.linalg.inv(self.covariance)
            return Candidate((inverse + inverse.T) / 2, self.weights)
        identity = np.eye(len(self.covariance))
        return Candidate(identity, np.clip(identity - self.covariance, -self.weights, self.weights))

    def penalty(self) -> float:
        """β or r: a guess at the product of X⁻¹'s extreme eigenvalues. The weights lift the least one."""
        off_diagonal = self.weights[~np.eye(len(self.weights), dtype=bool)]
        return float(np.clip(3 * np.median(off_diagonal), 0.1, 0.5)) if off_diagonal.size else 1.0


class Likelihood:
    """The objective at `x` and the derivatives of its smooth part, from one Cholesky factor."""

    def __init__(self, problem: Selection, x: Array) -> None:
        self._problem, self.x = problem, x
        self._factor, determinant = _cholesky(x)
        self.objective = dot(problem.covariance, x) - determinant + dot(problem.weights, np.abs(x))

    @cached_property
    def _inverse(self) -> Array:
        triangle = lapack.dpotri(self._factor, lower=True)[0]
        inverse = triangle.T + triangle
        np.fill_diagonal(inverse, np.diag(triangle))
        return inverse

    @cached_property
    def gradient(self) -> Array:
        return self._problem.covariance - self._inverse

    def hessian(self, free: Indices) -> tuple[Map, Map]:
        """D ↦ X⁻¹DX⁻¹, and D ↦ XDX, which is its inverse if every entry is free."""
        hessian, inverse = (partial(_congruence, _single(side), free) for side in (self._inverse, self.x))
        return hessian, inverse

    def candidate(self) -> Candidate:
        """With U at its bound wherever x is not 0, the gap falls as the square of the error."""
        shift = np.where(self.x == 0, -self.gradient, np.copysign(self._problem.weights, self.x))
        return Candidate(self.x, shift, self.objective)


def log_det(matrix: Array) -> float:
    """−∞ unless the matrix is positive definite."""
    return _cholesky(matrix)[1]


def _single(matrix: Array) -> Single:
    """Single precision is enough for a Newton direction. Its subnormal numbers would be slow."""
    single = matrix.astype(np.float32)
    return single * (np.abs(single) > NEGLIGIBLE)


def _congruence(side: Single, free: Indices, entries: Array) -> Array:
    """The `free` entries of side·D·side, exactly symmetric, where D has `entries` there and 0 elsewhere."""
    middle = np.zeros_like(side)
    middle.put(free, entries)
    product, (rows, columns) = side @ middle @ side, np.divmod(free, len(side))
    return np.add(product[rows, columns], product[columns, rows], dtype=float) / 2


def _cholesky(matrix: Array) -> tuple[Array, float]:
    factor, failed = lapack.dpotrf(matrix.T, lower=True)
    return factor, -math.inf if failed else 2 * float(np.log(np.diag(factor)).sum())
