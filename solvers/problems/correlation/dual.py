"""The dual of the problem without bounds, for Newton's method: Qi and Sun (2006), sections 2 and 5.

min θ(y) = ½‖(C + diag y)₊‖² − Σy,    ∇θ(y) = diag((C + diag y)₊) − 1
"""

from functools import cached_property

import numpy as np

from solvers.arrays import Array
from solvers.operators import square


class Dual:
    """½‖(C + diag y)₊‖² − Σy near `y`, from the eigenvalues and eigenvectors of C + diag y."""

    def __init__(self, y: Array, values: Array, vectors: Array) -> None:
        self.y = y
        first = int(np.searchsorted(values, 0, side="right"))
        self._values = values[first:], values[:first]
        self._vectors = vectors[:, first:], vectors[:, :first]
        self.factor = vectors[:, first:] * np.sqrt(values[first:])
        self.gradient = _row_products(self.factor, self.factor) - 1
        self.value = square(values[first:]) / 2 - float(y.sum())
        self.rounding = 1e-14 * len(y) * float(np.abs(values).max())

    @classmethod
    def at(cls, target: Array, y: Array) -> "Dual":
        return cls(y, *np.linalg.eigh(target + np.diag(y)))

    @classmethod
    def first(cls, target: Array) -> "Dual":
        """The best y that makes the diagonal constant. Shifting it needs no new decomposition."""
        y = 1 - np.diag(target)
        values, vectors = np.linalg.eigh(target + np.diag(y))
        shift = np.min((len(y) - np.cumsum(values[::-1])) / np.arange(1, len(y) + 1))
        return cls(y + shift, values + shift, vectors)

    @cached_property
    def _mixing(self) -> Array:
        """The divided differences of max(·, 0) between the positive eigenvalues and the others."""
        positive, other = self._values
        return positive[:, None] / (positive[:, None] - other)

    @cached_property
    def _overlap(self) -> Array:
        """The squared entries of the projector onto the positive eigenvectors."""
        positive, _ = self._vectors
        return (positive @ positive.T) ** 2

    def hessian(self, direction: Array) -> Array:
        positive, other = self._vectors
        mixed = self._mixing * ((positive.T * direction) @ other)
        return self._overlap @ direction + 2 * _row_products(positive, other @ mixed.T)

    def hessian_diagonal(self) -> Array:
        positive, other = self._vectors
        return np.diag(self._overlap) + 2 * _row_products(positive**2, other**2 @ self._mixing.T)


def _row_products(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)
