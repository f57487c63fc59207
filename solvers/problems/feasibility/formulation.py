"""Split feasibility as min ½·dist(Ax, Y)² over X (Byrne, 2002), in the form that each method takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array, Map
from solvers.driver import Stopping, drive
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.quadratic.contraction import self_adaptive_contraction
from solvers.methods.quadratic.programme import Quadratic
from solvers.methods.splitting.two_blocks import Block, Split, TwoBlocks
from solvers.operators import Matrix, norm
from solvers.proximal import Indicator, SquaredDistance
from solvers.ridge import Ridge
from solvers.sets import Box

EQUILIBRATION_PASSES = 10
INNER_STOP = Stopping(tol=1e-3, max_iterations=200)


@dataclass(frozen=True, eq=False)
class Feasibility:
    """Minimise ½·dist(Ax, Y)² over x in X. `boxes` holds X and Y themselves where they are boxes."""

    A: Array
    project_x: Map
    project_y: Map
    boxes: tuple[Box | None, Box | None]

    @cached_property
    def operator(self) -> Matrix:
        return Matrix(self.A)

    @property
    def curvature(self) -> float:
        return self.operator.norm**2 or 1.0

    @cached_property
    def start(self) -> Array:
        return self.project_x(np.zeros(self.A.shape[1]))

    def gradient(self, x: Array) -> Array:
        image = self.A @ x
        return (image - self.project_y(image)) @ self.A

    def saddle(self) -> Saddle:
        """θ₂ is ½‖y‖² more than for the constraint Ax in Y, which turns that constraint into a distance."""
        hard = Saddle.within(Indicator(self.project_x), self.operator, self.project_y)
        return Saddle(hard.primal, hard.operator, SquaredDistance(plus=hard.dual))

    def shortest(self) -> Saddle:
        """Minimise ½‖x‖² over the feasible points: a strongly convex form, for dual ascent."""
        theta = SquaredDistance(plus=Indicator(self.project_x))
        return Saddle.within(theta, self.operator, self.project_y, self.project_x)

    def nested_blocks(self) -> tuple[TwoBlocks, Split]:
        """Ax − y = 0, as in lecture 11, section 5.3. The step in x is itself least squares over X."""
        x = self.start

        def nearest(target: Array, beta: float) -> Array:
            nonlocal x
            inner = Quadratic(lambda z: self.A @ z @ self.A, -target @ self.A, self.project_x, self.curvature)

            def slope(z: Array, gradient: Array) -> float:
                return norm(z - self.project_x(z - gradient / self.curvature))

            first = slope(*inner.at(x)) or 1.0
            run = drive(self_adaptive_contraction(inner, x), lambda u: slope(*u) / first, INNER_STOP)
            x = run.best.x if run.best else x
            return x

        problem = TwoBlocks(Block(self.operator, nearest), Block.of(Indicator(self.project_y), -1.0))
        return problem, problem.start(x, self.project_y(self.A @ x))

    @cached_property
    def scales(self) -> tuple[Array, Array]:
        """Units for x and Ax in which A's rows and columns are about 1 long: Ruiz (2001).

        Only a box is as easy to project onto when each entry has a unit of its own.
        """
        x_unit, y_unit = np.ones(self.A.shape[1]), np.ones(self.A.shape[0])
        for _ in range(EQUILIBRATION_PASSES):
            x_unit = x_unit / _lengths(self.A * x_unit / y_unit[:, None], 0, self.boxes[0] is not None)
            y_unit = y_unit * _lengths(self.A * x_unit / y_unit[:, None], 1, self.boxes[1] is not None)
        return x_unit, y_unit

    def equilibrated(self) -> "Feasibility":
        """The same question with each row in its own unit, and so another distance. Y must be a box."""
        (X, Y), y_unit = self.boxes, self.scales[1]
        assert Y is not None
        even = Box(Y.lower / y_unit, Y.upper / y_unit)
        return Feasibility(self.A / y_unit[:, None], self.project_x, even, (X, even))

    def graph_blocks(self) -> tuple[TwoBlocks, Split]:
        """One copy of (x, Ax) on the graph of A, and one by the sets: Parikh and Boyd (2014)."""
        (x_unit, y_unit), size = self.scales, self.A.shape[1]
        scaled = self.A * x_unit / y_unit[:, None]
        ridge = Ridge(scaled)

        def onto_graph(v: Array, step: float) -> Array:
            x = ridge(v[size:], v[:size], 1.0)
            return np.concatenate([x, scaled @ x])

        def toward_sets(v: Array, step: float) -> Array:
            y, penalty = v[size:] * y_unit, step * y_unit**2
            y = (y + penalty * self.project_y(y)) / (1 + penalty)
            return np.concatenate([self.project_x(v[:size] * x_unit) / x_unit, y / y_unit])

        problem = TwoBlocks.consensus(onto_graph, toward_sets)
        pair = np.concatenate([self.start / x_unit, self.A @ self.start / y_unit])
        return problem, problem.start(pair, pair, beta=0.3 * float(y_unit.min()) ** 2)


def _lengths(matrix: Array, axis: int, separately: bool) -> Array:
    lengths = np.linalg.norm(matrix, axis=axis)
    typical = float(np.sqrt(np.mean(lengths**2))) or 1.0
    return np.where(lengths > 0, lengths, 1.0) if separately else np.full(len(lengths), typical)
