"""Self-adaptive dual ascent: He, lecture 9, section 3, with the rule for β of its Code 5.2.

    x(y) = argmin θ₁(x) − yᵀAx,    y⁺ = prox_{βθ₂}(y − βA·x(y)),    with β‖AΔx‖ ≤ ν‖Δy‖

θ₁ must be strongly convex. Every step raises the dual function. With inequalities the step is projected.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.primal_dual.saddle import Pair, Saddle, Step
from solvers.operators import norm

NU, MU = 0.9, 0.6


def dual_ascent(problem: Saddle, start: Step, beta: float = 1.0) -> Iterator[Step]:
    w = minimise_lagrangian(problem, start.y, beta)
    while True:
        yield w
        trial = ascend(problem, w, beta)
        while (r := beta * _slope(problem, w, trial)) > NU:  # (3.6)
            beta *= 0.8
            trial = ascend(problem, w, beta)
        w = trial
        if 0 < r < MU:
            beta *= 1.5


def minimise_lagrangian(problem: Saddle, y: Array, beta: float) -> Step:
    """The dual feasible pair at `y`: (1.5a). It has no proximal term in x, so r is 0."""
    if problem.minimise is None:
        raise ValueError("Dual ascent needs a strongly convex objective. Choose another method.")
    slope = problem.operator.adjoint(y)
    x = problem.minimise(slope)
    return Step(x, y, slope, Pair(x, y), 0.0, 1 / beta)


def ascend(problem: Saddle, w: Step, beta: float) -> Step:
    return minimise_lagrangian(problem, problem.dual_step(w.x, w.y, 1 / beta), beta)


def _slope(problem: Saddle, a: Step, b: Step) -> float:
    distance = norm(a.y - b.y)
    return norm(problem.operator(a.x) - problem.operator(b.x)) / distance if distance else 0.0
