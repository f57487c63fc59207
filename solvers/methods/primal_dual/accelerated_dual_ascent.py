"""Accelerated two-step dual ascent: He, lecture 9, section 5, after Nesterov (1983).

    y⁺ = the dual ascent step from η,    t⁺ = (1 + √(1 + 4t²))/2,    η⁺ = y⁺ + (t − 1)/t⁺ · (y⁺ − y)

θ₁ must be strongly convex. The dual function is within O(1/k²) of its maximum, but β may never grow and a
step costs two minimisations, so in practice the self-adaptive method is faster.
"""

import math
from collections.abc import Iterator

from solvers.methods.primal_dual.dual_ascent import ascend, minimise_lagrangian
from solvers.methods.primal_dual.saddle import Saddle, Step
from solvers.operators import dot, square


def accelerated_dual_ascent(problem: Saddle, start: Step, beta: float = 1.0) -> Iterator[Step]:
    w = eta = minimise_lagrangian(problem, start.y, beta)
    t = 1.0
    yield w
    while True:
        trial = ascend(problem, eta, beta)
        while beta * _curvature(problem, eta, trial) > 1 / 2:  # (5.1b)
            beta *= 0.8
            trial = ascend(problem, eta, beta)
        yield trial
        t_next = (1 + math.sqrt(1 + 4 * t**2)) / 2
        eta = minimise_lagrangian(problem, trial.y + (t - 1) / t_next * (trial.y - w.y), beta)
        w, t = trial, t_next


def _curvature(problem: Saddle, a: Step, b: Step) -> float:
    step = a.y - b.y
    length = square(step)
    return dot(step, problem.operator(a.x) - problem.operator(b.x)) / length if length else 0.0
