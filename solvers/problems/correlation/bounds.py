"""Box constraints on a correlation matrix: reading them, meeting them, and proving that none can.

The proof is a separating hyperplane W: the least ⟨W, X⟩ in the box is above n·λmax(W).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array, Mask
from solvers.operators import dot
from solvers.problems.matrix_input import LabelledMatrix, numbers

ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Bounds:
    """Symmetric bounds with a unit diagonal, infinite where there is none. Calling them clips to them."""

    lower: Array
    upper: Array

    @classmethod
    def read(cls, target: LabelledMatrix, lower: ArrayLike | None, upper: ArrayLike | None) -> "Bounds":
        least, most = _side(target, "lower", lower, 1), _side(target, "upper", upper, -1)
        crossed = np.argwhere(least > most + ROUNDING)
        if len(crossed):
            i, j = crossed[0]
            raise ValueError(
                f"The bounds admit no matrix: in {target.place(i, j)} the lower bound {least[i, j]:g} is "
                f"above the upper bound {most[i, j]:g}. Change one of them."
            )
        return cls(np.minimum(least, most), most)

    def __call__(self, matrix: Array) -> Array:
        return np.minimum(np.maximum(matrix, self.lower), self.upper)

    @cached_property
    def mask(self) -> Mask:
        """The entries that have a bound."""
        return np.isfinite(self.lower) | np.isfinite(self.upper)

    @property
    def only_diagonal(self) -> bool:
        return bool(self.mask.sum() == len(self.mask))

    @cached_property
    def interior(self) -> tuple[Array, float]:
        """The matrix within the bounds that is nearest to the identity, and its least eigenvalue."""
        matrix = self(np.eye(len(self.lower)))
        return matrix, 1.0 if np.count_nonzero(matrix) == len(matrix) else _least_eigenvalue(matrix)

    def proves_infeasible(self, weights: Array) -> bool:
        """Whether the bounds force ⟨weights, X⟩ above n·λmax(weights), which no correlation matrix passes."""
        corner = np.where(weights > 0, np.maximum(self.lower, -1), np.minimum(self.upper, 1))
        most = -len(weights) * _least_eigenvalue(-weights)
        return bool(dot(weights, corner) > most + 1e-10 * np.abs(weights).sum())

    def nearby_feasible(self, matrix: Array, reach: float) -> Array:
        """A correlation matrix near a semidefinite `matrix`, exactly in bounds if that is within `reach`."""
        scaled = _unit_diagonal(matrix)
        clipped = self(scaled)
        if np.array_equal(clipped, scaled):
            return scaled
        deficit = -_least_eigenvalue(clipped)
        if deficit <= 1e-15 * len(matrix):
            return clipped
        interior, room = self.interior
        if room <= 0:
            return scaled
        # The least eigenvalue is concave, so this share of the way to the interior makes up the deficit.
        move = deficit / (deficit + room) * (interior - clipped)
        return self(clipped + move) if np.abs(move).max() <= reach else scaled


def _side(target: LabelledMatrix, name: str, bound: ArrayLike | None, sign: int) -> Array:
    """One side's bounds. `sign` is 1 for the lower side and −1 for the upper."""
    shape = target.values.shape
    values = numbers(f"The {name} bound", np.nan if bound is None else bound)
    if values.shape not in ((), shape):
        raise ValueError(
            f"The {name} bound has shape {values.shape} but the matrix has shape {shape}. "
            "Give one number, or one for each entry."
        )
    given = LabelledMatrix(f"The {name} bound", np.broadcast_to(values, shape), target.labels)
    tight = sign * given.values
    given.refuse(tight > 1 + ROUNDING, "That admits no matrix: a correlation lies between −1 and 1.")
    if values.ndim:
        excluded = np.diag(sign * (np.diag(values) - 1) > ROUNDING)
        given.refuse(excluded, "That admits no matrix: the diagonal is always 1. Put 1 there.")
    tight = np.fmax(tight, tight.T)
    # A bound that every correlation meets would only slow the methods down.
    values = sign * np.where(tight > -1, np.minimum(tight, 1), -np.inf)
    np.fill_diagonal(values, 1)
    return values


def _unit_diagonal(matrix: Array) -> Array:
    spread = np.sqrt(np.maximum(np.diag(matrix), np.finfo(float).tiny))
    scaled = np.clip((matrix + matrix.T) / 2 / np.outer(spread, spread), -1, 1)
    np.fill_diagonal(scaled, 1)
    return scaled


def _least_eigenvalue(matrix: Array) -> float:
    return float(np.linalg.eigvalsh(matrix)[0])
