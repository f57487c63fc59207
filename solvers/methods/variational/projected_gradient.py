"""The self-adaptive projected gradient method: He, lecture 10, section 2.

    u⁺ = P[u − βF(u)],    accepted once r = β‖F(u) − F(u⁺)‖ / ‖u − u⁺‖ ≤ ν, unless β is held fixed

One call of F for each accepted step. F must be the gradient of a convex function.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Point

NU, MU = 0.9, 0.5


def projected_gradient(
    vi: Inequality, start: Array, beta: float = 1.0, adaptive: bool = True
) -> Iterator[Point]:
    u = vi.at(start)
    while True:
        yield u
        trial, r = vi.predict(u, beta)
        while adaptive and r > NU:
            beta *= 0.8 / r
            trial, r = vi.predict(u, beta)
        u = trial
        if adaptive and r <= MU:
            beta *= 1.5
