"""Clear a market under a given policy, or together with the policy that meets the targets."""

from dataclasses import replace

import numpy as np

from equilibrium.market.conditions import route_error, totals, unlimited_route
from equilibrium.market.levers import Levers
from equilibrium.market.outcome import Outcome
from equilibrium.market.proximal import Trade, proximal_trades
from equilibrium.market.smallest import with_smallest_policy
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.result import Status

TOLERANCE = 1e-9
STOPPING = Stopping(TOLERANCE, max_iterations=100)


def clear(economy: Economy, tax: Array, subsidy: Array, start: Outcome | None = None) -> Outcome:
    """What the traders do under a policy. `start` is an earlier outcome on the same routes."""
    return _clear(economy, Levers.fixed(tax, subsidy), None, start)


def clear_directly(
    economy: Economy, targets: Targets, start: Outcome | None = None, progress: Progress | None = None
) -> Outcome:
    """The smallest policy that meets the targets as far as its ceilings allow, and the trade under it."""
    outcome = _clear(economy, Levers.aimed_at(targets), targets, start, progress)
    return with_smallest_policy(economy, targets, outcome, TOLERANCE) if outcome.converged else outcome


def _clear(
    economy: Economy,
    levers: Levers,
    targets: Targets | None,
    start: Outcome | None,
    progress: Progress | None = None,
) -> Outcome:
    if unlimited_route(economy, levers) is not None:
        reason = "A route between flat curves pays however much is shipped, so trade has no limit."
        return Outcome.missing(economy, Status.UNBOUNDED, reason)
    trades = proximal_trades(economy, levers, _resume(economy, start))
    outcomes = (_judge(economy, levers, targets, trade) for trade in trades)
    # An absurd policy can overflow the prices. The residual then says so, and NumPy need not.
    with np.errstate(all="ignore"):
        run = drive(outcomes, lambda outcome: outcome.residual, STOPPING, progress=progress)
    if run.best is None:
        return Outcome.missing(economy, run.status, run.reason)
    return replace(run.best, status=run.status, reason=run.reason)


def _resume(economy: Economy, start: Outcome | None) -> Trade | None:
    if start is None or not start.converged or not len(start.used):
        return None
    prices = start.node_price.copy()
    prices[np.isinf(prices)] = prices[np.isfinite(prices)].max()
    still = economy.routes.capacity[start.used] > 0
    return Trade(prices, np.concatenate([start.supply, -start.demand]), start.used[still], start.flow[still])


def _judge(economy: Economy, levers: Levers, targets: Targets | None, trade: Trade) -> Outcome:
    """Read quantities and prices off the flows, as anyone checking the answer would, and measure them."""
    sources = len(economy.supply)
    routes = economy.routes.take(trade.used)
    quantity = totals(economy, routes, trade.flow)
    price = economy.curves.price(quantity)
    policy = levers.setting(trade.prices, price, trade.offer)
    supply, demand = quantity[:sources], quantity[sources:]
    error = route_error(economy, routes, trade.flow, policy)
    if targets is not None:
        error = max(error, targets.misses(policy, supply, demand).max())
    if error <= TOLERANCE:  # Only now are the idle routes worth a pass: there may be millions.
        flow = np.zeros(len(economy.routes))
        flow[trade.used] = trade.flow
        error = max(error, route_error(economy, economy.routes, flow, policy))
    return Outcome(
        policy[:sources], policy[sources:], supply, demand, price[:sources], price[sources:],
        np.zeros(sources), price + policy, np.empty(0), np.empty(0),
        trade.used, trade.flow, Status.STALLED, "", float(error), trade.steps,
    )  # fmt: skip
