"""Each lecture method's first iterates, beside its formulas and constants written out afresh."""

from itertools import islice

import numpy as np
import pytest
from numpy.linalg import norm, solve

from equilibrium import solve as solve_scenario
from equilibrium.tables.lecture import lecture_market
from solvers import Box
from solvers.methods import primal_dual, smooth, splitting
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.quadratic import METHODS as QUADRATIC_METHODS
from solvers.methods.quadratic.programme import Quadratic
from solvers.methods.quadratic.steepest_descent import steepest_descent
from solvers.methods.splitting.two_blocks import Block, TwoBlocks
from solvers.methods.variational.inequality import Inequality
from solvers.operators import Matrix
from solvers.oracle import Oracle
from solvers.proximal import SquaredDistance

STEPS = 12
H, C = np.array([[6.0, 1.0, 0.5], [1.0, 0.4, 0.1], [0.5, 0.1, 2.0]]), np.array([-5.0, -2.0, 3.0])
START = np.array([2.0, 0.0, 1.0])


def F(u):
    return H @ u + C


def P(u):
    return np.maximum(u, 0)


def assert_same(ours, worked):
    np.testing.assert_allclose(list(islice(ours, STEPS)), list(islice(worked, STEPS)), rtol=1e-9, atol=1e-11)


def ratio(u, v, beta):
    return beta * norm(F(u) - F(v)) / norm(u - v)


def prediction_correction(name, u=START, beta=1.0):
    while True:
        yield u
        while (r := ratio(u, v := P(u - beta * F(u)), beta)) > 0.9:
            beta *= 2 / 3 * min(1, 1 / r)
        d = u - v - beta * (F(u) - F(v))
        alpha = (u - v) @ d / (d @ d)
        move = {
            "extragradient": beta * F(v),
            "contraction-d1": 1.8 * alpha * d,
            "contraction-d2": 1.8 * alpha * beta * F(v),
            "convex-contraction": 1.8 * ((u - v) @ d) / norm(u - v) ** 2 * (u - v),
        }[name]
        u, beta = P(u - move), 1.5 * beta if r <= 0.4 else beta


def projected_gradient(name, u=START, beta=1.0):
    while True:
        yield u
        while (r := ratio(u, v := P(u - beta * F(u)), beta)) > 0.9:
            beta *= 0.8 / r
        u, beta = v, 1.5 * beta if r <= 0.5 else beta


def accelerated(name, x=START, beta=1.0):
    y, t = x, 1.0
    while True:
        yield x
        while True:
            v = P(y - beta * F(y))
            if (r := beta * (y - v) @ H @ (y - v) / norm(y - v) ** 2) <= 0.5:
                break
            beta *= 0.4 / r
        s = (1 + np.sqrt(1 + 4 * t * t)) / 2
        x, y, t = v, P(v + (t - 1) / s * (v - x)), s


@pytest.mark.parametrize("name", smooth.METHODS)
def test_variational_methods(name):
    worked = {"projected-gradient": projected_gradient, "accelerated": accelerated}.get(
        name, prediction_correction
    )
    ours = smooth.METHODS[name](Inequality(Oracle(F, 1000), Box(0)), START)
    assert_same((point.x for point in ours), worked(name))


LECTURE_TEN = ("projected-gradient", "extragradient", "contraction-d1", "contraction-d2", "accelerated")


@pytest.mark.parametrize(
    ("name", "by_hand"), list(zip(LECTURE_TEN, (2.4, 2 / 3, 3.6, 3.6, 1.2), strict=True))
)
def test_one_step_on_a_line_by_hand(name, by_hand):
    """F(u) = 2u − 6 from 0, where β = 1 gives r = 2. β then becomes 0.4, 1/3 (with α = 3) or 0.2."""
    steps = smooth.METHODS[name](Inequality(Oracle(lambda u: 2 * u - 6, 99), Box(0)), np.zeros(1))
    assert next(islice(steps, 1, None)).x[0] == pytest.approx(by_hand)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "calls"), list(zip(LECTURE_TEN, (19, 116, 37, 33, 114), strict=True)))
def test_calls_on_lecture_tens_market(name, calls):
    assert solve_scenario(lecture_market(), name).oracle_calls == calls


def quadratic_contraction(x=START):
    beta = 5 / norm(H, 2)
    while True:
        yield x
        d = x - P(x - beta * F(x))
        x = x - 1.8 * (d @ d) / (d @ (np.eye(3) + beta * H) @ d) * d


def self_adaptive_contraction(x=START):
    beta = 1 / norm(H, 2)
    yield x
    while True:
        d = x - P(x - beta * F(x))
        if (r := beta * d @ H @ d / (d @ d)) <= 0.95:
            yield (x := x - d)
        beta *= 0.85 / r


def scaled_descent(x=START):
    while True:
        yield x
        x = x - 0.9 * (F(x) @ F(x)) / (F(x) @ H @ F(x)) * F(x)


