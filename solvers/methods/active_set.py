"""An active-set method for ½‖Ax − b‖² + μ‖x‖₁ that takes in and drops many columns at a time.

It fixes the signs of a few columns and solves for their sizes exactly, as Lawson and Hanson (1974) and Lee,
Battle, Raina and Ng (2007) do. The weight falls toward μ as columns come in, which keeps their number near
that of the answer. Every step lowers the objective at the weight in force.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from solvers.arrays import Array, Indices, Mask
from solvers.operators import norm

# The weight falls to a share of the strongest pull on an idle column: fast at first, and slowly once the
# columns in use are nearly as many as the rows.
FAST_FALL, SLOW_FALL = 0.05, 0.5
GROWTH = 0.5
RIDGE = 1e-14
STOPS = np.linspace(0, 1, 6)  # The powers of the number of crossings after which to try stopping.
ROUNDING, IDLE_STEPS = 1e-13, 5


class Fit(NamedTuple):
    """Coefficients, and a guess at the misfit b − Ax of the solution, which solves the dual problem."""

    x: Array
    misfit: Array


class _Support(NamedTuple):
    """The columns in use. Each row of `basis` is one of them times its `scale`: signed, and of length 1."""

    columns: Indices
    scale: Array
    sizes: Array
    basis: Array
    gram: Array

    def joined(self, columns: Indices, scale: Array, A: Array) -> "_Support":
        rows = A.T[columns] * scale[:, None]
        cross = rows @ self.basis.T
        return _Support(
            np.concatenate([self.columns, columns]),
            np.concatenate([self.scale, scale]),
            np.concatenate([self.sizes, np.zeros(len(columns))]),
            np.concatenate([self.basis, rows]),
            np.block([[self.gram, cross.T], [cross, rows @ rows.T]]),
        )

    def moved(self, move: Array) -> "_Support":
        sizes = self.sizes + move
        kept = sizes > 0
        return _Support(
            self.columns[kept], self.scale[kept], sizes[kept], self.basis[kept], _part(self.gram, kept)
        )


def active_set(A: Array, b: Array, mu: float) -> Iterator[Fit]:
    rows, width = A.shape
    lengths = np.sqrt(np.einsum("ij,ij->j", A, A))
    lengths[lengths == 0] = 1.0
    used = _Support(np.zeros(0, np.intp), np.zeros(0), np.zeros(0), np.zeros((0, rows)), np.zeros((0, 0)))
    misfit, weight, idle = b, np.inf, 0
    while idle < IDLE_STEPS:
        x = np.zeros(width)
        x[used.columns] = used.sizes * used.scale
        yield Fit(x, misfit)
        pull = misfit @ A
        outside = np.abs(pull)
        outside[used.columns] = 0
        fall = max(FAST_FALL, SLOW_FALL * min(len(used.columns) / rows, 1.0) ** 3)
        weight = max(mu, min(weight, fall * outside.max()))
        entering = _strongest((outside - weight) / lengths, len(used.columns), rows)
        used = used.joined(entering, np.sign(pull[entering]) / lengths[entering], A)
        gradient = weight * np.abs(used.scale) - used.scale * pull[used.columns]
        move = _settle(used.gram, used.sizes, gradient)
        # Updating the misfit keeps digits that b − Ax would cancel, and a tiny μ needs them.
        change = move @ used.basis
        used, misfit = used.moved(move), misfit - change
        idle = idle + 1 if weight == mu and norm(change) <= ROUNDING * norm(misfit) else 0


def _strongest(excess: Array, used: int, rows: int) -> Indices:
    """The columns to take in: fewer as their number nears that of the rows, where they become dependent."""
    room = min(max(10, int(GROWTH * used)), max(4, (rows - used) // 2))
    candidates = np.flatnonzero(excess > 0)
    return candidates[np.argsort(-excess[candidates], kind="stable")[:room]]


def _settle(gram: Array, sizes: Array, gradient: Array) -> Array:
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
            step, dropped = _best_stop(gram, now, gradient, step)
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
        factor, failed = dpotrf(shifted.T, overwrite_a=True, clean=False)
        ridge *= 10
    return -dpotrs(factor, gradient)[0]


def _best_stop(gram: Array, sizes: Array, gradient: Array, step: Array) -> tuple[Array, Mask]:
    """The best of a few stops along `step`, with sizes held at 0 once there. The first is always downhill."""
    crossing = sizes + step < 0
    arrival = np.divide(sizes, -step, out=np.full(len(sizes), np.inf), where=crossing)
    ranks = (crossing.sum() ** STOPS).astype(int) - 1
    stops = np.append(np.sort(arrival)[ranks], 1.0)[:, None]
    moves = np.where(arrival <= stops, -sizes, stops * step)
    best = np.argmin(moves @ gradient + np.sum(moves @ gram * moves, axis=1) / 2)
    return moves[best], arrival <= stops[best]
