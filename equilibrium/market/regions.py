"""How much each region puts into the market at the price that traders face there.

Sources and markets are stacked, and a market's offer is minus its demand, so every offer rises with its
price. The traders' price is the curve's price plus the region's tax or subsidy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from equilibrium.model.curves import Curves
from equilibrium.model.economy import Targets
from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Levers:
    """Each region's tax or subsidy is the least from `low` to `high` that keeps its offer within `limit`.

    A policy that is given, and one that is sought, are the same problem in this form.
    """

    low: Array
    high: Array
    limit: Array

    @classmethod
    def fixed(cls, tax: Array, subsidy: Array) -> "Levers":
        policy = np.concatenate([tax, subsidy], dtype=float)
        return cls(policy, policy, np.full(len(policy), np.inf))

    @classmethod
    def aimed_at(cls, targets: Targets) -> "Levers":
        floors = np.where(targets.min_demand > 0, -targets.min_demand, np.inf)
        limit = np.concatenate([targets.max_supply, floors])
        return cls(np.zeros(len(limit)), np.where(np.isfinite(limit), targets.ceilings, 0.0), limit)

    def setting(self, traders_price: Array, curve_price: Array, offer: Array) -> Array:
        """The policy behind `offer`. At its limit, that is the wedge between the two prices."""
        wedge = traders_price - curve_price
        wedge[wedge < 1e-11 * np.abs(traders_price)] = 0.0  # Rounding, at a target that only just binds.
        free = np.clip(wedge, self.low, self.high)
        return np.where(offer < self.limit, self.low, np.where(offer > self.limit, self.high, free))


class Offer(NamedTuple):
    amount: Array
    response: Array


class Regions:
    """The regions' offers, held so that none moves away from `centre` faster than `give` per unit of price.

    The hold is the proximal term: it turns a flat curve into a sloping one through the last answer, and
    leaves alone any curve that is steep enough already.
    """

    def __init__(self, curves: Curves, levers: Levers, centre: Array, give: Array, prices: Array) -> None:
        self._curves, self._levers, self._centre, self._give = curves, levers, centre, give
        self._prices = prices - levers.low
        self._gap = self._prices - curves.price(np.abs(centre))
        room = levers.high - levers.low
        self._room = room if (np.isfinite(room) & np.isfinite(levers.limit)).any() else None
        self._aimed = bool(np.isfinite(levers.limit).any())

    def offer(self, shift: Array) -> Offer:
        """The offers when the traders' prices move by `shift`."""
        free = self._on_curve(shift)
        if not self._aimed:
            return free
        held = Offer(self._levers.limit, np.zeros(len(shift)))
        if self._room is not None:
            utmost = self._on_curve(shift - np.where(np.isfinite(self._room), self._room, 0.0))
            held = _pick(np.isfinite(self._room) & (utmost.amount > held.amount), utmost, held)
        return _pick(free.amount > held.amount, held, free)

    def _on_curve(self, shift: Array) -> Offer:
        price = self._prices + shift
        quantity = self._curves.quantity(price)
        own = Offer(self._curves.sign * quantity, self._curves.response(price, quantity))
        reach = (self._gap + shift) * self._give
        line = self._centre + reach
        too_far = (np.abs(own.amount - self._centre) > np.abs(reach)) | (own.response > self._give) & (
            reach == 0
        )
        return _pick(too_far, Offer(line, self._give), own)


def _pick(where: np.ndarray, first: Offer, second: Offer) -> Offer:
    return Offer(
        np.where(where, first.amount, second.amount), np.where(where, first.response, second.response)
    )
