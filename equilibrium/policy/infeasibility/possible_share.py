"""The largest share of the floors that is possible at any cost.

What is short falls to 0 with the share, nearly in a straight line, and stays there. So the secant method
closes in from the impossible side, and bisection takes over after a step that goes too far.
"""

from collections.abc import Callable

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.diagnosis import find_shortfalls
from equilibrium.policy.infeasibility.linked_ceilings import CeilingMiss
from equilibrium.policy.infeasibility.requirements import Requirements

CAUTION = 0.01  # Of a secant step: by how much it stops short, so as to stay on the impossible side.
NEAR = 1e-6  # From this near, the secant is surer than a solver, which can hardly tell so small a shortage.


def possible_share(economy: Economy, targets: Targets, known: float, tolerance: float) -> float:
    """The largest share of the floors and price ceilings that can be met. The share `known` can be."""

    def short(share: float) -> float:
        required = Requirements(economy, targets.at_floor_share(share))
        return float(sum(shortfall.amount for shortfall in find_shortfalls(required)))

    miss = CeilingMiss(economy)
    share = _last_zero(short, known, 1.0, tolerance)
    return _last_zero(lambda share: miss(targets.at_floor_share(share)), known, share, tolerance)


def _last_zero(excess: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """The last point up to `high` at which a rising function is still 0, as it is at `low`."""
    if not (at_high := excess(high)) > 0:
        return high
    root = None
    while high - low > tolerance:
        if root is not None and high - root <= NEAR:
            return root
        trial = (low + high) / 2 if root is None else root + max(CAUTION * (high - root), NEAR / 2)
        root = None
        if not (at_trial := excess(trial)) > 0:
            low = trial
            continue
        # After a step that gained little, the secant is not to be trusted.
        if at_trial < 0.9 * at_high < float("inf"):
            root = max(trial - at_trial * (high - trial) / (at_high - at_trial), low)
        high, at_high = trial, at_trial
    return low
