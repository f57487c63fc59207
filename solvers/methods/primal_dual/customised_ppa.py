"""The customised proximal point algorithm: He and Yuan (2012); He, lecture 7, section 1.2.

    ỹ = prox_{θ₂/s}(y − Ax/s),    x̃ = prox_{θ₁/r}(x + Aᵀ(2ỹ − y)/r),    u⁺ = u − γ(u − ũ)

With rs > ‖AᵀA‖, every step moves closer to every solution in the norm of H = [[r, −Aᵀ], [−A, s]]. The
classical method takes the prediction as it is, and the extended one goes γ times as far, for γ below 2.
"""

from collections.abc import Iterator

from solvers.methods.primal_dual.saddle import Pair, Saddle, Step

MARGIN = 1.01  # rs / ‖AᵀA‖


def classical_ppa(problem: Saddle, start: Step) -> Iterator[Step]:
    return extended_ppa(problem, start, gamma=1.0)


def extended_ppa(problem: Saddle, start: Step, gamma: float = 1.5) -> Iterator[Step]:
    yield start
    u, r, s = start.centre, start.r, MARGIN * start.s
    while True:
        y = problem.dual_step(u.x, u.y, s)
        x, subgradient = problem.primal_step(u.x, 2 * y - u.y, r)  # (1.7)
        u = u.moved(gamma, Pair(x, y).minus(u))
        yield Step(x, y, subgradient, u, r, s)
