"""Complementarity residuals: the equilibrium conditions, recomputed from an outcome and the economy alone.

A level between its bounds may neither lose nor pay, one at its lower bound may lose, and one at its upper
bound may pay. Each breach is measured as a share of its own good's prices or quantities.
"""

import math
from typing import NamedTuple

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.market.scales import good_scales, typical
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA, Routes
from solvers.arrays import Array

ROUNDING = 1e-14
LEAST_PRICE = 0.01  # Of the good's typical one.
LEAST_TURNOVER = 1e-4  # Of the good's typical quantity.
STARVED = 1e-7  # Of the least turnover.


class Residuals(NamedTuple):
    """The worst breach of each family of conditions. One that the economy lacks is 0."""

    routes: float
    processes: float
    curves: float
    balance: float
    quotas: float


def net_inflow(economy: Economy, routes: Routes, flow: Array) -> Array:
    """What the routes bring to each node, less what they take from it."""
    count = len(economy.nodes)
    arriving = np.bincount(routes.destination, (1 - routes.loss) * flow, count)
    return np.subtract(arriving, np.bincount(routes.origin, flow, count), dtype=float)


def residuals(economy: Economy, outcome: Outcome, within: float = math.inf) -> Residuals:
    """The idle routes, of which there may be millions, are looked at only if all else is `within` this."""
    if np.isnan(outcome.node_price).any():
        return Residuals(*[math.inf] * len(Residuals._fields))
    # A market that gets none of an isoelastic good has no finite price.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        audit = _Audit(economy, outcome)
        used = audit.routes(audit.used, outcome.flow)
        found = Residuals(used, audit.processes(), audit.curves(), audit.balance(), audit.quotas())
        if max(found) > within:
            return found
        return found._replace(routes=audit.routes(economy.routes, outcome.flow_on_all(len(economy.routes))))


class _Audit:
    def __init__(self, economy: Economy, outcome: Outcome) -> None:
        self.economy, self.outcome, self.used = economy, outcome, economy.routes.take(outcome.used)
        node, good, quoted = economy.curve_node, economy.nodes.good, good_scales(economy)
        self.quantity = np.concatenate([outcome.supply, outcome.demand])
        self.price = outcome.price
        self.wedge = outcome.policy
        self.wedge[: len(outcome.supply)] += outcome.source_rent

        size = np.abs(outcome.node_price)
        np.maximum.at(size, node, np.where(self.quantity > 0, np.abs(self.price) + np.abs(self.wedge), 0.0))
        # A price that happens to be near 0 is no yardstick, and nor is another market's famine price.
        usual = np.fmin(typical(len(quoted.price), good, size), quoted.price)
        self.price_scale = np.maximum(size, LEAST_PRICE * np.maximum(usual, 1e-4 * quoted.price)[good])
        self.least_turnover = LEAST_TURNOVER * quoted.size[good]

        # On a nearly upright curve, the last digits of the quantity span this much of the price.
        self.on_curve = economy.curves.price(self.quantity, self.price)
        nudged = economy.curves.price(self.quantity * (1 + ROUNDING), self.price)
        self.curve_blur = np.fmax(np.abs(nudged - self.on_curve), 0.0)
        self.blur = np.where(economy.nodes.hub, 0.0, np.bincount(node, self.curve_blur, len(size)))

    def routes(self, routes: Routes, flow: Array) -> float:
        profit = routes.profit(self.outcome.node_price, flow)
        if self.economy.quotas:
            profit -= np.append(self.outcome.quota_rent, 0.0)[routes.quota]
        if ((flow < routes.min_flow) | (flow > routes.capacity)).any():
            return math.inf
        rows = np.where(profit < 0, flow > routes.min_flow, flow < routes.capacity).nonzero()[0]
        start, end = routes.origin[rows], routes.destination[rows]
        breach = np.abs(profit[rows]) - self.blur[start] - self.blur[end]
        return _worst(breach / np.maximum(self.price_scale[start], self.price_scale[end]))

    def processes(self) -> float:
        processes, level = self.economy.processes, self.outcome.level
        if not processes:
            return 0.0
        if ((level < 0) | (level > processes.capacity)).any():
            return math.inf
        profit = processes.profit(self.outcome.node_price, level)
        breach = np.abs(profit) * np.where(profit < 0, level > 0, level < processes.capacity)
        return _worst(breach / (abs(processes.recipes) @ self.price_scale))

    def curves(self) -> float:
        """Prices lie on their curves, and differ from their nodes' by the instruments and rents alone."""
        economy, curves, outcome = self.economy, self.economy.curves, self.outcome
        node_price, scale = outcome.node_price[economy.curve_node], self.price_scale[economy.curve_node]
        rent, capacity = outcome.source_rent, economy.capacity
        moved = curves.fixed & (self.quantity != curves.base_quantity)
        if (
            moved.any()
            or (self.quantity < 0).any()
            or (rent < 0).any()
            or (outcome.supply < capacity)[rent > 0].any()
        ):
            return math.inf
        if (system := curves.system) and system.undefined(
            self.quantity[system.rows], self.price[system.rows]
        ):
            return math.inf
        off = np.where(curves.fixed | (self.on_curve == self.price), 0.0, np.abs(self.on_curve - self.price))
        unserved = np.isinf(node_price) & (node_price == self.price)
        profit = np.where(unserved, 0.0, curves.sign * (node_price - self.price - self.wedge))
        breach = np.where(self.quantity > 0, np.abs(profit), profit)
        over = np.where(outcome.supply > capacity, 1 - capacity / outcome.supply, 0.0)
        return max(_worst((np.maximum(off, breach) - self.curve_blur) / scale), _worst(over))

    def balance(self) -> float:
        economy, count, flow = self.economy, len(self.economy.nodes), self.outcome.flow
        net = net_inflow(economy, self.used, flow)
        net += np.bincount(economy.curve_node, economy.curves.sign * self.quantity, count)
        turnover = np.bincount(economy.curve_node, self.quantity, count)
        turnover += np.bincount(self.used.origin, flow, count)
        if economy.processes:
            net += self.outcome.level @ economy.processes.recipes
            turnover += self.outcome.level @ abs(economy.processes.recipes)
        # Isoelastic demand vanishes only at an infinite price, so a balance within rounding proves nothing.
        node = economy.market_node[economy.demand.shape == "isoelastic"]
        if (economy.nodes.hub[node] & (turnover[node] < STARVED * self.least_turnover[node])).any():
            return math.inf
        return _worst(np.abs(net) / np.maximum(turnover, self.least_turnover))

    def quotas(self) -> float:
        quotas, rent = self.economy.quotas, self.outcome.quota_rent
        if not quotas:
            return 0.0
        if not (rent >= 0).all():
            return math.inf
        named = self.used.quota != NO_QUOTA
        quota, origin = self.used.quota[named], self.used.origin[named]
        slack = quotas.quantity - np.bincount(quota, self.outcome.flow[named], len(quotas))
        size = np.maximum(quotas.quantity, np.finfo(float).tiny)
        np.maximum.at(size, quota, self.least_turnover[origin])
        return _worst(np.where(rent > 0, np.abs(slack), -slack) / size)


def _worst(breaches: Array) -> float:
    worst = float(breaches.max(initial=0.0))
    return math.inf if math.isnan(worst) else worst
