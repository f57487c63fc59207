"""Gentle steps: cautious control (Åström and Wittenmark, Adaptive Control, 1995, ch. 7).

A region whose response is uncertain is treated as more responsive than it seems, so it is sent only the share
exp(−k·σ) of the way to its target, where σ is the error of its log slope. That share returns to 1 as the miss
gets small, which keeps the final convergence. Its push is also backed off by the likely error in the next
price, where that would send it far past its target.
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.plan import Backoff, Plan
from equilibrium.policy.learning.position import next_scale
from equilibrium.policy.learning.response import SHARP
from equilibrium.policy.learning.trust_region import shortfalls
from solvers.arrays import Array

CAUTION = 0.3  # k.
NEAR = 0.03  # The miss under which caution fades.
MISFIT = 0.5  # The weight in σ of the last step's misfit.
STEEPENING = 2.5  # The most by which a region's slope may grow in one step.
GROWTH, STRIDE = 1.25, 1.5
EXACT_GROWTH = 2.0
AMPLE = 0.1  # The slack at which a target is charged no more.
SHIFT_ERROR, PRICED_SHIFT_ERROR = 0.3, 0.15  # As shares of the shift foreseen.
OVERSHOOT = 0.5  # What is tolerated, as a share of the worst miss.
LIVELY = 2.0  # How many times as responsive as a typical region any region may prove.
Z = 0.5
SHARPER, SHARPER_S, TO_ZERO, SPILL = 3.0, 1.5, 0.8, 0.1
MILD = 0.5
CHECK, SCATTER, MOST_DOUBT = 1.0, 6.0, 0.9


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
    most = unit * np.maximum(
        (EXACT_GROWTH if evidence.assumed.exact else GROWTH) * (now / unit).max(),
        now / unit + STRIDE * np.maximum(-slack, 0.0),
    )
    most = np.where(slack > AMPLE, now, most if evidence.assumed.gentle else np.inf)
    return low, np.clip(most, low, high)


def backoff(plan: Plan) -> Backoff:
    """How far each region may be pushed without the risk of going far past its target.

    Every price rises with every instrument. So the risk is in a slope that is steeper than it seems, and in a
    rise of the region's price that the plan counts on and that fails to come.
    """
    evidence, fit, positions = plan.evidence, plan.fit, plan.positions
    if not evidence.assumed.gentle:
        return Backoff()
    missed, regions = shortfalls(evidence).max(axis=1), len(evidence.sign)
    tolerated = min(OVERSHOOT * max(missed[-1], missed[0] / 2), 0.6)
    aimed, level = positions.goal > 0, np.nan_to_num(fit.level[-1], nan=1.0)
    bound = np.where(aimed, evidence.targets.bounds[:regions] / positions.scale, 1.0)
    edge, now = bound * (1 + evidence.sign * tolerated), positions.push[-1]
    priced = np.isfinite(evidence.price[-1])
    safe = fit.response.push(edge) - now
    safe = np.minimum(safe, safe * np.exp(-Z * np.minimum(fit.rate_error(bound), 1.0)))
    # A region seems stiff when its own price moved unseen. That is believed only as far as it has been tried.
    lively = np.abs(edge - level) * fit.price / LIVELY
    tried = np.ptp(evidence.applied - positions.price, axis=0)
    safe = np.where(
        priced
        | (len(evidence) == 1)
        | (evidence.assumed.exact and len(evidence) > 2 and np.median(np.abs(fit.response.bend)) < 2),
        safe,
        np.minimum(safe, np.maximum(lively, tried)),
    )
    # An isoelastic curve runs off at a price of zero, which may be nearer than its fitted bend says.
    bend, sign = fit.response.bend, evidence.sign
    usual = np.where(sign > 0, SHARPER * np.median(bend[sign > 0]), -SHARPER_S * np.median(bend[sign < 0]))
    sharpest = np.clip(np.maximum(usual, sign * bend), 1e-9, 16)
    to_zero = np.clip(level, 0.3, 3) / (sharpest * fit.response.slope(level))
    safe = np.minimum(
        safe,
        np.where(
            priced, np.where(sign * bend > SHARP, TO_ZERO * evidence.price[-1], np.inf), TO_ZERO * to_zero
        ),
    )
    # A large region's overshoot moves the price, which checks it.
    slope = positions.scale * fit.response.slope(level)
    spared = (
        CHECK * tolerated * bound * positions.scale / np.maximum(evidence.total(slope) - slope, 0.2 * slope)
    )
    doubt = np.where(priced, PRICED_SHIFT_ERROR, SHIFT_ERROR) + _scatter(evidence, fit) * (
        MILD * ~priced + SCATTER * np.clip((np.median(np.abs(bend)) - 2) / 2, 0, 1)
    )
    return Backoff(
        np.where(aimed & (evidence.trading[-1] | (sign * bend > SHARP)), now + safe, np.inf),
        np.minimum(doubt, MOST_DOUBT),
        spared,
    )


def _scatter(evidence: Evidence, fit: Fit) -> Array:
    """How unevenly each good's prices have moved: 0 where the market moves as one."""
    moved = fit.shift.sum(axis=0) if len(evidence) > 1 else np.zeros(len(evidence.sign))
    size = np.sqrt(evidence.by_good(moved**2, np.mean)) + 0.1 * np.sqrt(
        evidence.by_good(evidence.applied[-1] ** 2, np.mean)
    )
    return evidence.by_good(moved, np.std) / (size + 1e-300)
