"""Checks of a projection that a user gave."""

import numpy as np

from solvers.arrays import Array, Map
from solvers.operators import norm

ROUNDING = 1e-6


def checked_projection(name: str, project: Map, size: int) -> Map:
    """`project`, kept from changing our arrays, with a clear error when it gives no point of its set."""
    if not callable(project):
        raise ValueError(f"{name} must be a function that projects onto a set, such as Box(0, 1) or Ball().")

    def onto(point: Array) -> Array:
        try:
            nearest = np.array(project(point.copy()), dtype=float)
        except (TypeError, ValueError, IndexError) as error:
            raise ValueError(f"{name} failed on a point with {size:,} entries: {error}") from error
        if nearest.shape != (size,):
            raise ValueError(f"{name} returned shape {nearest.shape}. It must return {size:,} numbers.")
        if not np.isfinite(nearest).all() and np.isfinite(point).all():
            raise ValueError(f"{name} returned a NaN or an infinity. It must return a point of its set.")
        return nearest

    inside = onto(np.ones(size))
    if norm(onto(inside) - inside) > ROUNDING * max(norm(inside), 1.0):
        raise ValueError(f"{name} moves a point that it returned. It must return the nearest point of a set.")
    return onto
