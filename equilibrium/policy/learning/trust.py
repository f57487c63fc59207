"""How far from the policy in force the next one may lie."""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.probe import too_wild
from solvers.arrays import Array


def allowed_box(evidence: Evidence, step: float | None) -> tuple[Array, Array]:
    """The policies within the ceilings and within `step` of the one in force, even after rounding.

    A region that has never been observed stays as it is.
    """
    now, reach = evidence.policy[-1], (step or np.inf) * (1 - 1e-9)
    reaches = np.where(evidence.free & np.isnan(evidence.quantity).all(axis=0), 0.0, reach)
    low = np.maximum(now - reaches, 0.0)
    return low, np.clip(evidence.ceiling, low, now + reaches)


def trusted_box(evidence: Evidence, max_step: float | None) -> tuple[Array, Array]:
    """The part of the allowed box in which the model has earned belief."""
    low, high = allowed_box(evidence, min(max_step or np.inf, _after_overshoot(evidence), _sane(evidence)))
    miss, blur = _misses(evidence), 3 * evidence.noise * np.sqrt(evidence.size.sum())
    if len(evidence) > 3 and miss[-2:].min() > min(1.5 * miss[0], 10 * miss.min() + blur):
        # Two rounds did worse than the first, or far worse than the best: go at least halfway back to it.
        best = best_policy(evidence)
        radius = np.abs(evidence.policy[-1] - best).max() / 2
        low, high = np.clip(best - radius, low, high), np.clip(best + radius, low, high)
    # An idle region shows nothing of its own price, so it never follows a bloc further from trade. Nor
    # does a source under a cap of zero show how much less tax would do.
    now = np.clip(evidence.policy[-1], low, high)
    idle = evidence.idle[-1] & evidence.free
    too_dear = (evidence.sign < 0) & (evidence.goal > 0)
    return np.where(idle & ~too_dear, now, low), np.where(idle & too_dear & (now > 0), now, high)


def best_policy(evidence: Evidence) -> Array:
    """A wild round is never the best, though its misses may be bounded: an idle source misses by 100%."""
    wild = np.concatenate([[False], too_wild(evidence)])
    return evidence.policy[np.where(wild, np.inf, _misses(evidence)).argmin()]


def _sane(evidence: Evidence) -> float:
    """Once the market has moved in earnest, no fit justifies a leap far beyond the latest policies."""
    moved = np.nan_to_num(np.abs(evidence.level - evidence.level[0])).max() > 0.1
    highest = float(evidence.policy[-2:].max())
    return 6 * highest if highest and moved and len(evidence) > 3 else np.inf


def _after_overshoot(evidence: Evidence) -> float:
    """After a step that overshot by half or more, take a shorter one, so that rounds cannot see-saw."""
    move = evidence.policy[-1] - evidence.policy[-2]
    before, after = evidence.slack[-2] @ move, evidence.slack[-1] @ move
    blur = 3 * evidence.noise * np.linalg.norm(move * evidence.size)
    overshot = before < 0 and after > -0.5 * before + blur
    return 0.8 * float(np.abs(move).max()) if overshot else np.inf


def _misses(evidence: Evidence) -> Array:
    slack, policy = evidence.slack, evidence.policy
    short, spare = -slack * (policy < evidence.ceiling), slack * (policy > 0)
    return np.linalg.norm(np.maximum(short, spare) / np.sqrt(evidence.size), axis=1)
