"""The alternating direction method with a longer step in λ: Glowinski (1984); He, lecture 11, section 5.1.

    x⁺ and y⁺ as in ADMM,    λ⁺ = λ − γβ(Ax⁺ + By⁺ − b)

Converges for γ between 0 and (1 + √5)/2.
"""

from collections.abc import Iterator

from solvers.methods.splitting.two_blocks import Centre, Split, TwoBlocks


def glowinski(problem: TwoBlocks, start: Split, gamma: float = 1.618) -> Iterator[Split]:
    w = start
    while True:
        yield w
        trial = problem.sweep(w.centre, w.beta)
        multiplier = w.centre.multiplier - gamma * w.beta * trial.violation
        w = trial._replace(centre=Centre(trial.centre.by, multiplier))
