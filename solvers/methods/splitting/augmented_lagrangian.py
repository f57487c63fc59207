"""The augmented Lagrangian method: Hestenes (1969) and Powell (1969); He, lecture 11, section 1.

    (x⁺, y⁺) = argmin L(x, y, λ),    λ⁺ = λ − β(Ax⁺ + By⁺ − b)

Every step moves λ closer to every solution, but it has to minimise over x and y together. That is done here
by sweeps over the two blocks with Nesterov's momentum, so one step costs many of the alternating method's.
"""

from collections.abc import Iterator

from solvers.methods.splitting.two_blocks import Centre, Split, TwoBlocks
from solvers.operators import dot, norm

MAX_SWEEPS = 200


def augmented_lagrangian(problem: TwoBlocks, start: Split, accuracy: float = 0.3) -> Iterator[Split]:
    """A minimisation ends when a sweep moves By by at most `accuracy` times the violation."""
    w = start
    while True:
        yield w
        w = _minimise(problem, w.centre, w.beta, accuracy)


def _minimise(problem: TwoBlocks, centre: Centre, beta: float, accuracy: float) -> Split:
    extrapolated = last = centre.by
    streak = 0
    for _ in range(MAX_SWEEPS):
        w = problem.sweep(Centre(extrapolated, centre.multiplier), beta)
        by = w.centre.by
        if norm(by - extrapolated) <= accuracy * norm(w.violation):
            break
        # Momentum that points uphill is dropped.
        streak = streak + 1 if dot(by - extrapolated, by - last) > 0 else 0
        extrapolated, last = by + streak / (streak + 3) * (by - last), by
    return w
