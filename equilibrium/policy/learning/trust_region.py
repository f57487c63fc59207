"""How far from the policy in force the next one may lie: a trust region in the maximum norm.

Distances are in each good's own unit of price.
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.probe import too_wild
from solvers.arrays import Array


def allowed_box(evidence: Evidence, step: Array | float = np.inf) -> tuple[Array, Array]:
    """The policies within the ceilings, and within `step` and `max_step` of the one in force, after rounding.

    An instrument whose target has never been observed stays as it is.
    """
    now, reach = evidence.policy[-1], np.minimum(step, evidence.assumed.max_step or np.inf) * (1 - 1e-9)
    unseen = np.isnan(evidence.with_groups(evidence.quantity)).all(axis=0)
    reaches = np.where(evidence.free & unseen, 0.0, reach)
    low = np.minimum(np.maximum(now - reaches, 0.0), now + reaches)
    return low, np.clip(evidence.ceiling, low, now + reaches)


def trusted_box(evidence: Evidence, unit: Array) -> tuple[Array, Array]:
    """The part of the allowed box in which the model has earned belief."""
    if len(evidence) == 1:
        return allowed_box(evidence)
    low, high = allowed_box(evidence, unit * min(_after_overshoot(evidence, unit), _sane(evidence, unit)))
    miss, blur = misses(evidence, unit), 3 * evidence.noise * np.sqrt(evidence.target_size @ unit)
    lost = miss[-2:].min() > min(1.5 * miss[0], 10 * miss.min() + blur)
    if len(evidence) > 3 and lost and not evidence.assumed.moving:
        # Two rounds did worse than the first, or far worse than the best: go at least halfway back to it.
        best = evidence.policy[best_round(evidence, unit)]
        radius = unit * np.abs((evidence.policy[-1] - best) / unit).max() / 2
        low, high = np.clip(best - radius, low, high), np.clip(best + radius, low, high)
    # An idle region shows nothing of its own price, so it never follows a bloc further from trade. Nor
    # does a source under a cap of zero show how much less tax would do.
    now, targets = np.clip(evidence.policy[-1], low, high), evidence.targets
    idle = (evidence.with_groups(evidence.trading[-1] | np.isnan(evidence.quantity[-1])) == 0) & evidence.free
    too_dear = targets.is_cap & (targets.bounds > 0)
    return np.where(idle & ~too_dear, now, low), np.where(idle & too_dear & (now > 0), now, high)


def best_round(evidence: Evidence, unit: Array) -> int:
    """A wild round is never the best, though its misses may be bounded: an idle source misses by 100%."""
    return int(np.where(too_wild(evidence), np.inf, misses(evidence, unit)).argmin())


def misses(evidence: Evidence, unit: Array) -> Array:
    """Each round's misses in one figure, in which a target counts by its value."""
    return np.linalg.norm(shortfalls(evidence) * np.sqrt(evidence.target_size * unit), axis=1)


def shortfalls(evidence: Evidence) -> Array:
    """How far each instrument is from right in each round, as a share of its target's size."""
    slack, policy = evidence.slack, evidence.policy
    return np.maximum(-slack * (policy < evidence.ceiling), slack * (policy > 0)) / evidence.target_size


def _sane(evidence: Evidence, unit: Array) -> float:
    """Once the market has moved in earnest, no fit justifies a leap far beyond the latest policies."""
    moved = np.nan_to_num(np.abs(evidence.level - evidence.level[0])).max() > 0.1
    highest = float((evidence.policy[-2:] / unit).max())
    return 6 * highest if highest and moved and len(evidence) > 3 and not evidence.assumed.moving else np.inf


def _after_overshoot(evidence: Evidence, unit: Array) -> float:
    """After a step that overshot by half or more, take a shorter one, so that rounds cannot see-saw."""
    move = evidence.policy[-1] - evidence.policy[-2]
    before, after = evidence.slack[-2] @ move, evidence.slack[-1] @ move
    blur = 3 * evidence.noise * np.linalg.norm(move * evidence.target_size)
    overshot = before < 0 and after > -0.5 * before + blur and not evidence.assumed.moving
    return 0.8 * float(np.abs(move / unit).max()) if overshot else np.inf
