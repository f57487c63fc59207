"""Projection and contraction for a convex function: He, Liao and Wang (2012); He, lecture 10, section 1.2.

    ũ = P[u − βF(u)],    φ = ‖u − ũ‖² − β(u − ũ)ᵀ(F(u) − F(ũ)),    u⁺ = P[u − γφ/‖u − ũ‖² · (u − ũ)]

F must be the gradient of a convex function. Then u − ũ itself is a good direction, and every step moves
closer to every solution. The lecture lets the new point leave the set; here it is projected, which only
brings it closer still.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.methods.variational.prediction import predict_and_correct
from solvers.oracle import Point

GAMMA = 1.8


def convex_contraction(vi: Inequality, start: Array, beta: float = 1.0) -> Iterator[Point]:
    return predict_and_correct(vi, start, beta, _correct)


def _correct(vi: Inequality, u: Point, trial: Point, beta: float) -> Array:
    d = u.x - trial.x
    length = vi.dot(d, d)
    phi = length - beta * vi.dot(d, vi.field(u) - vi.field(trial))  # (1.16)
    return u.x - GAMMA * phi / length * d
