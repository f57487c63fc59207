"""Ridge regression, or Tikhonov regularisation, for any penalty from one SVD A = UΣVᵀ: Golub and Van Loan.

x = centre + V · Σ/(Σ² + penalty) · Uᵀ(target − A·centre)
"""

import numpy as np

from solvers.arrays import Array


class Ridge:
    """Calling it gives argmin ‖Ax − target‖² + penalty·‖x − centre‖²."""

    def __init__(self, matrix: Array) -> None:
        self._left, self._values, self._right = np.linalg.svd(matrix, full_matrices=False)

    def __call__(self, target: Array, centre: Array, penalty: float) -> Array:
        misfit = target @ self._left - self._values * (self._right @ centre)
        return centre + (self._values / (self._values**2 + penalty) * misfit) @ self._right
