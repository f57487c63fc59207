"""Anderson acceleration of a fixed-point iteration: Anderson (1965), as in Walker and Ni (2011).

x⁺ = Σ wᵢ·G(xᵢ),    where the w sum to 1 and minimise ‖Σ wᵢ·(G(xᵢ) − xᵢ)‖
"""

import numpy as np

from solvers.arrays import Array

RIDGE = 1e-10


class Anderson:
    """Proposes the mixture of the last `memory` images whose mixed step is shortest."""

    def __init__(self, size: int, memory: int) -> None:
        self._images = np.empty((memory, size))
        self._steps = np.empty((memory, size))
        self._gram = np.empty((memory, memory))
        self._count = 0

    def forget(self) -> None:
        self._count = 0

    def __call__(self, point: Array, step: Array) -> Array:
        """The next point, given that the iteration maps `point` to `point + step`."""
        slot = self._count % len(self._gram)
        self._count += 1
        held = min(self._count, len(self._gram))
        self._steps[slot] = step.ravel()
        np.add(point.ravel(), self._steps[slot], out=self._images[slot])
        self._gram[slot, :held] = self._gram[:held, slot] = self._steps[:held] @ self._steps[slot]
        lengths = np.sqrt(np.diag(self._gram)[:held])
        if not np.all(lengths > 0):
            return point + step
        # Steps of unit length keep the small system well scaled while the true ones shrink.
        cosines = self._gram[:held, :held] / np.outer(lengths, lengths) + RIDGE * np.eye(held)
        inverse = lengths.min() / lengths
        weights = inverse * np.linalg.solve(cosines, inverse)
        return ((weights / weights.sum()) @ self._images[:held]).reshape(point.shape)
