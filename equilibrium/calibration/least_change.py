"""Matrix balancing by weighted least squares (Stone, Champernowne and Meade, Rev. Econ. Stud. 9, 1942).

    minimise  Σ ((z − prior) / spread)²   subject to   A z = 0,   lower ≤ z ≤ upper

For multipliers λ the minimiser is z = clip(prior + spread² · Aᵀλ), and a semismooth Newton method with an
exact line search finds the λ at which it balances. A figure that nobody observed costs nothing to move: it
gets a wide spread about its latest value, which is the proximal point method.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse.linalg import splu

from solvers.arrays import Array, Mask

TOLERANCE = 1e-12  # Of a row's turnover.
WIDE = 100.0  # The spread of a free figure, in multiples of its likely size.
DENSE = 0.02  # A matrix that is fuller than this fills in, and is quicker factorised whole.
NEWTON_STEPS, PROXIMAL_STEPS = 200, 30
WIDENING = range(2, 11)  # The proximal steps after which a free figure's spread² grows tenfold.


def least_change(
    matrix: sparse.csc_array, prior: Array, spread: Array, lower: Array, upper: Array, free: Mask
) -> Array | None:
    """The balanced figures nearest the prior, or None if there are none within the bounds.

    A spread of 0 holds a figure still. That of a `free` figure is only its likely size.
    """
    moving = (spread > 0) & (lower < upper)
    figures = np.clip(prior, lower, upper)
    taken = np.flatnonzero(moving | (figures != 0))
    weight = np.where(moving, np.where(free, WIDE * spread, spread) ** 2, 0.0)[taken]
    projection = _Projection(sparse.csr_array(matrix[:, taken]), weight, lower[taken], upper[taken])
    free, spread = free[taken], spread[taken]
    unclipped = centre = prior[taken]
    for step in range(PROXIMAL_STEPS):
        if (projected := projection.balanced(unclipped)) is None:
            return figures if step else None
        found = figures[taken] = projection.clipped(projected)
        move = np.where(free, found - centre, 0.0)
        if not (unsettled := np.abs(move) > 1e-7 * spread).any():
            break
        # A slow approach needs a wider spread. The multipliers stay, so their pull grows with it.
        growth = np.where(unsettled & (step in WIDENING), 10.0, 1.0)
        projection.weight = projection.weight * growth
        centre, unclipped = centre + move, projected + move + (growth - 1) * (projected - centre)
    return figures


class _Projection:
    """The unclipped figures are carried along, and not λ, in which a wide spread would lose digits."""

    def __init__(self, matrix: sparse.csr_array, weight: Array, lower: Array, upper: Array) -> None:
        self.matrix, self.weight, self.lower, self.upper = matrix, weight, lower, upper
        self.magnitude = abs(matrix)
        self.dust = 1e-6 * np.sqrt(matrix.power(2) @ weight)

    def clipped(self, unclipped: Array) -> Array:
        return np.clip(unclipped, self.lower, self.upper)

    def balanced(self, unclipped: Array) -> Array | None:
        damping = 1e-3
        for _ in range(NEWTON_STEPS):
            figures = self.clipped(unclipped)
            excess = self.matrix @ figures
            open_rows = np.abs(excess) > TOLERANCE * (self.magnitude @ figures + self.dust)
            if not open_rows.any():
                return unclipped
            step = self._newton_step(unclipped, excess, damping)
            pull = step @ self.matrix
            if (length := self._line_search(unclipped, pull, step @ excess)) is None:
                return None
            unclipped = unclipped + length * self.weight * pull
            damping = float(np.clip(damping * (0.05 if length > 0.5 else 5), 1e-14, 1))
        return None

    def _newton_step(self, unclipped: Array, excess: Array, damping: float) -> Array:
        """A figure that is held at a bound counts for less, the further it is from coming free."""
        beyond = np.abs(unclipped - self.clipped(unclipped))
        with np.errstate(invalid="ignore", divide="ignore"):
            near = np.nan_to_num(1 / (1 + beyond / np.sqrt(self.weight)))
        weight = self.weight * np.where(beyond > 0, damping * near, 1.0)
        hessian = self.matrix @ sparse.diags_array(weight) @ self.matrix.T
        diagonal = hessian.diagonal()
        scale = sparse.diags_array(1 / np.sqrt(np.where(diagonal > 0, diagonal, np.inf)))
        scaled = scale @ hessian @ scale + sparse.diags_array(np.where(diagonal > 0, 1e-13, 1.0))
        if scaled.nnz > DENSE * len(excess) ** 2:
            return -(scale @ lu_solve(lu_factor(scaled.toarray()), scale @ excess))
        factors = splu(
            scaled.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
        )
        return -(scale @ factors.solve(scale @ excess))

    def _line_search(self, unclipped: Array, pull: Array, start: float) -> float | None:
        """Where the dual's derivative, `start` at first, crosses 0. If it never does, nothing can balance."""
        direction = self.weight * pull
        low, high = self.lower - unclipped, self.upper - unclipped
        origin = np.clip(0.0, low, high)

        def derivative(length: float) -> float:
            return start + float(pull @ (np.clip(length * direction, low, high) - origin))

        if not start < 0:
            return None
        if abs(derivative(1.0)) <= 1e-3 * -start:
            return 1.0
        short, long = 0.0, 1.0
        while derivative(long) < 1e-9 * start:
            short, long = long, 8 * long
            if long > 1e18:
                return None
        for _ in range(200):
            length = (short + long) / 2
            if abs(slope := derivative(length)) <= 1e-3 * -start:
                break
            short, long = (length, long) if slope < 0 else (short, length)
        return length
