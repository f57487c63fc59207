"""Least squares pulled toward a point, for any strength of pull from one decomposition."""

import numpy as np

from solvers.arrays import Array


class Ridge:
    """Calling it gives argmin ‖Ax − target‖² + pull·‖x − centre‖²."""

    def __init__(self, matrix: Array) -> None:
        self._left, self._values, self._right = np.linalg.svd(matrix, full_matrices=False)

    def __call__(self, target: Array, centre: Array, pull: float) -> Array:
        misfit = target @ self._left - self._values * (self._right @ centre)
        return centre + (self._values / (self._values**2 + pull) * misfit) @ self._right
