"""The equilibrium conditions, recomputed from the flows and the policy alone."""

import math

import numpy as np

from equilibrium.market.levers import Levers
from equilibrium.market.scales import quoted_price, typical
from equilibrium.model.economy import Economy
from equilibrium.model.network import Routes
from solvers.arrays import Array

ROUNDING = 1e-14
LEAST_PRICE = 0.01  # Of the typical one.


def totals(economy: Economy, routes: Routes, flow: Array) -> Array:
    """What each source supplies, then what each market receives."""
    supply = np.bincount(routes.origin, flow, len(economy.supply))
    return np.concatenate(
        [supply, np.bincount((routes.destination - len(economy.supply)), flow, len(economy.demand))],
        dtype=float,
    )


def route_error(economy: Economy, routes: Routes, flow: Array, policy: Array) -> float:
    """The largest loss on a used route or profit left on one with room, as a share of its prices."""
    quantity = totals(economy, routes, flow)
    price = economy.curves.price(quantity)
    faced, size = price + policy, np.abs(price) + np.abs(policy)
    # A price that happens to be near 0 is no yardstick, and nor is another market's famine price.
    size = np.maximum(size, LEAST_PRICE * min(typical(size, routes.cost), quoted_price(economy)))
    with np.errstate(invalid="ignore"):  # A market that gets none of an isoelastic good has no finite price.
        # On a nearly upright curve, the last digits of the quantity span this much of the price.
        blur = np.abs(economy.curves.price(quantity * (1 + ROUNDING)) - price)
        loss = (routes.markup * routes.border_price(faced, flow) + routes.tariff) - faced[routes.destination]
        rows = np.where(loss > 0, flow > 0, flow < routes.capacity).nonzero()[0]
        source, market = routes.origin[rows], routes.destination[rows]
        error = (np.abs(loss[rows]) - blur[source] - blur[market]) / np.maximum(size[source], size[market])
    worst = float(error.max(initial=0.0))
    return math.inf if math.isnan(worst) else worst


def unlimited_route(economy: Economy, levers: Levers) -> int | None:
    """A route that pays however much is shipped, even under the highest tax allowed, if there is one."""
    routes, sources = economy.routes, len(economy.supply)
    if not economy.supply.flat.any():
        return None
    last_paid = np.where(economy.supply.flat, economy.supply.intercept + levers.high[:sources], np.inf)
    last_received = economy.demand.price(np.full(len(economy.demand), 1e300)) + levers.low[sources:]
    margin = last_received[(routes.destination - len(economy.supply))] - (
        routes.markup * routes.border_price(last_paid, 0.0) + routes.tariff
    )
    # A sloping curve only nears its last price, so there a margin of exactly 0 still pays.
    pays = np.where(
        economy.demand.flat[(routes.destination - len(economy.supply))],
        margin > 1e-12 * np.abs(routes.cost),
        margin >= 0,
    )
    found = np.flatnonzero(pays & (routes.slope == 0) & np.isinf(routes.capacity))
    return int(found[0]) if len(found) else None
