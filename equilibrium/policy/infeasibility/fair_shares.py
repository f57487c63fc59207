"""A feasible point by proportional rationing, which spares most scenarios any further test.

Processes stand idle, routes carry their least, and each node's spare supply is split among the nodes that it
reaches directly, in proportion to what they lack. Success proves that the bounds can hold. Failure proves
nothing.
"""

import numpy as np

from equilibrium.model.network import NO_QUOTA, Routes
from equilibrium.policy.infeasibility.requirements import Requirements
from solvers.arrays import Array

SAMPLE = 20  # Routes to a node, in a first try on a part of a large network.


def fair_shares_suffice(required: Requirements) -> bool:
    economy = required.economy
    routes, count, sources = economy.routes, len(economy.nodes), len(economy.supply)
    lower, upper = _within_totals(required)
    if (lower > upper).any():
        return False

    def at_nodes(supply: Array, demand: Array) -> Array:
        return np.bincount(economy.curve_node, np.concatenate([supply, -demand]), count).astype(float)

    spare, excess = at_nodes(upper[:sources], lower[sources:]), at_nodes(lower[:sources], upper[sources:])
    if routes.min_flow.any():
        limited = routes.quota != NO_QUOTA
        used = np.bincount(routes.quota[limited], routes.min_flow[limited], len(economy.quotas))
        if (used > economy.quotas.quantity).any():
            return False
        forced = np.bincount(routes.destination, (1 - routes.loss) * routes.min_flow, count)
        forced -= np.bincount(routes.origin, routes.min_flow, count)
        spare, excess = spare + forced, excess + forced
    if (excess > 0).any():
        return False
    lack, spare = np.maximum(-spare, 0.0), np.maximum(spare, 0.0)
    if not lack.any():
        return True
    if len(routes) > 4 * SAMPLE * count:
        some = np.sort(np.random.default_rng(0).choice(len(routes), SAMPLE * count, replace=False))
        if _delivers(routes.take(some), spare, lack):
            return True
    return _delivers(routes, spare, lack)


def _delivers(routes: Routes, spare: Array, lack: Array) -> bool:
    asked = lack[routes.destination]
    ratio = np.minimum(spare, 1e3 * lack.sum()) / np.maximum(
        np.bincount(routes.origin, asked, len(lack)), lack[lack > 0].min()
    )
    shares = np.minimum(asked * ratio[routes.origin], routes.capacity - routes.min_flow)
    shares *= np.where(routes.quota == NO_QUOTA, 1 - routes.loss, 0.0)
    return bool((np.bincount(routes.destination, shares, len(lack)) >= lack).all())


def _within_totals(required: Requirements) -> tuple[Array, Array]:
    """Bounds on each of `Economy.curves`, tightened so that each member has an equal part in its totals."""
    lower = np.concatenate([required.supply.lower.amount, required.demand.lower.amount])
    upper = np.concatenate([required.supply.upper.amount, required.demand.upper.amount])
    for totals in required.totals:
        members = totals.weights.tocoo()
        members.eliminate_zeros()
        parts = np.bincount(members.row)[members.row] * members.data
        np.maximum.at(lower, members.col, totals.lower.amount[members.row] / parts)
        np.minimum.at(upper, members.col, totals.upper.amount[members.row] / parts)
    return lower, upper
