"""The theorems of lectures 7, 9 and 11, checked step by step on problems with a planted solution."""

from functools import partial
from itertools import islice, pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from solvers.methods import primal_dual, splitting
from solvers.methods.primal_dual.relaxed_ppa import GENERAL_1, GENERAL_2, NU, PRIMARY, Order, relaxed_ppa
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.primal_dual.self_adaptive_ppa import self_adaptive_ppa
from solvers.methods.splitting.two_blocks import Block, TwoBlocks
from solvers.operators import Matrix, square
from solvers.proximal import L1Norm, Linear, SquaredDistance

STEPS, SLACK, GAMMA = 60, 1e-9, 1.5
M, N = 6, 10


@pytest.fixture(params=["equality", "inequality", "min-max"])
def saddle(request):
    """θ₁ is ½‖x − c‖² + ‖x‖₁. The data are chosen so that (x, y) is the saddle point."""
    random = np.random.default_rng(3)
    A = random.normal(size=(M, N))
    x = random.normal(size=N) * (np.arange(N) < 8)
    y = random.uniform(1, 2, M) * (np.arange(M) < 4)
    c = x + np.sign(x) - A.T @ y
    theta = SquaredDistance(c, plus=L1Norm())
    pieces = {"minimise": lambda slope: L1Norm()(c + slope, 1.0)}
    problem = {
        "equality": Saddle.equality(theta, Matrix(A), A @ x, **pieces),
        "inequality": Saddle.inequality(theta, Matrix(A), A @ x - (y == 0), **pieces),
        "min-max": Saddle(theta, Matrix(A), Linear(-A @ x - np.sign(y), L1Norm()), **pieces),
    }[request.param]

    def lagrangian(w):
        theta_2 = {
            "equality": 0,
            "inequality": (y == 0) @ w.y,
            "min-max": np.abs(w.y).sum() - np.sign(y) @ w.y,
        }
        return square(w.x - c) / 2 + np.abs(w.x).sum() - w.y @ A @ (w.x - x) - theta_2[request.param]

    start = problem.start(np.zeros(N), r=2.0)
    best = lagrangian(SimpleNamespace(x=x, y=y))
    return SimpleNamespace(
        problem=problem, start=start, A=A, x=x, y=y, shortfall=lambda w: best - lagrangian(w)
    )


def assert_contracts(case, steps, matrices):
    """‖u⁺ − u*‖² ≤ ‖u − u*‖² − ‖u − ũ‖², in the two norms that `matrices(r, s)` gives."""
    solution = np.r_[case.x, case.y]
    for a, b in pairwise(islice(steps, STEPS)):
        H, G = matrices(b.r, b.s)
        before, after = np.concatenate(a.centre) - solution, np.concatenate(b.centre) - solution
        d = np.concatenate(a.centre) - np.r_[b.x, b.y]
        assert after @ H @ after <= before @ H @ before - d @ G @ d + SLACK


@pytest.mark.slow
@pytest.mark.parametrize("name", [*primal_dual.METHODS, *primal_dual.DUAL_METHODS])
def test_every_primal_dual_method_solves_every_form(saddle, name):
    steps = (primal_dual.METHODS | primal_dual.DUAL_METHODS)[name](saddle.problem, saddle.start)
    errors = (square(w.x - saddle.x) + square(w.y - saddle.y) for w in islice(steps, 5000))
    assert any(error < 1e-12 for error in errors)


@pytest.mark.parametrize(("name", "gamma"), [("classical-ppa", 1.0), ("extended-ppa", GAMMA)])
def test_the_customised_ppa_contracts(saddle, name, gamma):
    def matrices(r, s):
        H = np.block([[r * np.eye(N), -saddle.A.T], [-saddle.A, s * np.eye(M)]])
        assert np.linalg.eigvalsh(H)[0] > 0
        return H, gamma * (2 - gamma) * H

    assert_contracts(saddle, primal_dual.METHODS[name](saddle.problem, saddle.start), matrices)


