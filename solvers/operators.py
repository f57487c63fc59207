"""Linear operators between arrays of any shape."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from solvers.arrays import Array, Indices, Mask, Single

AnyArray = TypeVar("AnyArray", Array, Single)


class Operator(Protocol):
    def __call__(self, x: Array) -> Array: ...

    def adjoint(self, y: Array) -> Array: ...

    @property
    def norm(self) -> float:
        """The largest ‖Ax‖ / ‖x‖, or a close bound above it."""
        ...


@dataclass(frozen=True)
class Identity:
    """`factor` times the identity."""

    factor: float = 1.0

    def __call__(self, x: Array) -> Array:
        return x if self.factor == 1 else self.factor * x

    def adjoint(self, y: Array) -> Array:
        return self(y)

    @property
    def norm(self) -> float:
        return abs(self.factor)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Multiplication by a dense matrix."""

    entries: Array

    def __call__(self, x: Array) -> Array:
        return self.entries @ x

    def adjoint(self, y: Array) -> Array:
        return self.entries.T @ y

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self.entries, 2))


@dataclass(frozen=True, eq=False)
class Entries:
    """Picks the entries where `mask` is true, row by row, as a vector."""

    mask: Mask
    norm = 1.0

    @cached_property
    def _places(self) -> Indices:
        return np.flatnonzero(self.mask)

    def __call__(self, x: Array) -> Array:
        return x.take(self._places)

    def adjoint(self, y: Array) -> Array:
        x = np.zeros(self.mask.size)
        x[self._places] = y
        return x.reshape(self.mask.shape)


def columns_of(matrix: AnyArray, columns: Indices) -> AnyArray:
    """A copy of some columns. `take` is the faster, but would first copy all of a matrix stored by column."""
    return matrix.take(columns, axis=1) if matrix.flags.c_contiguous else matrix[:, columns]


def dot(a: Array, b: Array) -> float:
    return float(np.vdot(a, b))


def square(a: Array) -> float:
    """‖a‖², whatever the shape."""
    return float(np.vdot(a, a))


def norm(a: Array) -> float:
    return float(np.sqrt(np.vdot(a, a)))
