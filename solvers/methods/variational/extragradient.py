"""The extragradient method: Korpelevich (1976), with the step rule of He's lecture 10.

    ũ = P[u − βF(u)],    u⁺ = P[u − βF(ũ)]

Two calls of F for each step. Converges for any monotone Lipschitz F.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.methods.variational.prediction import predict_and_correct
from solvers.oracle import Point


def extragradient(vi: Inequality, start: Array, beta: float = 1.0, adaptive: bool = True) -> Iterator[Point]:
    return predict_and_correct(vi, start, beta, _correct, adaptive)


def _correct(vi: Inequality, u: Point, trial: Point, beta: float) -> Array:
    return u.x - beta * vi.field(trial)
