"""Where each region stood on its own curve in each round, and where it should stand."""

from dataclasses import dataclass

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.response import beyond
from solvers.arrays import Array, Indices, Mask

RETREAT = 0.2  # Of the way back to where a region that has run off its curve last stood on it.


@dataclass(frozen=True, eq=False)
class Positions:
    """`price` is the traders' price and `push` the place on the curve, by round. `wanted` meets the target.

    Prices are known only as changes since the first round. `stuck` marks the regions on a flat stretch of
    their curves, for which `wanted` is a lengthening search for its end. `scale` is the quantity that a level
    of 1 stands for in the next round, and `goal` the level that meets the target then.
    """

    price: Array
    push: Array
    wanted: Array
    stuck: Mask
    scale: Array
    goal: Array


def next_scale(evidence: Evidence, fit: Fit) -> Array:
    return evidence.size * evidence.next_stretch * np.exp(fit.trend)


def locate(evidence: Evidence, fit: Fit, aim: Array) -> Positions:
    """`aim` is the quantity sought for each cap and floor."""
    regions, targets, scale = len(evidence.sign), evidence.targets, next_scale(evidence, fit)
    price = np.zeros(evidence.applied.shape)
    for row, (parent, shift) in enumerate(zip(evidence.parents, fit.shift, strict=True), start=1):
        price[row] = price[parent] + shift
    applied = evidence.applied - price
    lost = beyond(fit.level, fit.response.bend)
    lost &= ~lost.all(axis=0)
    push = _fill_gaps(np.where(lost, np.nan, fit.response.push(fit.level)), applied)
    # Such a region is at least as far out as the continuation says, and is taken to be somewhat further.
    furthest = np.fmax(push[-1], fit.response.push(fit.level[-1]))
    push[-1] = np.where(
        lost[-1], furthest + RETREAT * (furthest - _at(push, _latest(np.where(lost, np.nan, push)))), push[-1]
    )
    push[-1] = np.where(
        evidence.idle[-1] & ~lost[-1], _below_threshold(evidence, fit, push, applied), push[-1]
    )
    goal = np.where((evidence.free & targets.has_bound)[:regions], aim[:regions], 0.0) / scale
    # A cap of zero is met only past the threshold, so aim a little beyond it.
    past = -1e-3 - 0.05 * np.nan_to_num(evidence.level[-1])
    need = fit.response.push(np.where(goal > 0, goal, past)) - push[-1]
    need = np.fmax(
        need,
        _at(evidence.price + applied, _latest(evidence.price)) - applied[-1] - targets.price_limits[:regions],
    )
    stuck = np.zeros(regions, dtype=bool)
    if len(evidence) > 1:
        last_push = applied[-1] - applied[-2]
        stuck = _stuck(evidence, fit, need, last_push, push[-1] - push[-2]) & targets.has_bound[:regions]
        need = np.where(stuck, np.sign(need) * np.maximum(np.abs(need), 3 * np.abs(last_push)), need)
    # A very long push rests on a very small slope, which is believed once several steps have shown it.
    growth = 1.5 if len(evidence) <= 3 else 5.0
    limit = np.maximum(0.75 * fit.price, growth * evidence.applied[-1])
    if evidence.assumed.exact:
        limit = np.where(np.isfinite(evidence.price[-1]), 4 * limit, limit)
    limit = np.minimum(limit, _bracket(evidence, applied, need))
    return Positions(price, push, push[-1] + np.clip(need, -limit, limit), stuck, scale, goal)


def _stuck(evidence: Evidence, fit: Fit, need: Array, last_push: Array, answer: Array) -> Mask:
    """The regions that were pushed toward their targets and did not budge, as when their routes are full."""
    blur = (5 * (evidence.noise + fit.shock + fit.walk) + 1e-8) / fit.response.rate
    pushed = (
        evidence.free[: len(need)] & evidence.trading[-1] & (need * last_push > 0) & (np.abs(need) > blur)
    )
    still = np.abs(answer) + blur < 0.02 * np.abs(last_push)
    # A region that is nearly on target may only seem to have been pushed, by an error in its bloc's shift.
    surely = (np.abs(need) > 0.1 * np.abs(last_push)) | (np.abs(answer) < blur)
    return pushed & still & surely


def _bracket(evidence: Evidence, applied: Array, need: Array) -> Array:
    """A curve with a flat stretch is no power law: stay short of a recent push that went past the target."""
    slack = evidence.slack[:, : len(need)]
    ahead = np.sign(need) * (applied[-5:-1] - applied[-1])
    past = (ahead > 0) & (slack[-5:-1] * slack[-1] < 0)
    kinked = evidence.idle[-5:].any(axis=0) | evidence.unmoved[-5:].any(axis=0)
    return 0.9 * np.where(past & kinked, ahead, np.inf).min(axis=0, initial=np.inf)


def _fill_gaps(push: Array, applied: Array) -> Array:
    """Carry each region's latest observation to the rounds in which it has none."""
    offset = np.nan_to_num(_at(push - applied, _latest(push)))
    return np.where(np.isnan(push), applied + offset, push)


def _below_threshold(evidence: Evidence, fit: Fit, push: Array, applied: Array) -> Array:
    """Where an idle region stands, were its curve continued below zero.

    It is placed from the last round in which it traded. It is then put deeper, the further it has been
    pushed toward trade in vain, so that the search for a threshold lengthens its stride.
    """
    sign, traded = evidence.sign, evidence.trading.any(axis=0)
    last = len(evidence) - 1 - np.argmax(evidence.trading[::-1], axis=0)
    carried = sign * (_at(push - applied, last) + applied[-1])
    edge = sign * push[-1]
    guess = fit.price * np.where((evidence.whole(evidence.free.astype(float)) > 0) & (sign > 0), 0.1, 1.0)
    since = np.where(traded, np.minimum(last + 1, len(evidence) - 1), 0)
    in_vain = np.maximum(sign * (applied[-1] - _at(applied, since)), 0.0)
    return sign * (np.where(traded, np.minimum(carried, edge), edge - guess) - stride(in_vain, fit.price))


def stride(in_vain: Array, price: Array | float) -> Array:
    """How much further to look for a threshold that a move of `in_vain` has not reached."""
    return in_vain * np.clip(0.3 * in_vain / price, 0.3, 3.0)


def _latest(by_round: Array) -> Indices:
    return len(by_round) - 1 - np.argmax(~np.isnan(by_round[::-1]), axis=0)


def _at(by_round: Array, rows: Indices) -> Array:
    return by_round[rows, np.arange(by_round.shape[1])]
