"""The alternating direction method of multipliers (ADMM): Gabay and Mercier (1976); lecture 11, section 2.

    x⁺ = argmin L(x, y, λ),    y⁺ = argmin L(x⁺, y, λ),    λ⁺ = λ − β(Ax⁺ + By⁺ − b)

For any β > 0, every step moves (By, λ) closer to every solution in the norm β‖By‖² + ‖λ‖²/β.
"""

from collections.abc import Iterator

from solvers.methods.splitting.two_blocks import Split, TwoBlocks


def admm(problem: TwoBlocks, start: Split) -> Iterator[Split]:
    w = start
    while True:
        yield w
        w = problem.sweep(w.centre, w.beta)
