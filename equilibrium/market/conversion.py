"""Between an iterate of the standard form and an outcome in an economist's terms."""

import numpy as np

from equilibrium.market.conditions import net_inflow
from equilibrium.market.outcome import Outcome
from equilibrium.market.scales import Scales
from equilibrium.market.standard_form import Iterate, StandardForm
from equilibrium.model.network import NO_QUOTA
from solvers.arrays import Array
from solvers.result import Status


def outcome_of(form: StandardForm, iterate: Iterate) -> Outcome:
    """The outcome, not yet measured. Away from hubs, its quantities and prices are read off the flows."""
    economy, curves, bounds = form.economy, form.economy.curves, form.bounds
    sources, node = len(economy.supply), economy.curve_node
    nodes, _, _, linked = form.parts
    quota_rent, group_policy = np.split(_permit_prices(form, iterate), [len(economy.quotas)])
    joint = group_policy @ form.groups.weights if bounds.groups else 0.0

    amount, at_hub = iterate.excess_supply, economy.nodes.hub[node]
    full = np.zeros(len(curves), bool) if form.physical_bounds is None else amount >= form.physical_bounds[1]
    shipped = net_inflow(economy, economy.routes.take(iterate.used), iterate.flow)[node]
    quantity = np.abs(np.where(at_hub | full, amount, shipped))

    price = np.empty(len(curves))
    if curves.system:
        price[curves.system.rows] = iterate.prices[linked]
    price = curves.price(quantity, price)
    faced = iterate.prices[node] - joint
    own = (iterate.bounds or bounds).instruments(faced, price, amount)
    price = np.where(curves.fixed, faced - own, price)
    rent = np.where(full & ~curves.fixed, np.maximum(faced - own - price, 0.0), 0.0)
    policy, node_price = own + joint, iterate.prices[nodes].copy()
    node_price[node[~at_hub]] = (price + policy + rent)[~at_hub]
    return Outcome(
        policy[:sources], policy[sources:], quantity[:sources], quantity[sources:], price[:sources],
        price[sources:], rent[:sources], node_price, iterate.levels[: len(economy.processes)], quota_rent,
        iterate.used, iterate.flow, Status.STALLED, "", np.inf, iterate.steps, group_policy,
    )  # fmt: skip


def _permit_prices(form: StandardForm, iterate: Iterate) -> Array:
    """Exactly 0 where permits are thrown away, and exactly the ceiling where more are issued."""
    count = len(form.permits)
    if not count:
        return np.empty(0)
    spare, issued = np.split(iterate.levels[len(form.economy.processes) :], [count])
    ceiling = np.concatenate([np.full(len(form.economy.quotas), np.inf), form.groups.ceiling])
    short = -spare
    short[len(form.economy.quotas) + form.ceilinged] += issued
    return np.where(
        short < 0, 0.0, np.where(short > 0, ceiling, np.clip(iterate.prices[form.permits], 0, ceiling))
    )


def iterate_of(form: StandardForm, outcome: Outcome) -> Iterate:
    """An outcome on the same network as a starting point, within this problem's bounds."""
    economy, routes, groups = form.economy, form.economy.routes, form.bounds.groups
    nodes, quotas, _, linked = form.parts
    prices = np.zeros(form.size)
    prices[nodes], prices[quotas] = outcome.node_price, outcome.quota_rent
    if groups and len(outcome.group_policy) == len(groups):
        prices[form.parts[2]] = outcome.group_policy
    if system := economy.curves.system:
        price = outcome.price[system.rows]
        prices[linked] = np.where(system.logarithmic & ~(price > 0), system.base_price, price)
    if not (finite := np.isfinite(prices)).all():
        prices = np.where(finite, prices, Scales.guess(form).prices)

    used, flow = outcome.used, outcome.flow
    if routes.min_flow.any():
        flow = np.maximum(outcome.flow_on_all(len(routes)), routes.min_flow)
        used, flow = np.flatnonzero(flow), flow[flow > 0]
    flow = np.minimum(flow, routes.capacity[used])
    amount = np.concatenate([outcome.supply, -outcome.demand])
    slack = form.endowment[form.permits]
    if economy.quotas:
        named = routes.quota[used] != NO_QUOTA
        slack -= np.bincount(routes.quota[used[named]], flow[named], len(slack))
    if groups:
        slack[len(economy.quotas) :] -= groups.weights @ amount
    # A permit that has a price is scarce: what seems spare of it is rounding, or will soon be gone.
    spare = np.where(prices[form.permits] > 0, 0.0, np.maximum(slack, 0.0))
    at = len(economy.quotas) + form.ceilinged
    issued = np.maximum(-slack[at], 0.0) * (prices[form.permits[at]] > 0)
    levels = np.concatenate([np.minimum(outcome.level, economy.processes.capacity), spare, issued])
    return Iterate(prices, amount, levels, used[flow > 0], flow[flow > 0])
