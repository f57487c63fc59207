"""Where each region stood on its own curve in each round, and where it should stand."""

from dataclasses import dataclass

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from solvers.arrays import Array, Mask


@dataclass(frozen=True, eq=False)
class Positions:
    """`price` is the traders' price and `push` the place on the curve, by round. `wanted` meets the target.

    Prices are known only as changes since the first round. `stuck` marks the regions on a flat stretch of
    their curves, for which `wanted` is a lengthening search for its end.
    """

    price: Array
    push: Array
    wanted: Array
    stuck: Mask


def locate(evidence: Evidence, fit: Fit) -> Positions:
    price = np.zeros(evidence.policy.shape)
    for row, (parent, shift) in enumerate(zip(evidence.parents, fit.shift, strict=True), start=1):
        price[row] = price[parent] + shift
    applied = evidence.policy - price
    push = _fill_gaps(evidence, fit.response.push(evidence.level), applied)
    push[-1] = np.where(evidence.idle[-1], _below_threshold(evidence, fit, push, applied), push[-1])
    # A cap of zero is met only past the threshold, so aim a little beyond it.
    beyond = -1e-3 - 0.05 * np.nan_to_num(evidence.level[-1])
    need = fit.response.push(np.where(evidence.goal > 0, evidence.goal, beyond)) - push[-1]
    last_push = applied[-1] - applied[-2]
    stuck = _stuck(evidence, fit, need, last_push, push[-1] - push[-2])
    need = np.where(stuck, np.sign(need) * np.maximum(np.abs(need), 3 * np.abs(last_push)), need)
    # A very long push rests on a very small slope, which is believed once several steps have shown it.
    growth = 1.5 if len(evidence) <= 3 else 5.0
    limit = np.maximum(0.75 * fit.price, growth * evidence.policy[-1])
    limit = np.minimum(limit, _bracket(evidence, applied, need))
    return Positions(price, push, push[-1] + np.clip(need, -limit, limit), stuck)


def _stuck(evidence: Evidence, fit: Fit, need: Array, last_push: Array, answer: Array) -> Mask:
    """The regions that were pushed toward their targets and did not budge, as when their routes are full."""
    blur = (5 * evidence.noise + 1e-8) / fit.response.rate
    pushed = evidence.free & evidence.trading[-1] & (need * last_push > 0) & (np.abs(need) > blur)
    still = np.abs(answer) + blur < 0.02 * np.abs(last_push)
    # A region that is nearly on target may only seem to have been pushed, by an error in its bloc's shift.
    surely = (np.abs(need) > 0.1 * np.abs(last_push)) | (np.abs(answer) < blur)
    return pushed & still & surely


def _bracket(evidence: Evidence, applied: Array, need: Array) -> Array:
    """A curve with a flat stretch is no power law: stay short of a recent push that went past the target."""
    ahead = np.sign(need) * (applied[-5:-1] - applied[-1])
    past = (ahead > 0) & (evidence.slack[-5:-1] * evidence.slack[-1] < 0)
    kinked = evidence.idle[-5:].any(axis=0) | evidence.unmoved[-5:].any(axis=0)
    return 0.9 * np.where(past & kinked, ahead, np.inf).min(axis=0)


def _fill_gaps(evidence: Evidence, push: Array, applied: Array) -> Array:
    """Carry each region's latest observation to the rounds in which it has none."""
    latest = len(evidence) - 1 - np.argmax(~np.isnan(push[::-1]), axis=0)
    offset = np.nan_to_num(_at(push - applied, latest))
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
    guess = fit.price * np.where(evidence.free & (sign > 0), 0.1, 1.0)
    since = np.where(traded, np.minimum(last + 1, len(evidence) - 1), 0)
    in_vain = np.maximum(sign * (applied[-1] - _at(applied, since)), 0.0)
    return sign * (np.where(traded, np.minimum(carried, edge), edge - guess) - stride(in_vain, fit.price))


def stride(in_vain: Array, price: float) -> Array:
    """How much further to look for a threshold that a move of `in_vain` has not reached."""
    return in_vain * np.clip(0.3 * in_vain / price, 0.3, 3.0)


def _at(by_round: Array, rows: np.ndarray) -> Array:
    return by_round[rows, np.arange(by_round.shape[1])]
