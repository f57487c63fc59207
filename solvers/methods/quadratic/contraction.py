"""Projection and contraction for a convex quadratic: He, lecture 10, section 1.1.

    d = x − P[x − β(Hx + c)],    x⁺ = x − γ · ‖d‖² / dᵀ(I + βH)d · d

Every step moves closer to every solution in the norm of G = I + βH.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.quadratic.programme import Quadratic
from solvers.operators import dot, square
from solvers.oracle import Point

GAMMA = 1.8
RELATIVE_STEP = 5.0  # β‖H‖. Any positive value converges.
NU, AIM = 0.95, 0.85  # The largest ratio that is accepted, and the one that the next β aims at.
LARGEST_GROWTH = 100


def quadratic_contraction(problem: Quadratic, start: Array) -> Iterator[Point]:
    """A fixed β and the computed step (1.7). The iterates may lie outside the set."""
    beta = RELATIVE_STEP / problem.curvature
    u = problem.at(start)
    while True:
        yield u
        d = u.x - problem.project(u.x - beta * u.value)
        if not (length := square(d)):
            return
        alpha = length / (length + beta * dot(d, problem.hessian(d)))  # (1.9)
        u = problem.at(u.x - GAMMA * alpha * d)


def self_adaptive_contraction(problem: Quadratic, start: Array) -> Iterator[Point]:
    """β is so short that the prediction is the next point, (1.11): a shortened steepest descent."""
    beta = 1 / problem.curvature
    u = problem.at(problem.project(start))
    yield u
    while True:
        trial = problem.at(problem.project(u.x - beta * u.value))
        d = u.x - trial.x
        if not (length := square(d)):
            return
        r = beta * dot(d, u.value - trial.value) / length
        if r <= NU:  # (1.10)
            u = trial
            yield u
        beta *= AIM / max(r, AIM / LARGEST_GROWTH)
