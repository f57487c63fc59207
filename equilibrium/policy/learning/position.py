"""Where each region stood on its own curve in each round, and where it should stand."""

from dataclasses import dataclass

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Positions:
    """`price` is the traders' price and `push` the place on the curve, by round. `wanted` meets the target.

    Prices are known only as changes since the first round.
    """

    price: Array
    push: Array
    wanted: Array


def locate(evidence: Evidence, fit: Fit) -> Positions:
    price = np.zeros(evidence.policy.shape)
    for row, (parent, shift) in enumerate(zip(evidence.parents, fit.shift, strict=True), start=1):
        price[row] = price[parent] + shift
    applied = evidence.policy - price
    push = _fill_gaps(evidence, fit.response.push(evidence.level), applied)
    push[-1] = np.where(evidence.idle[-1], _below_threshold(evidence, fit, push, applied), push[-1])
    # A cap of zero is met only past the threshold, so aim a little beyond it.
    beyond = -1e-3 - 0.05 * np.nan_to_num(evidence.level[-1])
    wanted = fit.response.push(np.where(evidence.goal > 0, evidence.goal, beyond))
    return Positions(price, push, wanted)


def _fill_gaps(evidence: Evidence, push: Array, applied: Array) -> Array:
    """Carry each region's latest observation to the rounds in which it has none."""
    latest = len(evidence) - 1 - np.argmax(~np.isnan(push[::-1]), axis=0)
    offset = np.nan_to_num(_at(push - applied, latest))
    return np.where(np.isnan(push), applied + offset, push)


def _below_threshold(evidence: Evidence, fit: Fit, push: Array, applied: Array) -> Array:
    """Where an idle region stands, were its curve continued below zero.

    It is placed from the last round in which it traded. It is then put as much deeper again as it has been
    pushed toward trade in vain, so that the search for a threshold doubles its stride.
    """
    sign, traded = evidence.sign, evidence.trading.any(axis=0)
    last = len(evidence) - 1 - np.argmax(evidence.trading[::-1], axis=0)
    carried = sign * (_at(push - applied, last) + applied[-1])
    edge = sign * push[-1]
    guess = fit.price * np.where(evidence.free & (sign > 0), 0.1, 1.0)
    since = np.where(traded, np.minimum(last + 1, len(evidence) - 1), 0)
    in_vain = np.maximum(sign * (applied[-1] - _at(applied, since)), 0.0)
    return sign * (np.where(traded, np.minimum(carried, edge), edge - guess) - in_vain)


def _at(by_round: Array, rows: np.ndarray) -> Array:
    return by_round[rows, np.arange(by_round.shape[1])]
