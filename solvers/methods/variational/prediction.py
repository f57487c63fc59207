"""Prediction and correction, the frame of the extragradient and projection-contraction methods.

    ũ = P[u − βF(u)],    accepted once r = β‖F(u) − F(ũ)‖ / ‖u − ũ‖ ≤ ν, unless β is held fixed

β shrinks until then, and grows after a step with r ≤ μ: He and Liao, Journal of Optimization Theory and
Applications 112 (2002), as used in lecture 10, section 3.
"""

from collections.abc import Callable, Iterator

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Point

NU, MU = 0.9, 0.4

# From u, the accepted prediction ũ and β to the next point, before its projection.
Correction = Callable[[Inequality, Point, Point, float], Array]


def predict_and_correct(
    vi: Inequality, start: Array, beta: float, correct: Correction, adaptive: bool = True
) -> Iterator[Point]:
    u = vi.at(start)
    while True:
        yield u
        trial, r = vi.predict(u, beta)
        while adaptive and r > NU:
            beta *= 2 / 3 * min(1, 1 / r)
            trial, r = vi.predict(u, beta)
        u = vi.at(correct(vi, u, trial, beta))
        if adaptive and r <= MU:
            beta *= 1.5
