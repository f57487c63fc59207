"""Feasibility of a pure network, by the max-flow min-cut theorem (Ford and Fulkerson, 1956).

Where goods only move, and only demand has lower bounds, the needs can be met unless some set of nodes needs
more than its own sources and the full routes into it can bring (Gale, Pacific J. Math. 7, 1957).
"""

import numpy as np

from equilibrium.policy.infeasibility.minimum_cut import starved_nodes
from equilibrium.policy.infeasibility.requirements import Requirements
from solvers.arrays import Array


def is_pure_network(required: Requirements) -> bool:
    economy = required.economy
    if len(economy.processes) or len(economy.quotas) or required.totals or economy.supply.fixed.any():
        return False
    return not (economy.routes.loss.any() or economy.routes.min_flow.any())


def minimum_cut(required: Requirements) -> Array:
    """Multipliers for a certificate: 1 at the nodes on the starved side of each good's minimum cut."""
    economy = required.economy
    routes, nodes, count = economy.routes, economy.nodes, len(economy.nodes)
    needs = np.bincount(economy.market_node, required.demand.lower.amount, count)
    needy = np.flatnonzero(needs)
    useful = np.flatnonzero((routes.capacity > 0) & (nodes.hub | (needs > 0))[routes.destination])
    tail = np.concatenate([np.full(len(economy.supply), count), routes.origin[useful], needy])
    head = np.concatenate([economy.source_node, routes.destination[useful], np.full(len(needy), count + 1)])
    capacity = np.concatenate([required.supply.upper.amount, routes.capacity[useful], needs[needy]])
    # Each good is measured against its own needs, whatever its unit.
    size = np.bincount(nodes.good, needs)[nodes.good]
    size[size == 0] = 1.0
    return starved_nodes(tail, head, capacity / size[np.minimum(tail, head)], count + 2)[:count] / size
