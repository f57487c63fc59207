"""The Jacobian of one Newton step on the prices, AᵀD B + a diagonal + the cross effects, and its solution.

It is sparse, with one unknown for each node, and unsymmetric under tariff rates or uneven cross effects. On a
bipartite network it is diagonal within each side, so the larger side is eliminated, and only its Schur
complement on the smaller side is solved for.
"""

from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgesv
from scipy.sparse.linalg import bicgstab, splu

from equilibrium.market.standard_form import Activities, StandardForm
from solvers.arrays import Array, Indices

Matrix: TypeAlias = Array | sparse.csr_array

DENSE_PAIRS = 20_000  # Up to this many source-market pairs, sparse storage costs more than it saves.
DENSE_SIDE = 1_000  # No larger matrix is ever held as a dense one.
DENSE_FILL = 0.02
LOOPS = 1.15  # With more active routes than this to a node, the factors of a large network may fill in.
PIVOT = 1e-13  # Of a node's diagonal. A response that rounding erases would leave no pivot.


class NewtonSystem:
    """`balance` is Aᵀ."""

    def __init__(self, activities: Activities) -> None:
        self._activities = activities
        self.balance = activities.quantity.T.tocsr()
        self._row_lengths = np.diff(activities.price.indptr)

    @staticmethod
    def of(form: StandardForm, activities: Activities) -> "NewtonSystem":
        if form.size == len(form.economy.curves) and not len(form.shared):
            return BipartiteSystem(activities, form.economy.curve_node, len(form.economy.supply))
        return NewtonSystem(activities)

    def solve(
        self, curve_rate: Array, rate: Array, own: Array, cross: sparse.csr_array | None, right: Array
    ) -> Array:
        """The change of prices that moves each node's imbalance by `right`. D holds the two rates."""
        price = self._activities.price
        weights = np.repeat(np.concatenate([curve_rate, rate]), self._row_lengths)
        matrix = self.balance @ sparse.csr_array(
            (weights * price.data, price.indices, price.indptr), price.shape
        )
        if cross is not None:
            matrix = matrix + cross
        extra = np.maximum(own, PIVOT * np.abs(matrix.diagonal()))
        return _solve(extra, matrix, right, many_loops=np.count_nonzero(rate) > LOOPS * len(own))


class BipartiteSystem(NewtonSystem):
    """Each node has one curve, and each activity is a route from a source's node to a market's."""

    def __init__(self, activities: Activities, curve_node: Indices, sources: int) -> None:
        self.balance, self._sources, first = activities.quantity.T, sources, len(curve_node)
        ends = activities.price.indices[first:].astype(np.intp)
        self._source, self._market = ends[::2], ends[1::2] - sources
        self._markup, self._kept = -activities.price.data[first::2], activities.price.data[first + 1 :: 2]

    def solve(
        self, curve_rate: Array, rate: Array, own: Array, cross: sparse.csr_array | None, right: Array
    ) -> Array:
        active, sources, markets = rate.nonzero()[0], self._sources, len(own) - self._sources
        rows, columns, share = self._source[active], self._market[active], self._kept[active]
        above, bought = rate[active] * share, rate[active] * self._markup[active]
        tied = np.concatenate(
            [np.bincount(rows, bought, sources), np.bincount(columns, above * share, markets)]
        )
        diagonal, below = tied + np.maximum(own + curve_rate, PIVOT * tied), bought * share
        kept, dropped = slice(sources), slice(sources, None)
        if sources > markets:
            rows, columns, above, below, kept, dropped = columns, rows, below, above, dropped, kept

        shape = min(sources, markets), max(sources, markets)
        upper = _matrix(-above / diagonal[dropped][columns], rows, columns, shape)
        lower = _matrix(below, columns, rows, shape[::-1])
        reduced = diagonal[kept], upper @ lower, right[kept] - upper @ right[dropped]
        change = np.empty(len(own))
        change[kept] = _solve(*reduced, many_loops=len(rows) > LOOPS * len(own))
        change[dropped] = (right[dropped] + lower @ change[kept]) / diagonal[dropped]
        return change


def _matrix(values: Array, rows: Indices, columns: Indices, shape: tuple[int, int]) -> Matrix:
    """Entries in the same place, as of parallel routes, add up."""
    if min(shape) > DENSE_SIDE or shape[0] * shape[1] > max(DENSE_PAIRS, 10 * len(values)):
        return sparse.csr_array((values, (rows, columns)), shape)
    return (
        np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])
        .reshape(shape)
        .astype(float, copy=False)
    )


def _solve(diagonal: Array, rest: Matrix, right: Array, many_loops: bool) -> Array:
    """Solve (diag(diagonal) + rest) x = right."""
    size = len(diagonal)
    if not isinstance(rest, np.ndarray):
        if size > DENSE_SIDE or (size > 150 and rest.nnz < DENSE_FILL * size**2):
            return _solve_sparse(sparse.diags_array(diagonal) + rest, right, many_loops and size > DENSE_SIDE)
        rest = rest.toarray()
    rest.flat[:: size + 1] += diagonal
    unit = 1 / np.sqrt(np.abs(rest.diagonal()))  # Otherwise the goods' units would choose the pivots.
    return unit * dgesv(rest * unit * unit[:, None], unit * right)[2]


def _solve_sparse(matrix: sparse.csr_array, right: Array, iterate: bool) -> Array:
    """The networks whose factors fill in most are those on which an iteration converges fastest."""
    if iterate:
        scale = sparse.diags_array(1 / matrix.diagonal())
        scaled = scale @ right
        size = np.abs(scaled).max() or 1.0
        answer, failed = bicgstab(scale @ matrix, scaled / size, rtol=1e-4, maxiter=150)
        if not failed:
            return answer * size
    options = {"SymmetricMode": True}
    try:
        factors = splu(
            matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options=options
        )
    except RuntimeError:  # Singular, or overflowed: Jacobi's step is one that can always be taken.
        return right / matrix.diagonal()
    return factors.solve(right)
