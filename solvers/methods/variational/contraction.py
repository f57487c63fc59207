"""Projection and contraction along the twin directions D1 and D2: He and Liao (2002); lecture 10.

    ũ = P[u − βF(u)],    d = (u − ũ) − β(F(u) − F(ũ)),    α = (u − ũ)ᵀd / ‖d‖²
    D1: u⁺ = P[u − γαd]        D2: u⁺ = P[u − γαβF(ũ)]        for γ between 0 and 2

Two calls of F for each step. For any monotone Lipschitz F, every step moves closer to every solution.
"""

from collections.abc import Iterator
from functools import partial

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.methods.variational.prediction import predict_and_correct
from solvers.oracle import Point

GAMMA = 1.8


def contraction_d1(
    vi: Inequality, start: Array, beta: float = 1.0, adaptive: bool = True, gamma: float = GAMMA
) -> Iterator[Point]:
    return predict_and_correct(vi, start, beta, partial(_along_d1, gamma), adaptive)


def contraction_d2(
    vi: Inequality, start: Array, beta: float = 1.0, adaptive: bool = True, gamma: float = GAMMA
) -> Iterator[Point]:
    return predict_and_correct(vi, start, beta, partial(_along_d2, gamma), adaptive)


def _along_d1(gamma: float, vi: Inequality, u: Point, trial: Point, beta: float) -> Array:
    d, alpha = _direction_and_length(vi, u, trial, beta)
    return u.x - gamma * alpha * d


def _along_d2(gamma: float, vi: Inequality, u: Point, trial: Point, beta: float) -> Array:
    _, alpha = _direction_and_length(vi, u, trial, beta)
    return u.x - gamma * alpha * beta * vi.field(trial)


def _direction_and_length(vi: Inequality, u: Point, trial: Point, beta: float) -> tuple[Array, float]:
    gap = u.x - trial.x
    d = gap - beta * (vi.field(u) - vi.field(trial))
    length = vi.dot(d, d)  # Under a fixed β, which may be too long, it can be 0.
    return d, vi.dot(gap, d) / length if length else 0.0
