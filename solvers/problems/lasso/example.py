"""A lasso problem whose true coefficients are known."""

import numpy as np

from solvers.arrays import Array


def sparse_signal(
    rows: int = 512, columns: int = 1024, noise: float = 0.0, seed: int = 0
) -> tuple[Array, Array, Array]:
    """A, b and u, with b = Au + noise. A is standard normal, as is a tenth of u, and the rest of u is 0."""
    random = np.random.default_rng(seed)
    A = random.standard_normal((rows, columns))
    u = np.zeros(columns)
    used = random.choice(columns, max(1, columns // 10), replace=False)
    u[used] = random.standard_normal(len(used))
    return A, A @ u + noise * random.standard_normal(rows), u
