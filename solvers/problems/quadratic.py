"""Convex quadratic programming, min ½xᵀHx + cᵀx over a set with an easy projection: He, lecture 10, 1.1."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array, Map
from solvers.driver import Halt, Progress, Stopping, drive
from solvers.methods import quadratic
from solvers.methods.quadratic.programme import Quadratic
from solvers.methods.quadratic.steepest_descent import steepest_descent
from solvers.names import choose
from solvers.operators import Matrix, dot, norm
from solvers.oracle import Point
from solvers.problems.array_input import finite_vector
from solvers.problems.matrix_input import LabelledMatrix
from solvers.problems.projection_input import checked_projection
from solvers.result import Result, Status

EPSILON = float(np.finfo(float).eps)
ROUNDING = 1e-10
RUNAWAY = 1e30


def _by_default(problem: Quadratic, start: Array) -> Iterator[Point]:
    method = (
        steepest_descent if problem.project is _anywhere else quadratic.METHODS["self-adaptive-contraction"]
    )
    return method(problem, start)


METHODS: dict[str, quadratic.Method] = {
    "auto": _by_default,
    "steepest-descent": steepest_descent,
    **quadratic.METHODS,
}


def minimise_quadratic(
    H: ArrayLike,
    c: ArrayLike,
    project: Map | None = None,
    method: str = "auto",
    tol: float = 1e-7,
    *,
    x0: ArrayLike | None = None,
    factor: float | None = None,
    max_iterations: int = 100_000,
    progress: Progress | None = None,
) -> Result:
    """Minimise ½xᵀHx + cᵀx, over a convex set if one is given.

    Parameters
    ----------
    H : array_like
        A positive semidefinite matrix.
    c : array_like
        One number for each row of `H`.
    project : callable, optional
        The set: a `Box`, a `Ball`, or a function that returns the nearest point.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        The length of the projected gradient, as a share of its length at `x0`.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.
    x0 : array_like, optional
        The start, which is 0 unless given.
    factor : float, optional
        Scales the step of "steepest-descent". It lies between 0 and 2.

    Returns
    -------
    Result
        `details` holds the `objective`.

    Examples
    --------
    >>> from solvers import Box
    >>> minimise_quadratic([[2, 0], [0, 2]], [-1, -6], Box(0, 1)).x.round(4).tolist()
    [0.5, 1.0]
    """
    iterate = _method(method, factor, constrained=project is not None)
    stopping = Stopping(tol, max_iterations)
    matrix = LabelledMatrix.read("H", H).symmetric()
    size = len(matrix)
    onto = _anywhere if project is None else checked_projection("project", project, size)
    problem = Quadratic(Matrix(matrix), finite_vector("c", c, size, "row of H"), onto, _curvature(matrix))
    start = onto(np.zeros(size) if x0 is None else finite_vector("x0", x0, size, "row of H"))

    def slope(u: Point) -> float:
        if project is None:
            return norm(u.value)
        if not np.array_equal(inside := onto(u.x), u.x):
            u = problem.at(inside)
        return norm(u.x - onto(u.x - u.value / problem.curvature))

    first = slope(problem.at(start)) or np.inf
    reach = RUNAWAY * (norm(start) + norm(problem.c) / problem.curvature)

    def residual(u: Point) -> float:
        if (length := norm(u.x)) > reach:
            raise Halt(Status.STALLED, "The iterates grow without limit, so there seems to be no minimum.")
        # Far enough out, a projected step is lost in rounding. That must not pass for a step of 0.
        return (slope(u) + (0.0 if project is None else EPSILON * length)) / first

    run = drive(iterate(problem, start), residual, stopping, progress=progress)
    x = onto(run.best.x) if run.best else start
    return run.result(x, method, objective=dot(x, matrix @ x / 2 + problem.c))


def _method(name: str, factor: float | None, constrained: bool) -> quadratic.Method:
    method = choose("method", name, METHODS)
    if method is steepest_descent and constrained:
        raise ValueError("Steepest descent allows no set. Leave out project, or choose another method.")
    if factor is None:
        return method
    if method is not steepest_descent:
        raise ValueError("Only the method 'steepest-descent' has a factor. Choose it, or leave factor out.")
    if not 0 < factor < 2:
        raise ValueError(f"The factor is {factor}. Give a number between 0 and 2.")
    return partial(steepest_descent, factor=factor)


def _curvature(matrix: Array) -> float:
    least, largest = np.linalg.eigvalsh(matrix)[[0, -1]]
    if least < -ROUNDING * abs(largest):
        raise ValueError(f"H has the eigenvalue {least:.3g}. Give a positive semidefinite matrix.")
    return float(largest) or 1.0


def _anywhere(x: Array) -> Array:
    return x