@pytest.mark.parametrize(
    ("ours", "worked"),
    [
        (QUADRATIC_METHODS["quadratic-contraction"], quadratic_contraction),
        (QUADRATIC_METHODS["self-adaptive-contraction"], self_adaptive_contraction),
        (steepest_descent, scaled_descent),
    ],
)
def test_quadratic_methods(ours, worked):
    problem = Quadratic(H.__matmul__, C, Box(0), norm(H, 2))
    assert_same((point.x for point in ours(problem, START)), worked())


# Minimise ½‖x − C‖² subject to Ax = B.
A, B, R = np.array([[1.0, 2.0, 0.0], [0.0, 0.3, -0.4]]), np.array([1.0, 2.0]), 2.0


def saddle_steps(name):
    problem = Saddle.equality(SquaredDistance(C), Matrix(A), B, minimise=lambda slope: C + slope)
    method = (primal_dual.METHODS | primal_dual.DUAL_METHODS)[name]
    return method(problem, problem.start(START, r=R)), problem.operator.norm**2


def primal(x, y):
    return (C + R * x + A.T @ y) / (1 + R)


@pytest.mark.parametrize("name", sorted(primal_dual.METHODS.keys() - {"self-adaptive-ppa"}))
def test_proximal_point_methods(name):
    ours, square = saddle_steps(name)
    s = (0.65 if name[-1] in "12" else 1.01) * square / R
    D = np.diag([R, R, R, s, s])
    Q = D + np.block([[np.zeros((3, 3)), A.T * ("-pd-" in name)], [-A * ("-dp-" in name), np.zeros((2, 2))]])

    def worked(u):
        while True:
            yield u
            x, y = u[:3], u[3:]
            if "-pd-" in name:
                x_trial = primal(x, y)
                y_trial = y - (A @ x_trial - B) / s
            else:
                y_trial = y - (A @ x - B) / s
                x_trial = primal(x, y_trial if "-dp-" in name else 2 * y_trial - y)
            d = u - np.r_[x_trial, y_trial]
            first, second = solve(D, Q @ d), solve(Q.T, D @ d)
            u = u - {
                "ppa": (1.5 if name == "extended-ppa" else 1) * d,
                "primary": first,
                "1": 1.5 * (d @ Q @ d) / (first @ D @ first) * first,
                "2": 1.5 * (d @ Q @ d) / (d @ D @ d) * second,
            }[name.rpartition("-")[2]]  # fmt: skip

    assert_same((np.concatenate(w.centre) for w in ours), worked(np.r_[START, 0, 0]))


def ascent(y, beta):
    return y - beta * (A @ (C + A.T @ y) - B)


def test_dual_ascent():
    def worked(y, beta):
        while True:
            yield y
            while (r := beta * norm(A @ A.T @ (d := ascent(y, beta) - y)) / norm(d)) > 0.9:
                beta *= 0.8
            y, beta = y + d, 1.5 * beta if r < 0.6 else beta

    assert_same((w.y for w in saddle_steps("dual-ascent")[0]), worked(np.zeros(2), 1.0))


def test_accelerated_dual_ascent():
    def worked(y, beta):
        ahead, t = y, 1.0
        while True:
            yield y
            while beta * norm(A.T @ (d := ascent(ahead, beta) - ahead)) ** 2 > (d @ d) / 2:
                beta *= 0.8
            s, new = (1 + np.sqrt(1 + 4 * t * t)) / 2, ahead + d
            y, ahead, t = new, new + (t - 1) / s * (new - y), s

    assert_same((w.y for w in saddle_steps("accelerated-dual-ascent")[0]), worked(np.zeros(2), 1.0))


@pytest.mark.parametrize("name", ["admm", "glowinski-admm", "ye-yuan-admm"])
def test_alternating_direction_methods(name):
    """Minimise ½‖x − C‖² + ½‖y‖² subject to Ax − y = B, with β = 3."""
    first = Block(Matrix(A), lambda t, beta: solve(np.eye(3) + beta * A.T @ A, C + beta * A.T @ t))
    problem = TwoBlocks(first, Block.of(SquaredDistance(np.zeros(2)), -1.0), B)

    def worked(y, multiplier):
        while True:
            yield np.r_[y, multiplier]
            x = solve(np.eye(3) + 3 * A.T @ A, C + A.T @ (multiplier + 3 * (y + B)))
            dy = y - (3 * (A @ x - B) - multiplier) / 4
            dm = 3 * (A @ x - (y - dy) - B)
            alpha = 1.5 * (1 - dm @ dy / (3 * dy @ dy + dm @ dm / 3))
            lengths = {"admm": (1, 1), "glowinski-admm": (1, 1.618), "ye-yuan-admm": (alpha, alpha)}[name]
            y, multiplier = y - lengths[0] * dy, multiplier - lengths[1] * dm

    ours = splitting.METHODS[name](problem, problem.start(START, np.ones(2), beta=3.0))
    assert_same((np.r_[-w.centre.by, w.centre.multiplier] for w in ours), worked(np.ones(2), np.zeros(2)))
