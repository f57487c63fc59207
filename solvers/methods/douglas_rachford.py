"""Over-relaxed Douglas–Rachford splitting for the minimum of g(Lx): Eckstein and Bertsekas (1992).

It is the alternating direction method on Lx = y, kept in the one variable t = y − λ/β. On an image the time
goes to passes over memory, and this form needs a third as many. It converges for γ between 0 and 2.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Map


class Reflection(NamedTuple):
    """`image` is Lx. At a solution, β times `pull` is a subgradient of g there."""

    x: Array
    image: Array
    pull: Array


def douglas_rachford(
    operator: Map, solve: Map, pull_at: Map, start: Array, gamma: float = 1.8
) -> Iterator[Reflection]:
    """`solve(v)` is the x with Lx nearest to v, and `pull_at(t)` is t less the proximal map of g/β at t."""
    x, image = start, operator(start)
    t, y, reflected = image.copy(), np.empty_like(image), np.empty_like(image)
    while True:
        pull = pull_at(t)
        yield Reflection(x, image, pull)
        np.subtract(t, pull, out=y)
        x = solve(np.subtract(y, pull, out=reflected))
        image = operator(x)
        y -= image
        y *= gamma
        t -= y  # t + γ(Lx − y)
