"""The Jacobian of one Newton step on the prices, AᵀD B + a diagonal + the cross effects, and its solution.

It is sparse, with one unknown for each node, and unsymmetric under tariff rates or uneven cross effects. On a
bipartite network it is diagonal within each side, so the larger side is eliminated, and only its Schur
complement on the smaller side is solved for.
"""

from functools import cache
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse.linalg import bicgstab, splu

from equilibrium.market.standard_form import Activities, StandardForm
from solvers.arrays import Array, Indices, Map

Matrix: TypeAlias = Array | sparse.csr_array

DENSE_PAIRS = 20_000  # Up to this many source-market pairs, sparse storage costs more than it saves.
DENSE_SIDE = 1_000  # No larger matrix is ever held as a dense one.
DENSE_FILL = 0.02
LARGE = 2_500  # Up to this many unknowns, factors cost less than an iteration's overhead.
LOOPS = 1.15  # With more active routes than this to a node, the factors of a large network may fill in.
PIVOT = 1e-13  # Of a node's diagonal. A response that rounding erases would leave no pivot.


class NewtonSystem:
    """`balance` is Aᵀ. Where each product of an entry of A and one of B goes is worked out once."""

    def __init__(self, activities: Activities) -> None:
        quantity, price = activities.quantity, activities.price
        self.balance, size = quantity.T, price.shape[1]
        lengths = np.diff(price.indptr)
        self._activity = np.repeat(np.arange(len(lengths)), lengths**2)
        pair = np.arange(len(self._activity)) - (np.cumsum(lengths**2) - lengths**2)[self._activity]
        first, second = np.divmod(pair, lengths[self._activity]) + price.indptr[self._activity]
        self._product = quantity.data[first] * price.data[second]
        cells = price.indices[first].astype(np.int64) * size + price.indices[second]
        cells, place = np.unique(np.concatenate([np.arange(size) * (size + 1), cells]), return_inverse=True)
        self._diagonal, self._place = place[:size], place[size:]
        self._columns = (cells % size).astype(np.int32)
        self._starts = np.searchsorted(cells, np.arange(size + 1) * size)

    @staticmethod
    def of(form: StandardForm, activities: Activities) -> "NewtonSystem":
        if form.size == len(form.economy.curves) and not len(form.shared):
            return BipartiteSystem(activities, form.economy.curve_node, len(form.economy.supply))
        return NewtonSystem(activities)

    def inverse(
        self, curve_rate: Array, rate: Array, own: Array, cross: sparse.csr_array | None, exact: bool = False
    ) -> Map:
        """From a change in each node's imbalance to the change of prices that makes it. D holds the rates."""
        weights = np.concatenate([curve_rate, rate])[self._activity] * self._product
        values, size = np.bincount(self._place, weights, len(self._columns)), len(own)
        values[self._diagonal] += np.maximum(own, PIVOT * np.abs(values[self._diagonal]))
        kept = values.nonzero()[0]
        starts = np.searchsorted(kept, self._starts).astype(np.int32)
        matrix = sparse.csr_array((values[kept], self._columns[kept], starts), (size, size))
        many_loops = int(np.count_nonzero(rate)) > LOOPS * size
        return _inverse(matrix if cross is None else matrix + cross, iterate=many_loops and not exact)


class BipartiteSystem(NewtonSystem):
    """Each node has one curve, and each activity is a route from a source's node to a market's."""

    def __init__(self, activities: Activities, curve_node: Indices, sources: int) -> None:
        self.balance, self._sources, first = activities.quantity.T, sources, len(curve_node)
        ends = activities.price.indices[first:].astype(np.intp)
        self._source, self._market = ends[::2], ends[1::2] - sources
        self._markup, self._kept = -activities.price.data[first::2], activities.price.data[first + 1 :: 2]

    def inverse(
        self, curve_rate: Array, rate: Array, own: Array, cross: sparse.csr_array | None, exact: bool = False
    ) -> Map:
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
        reduced = _inverse(
            _with_diagonal(upper @ lower, diagonal[kept]), iterate=not exact and len(rows) > LOOPS * len(own)
        )

        def solve(right: Array) -> Array:
            change = np.empty(len(own))
            change[kept] = reduced(right[kept] - upper @ right[dropped])
            change[dropped] = (right[dropped] + lower @ change[kept]) / diagonal[dropped]
            return change

        return solve


def _matrix(values: Array, rows: Indices, columns: Indices, shape: tuple[int, int]) -> Matrix:
    """Entries in the same place, as of parallel routes, add up."""
    if min(shape) > DENSE_SIDE or shape[0] * shape[1] > max(DENSE_PAIRS, 10 * len(values)):
        return sparse.csr_array((values, (rows, columns)), shape)
    return (
        np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])
        .reshape(shape)
        .astype(float, copy=False)
    )


def _with_diagonal(matrix: Matrix, diagonal: Array) -> Matrix:
    size = len(diagonal)
    if not isinstance(matrix, np.ndarray):
        if not _is_dense(matrix):
            each = np.arange(size + 1, dtype=np.int32)
            return matrix + sparse.csr_array((diagonal, each[:-1], each), matrix.shape)
        matrix = matrix.toarray()
    matrix.flat[:: size + 1] += diagonal
    return matrix


def _is_dense(matrix: sparse.csr_array) -> bool:
    size = matrix.shape[0]
    return size <= DENSE_SIDE and (size <= 150 or matrix.nnz >= DENSE_FILL * size**2)


def _inverse(matrix: Matrix, iterate: bool) -> Map:
    if not isinstance(matrix, np.ndarray):
        if not _is_dense(matrix):
            return _by_iteration(matrix) if iterate and matrix.shape[0] > LARGE else _by_factors(matrix)
        matrix = matrix.toarray()
    unit = 1 / np.sqrt(np.abs(matrix.diagonal()))  # Otherwise the goods' units would choose the pivots.
    factors, pivots, _ = dgetrf(matrix * unit * unit[:, None])
    return lambda right: unit * dgetrs(factors, pivots, unit * right)[0]


def _by_iteration(matrix: sparse.csr_array) -> Map:
    """The networks whose factors fill in most are those on which an iteration converges fastest."""
    scale = sparse.diags_array(1 / matrix.diagonal())
    factors = cache(lambda: _by_factors(matrix))

    def solve(right: Array) -> Array:
        scaled = scale @ right
        size = np.abs(scaled).max() or 1.0
        answer, failed = bicgstab(scale @ matrix, scaled / size, rtol=1e-4, maxiter=150)
        return factors()(right) if failed else answer * size

    return solve


def _by_factors(matrix: sparse.csr_array) -> Map:
    options = {"SymmetricMode": True, "Equil": False}
    try:
        factors = splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options=options)
    except RuntimeError:  # Singular, or overflowed: Jacobi's step is one that can always be taken.
        return lambda right: right / matrix.diagonal()
    return lambda right: factors.solve(right, "T")
