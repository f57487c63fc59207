"""The smallest taxes and subsidies that bring about given flows.

Where every region of a trading bloc is held at its target, the same amount can be added to all its taxes
and subsidies and no trader notices. Likewise any tax past the one that shuts a source has the same effect.
The cuts that change no flow obey one inequality for each route, and have a greatest solution.
"""

from dataclasses import replace

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.network import Routes
from equilibrium.model.targets import Targets
from solvers.arrays import Array

NEGLIGIBLE = 1e-10  # As a share of the price.


def with_smallest_policy(economy: Economy, targets: Targets, outcome: Outcome, rtol: float) -> Outcome:
    """The same trade under the least policy. A region that misses its target stays at its ceiling."""
    policy, prices = outcome.policy, outcome.node_price
    cut = np.where(targets.margins(outcome.supply, outcome.demand) < -rtol, 0.0, policy)
    sources = len(economy.supply)
    # The used routes are few, and nearly always prove on their own that nothing can be cut.
    cut = _greatest_cut(economy.routes.take(outcome.used), outcome.flow, prices, cut, sources)
    if not cut.any():
        return outcome
    flow = outcome.flow_on_all(len(economy.routes))
    policy -= _greatest_cut(economy.routes, flow, prices, cut, sources)
    policy[policy <= NEGLIGIBLE * outcome.policy] = 0.0
    return replace(
        outcome, tax=policy[:sources], subsidy=policy[sources:], node_price=prices - outcome.policy + policy
    )


def _greatest_cut(routes: Routes, flow: Array, prices: Array, cut: Array, sources: int) -> Array:
    """Lower `cut`, as Bellman and Ford would, until it makes no route gain goods or lose them."""
    market, markup = routes.destination, 1 + routes.tariff_rate
    loss = (routes.markup * routes.border_price(prices, flow) + routes.tariff) - prices[market]
    spare = np.flatnonzero((flow < routes.capacity) & (loss < markup * cut[routes.origin]))
    used = np.flatnonzero(flow)
    unused_loss = np.where(flow[spare] > 0, 0.0, np.maximum(loss[spare], 0.0))
    rent = np.where(flow[used] < routes.capacity[used], 0.0, np.maximum(-loss[used], 0.0))
    # Each inequality reads: cut[bound] ≤ factor · cut[by] + allowance.
    bound = np.concatenate([routes.origin[spare], market[used]])
    by = np.concatenate([market[spare], routes.origin[used]])
    factor = np.concatenate([1 / markup[spare], markup[used]])
    allowance = np.concatenate([unused_loss / markup[spare], rent])
    for _ in range(len(cut) + 100):
        lower = cut.copy()
        np.minimum.at(lower, bound, factor * cut[by] + allowance)
        if not lower.any() or (cut - lower <= 1e-15 * cut).all():
            return lower
        cut = lower
    # Only a loop of used routes with unlike tariff rates shrinks the cut for ever, and its limit is 0.
    return np.zeros(len(cut))