@pytest.mark.slow
@pytest.mark.parametrize("steps", ["from the norm", "far too long", "self-adaptive"])
@pytest.mark.parametrize("correction", [PRIMARY, GENERAL_1, GENERAL_2], ids=["primary", "I", "II"])
@pytest.mark.parametrize("order", Order)
def test_the_relaxed_ppa_contracts(saddle, order, correction, steps):
    """Theorems 2.1, 2.2, 3.1 and 3.2 of lecture 7, and the inequality after its (2.30)."""

    def matrices(r, s):
        D = np.diag(np.r_[np.full(N, r), np.full(M, s)])
        Q = D.copy()
        if order is Order.PRIMAL_DUAL:
            Q[:N, N:] = saddle.A.T
        else:
            Q[N:, :N] = -saddle.A
        return {
            PRIMARY: (D, (1 - NU) * D),
            GENERAL_1: (D, GAMMA * (2 - GAMMA) / 24 * D),
            GENERAL_2: (Q @ np.linalg.inv(D) @ Q.T, GAMMA * (2 - GAMMA) / 16 * D),
        }[correction]

    start = saddle.start._replace(s=1e-3) if steps == "far too long" else saddle.start
    method = self_adaptive_ppa if steps == "self-adaptive" else relaxed_ppa
    assert_contracts(saddle, method(saddle.problem, start, order, correction), matrices)


@pytest.mark.slow
def test_self_adaptive_steps_recover_from_a_bad_balance(saddle):
    start = saddle.problem.start(np.zeros(N), r=1e-4)
    errors = {
        name: square(next(islice(primal_dual.METHODS[name](saddle.problem, start), 800, None)).x - saddle.x)
        for name in ("self-adaptive-ppa", "relaxed-ppa-dp-1")
    }
    assert errors["self-adaptive-ppa"] < 1e-10 < 1e-4 < errors["relaxed-ppa-dp-1"]


def test_dual_ascent_ascends(saddle):
    """Lemmas 2.1 and 2.3 of lecture 9, with ν = 0.9."""
    for a, b in pairwise(islice(primal_dual.dual_ascent(saddle.problem, saddle.start), STEPS)):
        beta, move = 1 / b.s, square(a.y - b.y)
        assert saddle.shortfall(a) - saddle.shortfall(b) >= 0.1 * move / beta - SLACK
        allowed = square(a.y - saddle.y) + 0.8 * move - 2 * beta * saddle.shortfall(b)
        assert square(b.y - saddle.y) <= allowed + SLACK


def test_accelerated_dual_ascent_keeps_its_rate(saddle):
    """Theorem 5.1 of lecture 9."""
    steps = primal_dual.accelerated_dual_ascent(saddle.problem, saddle.start)
    for k, w in enumerate(islice(steps, 1, 300), 2):
        assert -SLACK <= saddle.shortfall(w) <= 2 * square(saddle.y) * w.s / k**2


def test_dual_ascent_refuses_a_problem_without_a_minimiser():
    problem = Saddle.equality(L1Norm(), Matrix(np.eye(2)), np.ones(2))
    with pytest.raises(ValueError, match="strongly convex"):
        next(primal_dual.dual_ascent(problem, problem.start(np.zeros(2))))


