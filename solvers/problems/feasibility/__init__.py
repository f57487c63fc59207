"""Split feasibility: a point of one convex set that a matrix maps into another. Censor and Elfving (1994).

find x in X with Ax in Y
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from solvers.arrays import Array, Map
from solvers.driver import Progress, Run, Stopping, drive
from solvers.methods import primal_dual, smooth, splitting, variational
from solvers.methods.bvls import bvls
from solvers.methods.splitting.adaptive import adaptive_admm
from solvers.methods.splitting.admm import admm
from solvers.names import choose
from solvers.operators import norm
from solvers.problems.array_input import finite_matrix
from solvers.problems.feasibility.certificate import Certifier
from solvers.problems.feasibility.formulation import Feasibility
from solvers.problems.projection_input import checked_projection
from solvers.result import Result, Status
from solvers.sets import Box

SIZES = (1e-60, 1e60)
CHEAP_STEPS = 200
NO_POINT = "There is no such point"


def split_feasibility(
    A: ArrayLike,
    project_x: Map,
    project_y: Map,
    method: str = "auto",
    tol: float = 1e-9,
    *,
    max_iterations: int = 10_000,
    progress: Progress | None = None,
) -> Result:
    """Find a point x of one convex set with Ax in another, or prove that there is none.

    Parameters
    ----------
    A : array_like
        A matrix.
    project_x, project_y : callable
        The sets of x and of Ax: each a `Box`, a `Ball`, or a function that returns the nearest point.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        How far each entry of Ax may miss, as a share of the size of its terms.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.

    Returns
    -------
    Result
        Its status is `infeasible` when a plane separates the sets, and `x` then comes closest. `details`
        holds the `distance` from Ax to the second set, and the `nearest` point of that set.

    Examples
    --------
    >>> result = split_feasibility([[1, 1]], Box(0, 1), Box(3, 4))
    >>> result.status.value, round(result.details["distance"], 6)
    ('infeasible', 1.0)
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations)
    problem = _checked(finite_matrix("A", A), project_x, project_y)
    run = _decide(problem, iterate(problem), stopping, progress)
    x = problem.start if run.best is None else run.best
    nearest = problem.project_y(problem.A @ x)
    distance = norm(problem.A @ x - nearest)
    if run.status is Status.INFEASIBLE:
        run = replace(run, reason=f"{NO_POINT}: Ax comes no closer to its set than {distance:.6g}.")
    elif run.status is not Status.CONVERGED:
        run = replace(run, reason=f"Neither a point nor proof that there is none was found. {run.reason}")
        if method == "auto" and _infeasible_when_equilibrated(problem, stopping):
            reason = f"{NO_POINT}. The closest that Ax was brought to its set is {distance:.6g}."
            run = replace(run, status=Status.INFEASIBLE, reason=reason)
    return run.result(x, method, distance=distance, nearest=nearest)


def _decide(
    problem: Feasibility, points: Iterator[Array], stopping: Stopping, progress: Progress | None = None
) -> Run[Array]:
    """The run, whose best point is the closest one if it settles nothing."""
    certify, closest, least = Certifier(problem), problem.start, math.inf

    def residual(x: Array) -> float:
        nonlocal closest, least
        residuals = certify(x)
        if residuals.distance < least:
            closest, least = x, residuals.distance
        return min(residuals.feasibility, residuals.infeasibility)

    run = drive(points, residual, stopping, progress=progress)
    if run.status is not Status.CONVERGED or run.best is None:
        return replace(run, best=closest)
    return run if certify(run.best).feasibility <= stopping.tol else replace(run, status=Status.INFEASIBLE)


def _infeasible_when_equilibrated(problem: Feasibility, stopping: Stopping) -> bool:
    """Rounding in rows of large units can drown the proof, which does not depend on the rows' units."""
    if problem.boxes[1] is None:
        return False
    even = problem.equilibrated()
    return _decide(even, _by_default(even), stopping).status is Status.INFEASIBLE


def _checked(A: Array, project_x: Map, project_y: Map) -> Feasibility:
    if (largest := abs(A).max()) and not SIZES[0] < largest < SIZES[1]:
        raise ValueError(f"The largest entry of A is {largest:g}. Rescale it to compute with it.")
    return Feasibility(
        A,
        checked_projection("project_x", project_x, A.shape[1]),
        checked_projection("project_y", project_y, A.shape[0]),
        (
            project_x if isinstance(project_x, Box) else None,
            project_y if isinstance(project_y, Box) else None,
        ),
    )


def _by_default(problem: Feasibility) -> Iterator[Array]:
    """Splitting settles most problems at once. Where it is slow, two boxes allow exact steps."""
    X, Y = problem.boxes
    for count, x in enumerate(_by_splitting(adaptive_admm, problem)):
        if X and Y and count == CHEAP_STEPS:
            yield from bvls(problem.A, X, Y, x)
            return
        yield x


def _by_splitting(method: splitting.Method, problem: Feasibility) -> Iterator[Array]:
    x_unit = problem.scales[0]
    # Projecting again takes back the rounding in the change of units.
    return (problem.project_x(w.y[: len(x_unit)] * x_unit) for w in method(*problem.graph_blocks()))


def _by_nested_admm(problem: Feasibility) -> Iterator[Array]:
    return (w.x for w in admm(*problem.nested_blocks()))


def _by_primal_dual(method: primal_dual.Method, problem: Feasibility) -> Iterator[Array]:
    saddle = problem.saddle()
    return (w.x for w in method(saddle, saddle.start(problem.start, r=0.2 * problem.curvature)))


def _by_dual_ascent(
    method: Callable[..., Iterator[primal_dual.Step]], problem: Feasibility
) -> Iterator[Array]:
    saddle = problem.shortest()
    return (w.x for w in method(saddle, saddle.start(problem.start), beta=1 / problem.curvature))


def _by_gradient(method: variational.Method, problem: Feasibility) -> Iterator[Array]:
    points = smooth.descend(method, problem.gradient, problem.project_x, problem.start, problem.curvature)
    return (u.x for u in points)


METHODS: dict[str, Callable[[Feasibility], Iterator[Array]]] = {
    "auto": _by_default,
    "nested-admm": _by_nested_admm,
    **{name: partial(_by_splitting, method) for name, method in splitting.METHODS.items()},
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
    **{name: partial(_by_dual_ascent, method) for name, method in primal_dual.DUAL_METHODS.items()},
    **{name: partial(_by_gradient, method) for name, method in smooth.METHODS.items()},
}
