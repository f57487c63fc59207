"""Trading blocs: the connected components of the network of used routes and running processes."""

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
    """A label for each of the economy's curves, shared by those that trade with each other."""
    routes, nodes = economy.routes.take(outcome.used), len(economy.nodes)
    parts = economy.processes.recipes.tocoo()
    running = outcome.level[parts.row] > 0
    first = np.concatenate([routes.origin, parts.col[running]])
    second = np.concatenate([routes.destination, nodes + parts.row[running]])
    return groups(first, second, nodes + len(economy.processes))[economy.curve_node]
