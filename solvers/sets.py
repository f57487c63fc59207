"""Euclidean projections P[x] = argmin ‖z − x‖ over a closed convex set. Calling a set projects onto it."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Box:
    """The points between two bounds, entry by entry. Calling it returns the nearest of them.

    Parameters
    ----------
    lower, upper : float or array
        One bound for all entries, or one for each. Infinity is no bound.

    Examples
    --------
    >>> Box(0, 1)(np.array([-2.0, 0.5, 3.0])).tolist()
    [0.0, 0.5, 1.0]
    """

    lower: Array | float = -np.inf
    upper: Array | float = np.inf

    def __post_init__(self) -> None:
        if not np.all(np.less_equal(self.lower, self.upper)):
            raise ValueError("The box is empty. Make each lower bound a number at or below its upper bound.")

    def __call__(self, x: Array) -> Array:
        return np.clip(x, self.lower, self.upper)


@dataclass(frozen=True, eq=False)
class Ball:
    """The points within a distance of a centre. Calling it returns the nearest of them.

    Parameters
    ----------
    centre : float or array
        One number for all entries, or one for each.
    radius : float
        The Euclidean distance, 0 or more.

    Examples
    --------
    >>> Ball(radius=5)(np.array([6.0, 8.0])).tolist()
    [3.0, 4.0]
    """

    centre: Array | float = 0.0
    radius: float = 1.0

    def __post_init__(self) -> None:
        if not self.radius >= 0:
            raise ValueError(f"The radius is {self.radius}. Give 0 or more.")

    def __call__(self, x: Array) -> Array:
        offset = x - self.centre
        distance = float(np.linalg.norm(offset))
        return x.copy() if distance <= self.radius else self.centre + offset * (self.radius / distance)
