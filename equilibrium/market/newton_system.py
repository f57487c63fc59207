"""The linear system of one Newton step on the prices.

A route that responds with weight w to its margin Δq − markup·Δp ties its source to its market. The matrix is
diagonal within each side, so the larger side is eliminated and only the smaller one is solved for. It is an
M-matrix, dominant by columns, and so is never singular, even where tariff rates make it unsymmetric.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dgesv
from scipy.sparse.linalg import bicgstab, splu

from solvers.arrays import Array, Indices

Matrix: TypeAlias = Array | sparse.csr_array

DENSE_PAIRS = 20_000  # Up to this many source-market pairs, sparse storage costs more than it saves.
DENSE_SIDE = 1_000  # No larger side is ever held as a dense matrix.
DENSE_FILL = 0.02
LOOPS = 1.15  # With more ties than this to a region, the factors of a large network may fill in.


class Ties(NamedTuple):
    source: Indices
    market: Indices
    weight: Array
    markup: Array

    def solve(self, own: Array, right: Array, sources: int) -> Array:
        """The change of prices that moves each region's excess by `right`, given its `own` response."""
        rows, columns, above, below = self.source, self.market, self.weight, self.weight * self.markup
        markets = len(own) - sources
        tied = np.concatenate([np.bincount(rows, below, sources), np.bincount(columns, above, markets)])
        diagonal = tied + np.maximum(own, 1e-13 * tied)  # A response that rounding erases leaves no pivot.
        kept, dropped = slice(sources), slice(sources, None)
        if sources > markets:
            rows, columns, above, below, kept, dropped = columns, rows, below, above, dropped, kept

        shape = min(sources, markets), max(sources, markets)
        upper = _matrix(above / diagonal[dropped][columns], rows, columns, shape)
        lower = _matrix(below, columns, rows, shape[::-1])
        reduced = diagonal[kept], upper @ lower, right[kept] + upper @ right[dropped]
        change = np.empty(len(own))
        change[kept] = _solve(*reduced, many_loops=len(rows) > LOOPS * len(own))
        change[dropped] = (right[dropped] + lower @ change[kept]) / diagonal[dropped]
        return change


def _matrix(values: Array, rows: Indices, columns: Indices, shape: tuple[int, ...]) -> Matrix:
    if min(shape) > DENSE_SIDE or shape[0] * shape[1] > max(DENSE_PAIRS, 10 * len(values)):
        return sparse.csr_array((values, (rows, columns)), shape)
    matrix = np.zeros(shape)
    matrix[rows, columns] = values
    return matrix


def _solve(diagonal: Array, coupling: Matrix, right: Array, many_loops: bool) -> Array:
    """Solve (diag(diagonal) − coupling) x = right."""
    size = len(diagonal)
    if not isinstance(coupling, np.ndarray):
        if size > DENSE_SIDE or (size > 150 and coupling.nnz < DENSE_FILL * size**2):
            return _solve_sparse(
                sparse.diags_array(diagonal) - coupling, right, many_loops and size > DENSE_SIDE
            )
        coupling = coupling.toarray()
    matrix = -coupling
    matrix.flat[:: size + 1] += diagonal
    return dgesv(matrix, right)[2]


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
    factors = splu(
        matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options=options
    )
    return factors.solve(right)
