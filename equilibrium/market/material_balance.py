"""The material balance of a network as one sparse system, A z = 0.

z holds each source's supply, each market's demand, each route's flow and each process's level. A has a row
for each node, with what one unit of each figure gives to it (Koopmans, Activity Analysis of Production and
Allocation, 1951). A weighted total, such as a quota's use, is one more figure and one more row.
"""

from collections.abc import Sized
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA
from solvers.arrays import Array, Indices


class Layout(NamedTuple):
    """Where each kind of figure lies in z. Totals follow the last."""

    supply: slice
    demand: slice
    flow: slice
    level: slice

    @classmethod
    def of(cls, economy: Economy) -> Self:
        parts: tuple[Sized, ...] = economy.supply, economy.demand, economy.routes, economy.processes
        ends = np.cumsum([0, *(len(part) for part in parts)]).tolist()
        return cls(*map(slice, ends, ends[1:]))

    @property
    def size(self) -> int:
        return self.level.stop


@dataclass(frozen=True, eq=False)
class Balance:
    """`matrix` is A. `row_size` is an ordinary quantity for each row, in that row's own unit."""

    matrix: sparse.csc_array
    row_size: Array

    @classmethod
    def of(cls, economy: Economy, known: Array, taken: Array | float = 1.0) -> Self:
        """`known` has whatever sizes are known of `economy.curves`. A unit shipped uses up `taken` units."""
        routes, nodes = economy.routes, len(economy.nodes)
        signs = np.repeat([1.0, -1.0], [len(economy.supply), len(economy.demand)])
        curves = (signs, economy.curve_node, np.arange(len(signs) + 1))
        amounts = np.column_stack([np.broadcast_to(-taken, len(routes)), 1 - routes.loss]).ravel()
        ends = np.column_stack([routes.origin, routes.destination]).ravel()
        blocks = [
            sparse.csc_array(curves, shape=(nodes, len(signs))),
            sparse.csc_array((amounts, ends, np.arange(0, len(ends) + 1, 2)), shape=(nodes, len(routes))),
            sparse.csc_array(economy.processes.recipes.T),
        ]
        return cls(sparse.hstack(blocks, format="csc"), good_sizes(economy, known)[economy.nodes.good])

    @property
    def column_size(self) -> Array:
        """The amount of each figure that moves its rows by about their size."""
        reach = (1 / self.row_size) @ abs(self.matrix)
        return 1 / np.where(reach > 0, reach, 1.0)

    def with_totals(self, weights: sparse.csr_array) -> Self:
        """One more figure for each row of `weights`: that weighted sum of the figures so far."""
        count = weights.shape[0]
        if not count:
            return self
        sizes = abs(weights) @ self.column_size / np.maximum(np.diff(weights.indptr), 1)
        matrix = sparse.block_array([[self.matrix, None], [weights, -sparse.eye_array(count)]], format="csc")
        return type(self)(matrix, np.concatenate([self.row_size, np.where(sizes > 0, sizes, 1.0)]))


def quota_weights(economy: Economy) -> sparse.csr_array:
    """The totals that are the quotas' use."""
    layout, quota = Layout.of(economy), economy.routes.quota
    users = np.flatnonzero(quota != NO_QUOTA)
    entries = np.ones(len(users)), (quota[users], users + layout.flow.start)
    return sparse.csr_array(entries, shape=(len(economy.quotas), layout.size))


def good_sizes(economy: Economy, known: Array) -> Array:
    """An ordinary quantity of each good: the geometric mean of those known, or else what recipes suggest.

    The second is least squares in logarithms, as in Curtis and Reid's scaling (IMA J. Appl. Math. 10, 1972).
    """
    good = economy.nodes.good
    count = int(good.max()) + 1
    given = np.flatnonzero((known > 0) & (known < np.inf))
    logs, found = _means(good[economy.curve_node[given]], np.log(known[given]), count)
    recipes = economy.processes.recipes.tocoo()
    if found.all() or not recipes.data.any():
        return np.exp(logs)
    real = recipes.data != 0
    process, part, amount = recipes.row[real], good[recipes.col[real]], np.log(np.abs(recipes.data[real]))
    centre, parts = _means(process, amount, len(economy.processes))
    member = sparse.csr_array((np.ones(len(part)), (process, part)), shape=(len(parts), count))
    uses = np.bincount(part, minlength=count)
    anchor = np.where(found > 0, 1e3 * (uses + 1), 1e-6)
    shared = member.T @ sparse.diags_array(1 / np.maximum(parts, 1)) @ member
    pull = anchor * logs + np.bincount(part, amount - centre[process], count)
    return np.exp(np.atleast_1d(spsolve((sparse.diags_array(uses + anchor) - shared).tocsc(), pull)))


def _means(label: Indices, values: Array, count: int) -> tuple[Array, Indices]:
    members = np.bincount(label, minlength=count)
    return np.bincount(label, values, count) / np.maximum(members, 1), members
