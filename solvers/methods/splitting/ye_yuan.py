"""The alternating direction method with a computed step: Ye and Yuan (2007); He, lecture 11, section 4.

    v⁺ = v − γα(v − ṽ),    α = 1 + ΔλᵀBΔy / (β‖BΔy‖² + ‖Δλ‖²/β),    where v = (y, λ) and Δ is v − ṽ

The classical step is only a prediction. The correction goes along it by γ times the length that
guarantees most progress, for γ between 0 and 2.
"""

from collections.abc import Iterator

from solvers.methods.splitting.two_blocks import Centre, Split, TwoBlocks
from solvers.operators import dot, square


def ye_yuan(problem: TwoBlocks, start: Split, gamma: float = 1.5) -> Iterator[Split]:
    w, beta = start, start.beta
    while True:
        yield w
        v, trial = w.centre, problem.sweep(w.centre, beta)
        d_by, d_multiplier = v.by - trial.centre.by, beta * trial.violation
        length = beta * square(d_by) + square(d_multiplier) / beta
        alpha = gamma * (1 + dot(d_multiplier, d_by) / length) if length else 0.0  # (4.7), (4.9)
        w = trial._replace(centre=Centre(v.by - alpha * d_by, v.multiplier - alpha * d_multiplier))
