"""The few routes worth solving on. In a large market, under 1% of them ever carry goods."""

import numpy as np

from equilibrium.model.economy import Economy
from equilibrium.model.network import Routes
from solvers.arrays import Array, Indices

AT_FIRST, LATER = 5, 3  # Idle routes to consider for each region, before and after there is any trade.
FEW = 8_000  # So few routes cost less to solve on than to choose among.
SAMPLE = 20_000


class Shortlist:
    def __init__(self, economy: Economy) -> None:
        routes = self._routes = economy.routes
        self._sources = len(economy.supply)
        self._charge = np.where(routes.capacity > 0, routes.markup * routes.cost + routes.tariff, np.inf)

    def choose(self, prices: Array, used: Indices) -> tuple[Indices, Routes]:
        """The used routes, and the idle ones nearest to being the best of their source or market."""
        routes = self._routes
        room = max((LATER if len(used) else AT_FIRST) * len(prices), len(used))
        if len(routes) <= max(2 * room, FEW):
            return np.arange(len(routes)), routes
        loss = prices[routes.origin]
        loss *= routes.markup
        loss += self._charge
        loss -= prices[routes.destination]
        loss[used] = np.inf
        best = np.full(len(prices), np.finfo(float).max / 2)
        np.minimum.at(best[: self._sources], routes.origin, loss)
        np.minimum.at(best[self._sources :], (routes.destination - self._sources), loss)
        loss -= np.maximum(best[routes.origin], best[routes.destination])
        loss[used] = -np.inf
        sample = loss[:: 1 + len(loss) // SAMPLE | 1]
        cutoff = np.quantile(sample, min((room + len(used)) / len(loss), 1), method="lower")
        rows = np.flatnonzero(loss <= max(cutoff, 0.0))
        return rows, routes.take(rows)
