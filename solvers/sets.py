"""Closed convex sets. Calling one projects onto it."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Box:
    """The points between `lower` and `upper`, entry by entry."""

    lower: Array | float = -np.inf
    upper: Array | float = np.inf

    def __post_init__(self) -> None:
        if not np.all(np.less_equal(self.lower, self.upper)):
            raise ValueError("The box is empty. Make each lower bound a number at or below its upper bound.")

    def __call__(self, x: Array) -> Array:
        return np.clip(x, self.lower, self.upper)


@dataclass(frozen=True, eq=False)
class Ball:
    """The points within `radius` of `centre`."""

    centre: Array | float = 0.0
    radius: float = 1.0

    def __post_init__(self) -> None:
        if not self.radius >= 0:
            raise ValueError(f"The radius is {self.radius}. Give 0 or more.")

    def __call__(self, x: Array) -> Array:
        offset = x - self.centre
        distance = float(np.linalg.norm(offset))
        return x.copy() if distance <= self.radius else self.centre + offset * (self.radius / distance)
