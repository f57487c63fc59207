"""Which regions are tied together by trade."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from solvers.arrays import Indices


def groups(first: Indices, second: Indices, count: int) -> Indices:
    """A label for each of `count` nodes, shared by those that the pairs link."""
    links = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def trading_blocs(economy: Economy, outcome: Outcome) -> Indices:
    """A label for each region, sources before markets, shared by those that used routes link."""
    routes, sources = economy.routes.take(outcome.used), len(economy.supply)
    return groups(routes.origin, routes.destination, sources + len(economy.demand))
