"""All that the traders know and the government does not, as bare arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from equilibrium.model.curves import Curves
from equilibrium.model.network import Nodes, Processes, Quotas, Routes
from solvers.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Economy:
    """Curves and activities, attached to nodes.

    `supply` has a curve for each row of the sources table, which sells at its `source_node` up to its
    `capacity`. `demand` has one for each row of the markets table, which buys at its `market_node`.
    """

    nodes: Nodes
    supply: Curves
    demand: Curves
    source_node: Indices
    market_node: Indices
    capacity: Array
    routes: Routes
    processes: Processes
    quotas: Quotas

    @classmethod
    def one_good(cls, supply: Curves, demand: Curves, routes: Routes) -> Self:
        """A market with no hubs, whose nodes are the sources and then the markets."""
        sources, count = len(supply), len(supply) + len(demand)
        each = np.arange(count)
        nodes = Nodes(each, np.zeros(count, np.intp), np.zeros(count, bool))
        return cls(
            nodes, supply, demand, each[:sources], each[sources:], np.full(sources, np.inf), routes,
            Processes.none(count), Quotas.none(),
        )  # fmt: skip

    @cached_property
    def curves(self) -> Curves:
        """The supply curves and then the demand curves, in the order of a policy's taxes and subsidies."""
        return self.supply + self.demand

    @cached_property
    def curve_node(self) -> Indices:
        """The node of each of `curves`."""
        return np.concatenate([self.source_node, self.market_node])
