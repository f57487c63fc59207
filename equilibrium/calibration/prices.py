"""The price at each node in the market that was observed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve

from equilibrium.market.scales import good_scales
from equilibrium.model.economy import Economy
from equilibrium.model.scenario import Scenario
from solvers.arrays import Array, Indices, Mask

IDLE_WEIGHT = 1e-6  # What an idle activity's word on a price is worth, beside a used one's.


class Prices(NamedTuple):
    """`base` has the base prices of `economy.curves`. `estimated` marks the nodes with no price given."""

    node: Array
    base: Array
    estimated: Mask


def quoted_prices(scenario: Scenario, counted: Mask | bool = True) -> Array:
    """What traders pay at each node by the base prices of the `counted` curves, or NaN if there are none.

    A source and a market at one hub must agree, and do so by the least squared relative change.
    """
    economy = scenario.economy
    node, base, wedge = economy.curve_node, economy.curves.base_price, _in_force(scenario)
    rows = np.flatnonzero(~np.isnan(base) & counted)
    weight, count = base[rows] ** -2.0, len(economy.nodes)
    with np.errstate(invalid="ignore"):
        price = np.bincount(node[rows], weight * (base + wedge)[rows], count) / np.bincount(
            node[rows], weight, count
        )
    least = np.full(count, -np.inf)
    np.maximum.at(least, node[rows], (wedge + 1e-3 * base)[rows])
    return np.maximum(price, least)


def node_prices(scenario: Scenario, traded: Array, flow: Array, level: Array) -> Prices:
    economy, wedge = scenario.economy, _in_force(scenario)
    node, base = economy.curve_node, economy.curves.base_price
    full = traded >= np.append(economy.capacity, np.full(len(economy.demand), np.inf))
    # A source at its capacity earns a rent, which explains a higher price at its hub. A source that is
    # alone at its node is its own quote, and rounding must not make that look higher.
    earns_rent = full & (quoted_prices(scenario)[node] - (base + wedge) > 1e-12 * (base + np.abs(wedge)))
    price = _on_lines(economy, quoted_prices(scenario, ~earns_rent), traded, wedge, full)
    fitted = np.where(full, np.minimum(base, price[node] - wedge), price[node] - wedge)
    unchanged = np.isnan(base) | np.isclose(fitted, base, rtol=1e-9, atol=0)
    return Prices(
        _from_neighbours(economy, price, flow, level), np.where(unchanged, base, fitted), np.isnan(price)
    )


def _in_force(scenario: Scenario) -> Array:
    return np.concatenate([scenario.targets.base_tax, scenario.targets.base_subsidy])


def _on_lines(economy: Economy, quoted: Array, traded: Array, wedge: Array, full: Mask) -> Array:
    """A curve with no base point is left alone, so its node has the price at which it trades its quantity."""
    rows = np.flatnonzero(~np.isnan(economy.curves.intercept))
    lines, node = economy.curves.take(rows), economy.curve_node[rows]
    on_curve = lines.price(traded[rows]) + wedge[rows]
    sells, trades = rows < len(economy.supply), traded[rows] > 0
    low = np.where(trades | ~sells, on_curve, -np.inf)
    high = np.where(np.where(sells, ~full[rows], trades), on_curve, np.inf)
    price = quoted.copy()
    price[node] = np.clip(np.where(np.isnan(quoted[node]), on_curve, quoted[node]), low, high)
    for hub in np.flatnonzero(np.bincount(node) > 1):
        price[hub] = _between_lines(economy, rows[node == hub], traded, wedge, on_curve[node == hub])
    return price


def _between_lines(economy: Economy, pair: Indices, traded: Array, wedge: Array, ends: Array) -> float:
    """The price at which a hub's source and market leave the net trade that was observed."""
    lines, capacity, net = economy.curves.take(pair), economy.capacity[pair[0]], -np.diff(traded[pair])[0]

    def excess(price: float) -> float:
        supply, demand = np.minimum(lines.quantity(price - wedge[pair]), [min(capacity, 1e150), 1e150])
        return supply - demand - net

    room = 1e-9 * np.abs(ends).max()
    low, high = ends.min() - room, ends.max() + room
    if excess(low) * excess(high) >= 0:
        return float(ends.max() if excess(high) < 0 else ends.min())
    return brentq(excess, low, high, xtol=1e-6 * room, maxiter=500)


def _from_neighbours(economy: Economy, price: Array, flow: Array, level: Array) -> Array:
    """The missing prices that leave the least unexplained, by least squares weighted by turnover."""
    missing = np.isnan(price)
    if not missing.any():
        return price
    routes, processes, scales = economy.routes, economy.processes, good_scales(economy)
    usual, size = scales.price[economy.nodes.good], scales.size[economy.nodes.good]
    start = np.where(missing, usual, price)
    each, shape = np.arange(len(routes)), (len(routes), len(price))
    arriving = sparse.csr_array((1 - routes.loss, (each, routes.destination)), shape=shape)
    leaving = sparse.csr_array((routes.markup, (each, routes.origin)), shape=shape)
    effect = sparse.vstack([arriving - leaving, processes.recipes], format="csc")
    profit = np.concatenate([routes.profit(start, flow), processes.profit(start, level)])
    value = np.concatenate([usual[routes.origin], abs(processes.recipes) @ usual / 2])
    worth = np.median(usual * size)
    weight = (np.concatenate([flow, level]) * value + IDLE_WEIGHT * worth) / value**2
    effect = effect[:, np.flatnonzero(missing)] @ sparse.diags_array(usual[missing])
    normal = effect.T @ sparse.diags_array(weight) @ effect
    anchor = sparse.diags_array(1e-12 * normal.diagonal() + 1e-3 * IDLE_WEIGHT * worth)
    start[missing] -= usual[missing] * spsolve((normal + anchor).tocsc(), effect.T @ (weight * profit))
    return start
