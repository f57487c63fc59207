"""A working set of routes, chosen by reduced cost as in column generation: Dantzig and Wolfe (1960).

In a large market, under 1% of the routes ever carry goods.
"""

from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from equilibrium.market.newton_system import NewtonSystem
from equilibrium.market.scales import good_scales
from equilibrium.market.standard_form import Activities, StandardForm
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA
from solvers.arrays import Array, Indices

AT_FIRST, LATER = 5, 1  # Idle routes to consider for each node, before and after there is any trade.
FEW = 8_000  # So few routes cost less to solve on than to choose among.
SAMPLE = 20_000


class Chosen(NamedTuple):
    """Some of the routes, the problem's activities with those routes alone, and their Newton system."""

    rows: Indices
    activities: Activities
    system: NewtonSystem

    @classmethod
    def of(cls, form: StandardForm, rows: Indices) -> "Chosen":
        activities = form.activities(form.economy.routes.take(rows))
        return cls(rows, activities, NewtonSystem.of(form, activities))


# Without groups, every policy on an economy has the same activities.
_WHOLE: WeakKeyDictionary[Economy, Chosen] = WeakKeyDictionary()


class WorkingSet:
    def __init__(self, form: StandardForm) -> None:
        self._form, self._routes = form, form.economy.routes
        if len(self._routes) > FEW:
            routes = self._routes
            charge = routes.markup * routes.cost + routes.tariff + routes.margin
            self._charge = np.where(routes.capacity > 0, charge, np.inf)
            self._lossy = routes.loss.any()
            self._in_quota = np.flatnonzero(routes.quota != NO_QUOTA) if form.economy.quotas else None

    def is_whole(self, used: Indices, cold: bool = False) -> bool:
        return len(self._routes) <= max(2 * self._room(used, cold), FEW)

    def _room(self, used: Indices, cold: bool) -> int:
        return max((AT_FIRST if cold else LATER) * self._form.size, len(used))

    def choose(self, prices: Array, used: Indices, cold: bool) -> Chosen:
        """The used routes, and the idle ones nearest to being the best at either of their ends."""
        routes = self._routes
        if self.is_whole(used, cold):
            return self._whole
        loss = self._reduced_costs(prices)
        loss[used] = np.inf
        leaving, arriving = np.full((2, len(prices)), np.finfo(float).max / 2)
        np.minimum.at(leaving, routes.origin, loss)
        np.minimum.at(arriving, routes.destination, loss)
        loss -= np.maximum(leaving[routes.origin], arriving[routes.destination])
        if len(good_price := good_scales(self._form.economy).price) > 1:
            loss /= good_price[self._form.economy.nodes.good][routes.origin]
        loss[used] = -np.inf
        sample = loss[:: 1 + len(loss) // SAMPLE | 1]
        rank = int(min((self._room(used, cold) + len(used)) / len(loss), 1) * (len(sample) - 1))
        rows = np.flatnonzero(loss <= max(np.partition(sample, rank)[rank], 0.0))
        return Chosen.of(self._form, rows)

    @cached_property
    def _whole(self) -> Chosen:
        form, rows = self._form, np.arange(len(self._routes))
        if form.bounds.groups or len(rows) > FEW:
            return Chosen.of(form, rows)
        if form.economy not in _WHOLE:
            _WHOLE[form.economy] = Chosen.of(form, rows)
        return _WHOLE[form.economy]

    def _reduced_costs(self, prices: Array) -> Array:
        """The loss on the first unit of each route, with as few passes over them as may be."""
        routes = self._routes
        loss = prices[routes.origin]
        loss *= routes.markup
        loss += self._charge
        loss -= prices[routes.destination] * (1 - routes.loss) if self._lossy else prices[routes.destination]
        if self._in_quota is not None:
            loss[self._in_quota] += prices[self._form.parts[1]][routes.quota[self._in_quota]]
        return loss
