"""The accelerated two-step projected gradient method: He, lecture 10, section 4, after Nesterov (1983).

    x⁺ = P[y − βF(y)],    t⁺ = (1 + √(1 + 4t²))/2,    y⁺ = P[x⁺ + (t − 1)/t⁺ · (x⁺ − x)]

Two calls of F for each step, and β never grows. F must be the gradient of a convex function. The lecture
lets the extrapolated point leave the set; here it is projected, since F may not exist outside.
"""

import math
from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Point


def accelerated(vi: Inequality, start: Array, beta: float = 1.0, adaptive: bool = True) -> Iterator[Point]:
    x = y = vi.at(start)
    t = 1.0
    yield x
    while True:
        trial = vi.step(y, beta)
        while adaptive and (r := _curvature(vi, y, trial) * beta) > 1 / 2:  # (4.1b)
            beta *= 0.4 / r
            trial = vi.step(y, beta)
        yield trial
        t_next = (1 + math.sqrt(1 + 4 * t**2)) / 2
        y = vi.at(trial.x + (t - 1) / t_next * (trial.x - x.x))
        x, t = trial, t_next


def _curvature(vi: Inequality, a: Point, b: Point) -> float:
    step = a.x - b.x
    length = vi.dot(step, step)
    return vi.dot(step, vi.field(a) - vi.field(b)) / length if length else 0.0
