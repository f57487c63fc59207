"""Generalised least squares with priors, for a model in which every region has unknowns of its own.

Region k's residuals by step are  r_k = X_k a_k + Z_k c + b_k ∘ π[group_k] + e_k,  with e_k ~ N(0, C_k).
Its own unknowns a_k are eliminated first, as in Henderson's mixed model equations (Biometrics 31, 1975). That
leaves a small system in the shared ones, π and c, with the weights Q_k = (C_k + X_k Λ_k⁻¹ X_kᵀ)⁻¹.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.arrays import Array, Indices

MOST_DENSE = 300


class Unknowns(NamedTuple):
    """The derivatives of the residuals, the precision of the prior, and the value less the prior's mean.

    `bounds` are the least and the most that a step in the common unknowns may be.
    """

    derivative: Array
    precision: Array
    offset: Array
    bounds: tuple[Array | float, Array | float] = (-np.inf, np.inf)


class Posterior(NamedTuple):
    """The steps to the mode, and covariances. Those of `own` take the shared unknowns as given.

    `score` is Q r at the mode and `weights` is Q. A part of the error with covariance V has the mean V·score.
    """

    own: Array
    shifts: Array
    common: Array
    own_covariance: Array
    common_covariance: Array
    score: Array
    weights: Array


def posterior(
    residual: Array, root: Array, correlation: Array | None, own: Unknowns, shifts: Unknowns, group: Indices,
    common: Unknowns,
) -> Posterior:  # fmt: skip
    """Arrays run by region, step and unknown. `root` is 1 over each error's deviation, or 0 if unseen."""
    x, z = (root[..., None] * part.derivative for part in (own, common))
    b = root * shifts.derivative
    inverse = np.eye(root.shape[1]) if correlation is None else np.linalg.inv(correlation)
    weighted = inverse @ x
    information = x.swapaxes(1, 2) @ weighted + own.precision[..., None] * np.eye(x.shape[2])
    own_covariance = np.linalg.inv(information).astype(float, copy=False)
    gain = weighted @ own_covariance
    weights = inverse - gain @ weighted.swapaxes(1, 2)
    aim = root * residual + _times(x, own.offset)

    shift_step, common_step, common_covariance = _shared(weights, aim, b, z, group, shifts, common)
    left = aim - b * shift_step[group] - z @ common_step
    return Posterior(
        _times(gain.swapaxes(1, 2), left) - own.offset, shift_step, common_step, own_covariance,
        common_covariance, root * _times(weights, left), root[:, :, None] * weights * root[:, None],
    )  # fmt: skip


def _shared(
    weights: Array, aim: Array, b: Array, z: Array, group: Indices, shifts: Unknowns, common: Unknowns
) -> tuple[Array, Array, Array]:
    """Eliminate the shifts in their turn, and solve for the common unknowns."""
    count, width = len(shifts.offset), z.shape[2]
    columns = weights @ np.dstack([z, aim])
    places = (group[..., None] * (width + 1) + np.arange(width + 1)).ravel()
    coupling: Any = np.bincount(places, (b[..., None] * columns).ravel(), count * (width + 1)).reshape(
        count, -1
    )
    coupling[:, -1] -= shifts.precision * shifts.offset
    solved = _solve(b[:, :, None] * weights * b[:, None], group, shifts.precision, coupling)
    reduced = z.reshape(-1, width).T @ columns.reshape(-1, width + 1) - coupling[:, :-1].T @ solved
    matrix, right = (
        reduced[:, :-1] + np.diag(common.precision),
        reduced[:, -1] - common.precision * common.offset,
    )
    covariance = np.linalg.inv(matrix).astype(float, copy=False)
    step, free = covariance @ right, np.ones(width, dtype=bool)
    while (outside := step != (inside := np.clip(step, *common.bounds))).any() and np.isfinite(step).all():
        step, free = inside, free & ~outside
        step[free] = np.linalg.solve(matrix[np.ix_(free, free)], (right - matrix @ (step * ~free))[free])
    return solved[:, -1] - solved[:, :-1] @ step, step, covariance


def _solve(blocks: Array, group: Indices, diagonal: Array, right: Array) -> Array:
    """Add each region's block at its groups' rows and columns. Small systems are quicker dense."""
    count = len(diagonal)
    if count <= MOST_DENSE:
        places = (group[:, :, None] * count + group[:, None]).ravel()
        matrix = np.bincount(places, blocks.ravel(), count**2).reshape(count, count)
        return np.linalg.solve(matrix + np.diag(diagonal), right).astype(float, copy=False)
    rows, columns = (
        np.broadcast_to(axis, blocks.shape).ravel() for axis in (group[:, :, None], group[:, None])
    )
    scattered = sparse.csc_array((blocks.ravel(), (rows, columns)), shape=(count, count))
    return splu((scattered + sparse.diags_array(diagonal)).tocsc(), permc_spec="MMD_AT_PLUS_A").solve(right)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]
