"""Gentle steps: cautious control (Åström and Wittenmark, Adaptive Control, 1995, ch. 7).

A region whose response is uncertain is treated as more responsive than it seems, so it is sent only the share
exp(−k·σ) of the way to its target, where σ is the error of its log slope. That share returns to 1 as the miss
gets small, which keeps the final convergence. Its push is also backed off by the likely error in the next
price, where that would send it far past its target.
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.pattern import typical_prices
from equilibrium.policy.learning.plan import Backoff, Plan
from equilibrium.policy.learning.position import next_scale
from equilibrium.policy.learning.response import HIGH, LOW, SHARP, SHARPEST
from equilibrium.policy.learning.trust_region import shortfalls
from solvers.arrays import Array

CAUTION = 0.3  # k.
NEAR = 0.03  # The miss under which caution fades.
MISFIT = 0.5  # The weight in σ of the last step's misfit.
STEEPENING = 2.5  # The most by which a region's slope may grow in one step.
GROWTH, EXACT_GROWTH = 1.25, 2.0  # Of the highest instrument in one step, unless a miss calls for more.
STRIDE = 1.5  # Times the move that would close a typical region's miss.
AMPLE = 0.1  # The slack at which a target is charged no more.
OVERSHOOT = 0.5  # What is tolerated, as a share of the worst miss.
SLOPE_MARGIN = 0.5  # Standard errors.
LIVELY = 2.0  # How many times as responsive as a typical region any region may prove.
TO_ZERO = 0.8  # The share of a sharp curve's price that one step may take away.
LEAST_SLOPE = 0.8  # Of a typical region's, in judging how much price is left.
HINT_MARGIN = 1.6  # How many times the price `first_step` may suggest.
BEND_MARGIN = 4.0  # How many times its usual fitted bend a good's may prove to be.
SHARPER = (2.0, 4.0)  # And a market's as many times again, since demand that runs off has no bound.
DOUBT, PRICED_DOUBT, MOST_DOUBT = 0.3, 0.15, 0.9
SCATTER, SHARP_SCATTER = 0.5, 6.0  # What uneven moves of the prices add to the doubt.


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
    missed, sign, bend = shortfalls(evidence).max(axis=1), evidence.sign, fit.response.bend
    tolerated = min(OVERSHOOT * max(missed[-1], missed[0] / 2), 0.6)
    aimed, level = positions.goal > 0, np.nan_to_num(fit.level[-1], nan=1.0)
    bound = np.where(aimed, evidence.targets.bounds[: len(sign)] / positions.scale, 1.0)
    edge, now = bound * (1 + sign * tolerated), positions.push[-1]
    safe = fit.response.push(edge) - now
    safe = np.minimum(safe, safe * np.exp(-SLOPE_MARGIN * np.minimum(fit.rate_error(bound), 1.0)))
    # A curve whose price has risen since the first round has at least that much left.
    risen = np.where(np.isnan(evidence.price[-1]), np.maximum(positions.push[0] - now, 0.0), 0.0)
    to_zero = TO_ZERO * (_price_left(plan, level) + risen)
    safe = np.minimum(safe, np.minimum(_if_lively(plan, np.abs(edge - level)), to_zero))
    # A large region's overshoot moves the price, which checks it.
    slope = positions.scale * fit.response.slope(level)
    spared = tolerated * bound * positions.scale / np.maximum(evidence.total(slope) - slope, 0.2 * slope)
    held = aimed & (evidence.trading[-1] | (sign * bend > SHARP))
    return Backoff(np.where(held, now + safe, np.inf), _doubt(evidence, fit), spared)


def _if_lively(plan: Plan, change: Array) -> Array:
    """A region seems stiff when its own price moved unseen. That is believed only as far as it was tried."""
    evidence, fit = plan.evidence, plan.fit
    plain = evidence.assumed.exact and len(evidence) > 2 and np.median(np.abs(fit.response.bend)) < 1
    tried = np.minimum(
        *(np.ptp(moves, axis=0) for moves in (evidence.applied - plan.positions.price, evidence.applied))
    )
    seen = np.isfinite(evidence.price[-1]) | plain | (len(evidence) == 1)
    return np.where(seen, np.inf, np.maximum(change * fit.price / LIVELY, tried))


def _price_left(plan: Plan, level: Array) -> Array:
    """An isoelastic curve runs off at a price of zero, which may be nearer than its fitted bend says."""
    evidence, fit = plan.evidence, plan.fit
    bend, buys = evidence.sign * fit.response.bend, evidence.sign > 0
    usual = _sharpness(evidence, fit)
    usual = usual * np.where(buys, np.clip(usual - SHARP / 2, *SHARPER), 1.0)
    sharpest = np.clip(np.maximum(usual, bend), 1e-9, SHARPEST)
    guessed = np.clip(level, LOW, HIGH) / (
        sharpest * np.maximum(fit.response.slope(level), LEAST_SLOPE / fit.price)
    )
    price = evidence.price[-1]
    return np.where(np.isnan(price), guessed, np.where(bend > SHARP, np.maximum(price, 0.0), np.inf))


def _doubt(evidence: Evidence, fit: Fit) -> Array:
    """The share of a foreseen rise in price that may not come. Sharp curves in a split market risk least."""
    priced, moved = np.isfinite(evidence.price[-1]), fit.shift.sum(axis=0)
    size = np.sqrt(evidence.by_good(moved**2, np.mean)) + 0.1 * np.sqrt(
        evidence.by_good(evidence.applied[-1] ** 2, np.mean)
    )
    scatter = evidence.by_good(moved, np.std) / (size + 1e-300)
    by_scatter = SCATTER * ~priced + SHARP_SCATTER * np.clip((_sharpness(evidence, fit) - SHARP) / 2, 0, 1)
    return np.minimum(np.where(priced, PRICED_DOUBT, DOUBT) + by_scatter * scatter, MOST_DOUBT)


def _sharpness(evidence: Evidence, fit: Fit) -> Array:
    """The bend that a good's curves may have: 1 over a typical elasticity, unless exact rounds show less."""
    isoelastic = fit.price / evidence.by_good(typical_prices(evidence), np.median)
    if evidence.assumed.prior is None and np.isnan(evidence.price).all():
        isoelastic = HINT_MARGIN * isoelastic
    fitted = BEND_MARGIN * evidence.by_good(np.abs(fit.response.bend), np.median)
    return (
        np.fmin(isoelastic, fitted)
        if not evidence.noise
        else np.where(np.isnan(isoelastic), fitted, isoelastic)
    )
