"""Gentle steps: cautious control (Åström and Wittenmark, Adaptive Control, 1995, ch. 7).

A region whose response is uncertain is treated as more responsive than it seems, so it is sent only the share
exp(−k·σ) of the way to its target, where σ is the error of its log slope. That share returns to 1 as the miss
gets small, which keeps the final convergence. Its push is also backed off by the likely error in the next
price, where that would send it far past its target.
"""

from dataclasses import replace

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.plan import Cleared, Plan
from equilibrium.policy.learning.position import next_scale
from equilibrium.policy.learning.trust_region import shortfalls
from solvers.arrays import Array

CAUTION = 0.7  # k.
NEAR = 0.03  # The miss under which caution fades.
MISFIT = 0.5  # The weight in σ of the last step's misfit.
STEEPENING = 2.5  # The most by which a region's slope may grow in one step.
GROWTH, STRIDE = 1.25, 1.5
AMPLE = 0.1  # The slack at which a target is charged no more.
SHIFT_ERROR, PRICED_SHIFT_ERROR = 0.4, 0.2  # As shares of the shift foreseen.
OVERSHOOT = 0.5  # What is tolerated, as a share of the worst miss.
LIVELY = 2.0  # How many times as responsive as a typical region any region may prove.
Z = 1.0
PASSES = 3


def cautious_aim(evidence: Evidence, fit: Fit) -> Array:
    """The quantity to seek for each cap and floor in the next round."""
    bounds = evidence.targets.bounds
    if not evidence.assumed.gentle:
        return bounds
    scale, level = next_scale(evidence, fit), np.nan_to_num(fit.level[-1], nan=1.0)
    present, regions = evidence.with_groups(level * scale), len(scale)
    gap = np.where(evidence.targets.has_bound, bounds - present, 0.0)
    error = fit.rate_error(level + gap[:regions] / scale / 2)
    error = np.hypot(error, MISFIT * np.minimum(fit.error[-1], 1.0) if len(fit.error) else 0.0)
    error = evidence.with_groups(error * scale) / evidence.with_groups(scale)
    share = np.exp(-CAUTION * error * np.minimum(np.abs(gap) / evidence.target_size / NEAR, 1.0))
    growth = np.clip(1 + gap[:regions] / np.maximum(present[:regions], 1e-300), 0.1, 10)
    steepening = np.maximum(fit.response.bend * np.log(growth), 1e-9)
    share[:regions] = np.minimum(share[:regions], np.log(STEEPENING) / steepening)
    # A target with slack and no instrument in force is not approached, only kept.
    approached = (evidence.policy[-1] > 0) | ((gap < 0) == evidence.targets.is_cap)
    return bounds - approached * gap * (1 - share)


def cautious_box(evidence: Evidence, fit: Fit, low: Array, high: Array) -> tuple[Array, Array]:
    """No instrument rises far beyond what a typical region would need, nor at all with ample slack."""
    if evidence.assumed.exact and not evidence.assumed.gentle:
        return low, high
    unit, now = evidence.per_instrument(fit.price), evidence.policy[-1]
    expected = np.nan_to_num(fit.level[-1], nan=1.0) * next_scale(evidence, fit)
    slack = evidence.slack_at(expected, evidence.price[-1]) / evidence.target_size
    most = unit * np.maximum(GROWTH * (now / unit).max(), now / unit + STRIDE * np.maximum(-slack, 0.0))
    most = np.where(slack > AMPLE, now, most if evidence.assumed.gentle else np.inf)
    return low, np.clip(most, low, high)


def hedged(plan: Plan, cleared: Cleared) -> tuple[Plan, Cleared]:
    """Hold back the regions that a likely error in the next price would send far past their targets.

    That error grows with the step, which holding back shortens, so the two are brought to agree in turns.
    """
    evidence, fit, positions = plan.evidence, plan.fit, plan.positions
    missed, regions = shortfalls(evidence).max(axis=1), len(evidence.sign)
    tolerated = min(OVERSHOOT * max(missed[-1], missed[0] / 2), 0.6)
    aimed = positions.goal > 0
    bound = np.where(aimed, evidence.targets.bounds[:regions] / positions.scale, 1.0)
    edge, now = bound * (1 + evidence.sign * tolerated), positions.push[-1]
    priced = np.isfinite(evidence.price[-1])
    safe = fit.response.push(edge) - now
    # A region seems stiff when its own price moved unseen. That is believed only as far as it has been tried.
    lively = np.abs(edge - np.nan_to_num(fit.level[-1], nan=1.0)) * fit.price / LIVELY
    tried = np.abs(positions.push - now).max(axis=0)
    safe = np.where(priced | (len(evidence) == 1), safe, np.minimum(safe, np.maximum(lively, tried)))
    # A large region's overshoot moves the price, which checks it.
    slope, bloc = (
        positions.scale * fit.response.slope(np.nan_to_num(fit.level[-1], nan=1.0)),
        evidence.blocs[-1],
    )
    others = np.maximum(np.bincount(bloc, slope)[bloc] - slope, 0.2 * slope)
    check = tolerated * bound * positions.scale / others
    error = None
    for _ in range(PASSES):
        move = evidence.whole(cleared.policy) - evidence.applied[-1]
        length = np.hypot(cleared.shift, np.sqrt(evidence.by_good(move**2, np.mean)))
        by_price = np.maximum(np.where(priced, PRICED_SHIFT_ERROR, SHIFT_ERROR) * length - check, 0.0)
        likely = np.hypot(by_price, Z * fit.rate_error(positions.goal) * (cleared.push - now))
        error = likely if error is None else (error + likely) / 2
        wanted = np.where(aimed, np.minimum(positions.wanted, now + safe - error), positions.wanted)
        if np.array_equal(wanted, plan.positions.wanted):
            break
        plan = replace(plan, positions=replace(positions, wanted=wanted))
        cleared = plan.clear()
    return plan, cleared
