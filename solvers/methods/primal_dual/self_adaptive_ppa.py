"""The relaxed proximal point algorithm with a self-adaptive r and s: He, lecture 7, sections 2.3 and 3.3.

    r⁺ = cfr,    s⁺ = cs/f,    with f⁴ = s‖Δy‖² / (r‖Δx‖²), and c = 0.8 if every prediction passed with room

The lecture raises r or s until the prediction is accepted. Here they also fall while there is room, and
their ratio follows the distances that x and y travel, as in Applegate et al. (2021). Updates grow ever
rarer, and between them every step is a contraction.
"""

import math
from collections.abc import Iterator

from solvers.methods.primal_dual.relaxed_ppa import GENERAL_1, Correction, Order, relaxed_step
from solvers.methods.primal_dual.saddle import Pair, Saddle, Step
from solvers.operators import norm

FIRST_INTERVAL, INTERVAL_GROWTH = 4, 1.3
SMALL_RATIO = 0.4
LARGEST_CHANGE = 3.0


def self_adaptive_ppa(
    problem: Saddle,
    start: Step,
    order: Order = Order.DUAL_PRIMAL,
    correction: Correction = GENERAL_1,
    gamma: float = 1.5,
) -> Iterator[Step]:
    yield start
    w, interval = start._replace(s=correction.margin * start.s), float(FIRST_INTERVAL)
    while True:
        previous, worst = w.centre, 0.0
        for _ in range(round(interval)):
            w, ratio = relaxed_step(problem, w, order, correction, gamma)
            worst = max(worst, ratio)
            yield w
        shrink = 0.8 if worst < SMALL_RATIO else 1.0
        rebalance = _rebalancing(w.centre.minus(previous), w.r, w.s)
        w, interval = (
            w._replace(r=shrink * w.r * rebalance, s=shrink * w.s / rebalance),
            interval * INTERVAL_GROWTH,
        )


def _rebalancing(travel: Pair, r: float, s: float) -> float:
    """The factor on r, and divisor of s, that goes half way to r‖Δx‖² = s‖Δy‖²."""
    primal, dual = math.sqrt(r) * norm(travel.x), math.sqrt(s) * norm(travel.y)
    if primal == 0 or dual == 0:
        return 1.0
    return min(max(math.sqrt(dual / primal), 1 / LARGEST_CHANGE), LARGEST_CHANGE)
