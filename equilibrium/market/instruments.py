"""The bounds on a government's instruments, and the instruments that a price wedge implies.

A curve's excess supply is what it puts into its node: its supply, or minus its demand. A cap and a floor are
then both a limit on excess supply, and a tax and a subsidy both lower it:

    low ≤ instrument ≤ high  ⊥  limit − excess supply
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Groups, Targets
from solvers.arrays import Array

ROUNDING = 1e-11  # A wedge under this share of the price belongs to a target that only just binds.


@dataclass(frozen=True, eq=False)
class InstrumentBounds:
    """Each curve's own tax or subsidy is the least from `low` to `high` that keeps it within `limit`.

    A policy that is given, and one that is sought, are the same problem in this form. `max_price` is None
    where no market has a price ceiling.
    """

    low: Array
    high: Array
    limit: Array
    groups: Groups | None = None
    max_price: Array | None = None

    @classmethod
    def fixed(cls, tax: Array, subsidy: Array) -> Self:
        policy = np.concatenate([tax, subsidy], dtype=float)
        return cls(policy, policy, np.full(len(policy), np.inf))

    @classmethod
    def for_targets(cls, economy: Economy, targets: Targets) -> Self:
        caps = np.where(targets.max_supply < economy.capacity, targets.max_supply, np.inf)
        limit = np.concatenate([caps, np.where(targets.min_demand > 0, -targets.min_demand, np.inf)])
        low, high = targets.lower[: len(limit)], targets.ceilings[: len(limit)]
        aimed, max_price = limit < np.inf, None
        if (targets.max_price < np.inf).any():
            max_price = np.concatenate([np.full(len(caps), np.inf), targets.max_price])
            aimed |= max_price < np.inf
            # No subsidy moves the price on a flat curve, so one that is too high takes all that is allowed.
            stuck = economy.curves.flat & (economy.curves.intercept > max_price) & (high < np.inf)
            low = np.where(stuck, high, low)
        return cls(low, np.where(aimed, high, low), limit, targets.groups or None, max_price)

    @property
    def highest(self) -> Array:
        """The most that each curve's whole tax or subsidy may be."""
        return self.high + self.groups.ceiling @ self.groups.weights if self.groups else self.high

    def with_price_floors(self, economy: Economy, linked_prices: Array) -> Self:
        """On a falling curve, a price ceiling is a floor at the quantity that is wanted at that price.

        With cross elasticities that quantity depends on the other goods' prices, which are taken as given.
        """
        if self.max_price is None:
            return self
        curves = economy.curves
        sloped = (self.max_price < np.inf) & ~curves.flat & ~curves.fixed
        ceiling = np.where(sloped, self.max_price, curves.base_price)
        wanted = curves.quantity(ceiling)
        if system := curves.system:
            # A price whose subsidy has no limit will end within its ceiling. Without that knowledge, the
            # floors of close substitutes overshoot each other by more at every iteration.
            highest = np.where(sloped & (self.high == np.inf), self.max_price, np.inf)[system.rows]
            wanted[system.rows] = system.quantity(np.minimum(linked_prices, highest), ceiling[system.rows])
        return replace(
            self, limit=np.where(sloped & (wanted > 0), np.minimum(self.limit, -wanted), self.limit)
        )

    def instruments(self, faced: Array, price: Array, excess_supply: Array) -> Array:
        """The own instruments behind `excess_supply`. At its limit, that is the wedge between two prices.

        `faced` is the node's price less the groups' instruments, and `price` the curve's: NaN if it is fixed.
        """
        fixed = np.isnan(price)
        wedge = faced - np.where(fixed, np.inf if self.max_price is None else self.max_price, price)
        between = np.where(
            wedge - self.low < ROUNDING * np.abs(faced), self.low, np.minimum(wedge, self.high)
        )
        within = (excess_supply < self.limit) & ~fixed
        return np.where(within, self.low, np.where(excess_supply > self.limit, self.high, between))
