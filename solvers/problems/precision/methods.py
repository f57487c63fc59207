"""Covariance selection's methods by name."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.methods import primal_dual, splitting
from solvers.methods.orthant_newton import orthant_newton
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.restarts import restarted
from solvers.methods.splitting.adaptive import adaptive_admm
from solvers.operators import Identity, norm
from solvers.problems.precision.formulation import Candidate, Likelihood, Selection
from solvers.proximal import L1Norm, NegativeLogDet


def _by_default(problem: Selection) -> Iterator[Candidate]:
    """A Newton step needs no eigendecomposition, but only splitting copes with an ill-conditioned X."""
    for model in orthant_newton(partial(Likelihood, problem), problem.weights, problem.start().precision):
        yield (last := model.candidate())
    yield from restarted(partial(_rescaled_admm, problem), _rescaled_admm(problem, last))


def _rescaled_admm(problem: Selection, last: Candidate) -> Iterator[Candidate]:
    """One β suits all entries only in units where X has a unit diagonal, and those have to be learnt."""
    spread = np.sqrt(np.maximum(np.diag(last.precision), 1))
    units = np.outer(spread, spread)
    start = Candidate(last.precision / units, np.clip(last.shift, -problem.weights, problem.weights) * units)
    beta = norm(start.shift) / norm(start.precision) or 1.0
    restated = Selection(problem.covariance * units, problem.weights * units)
    for candidate in restated.split(adaptive_admm, start, beta):
        yield Candidate(candidate.precision * units, candidate.shift / units)


def _by_splitting(method: splitting.Method, problem: Selection) -> Iterator[Candidate]:
    return problem.split(method, problem.start(), problem.penalty())


def _by_primal_dual(method: primal_dual.Method, problem: Selection) -> Iterator[Candidate]:
    """The likelihood is the maximum over Y of −tr(YX) + log det(S + Y), but for a constant."""
    covariance = problem.covariance
    saddle = Saddle(
        L1Norm(problem.weights),
        Identity(),
        lambda y, step: NegativeLogDet()(covariance + y, step) - covariance,
    )
    x, shift, _ = problem.start()
    start = saddle.start(x, shift, problem.penalty())._replace(subgradient=shift)
    return (Candidate(w.x, w.subgradient) for w in method(saddle, start))


METHODS: dict[str, Callable[[Selection], Iterator[Candidate]]] = {
    "auto": _by_default,
    **{name: partial(_by_splitting, method) for name, method in splitting.METHODS.items()},
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
}
