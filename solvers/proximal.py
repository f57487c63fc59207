"""Proximal operators of closed convex functions: Moreau (1965); Parikh and Boyd (2014).

Calling one as `f(v, step)` gives argmin f(x) + ‖x − v‖² / (2·step), and leaves `v` as it was.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array, Map

Proximal = Callable[[Array, float], Array]


@dataclass(frozen=True)
class Zero:
    """The function that is 0 everywhere."""

    def __call__(self, v: Array, step: float) -> Array:
        return v


@dataclass(frozen=True, eq=False)
class Indicator:
    """0 on the set of `project`, and infinite outside."""

    project: Map

    def __call__(self, v: Array, step: float) -> Array:
        return self.project(v)


@dataclass(frozen=True, eq=False)
class Support:
    """The largest zᵀx over z in the set of `project`."""

    project: Map

    def __call__(self, v: Array, step: float) -> Array:
        nearest = self.project(v / step)
        return step * (v / step - nearest)  # In this form an entry inside a box gives exactly 0.


@dataclass(frozen=True, eq=False)
class L1Norm:
    """Σ weight·|x|. Its map gives exact zeros."""

    weight: Array | float = 1.0

    def __call__(self, v: Array, step: float) -> Array:
        threshold = step * self.weight
        return v - np.clip(v, -threshold, threshold)


@dataclass(frozen=True)
class NuclearNorm:
    """The sum of a matrix's singular values."""

    def __call__(self, v: Array, step: float) -> Array:
        left, values, right = np.linalg.svd(v, full_matrices=False)
        kept = values > step
        return (left[:, kept] * (values[kept] - step)) @ right[kept]


@dataclass(frozen=True)
class NegativeLogDet:
    """−log det X on the positive definite matrices."""

    def __call__(self, v: Array, step: float) -> Array:
        values, vectors = np.linalg.eigh(v)
        # The positive root of t² − value·t − step, in the form that does not cancel.
        far = (np.abs(values) + np.sqrt(values**2 + 4 * step)) / 2
        factor = vectors * np.sqrt(np.where(values > 0, far, step / far))
        return factor @ factor.T


@dataclass(frozen=True, eq=False)
class SquaredDistance:
    """weight/2 · ‖x − centre‖² + plus(x)."""

    centre: Array | float = 0.0
    weight: float = 1.0
    plus: Proximal = Zero()

    def __call__(self, v: Array, step: float) -> Array:
        penalty = step * self.weight
        return self.plus((v + penalty * self.centre) / (1 + penalty), step / (1 + penalty))


@dataclass(frozen=True, eq=False)
class Linear:
    """slopeᵀx + plus(x)."""

    slope: Array | float
    plus: Proximal = Zero()

    def __call__(self, v: Array, step: float) -> Array:
        return self.plus(v - step * self.slope, step)


def project_semidefinite(matrix: Array) -> Array:
    """The nearest positive semidefinite matrix to a symmetric one."""
    values, vectors = np.linalg.eigh(matrix)
    factor = vectors[:, values > 0] * np.sqrt(values[values > 0])
    return factor @ factor.T
