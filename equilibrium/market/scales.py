"""The prices and quantities that count as large in each region, so that units do not matter."""

from typing import NamedTuple

import numpy as np

from equilibrium.market.levers import Levers
from equilibrium.model.economy import Economy
from solvers.arrays import Array

SAMPLE = 1000
SPAN = 30  # How far a region's size may stray from what it trades.


class Scales(NamedTuple):
    prices: Array
    sizes: Array

    @classmethod
    def guess(cls, economy: Economy, levers: Levers) -> "Scales":
        curves, routes = economy.curves, economy.routes
        price = quoted_price(economy)
        with np.errstate(divide="ignore"):
            along_line = np.maximum(np.abs(curves.intercept), price) / curves.slope / 3
            sizes = np.where(curves.calibrated, curves.base_quantity, along_line)
            if curves.flat.any():
                sizes = np.where(curves.flat & (levers.limit != 0), np.abs(levers.limit), sizes)
                sizes[np.isinf(sizes)] = typical(sizes, routes.capacity, price / routes.slope)
        return cls(np.full(len(curves), price), sizes)

    def near(self, prices: Array, offer: Array) -> "Scales":
        """These guesses, corrected where trade has turned out far from them."""
        traded = np.where(offer == 0, self.sizes, np.maximum(np.abs(offer), 1e-12 * self.sizes))
        sizes = np.minimum(np.maximum(self.sizes, traded / SPAN), traded * SPAN)
        return Scales(np.maximum(np.abs(prices), self.prices), sizes)


def quoted_price(economy: Economy) -> float:
    """The level of prices, as the scenario's own figures suggest it."""
    curves, routes = economy.curves, economy.routes
    return typical(curves.base_price, curves.intercept, routes.cost, routes.tariff)


def typical(*candidates: Array) -> float:
    """The median size of the finite, non-zero entries in the first candidate that has any, or else 1."""
    for values in candidates:
        sizes = np.abs(values[:: 1 + len(values) // SAMPLE])
        sizes = sizes[(sizes > 0) & (sizes < np.inf)]
        if len(sizes):
            sizes.sort()
            return float(sizes[len(sizes) // 2])
    return 1.0
