"""The lasso's duality gap, and the forms in which the methods take it: Osborne, Presnell and Turlach (2000).

gap(x, θ) = ½‖b − Ax − θ‖² + Σ |xⱼ|·(μ − sign(xⱼ)·Aⱼᵀθ),    for any θ with ‖Aᵀθ‖∞ ≤ μ
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array
from solvers.methods.active_set import Fit
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.quadratic.programme import Quadratic
from solvers.methods.splitting.two_blocks import Block, TwoBlocks
from solvers.operators import Matrix, dot, square
from solvers.proximal import Indicator, L1Norm, SquaredDistance
from solvers.ridge import Ridge
from solvers.sets import Box

ROUNDING = 1e-13
FALL = 0.1  # Each stage of continuation has this share of the last one's weight.


@dataclass(frozen=True, eq=False)
class Lasso:
    """Minimise ½‖Ax − b‖² + μ‖x‖₁. The dual is to minimise ½‖θ − b‖² subject to ‖Aᵀθ‖∞ ≤ μ.

    Each form takes the weight, for continuation.
    """

    A: Array
    b: Array
    mu: float
    column_norms: Array

    def fit(self, x: Array) -> Fit:
        return Fit(x, self.b - self.A @ x)

    def objective(self, fit: Fit) -> float:
        return square(fit.misfit) / 2 + self.mu * float(np.abs(fit.x).sum())

    def gap(self, guess: Fit, tol: float) -> float:
        """The duality gap as a share of the objective, from the better of two dual points.

        A method's own running figures may reject a guess, but never accept one.
        """
        if guess.correlations is not None:
            estimate = self._gap_at(guess, guess.misfit, guess.correlations) / (self.objective(guess) or 1.0)
            if estimate > tol:
                return estimate
        fit = self.fit(guess.x)
        gap = self._gap_at(fit, guess.misfit, guess.correlations)
        if square(fit.misfit - guess.misfit) > ROUNDING**2 * square(self.b):
            gap = min(gap, self._gap_at(fit, fit.misfit))
        return gap / (self.objective(fit) or 1.0)

    def _gap_at(self, fit: Fit, theta: Array, correlations: Array | None = None) -> float:
        """Written as a sum of terms that are each at least 0, so that nothing cancels."""
        products = theta @ self.A if correlations is None else correlations
        shrink = self.mu / max(self.mu, float(np.abs(products).max()))
        slack = np.maximum(self.mu - shrink * products * np.sign(fit.x), 0)
        return square(fit.misfit - shrink * theta) / 2 + dot(slack, np.abs(fit.x))

    def weights(self) -> list[float]:
        """The stages of continuation, from a tenth of the weight at which x is 0 down to μ."""
        weights = [FALL * float(np.abs(self.b @ self.A).max())]
        while weights[-1] > self.mu:
            weights.append(FALL * weights[-1])
        return [*weights[:-1], self.mu]

    @cached_property
    def column_size(self) -> float:
        """The mean squared length of a column, which puts a penalty into the units of the data."""
        return square(self.column_norms) / self.A.shape[1] or 1.0

    @cached_property
    def operator(self) -> Matrix:
        return Matrix(self.A)

    @cached_property
    def _ridge(self) -> Ridge:
        return Ridge(self.A)

    @cached_property
    def _dual_ridge(self) -> Ridge:
        return Ridge(self.A.T)

    def gradient(self, x: Array) -> Array:
        return (self.A @ x - self.b) @ self.A

    def primal_blocks(self, weight: float) -> TwoBlocks:
        """The fit in x and the weight on y, with x = y."""
        return TwoBlocks.consensus(lambda v, step: self._ridge(self.b, v, 1 / step), L1Norm(weight))

    def dual_blocks(self, weight: float) -> tuple[Block, Block]:
        """θ, and w in a box, with Aᵀθ = w. The multiplier is −x."""
        theta = Block(Matrix(self.A.T), lambda target, beta: self._dual_ridge(target, self.b, 1 / beta))
        return theta, Block.of(Indicator(Box(-weight, weight)), -1.0)

    def saddle(self, weight: float) -> Saddle:
        """The dual variable is θ."""
        return Saddle(L1Norm(weight), self.operator, SquaredDistance(self.b))

    def dual_saddle(self, weight: float) -> Saddle:
        """The dual problem, which is strongly convex. Its own dual variable is −x."""
        box = Box(-weight, weight)
        return Saddle.within(SquaredDistance(self.b), Matrix(self.A.T), box, lambda slope: self.b + slope)

    def quadratic(self, weight: float) -> Quadratic:
        """In the positive and negative parts of x, as the two rows of one array."""
        signs = np.array([[1.0], [-1.0]])
        return Quadratic(
            lambda parts: signs * (self.A @ (parts[0] - parts[1]) @ self.A),
            weight - signs * (self.b @ self.A),
            Box(lower=0.0),
            2 * self.operator.norm**2 or 1.0,
        )
