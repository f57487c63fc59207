"""The few routes worth solving on. In a large market, under 1% of them ever carry goods."""

import os

import numpy as np

from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices

PER_REGION = int(os.environ.get("PR", 5))


class Shortlist:
    def __init__(self, economy: Economy) -> None:
        self.economy = economy
        routes = economy.routes
        self.markup = 1 + routes.tariff_rate
        self.charge = np.where(routes.capacity > 0, self.markup * routes.cost + routes.tariff, np.inf)

    def choose(self, prices: Array, used: Indices) -> Indices:
        routes, sources = self.economy.routes, len(self.economy.supply)
        room = max(PER_REGION * len(prices), 2 * len(used))
        if len(routes) <= max(3 * room, 5000):
            return np.flatnonzero(routes.capacity > 0)
        loss = prices[routes.source] * self.markup + self.charge - prices[sources:][routes.market]
        loss[used] = np.inf
        a, b = np.full(sources, 1e300), np.full(len(prices) - sources, 1e300)
        np.minimum.at(a, routes.source, loss)
        np.minimum.at(b, routes.market, loss)
        gap = loss - np.maximum(a[routes.source], b[routes.market])
        gap[used] = -1
        return np.sort(np.argpartition(gap, room + len(used))[: room + len(used)])
