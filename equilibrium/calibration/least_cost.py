"""The cheapest flows and levels that carry given supplies to given demands.

This is Hitchcock's transportation problem (J. Math. Phys. 20, 1941) with processes and rising costs. It is
also the equilibrium of a market whose curves are all fixed, so the market's own solver finds it, and quickly.
HiGHS takes the cases that it cannot, at constant costs.
"""

from dataclasses import replace

import numpy as np

from equilibrium.market.clearing import clear
from equilibrium.market.linear_programme import minimise
from equilibrium.market.material_balance import Balance, Layout, quota_weights
from equilibrium.market.outcome import Outcome
from equilibrium.market.scales import good_scales
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from solvers.arrays import Array


def least_cost(economy: Economy, balance: Balance, price: Array, lower: Array, upper: Array) -> Array | None:
    """The figures, as `balance` orders them, or None. The bounds fix every supply and demand.

    A duty is valued at the node's `price`, or at its good's usual one where that is NaN.
    """
    layout, routes = Layout.of(economy), economy.routes
    price = np.where(np.isnan(price), good_scales(economy).price[economy.nodes.good], price)
    cost = np.zeros(len(lower))
    cost[layout.flow], cost[layout.level] = routes.cost + routes.duty(price, 0.0), economy.processes.cost
    if not lower[layout.level].any():  # The market knows no least level for a process.
        none = np.zeros(len(routes))
        costs = replace(routes, cost=cost[layout.flow], slope=routes.markup * routes.slope, tariff=none)
        rigid = replace(
            economy,
            supply=_fixed(economy.supply, lower[layout.supply]),
            demand=_fixed(economy.demand, lower[layout.demand]),
            routes=replace(costs, tariff_rate=none, min_flow=lower[layout.flow], capacity=upper[layout.flow]),
            processes=replace(economy.processes, capacity=upper[layout.level]),
        )
        outcome = clear(rigid, np.zeros(len(economy.supply)), np.zeros(len(economy.demand)))
        if outcome.converged:
            return figures_of(economy, outcome)
    slack = np.where(lower == upper, 1e-10 * lower, 0.0)
    optimum = minimise(balance, cost * (lower < upper), lower - slack, upper + slack)
    return optimum.figures if optimum else None


def figures_of(economy: Economy, outcome: Outcome) -> Array:
    """An outcome's supplies, demands, flows and levels, and then each quota's use."""
    flow = outcome.flow_on_all(len(economy.routes))
    figures = np.concatenate([outcome.supply, outcome.demand, flow, outcome.level])
    return np.append(figures, quota_weights(economy) @ figures)


def _fixed(curves: Curves, quantity: Array) -> Curves:
    blank = np.full(len(curves), np.nan)
    return Curves(
        curves.sign, np.full(len(curves), "fixed"), blank, blank, curves.base_price, quantity, blank
    )
