"""A monotone variational inequality, (v − x)ᵀF(x) ≥ 0 for every v in a set: He, lecture 10, (2.1).

It is solved where the natural residual x − P[x − βF(x)] is 0.
"""

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array, Map
from solvers.driver import Progress, Stopping, drive
from solvers.methods.smooth import METHODS
from solvers.methods.variational.inequality import Inequality
from solvers.names import choose
from solvers.oracle import Oracle, Point
from solvers.result import Result

PATIENCE = 1000
NEAR = 1e-6  # A start this near the answer, as a share of it, cannot be bettered by the usual factor.


def solve_vi(
    F: Map,
    x0: ArrayLike,
    project: Map,
    method: str = "contraction-d2",
    *,
    tol: float = 1e-6,
    scale: ArrayLike | None = None,
    max_calls: int = 10_000,
    progress: Progress | None = None,
) -> Result:
    """Find x in a closed convex set with (v − x)ᵀF(x) ≥ 0 for every v in the set.

    Parameters
    ----------
    F : callable
        A monotone operator. It is called only inside the set, and never twice at one point.
    x0 : array_like
        The start.
    project : callable
        The set: a `Box`, a `Ball`, or a function that returns the nearest point.
    method : str
        "contraction-d2", "contraction-d1" or "extragradient". If F is the gradient of a convex function, also
        "projected-gradient", "accelerated" or "convex-contraction".
    tol : float
        ‖x − P[x − βF(x)]‖∞ as a share of its value at the start, where 1/β is the slope of F between the two.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.
    scale : array_like, optional
        For a box only: the size of each entry of F. The methods then weigh the entries alike.
    max_calls : int
        The run stops after this many calls of F, with the best point so far.

    Returns
    -------
    Result
        `details["points"]` holds every call of F.

    Examples
    --------
    >>> from solvers import Ball
    >>> rotation = lambda x: [x[1] - 0.2, 0.1 - x[0]]
    >>> solve_vi(rotation, [1, 0], Ball()).x.round(4).tolist()
    [0.1, 0.2]
    """
    iterate = choose("method", method, METHODS)
    start = np.array(x0, dtype=float)
    if start.size == 0 or not np.isfinite(start).all():
        raise ValueError("x0 is empty or has a NaN or an infinity. Give a finite starting point.")
    vi = Inequality(Oracle(F, max_calls), project, 1.0 if scale is None else _sizes(scale, start))

    run = drive(
        iterate(vi, start),
        lambda point: _residual(vi, vi.at(start), point),
        Stopping(tol, max_iterations=max_calls, patience=PATIENCE),
        calls=lambda: vi.oracle.calls,
        progress=progress,
    )
    return run.result(run.best.x if run.best else project(start), method, points=vi.oracle.points)


def _residual(vi: Inequality, start: Point, point: Point) -> float:
    """The gap at `point` as a share of that at `start`, under a step that carries F into the units of x.

    With a step of 1, a large F would make any point that it pushes against the boundary look solved.
    """
    force, size = _largest(vi.field(point)), _largest(point.x)
    if force == 0:
        return 0.0
    moved, changed = _largest(point.x - start.x), _largest(vi.field(point) - vi.field(start))
    beta = (moved or size or 1.0) / (changed or force)
    gap, first = (_largest(at.x - vi.project(at.x - beta * vi.field(at))) for at in (point, start))
    return gap and gap / (max(first, NEAR * size) or gap)


def _largest(values: Array) -> float:
    return float(np.abs(values).max())


def _sizes(scale: ArrayLike, start: Array) -> Array:
    sizes = np.array(scale, dtype=float)
    if sizes.shape not in (start.shape, ()) or not np.all((sizes > 0) & np.isfinite(sizes)):
        raise ValueError(f"scale must hold one positive number for each entry of x0, shape {start.shape}.")
    return sizes
