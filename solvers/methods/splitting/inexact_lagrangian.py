"""The augmented Lagrangian method with a fixed number of Newton steps: Hestenes (1969) and Powell (1969).

    x⁺ = x − (∇²θ₁ + βAᵀA)⁻¹ ∇ₓ min_y L(x, y, λ),    λ⁺ = λ − β(Ax⁺ + By⁺ − b)

θ₁ must be quadratic. With y eliminated, the augmented Lagrangian is a smooth function of x whose Hessian is
at most ∇²θ₁ + βAᵀA. A Newton step with that fixed bound is the same as minimising in y and then in x.
"""

from collections.abc import Iterator

from solvers.methods.splitting.two_blocks import Centre, Split, TwoBlocks


def inexact_lagrangian(problem: TwoBlocks, start: Split, newton_steps: int = 1) -> Iterator[Split]:
    w, beta = start, start.beta
    while True:
        yield w
        multiplier = w.multiplier
        y = problem.second.solve(problem.b + multiplier / beta - problem.first.operator(w.x), beta)
        for _ in range(newton_steps):
            w = problem.sweep(Centre(problem.second.operator(y), multiplier), beta)
            y = w.y
