"""Over-relaxed Douglas–Rachford splitting for the minimum of g(Lx): Eckstein and Bertsekas (1992).

    y = prox_{g/β}(t),    x = argmin ‖Lx − (2y − t)‖,    t⁺ = t + γ(Lx − y)

It is the alternating direction method on Lx = y, kept in the one variable t = y − λ/β. On an image the time
goes to passes over memory, and this form needs a third as many. It converges for γ between 0 and 2.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Map


class Iterate(NamedTuple):
    """`image` is Lx. At a solution, β times `prox_residual` is a subgradient of g there."""

    x: Array
    image: Array
    prox_residual: Array


def douglas_rachford(
    operator: Map, solve: Map, prox_residual_at: Map, start: Array, gamma: float = 1.8
) -> Iterator[Iterate]:
    """`solve(v)` is the x with Lx nearest to v, and `prox_residual_at(t)` is t − prox(t), for g/β."""
    x, image = start, operator(start)
    t, y, reflected = image.copy(), np.empty_like(image), np.empty_like(image)
    while True:
        prox_residual = prox_residual_at(t)
        yield Iterate(x, image, prox_residual)
        np.subtract(t, prox_residual, out=y)
        x = solve(np.subtract(y, prox_residual, out=reflected))
        image = operator(x)
        y -= image
        y *= gamma
        t -= y  # t + γ(Lx − y)
