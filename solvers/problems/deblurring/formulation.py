"""Total-variation deblurring as min g(Lx), where L stacks the blur K on the differences D: Condat (2013).

    dual:  max −⟨u, image⟩ − ½‖u‖²  subject to  Kᵀu + Dᵀp = 0  and  |p| ≤ weight at each pixel

Here are the duality gap, and the forms in which each family of methods takes the problem.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from solvers.arrays import Array
from solvers.methods.primal_dual.saddle import Saddle, Step
from solvers.methods.splitting.two_blocks import Block, Split, TwoBlocks
from solvers.operators import dot, square
from solvers.problems.deblurring.canvas import Canvas, differences, differences_adjoint, lengths
from solvers.proximal import Zero

ROUNDING = 1e-12
BOUND_EVERY = 10  # A new lower bound costs as much as a step.
SLOPE_PENALTY = 0.4  # In units of the weight over the photograph's mean slope.
LARGEST_PENALTY = 0.3
PROXIMAL_WEIGHT = 0.5  # Lecture 7's r, in units of the penalty on the slope.


class Candidate(NamedTuple):
    """A canvas x, its layers Lx, and `scale` times `dual` as a guess at the solution's dual variable."""

    x: Array
    layers: Array
    dual: Array
    scale: float


class Stacked:
    """The operator L, which stacks the blurred canvas on `balance` times its differences."""

    def __init__(self, canvas: Canvas, balance: float) -> None:
        self.canvas, self.balance = canvas, balance
        power = np.abs(canvas.response) ** 2 + balance**2 * canvas.laplacian
        self.norm = math.sqrt(power.max())
        # A kernel that sums to 0 leaves the mean brightness open. It is then taken to be 0.
        power[0, 0] = power[0, 0] if power[0, 0] > ROUNDING**2 else np.inf
        self._from_blur, self._from_slope = canvas.response.conj() / power, balance / power
        self._last = np.empty(0), np.empty(0, complex)

    def __call__(self, x: Array) -> Array:
        # A method asks for the layers of the canvas just solved for, whose transform is still at hand.
        spectrum = self._last[1] if x is self._last[0] else fft.rfft2(x)
        layers = np.empty((3, *x.shape))
        layers[0] = self.canvas.picture(self.canvas.response * spectrum)
        differences(self.balance * x, out=layers[1:])
        return layers

    def adjoint(self, y: Array) -> Array:
        return self.canvas.blur_adjoint(y[0]) + self.balance * differences_adjoint(y[1:])

    def solve(self, target: Array, beta: float = 1.0) -> Array:
        """The canvas whose layers are nearest to `target`, whatever the penalty."""
        spectrum = self._from_blur * fft.rfft2(target[0])
        spectrum += self._from_slope * fft.rfft2(differences_adjoint(target[1:]))
        self._last = self.canvas.picture(spectrum), spectrum
        return self._last[0]


@dataclass(frozen=True, eq=False)
class Deblurring:
    """Minimise g(Lx) = ½‖seen blur of x − photograph‖² + weight · Σ slope lengths. The kernel's gain is 1."""

    photograph: Array
    canvas: Canvas
    weight: float

    @cached_property
    def _slope_penalty(self) -> float:
        slope = (
            self.canvas.variation(differences(self.canvas.extend(self.photograph))) / self.photograph[0].size
        )
        # A weight that flattens the whole scene needs no more than enough to carry across it.
        return min(SLOPE_PENALTY * self.weight / (slope or 1.0), max(self.canvas.scene))

    @property
    def penalty(self) -> float:
        return min(LARGEST_PENALTY, 10 * self._slope_penalty)

    @cached_property
    def layers(self) -> Stacked:
        return Stacked(self.canvas, math.sqrt(self._slope_penalty / self.penalty))

    def objective(self, layers: Array) -> float:
        variation = self.canvas.variation(layers[1:]) / self.layers.balance
        return square(layers[0][self.canvas.seen] - self.photograph) / 2 + self.weight * variation

    def lower_bound(self, dual: Array) -> float:
        """The dual objective at a point near `dual`, repaired so that Lᵀy = 0 and no slope is too long."""
        canvas, misfit = self.canvas, np.zeros_like(dual[0])
        misfit[canvas.seen] = dual[0][canvas.seen]
        if abs(canvas.response[0, 0]) > ROUNDING:
            misfit[canvas.seen] -= misfit[canvas.seen].mean(axis=(1, 2), keepdims=True)
        slope = canvas.confine(self.layers.balance * dual[1:])
        slope -= canvas.least_norm_field(canvas.blur_adjoint(misfit) + differences_adjoint(slope))
        shrink = self.weight / max(self.weight, float(lengths(slope).max()))
        return -shrink * dot(misfit[canvas.seen], self.photograph) - shrink**2 * square(misfit) / 2

    def prox_residual(self, v: Array, step: float) -> Array:
        """`v` less the proximal map of g there."""
        prox_residual = np.empty_like(v)
        prox_residual[0], prox_residual[1:] = 0, v[1:]
        prox_residual[0][self.canvas.seen] = (v[0][self.canvas.seen] - self.photograph) * (step / (1 + step))
        slope, longest = self.canvas.confine(prox_residual[1:]), step * self.weight / self.layers.balance
        slope *= longest / np.maximum(lengths(slope), longest)
        return prox_residual

    def two_blocks(self) -> tuple[TwoBlocks, Split]:
        """Lx − y = 0, with g on y."""
        g = Block.of(lambda v, step: v - self.prox_residual(v, step), -1.0)
        problem = TwoBlocks(Block(self.layers, self.layers.solve), g)
        x = self.canvas.extend(self.photograph)
        return problem, problem.start(x, self.layers(x), beta=self.penalty)

    def saddle(self) -> tuple[Saddle, Step]:
        """The min-max form of lecture 7, (4.3), in which θ₂(y) is the conjugate of g at −y."""
        problem = Saddle(Zero(), self.layers, lambda v, step: -step * self.prox_residual(-v / step, 1 / step))
        return problem, problem.start(
            self.canvas.extend(self.photograph), r=PROXIMAL_WEIGHT * self._slope_penalty
        )


class Gap:
    """The duality gap as a share of the objective, from the best lower bound of the run so far."""

    def __init__(self, problem: Deblurring) -> None:
        self._problem = problem
        self._bound, self._calls = 0.0, 0
        # Where a flat scene fits exactly the minimum is 0, and only rounding is left to compare with.
        self._floor = ROUNDING * problem.photograph.size * (ROUNDING + min(problem.weight, 1.0))

    def __call__(self, candidate: Candidate) -> float:
        self._calls += 1
        if self._calls % BOUND_EVERY == 0:
            self._bound = max(self._bound, self._problem.lower_bound(candidate.scale * candidate.dual))
        objective = self._problem.objective(candidate.layers)
        return max(objective - self._bound, 0.0) / max(objective, self._floor)