@pytest.fixture(params=[(-1.0, 0.3), (2.0, 3.0)], ids=["B = -I", "B = 2I"])
def blocks(request):
    """½‖x − c‖² + ‖y‖₁ subject to Ax + By = b, with a planted solution."""
    factor, beta = request.param
    random = np.random.default_rng(4)
    A, x = random.normal(size=(M, N)), random.normal(size=N)
    y = random.normal(size=M) * (np.arange(M) < 3)
    multiplier = np.where(y == 0, random.uniform(-0.9, 0.9, M), np.sign(y)) / factor
    c = x - A.T @ multiplier
    first = Block(Matrix(A), lambda t, beta: np.linalg.solve(np.eye(N) + beta * A.T @ A, c + beta * A.T @ t))
    problem = TwoBlocks(first, Block.of(L1Norm(), factor), A @ x + factor * y)

    def apart(a, b=(factor * y, multiplier)):
        return beta * square(a[0] - b[0]) + square(a[1] - b[1]) / beta

    def run(method, count=STEPS):
        return islice(method(problem, problem.start(np.zeros(N), np.ones(M), beta=beta)), count)

    return SimpleNamespace(run=run, apart=apart, factor=factor, beta=beta, x=x, y=y, multiplier=multiplier)


@pytest.mark.parametrize("name", splitting.METHODS)
def test_every_splitting_method_finds_the_solution(blocks, name):
    errors = (
        square(w.x - blocks.x) + square(w.y - blocks.y) + square(w.multiplier - blocks.multiplier)
        for w in blocks.run(splitting.METHODS[name], 3000)
    )
    assert any(error < 1e-14 for error in errors)


def test_classical_admm_contracts(blocks):
    """Theorem 3.1 of lecture 11, which holds once y has been solved for."""
    for a, b in islice(pairwise(blocks.run(splitting.admm)), 1, None):
        assert blocks.apart(b.centre) <= blocks.apart(a.centre) - blocks.apart(a.centre, b.centre) + SLACK


@pytest.mark.parametrize("gamma", [1.0, 1.5, 1.95])
def test_ye_yuan_contracts(blocks, gamma):
    """(4.11) of lecture 11, with α* worked out afresh: a wrong sign in (4.7) fails here."""
    for a, b in pairwise(blocks.run(partial(splitting.ye_yuan, gamma=gamma))):
        trial = blocks.factor * b.y, b.multiplier
        length = blocks.apart(a.centre, trial)
        phi = length + (a.centre.multiplier - trial[1]) @ (a.centre.by - trial[0])
        if length > SLACK:
            assert blocks.apart(a.centre, b.centre) == pytest.approx(gamma**2 * phi**2 / length)
            assert (
                blocks.apart(b.centre)
                <= blocks.apart(a.centre) - gamma * (2 - gamma) * phi**2 / length + SLACK
            )


def test_glowinski_contracts(blocks):
    """β‖B(y − y*)‖² + ‖λ − λ*‖²/(γβ) + (1 − 1/γ)·β‖Ax + By − b‖² never grows."""
    gamma, beta = 1.618, blocks.beta
    energies = [
        beta * square(w.centre.by - blocks.factor * blocks.y)
        + square(w.centre.multiplier - blocks.multiplier) / (gamma * beta)
        + (1 - 1 / gamma) * beta * square(w.violation)
        for w in blocks.run(splitting.glowinski)
    ]
    assert np.diff(energies[1:]).max() <= SLACK


def test_the_augmented_lagrangian_contracts(blocks):
    """The inequality after (1.10) of lecture 11, which needs an exact minimisation."""
    for a, b in pairwise(blocks.run(partial(splitting.augmented_lagrangian, accuracy=1e-9), 8)):
        allowed = square(a.multiplier - blocks.multiplier) - square(a.multiplier - b.multiplier)
        assert square(b.multiplier - blocks.multiplier) <= allowed + 1e-7


def test_adaptive_admm_never_lengthens_the_violation_at_one_penalty(blocks):
    for a, b in islice(pairwise(blocks.run(splitting.adaptive_admm)), 2, None):
        assert a.beta != b.beta or square(b.violation) <= square(a.violation) + 1e-24


def test_self_adaptive_steps_lengthen_while_there_is_room(saddle):
    start = saddle.start._replace(r=100 * saddle.start.r, s=100 * saddle.start.s)
    early, late = islice(self_adaptive_ppa(saddle.problem, start), 1, 102, 100)
    assert late.r * late.s < early.r * early.s / 10
