"""The least ‖Ax − y‖ with x and y each in a box, by bounded-variable least squares: Stark and Parker (1995).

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


def two_boxes(A: Array, X: Box, Y: Box, start: Array) -> Iterator[Array]:
    rows, size = A.shape
    lower = np.concatenate([np.broadcast_to(X.lower, size), np.broadcast_to(Y.lower, rows)])
    upper = np.concatenate([np.broadcast_to(X.upper, size), np.broadcast_to(Y.upper, rows)])
    u = np.concatenate([start, Y(A @ start)])
    settled, least, idle = True, np.inf, 0
    while idle < IDLE_STEPS:
        yield u[:size]
        miss = _miss(A, u)
        free = (lower < u) & (u < upper)
        if settled:
            downhill = np.concatenate([-miss @ A, miss])
            free |= (downhill > 0) & (u < upper) | (downhill < 0) & (u > lower)
            least, idle = (norm(miss), 0) if norm(miss) < least else (least, idle + 1)
        step = _newton(A, miss, free)
        while (blocked := (step > 0) & (u == upper) | (step < 0) & (u == lower)).any():
            free &= ~blocked
            step = _newton(A, miss, free)
        wall = np.where(step > 0, upper, lower)
        arrival = np.divide(wall - u, step, out=np.full(len(u), np.inf), where=step != 0)
        settled = arrival.min() >= 1
        stops = [1.0] if settled else [*HALVINGS[arrival.min() < HALVINGS], arrival.min()]
        trials = [np.where(arrival <= t, wall, np.clip(u + t * step, lower, upper)) for t in stops]
        u = min(trials, key=lambda trial: norm(_miss(A, trial)))


def _miss(A: Array, u: Array) -> Array:
    return A @ u[: A.shape[1]] - u[A.shape[1] :]


def _newton(A: Array, miss: Array, free: Mask) -> Array:
    """The step in (x, y) to the least distance. A free entry of y follows Ax, so its row drops out."""
    moving, following = free[: A.shape[1]], free[A.shape[1] :]
    step = np.zeros(A.shape[1])
    if (part := A[~following][:, moving]).size:
        lengths = np.linalg.norm(part, axis=0)
        lengths[lengths == 0] = 1.0
        step[moving] = lstsq(part / lengths, -miss[~following], 1e-14, lapack_driver="gelsy")[0] / lengths
    return np.concatenate([step, np.where(following, miss + A @ step, 0.0)])
