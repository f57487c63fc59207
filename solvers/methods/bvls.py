"""Bounded-variable least squares (BVLS), min ‖Ax − y‖ with x and y each in a box: Stark and Parker (1995).

Each step holds some entries at their bounds and solves for the rest exactly, so ill-conditioning does not
slow it. A step costs a factorisation, and every step lowers the distance or holds one more entry.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lstsq

from solvers.arrays import Array, Mask
from solvers.operators import norm
from solvers.sets import Box

IDLE_STEPS = 5
HALVINGS = 0.5 ** np.arange(8)


def bvls(A: Array, X: Box, Y: Box, start: Array) -> Iterator[Array]:
    rows, size = A.shape
    lower = np.concatenate([np.broadcast_to(X.lower, size), np.broadcast_to(Y.lower, rows)])
    upper = np.concatenate([np.broadcast_to(X.upper, size), np.broadcast_to(Y.upper, rows)])
    u = np.concatenate([start, Y(A @ start)])
    at_minimum, least, idle = True, np.inf, 0
    while idle < IDLE_STEPS:
        yield u[:size]
        misfit = _misfit(A, u)
        free = (lower < u) & (u < upper)
        if at_minimum:
            descent = np.concatenate([-misfit @ A, misfit])
            free |= (descent > 0) & (u < upper) | (descent < 0) & (u > lower)
            least, idle = (norm(misfit), 0) if norm(misfit) < least else (least, idle + 1)
        step = _newton(A, misfit, free)
        while (blocked := (step > 0) & (u == upper) | (step < 0) & (u == lower)).any():
            free &= ~blocked
            step = _newton(A, misfit, free)
        bound = np.where(step > 0, upper, lower)
        arrival = np.divide(bound - u, step, out=np.full(len(u), np.inf), where=step != 0)
        at_minimum = arrival.min() >= 1
        stops = [1.0] if at_minimum else [*HALVINGS[arrival.min() < HALVINGS], arrival.min()]
        trials = [np.where(arrival <= t, bound, np.clip(u + t * step, lower, upper)) for t in stops]
        u = min(trials, key=lambda trial: norm(_misfit(A, trial)))


def _misfit(A: Array, u: Array) -> Array:
    return A @ u[: A.shape[1]] - u[A.shape[1] :]


def _newton(A: Array, misfit: Array, free: Mask) -> Array:
    """The step in (x, y) to the least distance. A free entry of y follows Ax, so its row drops out."""
    moving, following = free[: A.shape[1]], free[A.shape[1] :]
    step = np.zeros(A.shape[1])
    if (part := A[~following][:, moving]).size:
        lengths = np.linalg.norm(part, axis=0)
        lengths[lengths == 0] = 1.0
        step[moving] = lstsq(part / lengths, -misfit[~following], 1e-14, lapack_driver="gelsy")[0] / lengths
    return np.concatenate([step, np.where(following, misfit + A @ step, 0.0)])
