"""The linear system of one Newton step on the prices.

A route that responds with weight w to its margin Δq − markup·Δp ties its source to its market. The matrix
is diagonal within each side, so the larger side is eliminated and only the smaller one is factorised. It
is an M-matrix, dominant by columns, and so needs no pivoting even where tariff rates make it unsymmetric.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.arrays import Array, Indices

DENSE_PAIRS = 20_000  # Up to this many source-market pairs, sparse storage costs more than it saves.
DENSE_SIDE = 2_000  # No side with more regions is ever factorised as a dense matrix.
DENSE_FILL = 0.02


def solve_prices(
    source: Indices, market: Indices, weight: Array, markup: Array, own: Array, right: Array, sources: int
) -> Array:
    """The change of prices that moves each region's excess by `right`. `own` is each region's response."""
    markets = len(own) - sources
    marked_up = weight * markup
    tied = np.concatenate([np.bincount(source, marked_up, sources), np.bincount(market, weight, markets)])
    diagonal = tied + np.maximum(own, 1e-13 * tied)  # A response that rounding would erase leaves no pivot.
    first, second = slice(sources), slice(sources, None)
    if sources > markets:
        source, market, weight, marked_up, first, second = market, source, marked_up, weight, second, first

    shape = len(diagonal[first]), len(diagonal[second])
    upper = _matrix(weight / diagonal[second][market], source, market, shape)
    lower = _matrix(marked_up, market, source, shape[::-1])
    change = np.empty(len(own))
    change[first] = _solve(diagonal[first], upper @ lower, right[first] + upper @ right[second])
    change[second] = (right[second] + lower @ change[first]) / diagonal[second]
    return change


def _matrix(
    values: Array, rows: Indices, columns: Indices, shape: tuple[int, ...]
) -> Array | sparse.csr_array:
    if shape[0] * shape[1] > max(DENSE_PAIRS, 10 * len(values)):
        return sparse.csr_array((values, (rows, columns)), shape)
    matrix = np.zeros(shape)
    matrix[rows, columns] = values
    return matrix


def _solve(diagonal: Array, coupling: Array | sparse.csr_array, right: Array) -> Array:
    """Solve (diag(diagonal) − coupling) x = right."""
    size = len(diagonal)
    if not isinstance(coupling, np.ndarray):
        if size > DENSE_SIDE or (size > 150 and coupling.nnz < DENSE_FILL * size**2):
            matrix = (sparse.diags_array(diagonal) - coupling).tocsc()
            options = {"SymmetricMode": True}
            return splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options=options
            ).solve(right)
        coupling = coupling.toarray()
    return np.linalg.solve(np.diag(diagonal) - coupling, right)
