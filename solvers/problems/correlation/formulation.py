"""The nearest correlation problem as a saddle point, in two blocks and as its dual: lectures 7, 9 and 11."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array
from solvers.methods.primal_dual.saddle import Saddle, Step
from solvers.methods.splitting.two_blocks import Split, TwoBlocks
from solvers.operators import Entries
from solvers.problems.correlation.bounds import Bounds
from solvers.problems.correlation.dual import Dual
from solvers.proximal import Indicator, SquaredDistance, project_semidefinite
from solvers.sets import Box


class Candidate(NamedTuple):
    """A `matrix` that is the semidefinite part of the target plus `multiplier`."""

    matrix: Array
    multiplier: Array


@dataclass(eq=False)
class Correlation:
    """Minimise ½‖X − target‖² over the semidefinite X within `bounds`. Counts its eigendecompositions."""

    target: Array
    bounds: Bounds
    decompositions: int = 0

    def residual(self, candidate: Candidate) -> float:
        """How far an entry is from keeping its bounds, with a multiplier only where one of them binds."""
        matrix, multiplier = candidate
        return float(np.abs(matrix - self.bounds(matrix - multiplier)).max())

    def saddle(self, r: float) -> tuple[Saddle, Step]:
        """Lecture 7, (4.1), and lecture 9, (4.2), with every bounded entry as a constraint."""
        sampling, identity = Entries(self.bounds.mask), np.eye(len(self.target))
        problem = Saddle.within(
            SquaredDistance(self.target, plus=Indicator(self._project)),
            sampling,
            Box(sampling(self.bounds.lower), sampling(self.bounds.upper)),
            minimise=lambda slope: self._project(self.target + slope),
        )
        return problem, problem.start(identity, r=r)._replace(subgradient=identity - self.target)

    def two_blocks(self, beta: float) -> tuple[TwoBlocks, Split]:
        """Lecture 11, (5.2), which has the objective in both blocks."""
        identity = np.eye(len(self.target))
        problem = TwoBlocks.consensus(
            SquaredDistance(self.target, plus=Indicator(self._project)),
            SquaredDistance(self.target, plus=Indicator(self.bounds)),
        )
        start = problem.start(identity, identity, beta=beta)
        return problem, start._replace(x_multiplier=identity - self.target)

    def dual(self, y: Array | None = None) -> Dual:
        self.decompositions += 1
        return Dual.first(self.target) if y is None else Dual.at(self.target, y)

    def _project(self, matrix: Array) -> Array:
        self.decompositions += 1
        return project_semidefinite(matrix)
