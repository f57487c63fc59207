"""The linear algebra of one Gauss–Newton step of the fit.

Each region's own two unknowns are eliminated first, which leaves a small system in the shared ones: a shift
for each group, then the pattern. Its matrices are sparse, but at the usual sizes dense arithmetic is several
times quicker than SciPy's bookkeeping.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from solvers.arrays import Array, Indices

Matrix: TypeAlias = "Array | sparse.csr_array"
MOST_DENSE = 60_000


class Column(NamedTuple):
    """An unknown of each region: its derivatives by step, its prior's precision about 0, and its value."""

    derivative: Array
    prior: Array | float
    value: Array


class OwnUnknowns:
    """The QR factors of every region's two columns, their priors included, for the residuals `aim`."""

    def __init__(self, first: Column, second: Column, aim: Array) -> None:
        r11 = np.sqrt((first.derivative**2).sum(axis=0) + first.prior)
        q1 = first.derivative / r11
        r12 = (q1 * second.derivative).sum(axis=0)
        rest = second.derivative - r12 * q1
        r22 = np.sqrt((rest**2).sum(axis=0) + second.prior + first.prior * (r12 / r11) ** 2)
        y1 = (q1 * aim).sum(axis=0) - first.prior * first.value / r11
        y2 = ((second.derivative * aim).sum(axis=0) - second.prior * second.value - r12 * y1) / r22
        self.aim, self.basis, self.projection = aim, np.array([q1, rest / r22]), np.array([y1, y2])
        self._triangle = r11, r12, r22

    @property
    def leverage(self) -> Array:
        return np.minimum((self.basis**2).sum(axis=0), 1.0)

    def steps(self, taken: Array) -> tuple[Array, Array]:
        """The steps in the two unknowns, once the shared ones have `taken` their part of the projection."""
        (r11, r12, r22), (y1, y2) = self._triangle, self.projection - taken
        return (y1 - r12 * y2 / r22) / r11, y2 / r22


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
