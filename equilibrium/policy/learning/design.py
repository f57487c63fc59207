"""The matrices of the fit's shared unknowns: a shift for each group, then the pattern.

They are sparse, but at the usual sizes dense arithmetic is several times quicker than SciPy's bookkeeping.
"""

from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solvers.arrays import Array, Indices

Matrix: TypeAlias = "Array | sparse.csr_array"
MOST_DENSE = 60_000


class Design:
    """Entries come in layers of steps by regions: one for the group's shift, and one for each pattern."""

    def __init__(self, group: Indices, patterns: int) -> None:
        groups = group.max() + 1
        self._columns = np.array([group, *(np.full_like(group, groups + at) for at in range(patterns))])
        self._width = groups + patterns
        self._steps, self._regions = group.shape

    def by_observation(self, entries: Array) -> Matrix:
        rows = np.arange(self._steps * self._regions).reshape(self._steps, self._regions)
        return self._matrix(entries, rows, rows.size)

    def by_region(self, stacks: Array) -> Matrix:
        """For each set of entries in `stacks`, a row for each region that sums over its steps."""
        rows = np.arange(len(stacks) * self._regions).reshape(len(stacks), 1, 1, self._regions)
        return self._matrix(stacks, rows, rows.size)

    def _matrix(self, entries: Array, rows: Indices, height: int) -> Matrix:
        if self._steps * self._regions * self._width <= MOST_DENSE:
            places = (rows * self._width + self._columns).ravel()
            return np.bincount(places, entries.ravel(), height * self._width).reshape(height, -1)
        places = tuple(np.broadcast_to(axis, entries.shape).ravel() for axis in (rows, self._columns))
        return sparse.csr_array((entries.ravel(), places), shape=(height, self._width))


def solve(matrix: Matrix, diagonal: Array, right: Array) -> Array:
    """Solve (matrix + diag(diagonal)) x = right."""
    if isinstance(matrix, np.ndarray):
        return np.linalg.solve(matrix + np.diag(diagonal), right)
    return spsolve((matrix + sparse.diags_array(diagonal)).tocsc(), right, permc_spec="NATURAL")
