"""Minimise a convex, piecewise smooth function subject to C z ≤ d, by the method of multipliers.

Each pass minimises  f(z) + Σ max(0, λ + ρ(Cz − d))² / 2ρ  by Newton's method with an exact line search, and
then sets λ ← max(0, λ + ρ(Cz − d)) (Rockafellar, Math. Oper. Res. 1, 1976).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Indices

PENALTIES = (3.0, 1e2, 3e3, 1e5, 1e5, 1e5)  # Times the curvature of the variables that a constraint joins.
NEWTON_STEPS = 40
TOLERANCE = 1e-11  # Of each variable's scale.


class Differences(NamedTuple):
    """The constraints z[ahead] − z[behind] ≤ limit. The position after the last variable stands for 0."""

    ahead: Indices
    behind: Indices
    limit: Array

    def of(self, z: Array) -> Array:
        padded = np.append(z, 0.0)
        return padded[self.ahead] - padded[self.behind]


def minimise(
    gradient: Callable[[Array], Array], hessian: Callable[[Array], Array], constraints: Differences,
    scale: Array, curvature: Array,
) -> Array:  # fmt: skip
    """Start from 0. `scale` is a long step in each variable, and `curvature` a typical second derivative."""
    ahead, behind, limit = constraints
    count = len(scale)
    padded = np.append(curvature, np.inf)
    stiffness = np.minimum(padded[ahead], padded[behind])
    z, multiplier = np.zeros(count), np.zeros(len(limit))
    for penalty in PENALTIES:
        rho = penalty * stiffness
        for _ in range(NEWTON_STEPS):
            force = multiplier + rho * (constraints.of(z) - limit)
            on = np.flatnonzero(force > 0)
            own = gradient(z)
            slope = own + _spread(force[on], ahead[on], behind[on], count)
            if (np.abs(slope) <= (TOLERANCE + 1e-15 * penalty) * scale * curvature).all():
                break
            # Where the function is flat, the last term keeps the step to a variable's scale.
            matrix = hessian(z) + _laplacian(rho[on], ahead[on], behind[on], count)
            matrix[np.diag_indices(count)] += np.abs(slope) / scale + 1e-9 * curvature
            step = -np.linalg.solve(matrix / curvature[:, None], slope / curvature).astype(float, copy=False)
            step *= _line_search(gradient, z, step, float(slope @ step), force, rho, constraints.of(step))
            z = z + step
            if (np.abs(step) <= 1e-3 * TOLERANCE * scale).all():
                break
        before, multiplier = multiplier, np.maximum(multiplier + rho * (constraints.of(z) - limit), 0.0)
        if (np.abs(multiplier - before) <= TOLERANCE * rho * scale[np.minimum(ahead, behind)]).all():
            break
    return z


def _line_search(
    gradient: Callable[[Array], Array], z: Array, step: Array, first: float, force: Array, rho: Array,
    along: Array,
) -> float:  # fmt: skip
    """The share of `step` at which the derivative, `first` at the start, has nearly vanished."""
    near = np.flatnonzero(np.maximum(force, force + rho * along) > 0)
    force, rate, along = force[near], (rho * along)[near], along[near]

    def derivative(share: float) -> float:
        return float(gradient(z + share * step) @ step + np.maximum(force + share * rate, 0.0) @ along)

    low, at_low, high, at_high = 0.0, first, 1.0, derivative(1.0)
    if at_high <= -0.01 * first or first >= 0:
        return 1.0
    for turn in range(60):  # Regula falsi, with every other point a bisection.
        share = (low + high) / 2 if turn % 2 else low + (high - low) * at_low / (at_low - at_high)
        value = derivative(share)
        if 0.3 * first <= value <= -0.01 * first:
            return share
        low, at_low, high, at_high = (
            (share, value, high, at_high) if value < 0 else (low, at_low, share, value)
        )
    return low


def _spread(force: Array, ahead: Indices, behind: Indices, count: int) -> Array:
    return (np.bincount(ahead, force, count + 1) - np.bincount(behind, force, count + 1))[:count].astype(
        float
    )


def _laplacian(weight: Array, ahead: Indices, behind: Indices, count: int) -> Array:
    joined = np.bincount(ahead * (count + 1) + behind, weight, (count + 1) ** 2).reshape(count + 1, -1)
    joined = joined + joined.T
    return (np.diag(joined.sum(axis=1)) - joined)[:count, :count]
