"""The alternating direction method with an adaptive penalty and Anderson acceleration.

    t⁺ = Anderson mixture of t − γ(Ax + By − b),    β⁺ = √(‖Δλ‖·‖λ‖ / (‖ΔBy‖·‖By‖))

The penalty balances the two relative residuals: He, Yang and Wang (2000); Wohlberg (2017). The acceleration
acts on the Douglas–Rachford form, whose one variable is t = By + λ/β: Fu, Zhang and Boyd (2020). A plain step
never lengthens the violation, so an accelerated one that does is thrown away.
"""

import math
from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.anderson import Anderson
from solvers.methods.splitting.two_blocks import Centre, Split, TwoBlocks
from solvers.operators import norm

GAMMA = 1.7  # Over-relaxation, which must be below 2.
FIRST_INTERVAL = 3
INTERVAL_GROWTH = 1.3  # Each change of β lengthens the wait for the next, so that β settles.
WORTH_CHANGING, LARGEST_CHANGE = 2.0, 10.0


def adaptive_admm(problem: TwoBlocks, start: Split, memory: int = 10) -> Iterator[Split]:
    yield start
    w = problem.sweep(start.centre, start.beta)
    yield w
    mix = Anderson(w.violation.size, memory)
    beta, interval = w.beta, float(FIRST_INTERVAL)
    while True:
        mix.forget()
        t = w.centre.by + w.multiplier / beta
        w = _reflect(problem, t, beta)
        yield w
        while beta == w.beta:
            previous = w
            for _ in range(round(interval)):
                t_next = mix(t, -GAMMA * w.violation)
                trial = _reflect(problem, t_next, beta)
                if not norm(trial.violation) <= norm(w.violation):
                    mix.forget()
                    t_next = t - GAMMA * w.violation
                    trial = _reflect(problem, t_next, beta)
                t, w = t_next, trial
                yield w
            beta = _balanced(previous, w)
        interval *= INTERVAL_GROWTH


def _reflect(problem: TwoBlocks, t: Array, beta: float) -> Split:
    """Solve for y and then x. The plain method's next t is t − γ·violation."""
    y = problem.second.solve(t, beta)
    by = problem.second.operator(y)
    scaled = t - by
    x = problem.first.solve(problem.b + scaled - by, beta)
    violation = problem.first.operator(x) + by - problem.b
    multiplier = beta * scaled
    return Split(x, y, multiplier, multiplier - beta * violation, violation, Centre(by, multiplier), beta)


def _balanced(before: Split, after: Split) -> float:
    """The β at which ‖Δλ‖/β, as a share of ‖By‖, equals β‖ΔBy‖ as a share of ‖λ‖."""
    dual = norm(after.multiplier - before.multiplier) * norm(after.multiplier)
    primal = norm(after.centre.by - before.centre.by) * norm(after.centre.by) * after.beta**2
    if dual == primal:
        return after.beta
    factor = min(max(math.sqrt(dual / primal) if primal else math.inf, 1 / LARGEST_CHANGE), LARGEST_CHANGE)
    return after.beta if 1 / WORTH_CHANGING < factor < WORTH_CHANGING else after.beta * factor
