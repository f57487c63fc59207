"""Certificates from a point x of X: Ax lies in Y, or a hyperplane separates AX from Y (Farkas), or neither.

With y = P_Y(Ax) and v = Ax − y, all of Y lies behind the plane through y with normal v. Projecting a step
of length t down the gradient Aᵀv gives z, and then every w in X has

    vᵀ(Aw − y) ≥ vᵀ(Az − y) − |(x − z)ᵀ(w − z)| / t.

The first term is the margin. The second, the error in the normal, fades as t grows if X is bounded, and
otherwise as x nears the closest point. A small step or a run that stalls is never taken as proof.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Array
from solvers.operators import dot, norm
from solvers.problems.feasibility.formulation import Feasibility

EPSILON = float(np.finfo(float).eps)
ROUNDING = 1e-13
STEPS = (1.0, 1e4, 1e8, 1e12)  # t, in units of one over a column's squared length.
REACH = 1e6  # The plane must hold this many times further out than the size of the data.


class Residuals(NamedTuple):
    """How far x is from showing each outcome, as a share of the data's size, and Ax's distance from Y."""

    feasibility: float
    infeasibility: float
    distance: float


class Certifier:
    def __init__(self, problem: Feasibility) -> None:
        self._problem = problem
        self._sizes = np.abs(problem.A)
        columns = np.linalg.norm(problem.A, axis=0)
        self._columns = np.where(columns > 0, columns, columns.max() or 1.0)
        # Toward a box, each entry may take a step of its own.
        self._step = 1 / (self._columns if problem.boxes[0] else self._columns.max()) ** 2
        self._x_unit = problem.scales[0]
        self._rows = self._sizes @ self._x_unit

    def __call__(self, x: Array) -> Residuals:
        image = self._problem.A @ x
        y = self._problem.project_y(image)
        v, sizes = image - y, self._sizes @ np.abs(x) + np.abs(y)
        # Each row is judged by its own terms, so that a row in large units cannot hide one in small units.
        noise = ROUNDING * self._rows * np.abs(x / self._x_unit).max()
        misses = np.divide(np.abs(v) - noise, sizes, out=np.zeros_like(v), where=np.abs(v) > noise)
        return Residuals(float(misses.max()), self._separation(x, v, sizes) if norm(v) else np.inf, norm(v))

    def _separation(self, x: Array, v: Array, sizes: Array) -> float:
        """The most by which the least distance can fall short of ‖v‖, or infinity if it may be 0."""
        gradient, distance, size = v @ self._problem.A, norm(v), norm(sizes)
        proven, least = False, 0.0
        for step in STEPS:
            t = step * self._step
            target = x - t * gradient
            z = self._problem.project_x(target)
            # What rounding may have done to z. Projecting onto a box adds none.
            rounding = 4 * EPSILON * np.abs(z * (gradient != 0) if self._problem.boxes[0] else target)
            margin = distance**2 + dot(gradient, z - x) - dot(np.abs(gradient), rounding)
            normal_error = norm((np.abs(x - z) + rounding) / (t * self._columns))
            clear = margin > REACH * normal_error * size + ROUNDING * dot(np.abs(v), sizes)
            proven = proven or (clear and normal_error <= ROUNDING * size)
            least = max(least, (margin - normal_error * size) / distance)
        return max(distance - least, 0.0) / size if proven else np.inf
