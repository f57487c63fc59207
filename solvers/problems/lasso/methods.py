"""The lasso's methods by name. All but the default reach μ by continuation."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.arrays import Array
from solvers.methods import primal_dual, quadratic, splitting
from solvers.methods.active_set import Fit, active_set
from solvers.methods.continuation import continuation
from solvers.methods.splitting.admm import admm
from solvers.methods.splitting.inexact_lagrangian import inexact_lagrangian
from solvers.methods.splitting.linearised import linearised_admm
from solvers.methods.splitting.two_blocks import Split, TwoBlocks
from solvers.oracle import Point
from solvers.problems.lasso.formulation import Lasso

# Steps to a stage, for the methods that solve a linear system and for those that only multiply by A.
EXACT_STEPS, GRADIENT_STEPS = 10, 200
# These give the published penalties, 100 and 0.01, on 512 rows of standard normal entries.
PRIMAL_PENALTY, DUAL_PENALTY = 100 / 512, 512 / 100


def _by_active_set(problem: Lasso) -> Iterator[Fit]:
    return active_set(problem.A, problem.b, problem.mu, problem.column_norms)


def _by_dual_lagrangian(problem: Lasso) -> Iterator[Fit]:
    stages = [TwoBlocks(*problem.dual_blocks(weight)) for weight in problem.weights()]
    rows, columns = problem.A.shape
    start = stages[0].start(np.zeros(rows), np.zeros(columns), beta=DUAL_PENALTY / problem.column_size)
    for w in continuation(inexact_lagrangian, stages, start, EXACT_STEPS):
        yield Fit(_where_bound(-w.multiplier, w.y), w.x)


def _by_dual_admm(problem: Lasso) -> Iterator[Fit]:
    stages = [TwoBlocks(*problem.dual_blocks(weight)[::-1]) for weight in problem.weights()]
    rows, columns = problem.A.shape
    start = stages[0].start(np.zeros(columns), np.zeros(rows), beta=DUAL_PENALTY / problem.column_size)
    for w in continuation(admm, stages, start, EXACT_STEPS):
        yield Fit(_where_bound(-w.multiplier, w.x), w.y)


def _where_bound(x: Array, products: Array) -> Array:
    """A coefficient is 0 unless its constraint in the dual problem binds."""
    return np.where(np.abs(products) == np.abs(products).max(), x, 0.0)


def _primal_splits(method: splitting.Method, problem: Lasso, steps: int) -> Iterator[Split]:
    stages = [problem.primal_blocks(weight) for weight in problem.weights()]
    zero = np.zeros(problem.A.shape[1])
    start = stages[0].start(zero, zero, beta=PRIMAL_PENALTY * problem.column_size)
    return continuation(method, stages, start, steps)


def _by_splitting(method: splitting.Method, problem: Lasso, steps: int = EXACT_STEPS) -> Iterator[Fit]:
    return (Fit(w.y, problem.fit(w.x).misfit) for w in _primal_splits(method, problem, steps))


def _by_linearised_admm(problem: Lasso) -> Iterator[Fit]:
    method = partial(linearised_admm, gradient=problem.gradient, lipschitz=problem.operator.norm**2)
    return _by_splitting(method, problem, GRADIENT_STEPS)


def _by_primal_dual(method: primal_dual.Method, problem: Lasso) -> Iterator[Fit]:
    stages = [problem.saddle(weight) for weight in problem.weights()]
    start = stages[0].start(np.zeros(problem.A.shape[1]), r=problem.column_size)

    def restart(stage: primal_dual.Saddle, w: primal_dual.Step) -> Iterator[primal_dual.Step]:
        return method(stage, stage.start(w.x, w.y, w.r))  # Each method applies its margin to s afresh.

    return (Fit(w.x, w.y) for w in continuation(restart, stages, start, GRADIENT_STEPS))


def _by_dual_ascent(method: Callable[..., Iterator[primal_dual.Step]], problem: Lasso) -> Iterator[Fit]:
    stages = [problem.dual_saddle(weight) for weight in problem.weights()]
    ascend = partial(method, beta=1 / problem.column_size)
    return (Fit(-w.y, w.x) for w in continuation(ascend, stages, stages[0].start(problem.b), GRADIENT_STEPS))


def _by_quadratic(method: quadratic.Method, problem: Lasso) -> Iterator[Fit]:
    def resume(weight: float, u: Point) -> Iterator[Point]:
        return method(problem.quadratic(weight), u.x)

    weights = problem.weights()
    first = problem.quadratic(weights[0])
    for u in continuation(resume, weights, first.at(np.zeros_like(first.c)), GRADIENT_STEPS):
        # Some of these methods only near 0. One projected step gets there, and never raises the objective.
        parts = first.project(u.x - u.value / first.curvature)
        yield problem.fit(parts[0] - parts[1])


METHODS: dict[str, Callable[[Lasso], Iterator[Fit]]] = {
    "auto": _by_active_set,
    "active-set": _by_active_set,
    "dual-augmented-lagrangian": _by_dual_lagrangian,
    "dual-admm": _by_dual_admm,
    "linearised-admm": _by_linearised_admm,
    # Here the family's plain method has to say which problem it splits.
    **{
        "primal-admm" if method is admm else name: partial(_by_splitting, method)
        for name, method in splitting.METHODS.items()
    },
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
    **{name: partial(_by_dual_ascent, method) for name, method in primal_dual.DUAL_METHODS.items()},
    **{name: partial(_by_quadratic, method) for name, method in quadratic.METHODS.items()},
}
