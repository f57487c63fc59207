"""A rough scenario as a prior for the learning method."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.policy.learning.evidence import Prior
from solvers.arrays import Array

LEAST_ELASTICITY, MOST_ELASTICITY = 0.02, 20.0


def prior_of(economy: Economy, targets: Targets) -> Prior:
    """The prior's curves and freight at its own baseline. A curve that is idle there counts as typical."""
    baseline = clear(economy, targets.base_tax, targets.base_subsidy)
    if not baseline.converged:
        raise InputError(
            f"The prior's own market has no equilibrium. {baseline.reason} Correct it, or omit it."
        )
    price = baseline.price
    quantity = np.concatenate([baseline.supply, baseline.demand])
    usable = np.isfinite(price) & (price > 0) & (quantity > 0)
    if not usable.any():
        raise InputError("Nothing is traded at a positive price in the prior. Correct it, or omit it.")
    with np.errstate(all="ignore"):
        elasticity = economy.curves.response(price, quantity) * price / quantity
    elasticity = np.clip(np.nan_to_num(elasticity), LEAST_ELASTICITY, MOST_ELASTICITY)
    node_price = baseline.node_price[economy.curve_node]
    return Prior(
        np.where(usable, price, np.median(price[usable])),
        np.where(usable, elasticity, np.median(elasticity[usable])),
        economy.curves.shape == "isoelastic",
        node_price,
        _freight(economy, baseline),
    )


def check_regions(prior: Scenario, sources: Iterable[str] | int, markets: Iterable[str] | int) -> None:
    """Refuse a prior whose regions are not these. Where they have no names, only their number is known."""
    cure = "Give a prior with the same regions in the same order."
    labels = np.split(np.array(prior.curve_labels), [len(prior.source_names)])
    sides = ("source", "market"), (sources, markets), (prior.source_names, prior.market_names), labels
    for side, given, names, labelled in zip(*sides, strict=True):
        wanted = [] if isinstance(given, int) else list(given)
        for at, (mine, name, label) in enumerate(zip(wanted, names, labelled, strict=False), start=1):
            if mine not in (name, label):
                raise InputError(
                    f"The prior's {side} {at} is {str(label)!r}, but the targets' is {mine!r}. {cure}"
                )
        if (count := given if isinstance(given, int) else len(wanted)) != len(names):
            raise InputError(f"The prior lists {len(names)} in its {side}s, but the targets {count}. {cure}")


def _freight(economy: Economy, baseline: Outcome) -> Array:
    """The price gap at which each source would sell to each market: today's, plus the least loss."""
    routes, prices, count = economy.routes, baseline.node_price, len(economy.nodes)
    with np.errstate(invalid="ignore"):
        loss = np.nan_to_num(-routes.profit(prices, baseline.flow_on_all(len(routes))), nan=np.inf)
        gap = prices[economy.market_node] - prices[economy.source_node, None]
    order = np.argsort(loss)  # Of parallel routes, the first is then the best.
    best = order[np.unique((routes.origin * count + routes.destination)[order], return_index=True)[1]]
    ends = routes.origin[best], routes.destination[best]
    graph = sparse.csr_array((np.maximum(loss[best], 1e-300), ends), shape=(count, count))
    return np.nan_to_num(gap) + dijkstra(graph, indices=economy.source_node)[:, economy.market_node]
