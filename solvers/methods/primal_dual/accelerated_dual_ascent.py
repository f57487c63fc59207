"""Accelerated two-step dual ascent: He, lecture 9, section 5, after Nesterov (1983).

θ₁ must be strongly convex. The dual function is within O(1/k²) of its maximum, but β may never grow and a
step costs two minimisations, so in practice the self-adaptive method is faster.
"""

import math
from collections.abc import Iterator

from solvers.methods.primal_dual.dual_ascent import ascend, respond
from solvers.methods.primal_dual.saddle import Saddle, Step
from solvers.operators import dot, square


def accelerated_dual_ascent(problem: Saddle, start: Step, beta: float = 1.0) -> Iterator[Step]:
    w = eta = respond(problem, start.y, beta)
    t = 1.0
    yield w
    while True:
        ahead = ascend(problem, eta, beta)
        while beta * _curvature(problem, eta, ahead) > 1 / 2:  # (5.1b)
            beta *= 0.8
            ahead = ascend(problem, eta, beta)
        yield ahead
        t_next = (1 + math.sqrt(1 + 4 * t**2)) / 2
        eta = respond(problem, ahead.y + (t - 1) / t_next * (ahead.y - w.y), beta)
        w, t = ahead, t_next


def _curvature(problem: Saddle, a: Step, b: Step) -> float:
    step = a.y - b.y
    length = square(step)
    return dot(step, problem.operator(a.x) - problem.operator(b.x)) / length if length else 0.0
