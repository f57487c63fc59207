"""What a government may do in each region, sources before markets.

A region's offer is what it puts into the market: its supply, or minus its demand. A cap and a floor are then
both a limit on the offer, and a tax and a subsidy both lower it.
"""

from dataclasses import dataclass

import numpy as np

from equilibrium.model.targets import Targets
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
