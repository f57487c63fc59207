"""Trade without limit: a ray of the material balance along which something is gained for nothing.

Only what has no capacity, quota or slope can grow for ever. By Farkas's lemma, either there are prices at
which none of that pays, or there is a loop, or a path between flat curves, that pays at any prices. Apart
from prices, no loop may end with more goods than it began with: there is no land of Cockaigne (Koopmans,
Activity Analysis of Production and Allocation, 1951).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from equilibrium.market.linear_programme import minimise
from equilibrium.market.material_balance import Balance, Layout
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA, Processes
from solvers.arrays import Array, Indices, Mask

ROUNDING = 1e-12
LAST_PRICE = 1e-7  # Of its base price: isoelastic demand nears 0, so it buys without end what costs just 0.
PASSES = 8


@dataclass(frozen=True, eq=False)
class Arbitrage:
    """The members of one loop or path, as positions. It makes the goods `made`, or if none, a profit."""

    sources: Indices
    markets: Indices
    routes: Indices
    processes: Indices
    made: Indices


def find_arbitrage(economy: Economy, highest_tax: Array, lowest_subsidy: Array) -> Arbitrage | None:
    """A loop or path that makes goods without limit, or pays without limit under these instruments."""
    supply, demand, routes, processes = economy.supply, economy.demand, economy.routes, economy.processes
    last_paid = np.where(supply.flat & np.isinf(economy.capacity), supply.intercept + highest_tax, np.inf)
    starts = economy.nodes.hub.copy()
    starts[economy.source_node[last_paid < np.inf]] = True
    if not starts.any():
        return None
    last_received = np.where(demand.shape == "isoelastic", LAST_PRICE * demand.base_price, -np.inf)
    last_received = np.where(demand.flat, demand.intercept, last_received) + lowest_subsidy
    free = (routes.steepness == 0) & np.isinf(routes.capacity) & (routes.quota == NO_QUOTA)
    free &= starts[routes.origin]
    running = (processes.slope == 0) & np.isinf(processes.capacity)
    if found := _goods_from_nothing(economy, free, running):
        return found
    if _prices_exist(economy, free, running, last_paid, last_received):
        return None
    cost = np.concatenate([last_paid, -last_received, _charges(economy), processes.cost + processes.margin])
    unlimited = np.concatenate([last_paid < np.inf, last_received > -np.inf, free, running])
    ray = _ray(economy, Balance.of(economy, economy.curves.base_quantity, routes.markup), cost, unlimited)
    return None if ray is None else _members(economy, ray)


def _charges(economy: Economy) -> Array:
    routes = economy.routes
    return routes.markup * routes.cost + routes.tariff + routes.margin


def _prices_exist(
    economy: Economy, free: Mask, running: Mask, last_paid: Array, last_received: Array
) -> bool:
    """Look for prices at which nothing unlimited pays, raising those of inputs as Bellman and Ford would."""
    routes, count = economy.routes, len(economy.nodes)
    prices, highest = np.zeros(count), np.full(count, np.inf)
    prices[economy.market_node], highest[economy.source_node] = np.maximum(last_received, 0.0), last_paid
    charges = _charges(economy)
    for _ in range(PASSES):
        if (prices > highest).any():
            return False
        worth = ((1 - routes.loss) * prices[routes.destination] - charges) / routes.markup
        paying = np.flatnonzero(free & (worth > prices[routes.origin]))
        profit = np.where(running, economy.processes.profit(prices, 0.0), 0.0)
        if not len(paying) and (profit <= 0).all():
            return True
        np.maximum.at(prices, routes.origin[paying], worth[paying])
        prices += _dearer_inputs(economy.processes, profit, count)
    return False


def _dearer_inputs(processes: Processes, profit: Array, nodes: int) -> Array:
    """Rises in price that share each process's profit among its inputs."""
    parts = processes.recipes.tocoo()
    used = (parts.data < 0) & (profit[parts.row] > 0)
    process, rises = parts.row[used], np.zeros(nodes)
    share = (1 + 1e-9) * profit[process] / np.bincount(process)[process]
    np.maximum.at(rises, parts.col[used], share / -parts.data[used])
    return rises


def _goods_from_nothing(economy: Economy, free: Mask, running: Mask) -> Arbitrage | None:
    """A process with no inputs is a source by another name, and no part of a loop."""
    parts, good = economy.processes.recipes.tocoo(), economy.nodes.good
    inputs, outputs = parts.data < 0, parts.data > 0
    running = running & (np.bincount(parts.row[inputs], minlength=len(running)) > 0)
    while running.any():
        made = np.isin(good, good[parts.col[outputs & running[parts.row]]])
        fed_from_outside = parts.row[inputs & running[parts.row] & ~made[parts.col]]
        if not len(fed_from_outside):
            break
        running[fed_from_outside] = False
    else:
        return None
    nodes, balance = len(good), Balance.of(economy, economy.curves.base_quantity)
    spare = replace(balance, matrix=sparse.hstack([balance.matrix, -sparse.eye_array(nodes)], format="csc"))
    unlimited = [np.zeros(len(economy.curves), bool), free & made[economy.routes.origin], running, made]
    cost = np.concatenate([np.zeros(balance.matrix.shape[1]), -1 / balance.row_size])
    ray = _ray(economy, spare, cost, np.concatenate(unlimited))
    return None if ray is None else replace(_members(economy, ray), made=np.unique(good[ray[-nodes:]]))


def _ray(economy: Economy, balance: Balance, cost: Array, unlimited: Mask) -> Mask | None:
    """The figures in one extreme ray of negative cost. The linear programme's word is checked afresh."""
    size, cost, flow = balance.column_size, np.where(unlimited, cost, 0.0), Layout.of(economy).flow
    bounded = balance.with_totals(sparse.csr_array(1 / size[None, :]))
    deferred = np.zeros(len(cost) + 1, bool)
    deferred[flow] = unlimited[flow]
    upper = np.append(np.where(unlimited, np.inf, 0.0), 1.0)
    found = minimise(bounded, np.append(cost, 0.0), np.zeros(len(upper)), upper, deferred)
    if found is None:
        return None
    ray = np.where(found.figures[:-1] > 1e-10 * size, found.figures[:-1], 0.0)
    balanced = (np.abs(balance.matrix @ ray) <= 1e-9 * (abs(balance.matrix) @ ray)).all()
    return ray > 0 if balanced and cost @ ray < -ROUNDING * (np.abs(cost) @ ray) else None


def _members(economy: Economy, ray: Mask) -> Arbitrage:
    supply, demand, flow, level = (np.flatnonzero(ray[part]) for part in Layout.of(economy))
    return Arbitrage(supply, demand, flow, level, made=np.empty(0, np.intp))
