"""Projection and contraction along the twin directions D1 and D2: He and Liao (2002); lecture 10.

Two calls of F for each step. For any monotone Lipschitz F, every step moves closer to every solution.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.methods.variational.prediction import predict_and_correct
from solvers.oracle import Point

GAMMA = 1.8


def contraction_d1(vi: Inequality, start: Array, beta: float = 1.0) -> Iterator[Point]:
    return predict_and_correct(vi, start, beta, _along_d1)


def contraction_d2(vi: Inequality, start: Array, beta: float = 1.0) -> Iterator[Point]:
    return predict_and_correct(vi, start, beta, _along_d2)


def _along_d1(vi: Inequality, u: Point, trial: Point, beta: float) -> Array:
    d, alpha = _direction_and_length(vi, u, trial, beta)
    return u.x - GAMMA * alpha * d


def _along_d2(vi: Inequality, u: Point, trial: Point, beta: float) -> Array:
    _, alpha = _direction_and_length(vi, u, trial, beta)
    return u.x - GAMMA * alpha * beta * vi.field(trial)


def _direction_and_length(vi: Inequality, u: Point, trial: Point, beta: float) -> tuple[Array, float]:
    """d = (u − ũ) − β(F(u) − F(ũ)) and α = (u − ũ)ᵀd / ‖d‖²."""
    gap = u.x - trial.x
    d = gap - beta * (vi.field(u) - vi.field(trial))
    return d, vi.dot(gap, d) / vi.dot(d, d)
