"""Margins and slopes under which the observed routes and processes break even, and no others pay.

At the observed prices an activity leaves a gap: what it earns, less every cost that the user gave. The gap is
booked as a cost, as in Paris, Drogué and Anania, Calibrating spatial models of trade (Economic Modelling 28,
2011). A rising cost then makes the observed level the only one, as in positive mathematical programming
(Howitt, Amer. J. Agr. Econ. 77, 1995):

    slope  = value / (trade_elasticity · level)
    margin = gap − slope · level

On a route that slope is the buyers' attachment to a supplier. It is no part of the value at the border, so
the duty on the observed flow is the same whatever the elasticity.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.calibration.observations import is_home
from equilibrium.calibration.quantities import Quantities
from equilibrium.market.scales import good_scales
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA
from equilibrium.model.scenario import Scenario
from solvers.arrays import Array, Mask

CLEAR_LOSS = 0.05  # What an idle activity loses at least, as a share of the value that it would deliver.
TRICKLE = 0.01  # An idle activity responds as if it had this share of the trade at its smallest node.


class Costs(NamedTuple):
    """`unexplained` is the margin at the observed level, and `value` what one unit delivers.

    `slope` is NaN where none was fitted.
    """

    unexplained: Array
    margin: Array
    slope: Array
    value: Array


def route_costs(scenario: Scenario, price: Array, quantities: Quantities) -> Costs:
    economy, routes, flow = scenario.economy, scenario.economy.routes, quantities.flow
    gap = routes.profit(price, flow)
    rent = _quota_rents(economy, gap, quantities)
    banned = np.append(economy.quotas.quantity == 0, False)[routes.quota]
    turnover = _turnover(economy, quantities)
    return _costs(
        gap - np.append(rent, 0.0)[routes.quota],
        value=(1 - routes.loss) * _worth(economy, price)[routes.destination],
        level=flow,
        bounds=(routes.min_flow, np.where(banned, 0.0, routes.capacity)),
        trade=np.minimum(turnover[routes.origin], turnover[routes.destination]),
        sloped=(routes.steepness == 0) & ~_flat_home(economy, flow),
        elasticity=scenario.trade_elasticity,
    )


def process_costs(scenario: Scenario, price: Array, quantities: Quantities) -> Costs:
    economy, processes = scenario.economy, scenario.economy.processes
    worth, parts = _worth(economy, price), processes.recipes.tocoo()
    made, taken = processes.recipes.maximum(0) @ worth, -processes.recipes.minimum(0) @ worth
    trade = np.full(len(processes), np.inf)
    np.minimum.at(trade, parts.row, _turnover(economy, quantities)[parts.col] / np.abs(parts.data))
    return _costs(
        processes.profit(price, quantities.level),
        value=np.where(made > 0, made, taken),
        level=quantities.level,
        bounds=(np.zeros(len(processes)), processes.capacity),
        trade=trade,
        sloped=processes.slope == 0,
        elasticity=scenario.trade_elasticity,
    )


def _costs(
    gap: Array,
    value: Array,
    level: Array,
    bounds: tuple[Array, Array],
    trade: Array,
    sloped: Mask,
    elasticity: float,
) -> Costs:
    """At a bound, the bound explains a gap of one sign: a full route earns a rent, and a forced one loses."""
    idle, (low, high) = level == 0, bounds
    unexplained = np.where(idle, gap + CLEAR_LOSS * value, gap)
    unexplained = np.where(level <= low * (1 + 1e-9), np.maximum(unexplained, 0.0), unexplained)
    unexplained = np.where(level >= high * (1 - 1e-9), np.minimum(unexplained, 0.0), unexplained)
    unexplained = np.where(np.abs(unexplained) < 1e-13 * value, 0.0, unexplained)
    slope = np.where(sloped, value / (elasticity * np.where(idle, TRICKLE * trade, level)), np.nan)
    return Costs(unexplained, unexplained - np.nan_to_num(slope) * level, slope, value)


def _worth(economy: Economy, price: Array) -> Array:
    """A price to measure by, even where a glut has made the good worthless."""
    return np.maximum(np.abs(price), 0.01 * good_scales(economy).price[economy.nodes.good])


def _turnover(economy: Economy, quantities: Quantities) -> Array:
    """What passes through each node. One where nothing does counts as the smallest of its good."""
    routes, count, good = economy.routes, len(economy.nodes), economy.nodes.good
    both_ways = (
        np.bincount(economy.curve_node, quantities.traded, count)
        + np.bincount(routes.origin, quantities.flow, count)
        + np.bincount(routes.destination, (1 - routes.loss) * quantities.flow, count)
        + quantities.level @ abs(economy.processes.recipes)
    )
    least = good_scales(economy).size.copy()
    np.minimum.at(least, good[both_ways > 0], both_ways[both_ways > 0] / 2)
    return np.where(both_ways > 0, both_ways / 2, least[good])


def _flat_home(economy: Economy, flow: Array) -> Mask:
    """Home sales have no slope. Of parallel ones only the largest can go without, or they would tie."""
    home = np.flatnonzero(is_home(economy))
    home = home[np.argsort(-flow[home], kind="stable")]
    flat = np.zeros(len(flow), bool)
    flat[home[np.unique(economy.routes.origin[home], return_index=True)[1]]] = True
    return flat


def _quota_rents(economy: Economy, gap: Array, quantities: Quantities) -> Array:
    """A full quota's rent: the mean gap on its routes, less any that a parallel route outside it has too."""
    routes, count = economy.routes, len(economy.quotas)
    if not count:
        return np.empty(0)
    within = routes.quota != NO_QUOTA
    shared = np.where(quantities.flow > 0, gap, np.maximum(gap, 0.0))
    outside = pd.Series(np.where(within | (routes.capacity == 0), np.nan, shared))
    parallel = outside.groupby([routes.origin, routes.destination]).transform("min").fillna(0.0).to_numpy()
    earned = np.bincount(routes.quota[within], ((gap - parallel) * quantities.flow)[within], count)
    used = quantities.quota_use
    full = (used >= economy.quotas.quantity * (1 - 1e-9)) & (used > 0)
    return np.maximum(np.divide(earned, used, out=np.zeros(count), where=full), 0.0)
