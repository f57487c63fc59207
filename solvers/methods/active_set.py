"""A block active-set method for the lasso, min ½‖Ax − b‖² + μ‖x‖₁, with continuation in μ.

On a support S with signs σ the objective is a quadratic, least at x_S = (A_SᵀA_S)⁻¹(A_Sᵀb − μσ). Columns with
|Aᵀ(b − Ax)| > μ enter many at a time, and those whose sign would change leave: Lawson and Hanson (1974), and
the feature-sign search of Lee, Battle, Raina and Ng (2007). The first support is SpaRSA's guess, as in Wen,
Yin, Goldfarb and Zhang (2010). From there the weight falls toward μ as columns come in, which keeps their
number near that of the answer. Every step lowers the objective at the weight in force.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from solvers.arrays import Array, Indices, Mask
from solvers.methods.sparsa import sparsa
from solvers.operators import columns_of, norm

# The weight falls to a share of the largest correlation outside the support: fast at first, and slowly once
# the support is nearly as large as the number of rows.
FAST_FALL, SLOW_FALL = 0.05, 0.5
GROWTH, FULLEST = 0.5, 0.9
RIDGE = 1e-14
STOPS = np.linspace(0, 1, 6)  # The powers of the number of crossings after which to try stopping.
ROUNDING, IDLE_STEPS = 1e-13, 5


class Fit(NamedTuple):
    """Coefficients, and a guess at the misfit b − Ax of the solution, which solves the dual problem.

    A method that tracks the misfit of x itself also gives its `correlations`, Aᵀ·misfit.
    """

    x: Array
    misfit: Array
    correlations: Array | None = None


class _Support(NamedTuple):
    """The columns in use, copied into `basis`.

    `scale` gives each its sign and a length of 1. `gram` and the positive `sizes` are in those units.
    """

    columns: Indices
    scale: Array
    sizes: Array
    basis: Array
    gram: Array

    @classmethod
    def of(cls, x: Array, lengths: Array, A: Array) -> "_Support":
        """The support of `x`, less its smallest entries if it would fill the rows."""
        sizes = np.abs(x) * lengths
        columns = _largest(sizes, int(FULLEST * len(A)))
        scale, basis = np.sign(x[columns]) / lengths[columns], columns_of(A, columns)
        return cls(columns, scale, sizes[columns], basis, basis.T @ basis * scale * scale[:, None])

    def joined(self, columns: Indices, scale: Array, A: Array) -> "_Support":
        old, scales = len(self.columns), np.concatenate([self.scale, scale])
        new = columns_of(A, columns)
        gram = np.empty((len(scales), len(scales)))
        gram[:old, :old], gram[old:, :old], gram[old:, old:] = self.gram, new.T @ self.basis, new.T @ new
        gram[old:] *= np.outer(scale, scales)
        gram[:old, old:] = gram[old:, :old].T
        return _Support(
            np.concatenate([self.columns, columns]),
            scales,
            np.concatenate([self.sizes, np.zeros(len(columns))]),
            np.hstack([self.basis, new]),
            gram,
        )

    def moved(self, move: Array) -> "_Support":
        sizes = self.sizes + move
        if (kept := sizes > 0).all():
            return self._replace(sizes=sizes)
        basis = self.basis.compress(kept, axis=1)
        return _Support(self.columns[kept], self.scale[kept], sizes[kept], basis, _part(self.gram, kept))


def active_set(A: Array, b: Array, mu: float, column_norms: Array) -> Iterator[Fit]:
    """A step costs one product with all of A. The rest of its work is on the support."""
    rows, width = A.shape
    lengths = np.where(column_norms > 0, column_norms, 1.0)
    correlations = b @ A
    yield Fit(np.zeros(width), b, correlations)
    guess, weight = sparsa(A, b, mu, lengths, float(np.abs(correlations).max()))
    used = _Support.of(guess, lengths, A)
    misfit, idle = b - used.basis @ guess[used.columns], 0
    inside = misfit @ used.basis
    while idle < IDLE_STEPS:
        move = _minimise(used.gram, used.sizes, weight * np.abs(used.scale) - used.scale * inside)
        # Updating the misfit keeps digits that b − Ax would cancel, and a tiny μ needs them.
        change = used.basis @ (move * used.scale)
        used, misfit = used.moved(move), misfit - change
        idle = idle + 1 if weight == mu and norm(change) <= ROUNDING * norm(misfit) else 0
        x, correlations = np.zeros(width), misfit @ A
        x[used.columns] = used.sizes * used.scale
        yield Fit(x, misfit, correlations)
        outside = np.abs(correlations)
        outside[used.columns] = 0
        fall = max(FAST_FALL, SLOW_FALL * min(len(used.columns) / rows, 1.0) ** 3)
        weight = max(mu, min(weight, fall * outside.max()))
        entering = _entering((outside - weight) / lengths, len(used.columns), rows)
        used = used.joined(entering, np.sign(correlations[entering]) / lengths[entering], A)
        inside = correlations[used.columns]


def _entering(violation: Array, used: int, rows: int) -> Indices:
    """The columns to take in: fewer as their number nears that of the rows, where they become dependent."""
    return _largest(violation, min(max(10, int(GROWTH * used)), max(4, (rows - used) // 2)))


def _largest(values: Array, most: int) -> Indices:
    """Where the largest positive values are, in the order of memory."""
    places = np.flatnonzero(values > 0)
    return np.sort(places[np.argsort(-values[places], kind="stable")[:most]])


def _minimise(gram: Array, sizes: Array, gradient: Array) -> Array:
    """The move to the quadratic's minimum over the sizes that stay positive. The others end at exactly 0."""
    move, free = np.zeros(len(sizes)), np.arange(len(sizes))
    while len(free):
        now = sizes[free] + move[free]
        step = _newton(gram, gradient)
        dropped = (now <= 0) & (step < 0)
        if not dropped.any():
            if np.all(now + step >= 0):
                move[free] += step
                break
            step, dropped = _projected_search(gram, now, gradient, step)
            move[free] += step
            gradient = gradient + gram @ step
        move[free[dropped]] = -sizes[free[dropped]]
        free, gradient, gram = free[~dropped], gradient[~dropped], _part(gram, ~dropped)
    return move


def _part(gram: Array, kept: Mask) -> Array:
    return gram.compress(kept, axis=0).compress(kept, axis=1)


def _newton(gram: Array, gradient: Array) -> Array:
    """With dependent columns the ridge gives a long step along which the fit stays put until a size is 0."""
    ridge, failed = RIDGE, True
    while failed:
        shifted = gram.copy()
        shifted.flat[:: len(gram) + 1] += ridge
        factor, failed = dpotrf(shifted.T, lower=True, overwrite_a=True, clean=False)
        ridge *= 10
    return -dpotrs(factor, gradient, lower=True)[0]


def _projected_search(gram: Array, sizes: Array, gradient: Array, step: Array) -> tuple[Array, Mask]:
    """The best of a few stops along `step`, with sizes held at 0 once there. The first is always downhill."""
    crossing = sizes + step < 0
    arrival = np.divide(sizes, -step, out=np.full(len(sizes), np.inf), where=crossing)
    ranks = (crossing.sum() ** STOPS).astype(int) - 1
    stops = np.append(np.sort(arrival)[ranks], 1.0)[:, None]
    moves = np.where(arrival <= stops, -sizes, stops * step)
    best = np.argmin(moves @ gradient + np.sum(moves @ gram * moves, axis=1) / 2)
    return moves[best], arrival <= stops[best]
