import numpy as np
import pytest
from scipy.optimize import nnls

from solvers import Ball, Box, Status, solve_vi
from solvers.methods.variational import METHODS, NEED_A_GRADIENT

EVERY_METHOD = pytest.mark.parametrize("method", METHODS)


def least_squares(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(30, 8)), rng.normal(size=30)
    return lambda x: A.T @ (A @ x - b), nnls(A, b)[0]


@EVERY_METHOD
@pytest.mark.parametrize("scale", [None, np.geomspace(3, 30, 8)])
def test_the_answer_is_right_and_no_call_is_wasted_or_outside(method, scale):
    F, expected = least_squares(0)
    seen, start = [], np.full(8, -1.0)
    result = solve_vi(lambda x: seen.append(x) or F(x), start, Box(0), method, tol=1e-9, scale=scale)
    assert result.status == "converged"
    np.testing.assert_allclose(result.x, expected, atol=1e-7)
    assert result.calls == len(seen) == len({x.tobytes() for x in seen}) < 1000
    assert min(x.min() for x in seen) >= 0
    assert (start == -1).all()


@pytest.mark.parametrize("method", sorted(METHODS.keys() - NEED_A_GRADIENT))
def test_a_rotation_needs_no_gradient(method):
    result = solve_vi(lambda x: np.array([x[1] - 0.2, 0.1 - x[0]]), [1, 0], Ball(), method, tol=1e-9)
    np.testing.assert_allclose(result.x, [0.1, 0.2], atol=1e-7)


@EVERY_METHOD
@pytest.mark.parametrize(("money", "weight"), [(1, 1), (1e-3, 1e9), (1e3, 1e-3)])
def test_converged_is_true_in_any_units(method, money, weight):
    F, expected = least_squares(1)
    result = solve_vi(
        lambda x: weight * F(x / money), np.full(8, 0.5 * money), Box(0, 9 * money), method, max_calls=600
    )
    assert result.converged or method == "accelerated"  # Its step starts at 1 and may never grow.
    assert not result.converged or np.abs(result.x / money - expected).max() < 1e-4


@EVERY_METHOD
@pytest.mark.parametrize(
    ("fault", "status", "reason"),
    [
        (lambda: np.full(8, np.nan), Status.NON_FINITE, "Call 9 returned nan"),
        (lambda: 1 / 0, Status.ORACLE_ERROR, "Call 9 raised ZeroDivisionError"),
        (lambda: np.zeros(3), Status.ORACLE_ERROR, "Call 9 returned shape (3,)"),
    ],
)
def test_a_failing_function_gives_a_status_and_keeps_the_history(method, fault, status, reason):
    F, _ = least_squares(0)
    calls = iter(range(1, 100))
    result = solve_vi(lambda x: fault() if next(calls) == 9 else F(x), np.ones(8), Box(0), method)
    assert result.status is status and reason in result.reason
    assert len(result.history) > 1 and len(result.details["points"]) == 8
    assert result.residual == min(record.residual for record in result.history)


def test_a_large_operator_does_not_hide_an_overshoot():
    result = solve_vi(lambda x: 1e12 * np.minimum(x - 1, 0.1 * (x - 1)), [0.0], Box(0), "contraction-d1")
    assert result.converged and result.x[0] == pytest.approx(1, rel=1e-4)


def test_a_start_that_solves_it_takes_one_call():
    result = solve_vi(lambda x: x + 1, [0.0], Box(0))
    assert (result.status, result.calls) == (Status.CONVERGED, 1)


@EVERY_METHOD
def test_the_call_limit_is_exact(method):
    result = solve_vi(least_squares(0)[0], np.ones(8), Box(0), method, max_calls=7)
    assert (result.status, result.calls) == (Status.CALL_LIMIT, 7)


@EVERY_METHOD
def test_a_jump_with_no_solution_stalls(method):
    result = solve_vi(lambda x: np.where(x > 0.3, 1.0, -1.0), [2.0], Box(), method)
    assert result.status is Status.STALLED


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "extragradeint"}, "Did you mean 'extragradient'"),
        ({"x0": [np.nan]}, "finite starting point"),
        ({"scale": [0]}, "one positive number"),
        ({"tol": -1}, "tolerance"),
    ],
)
def test_bad_arguments_name_the_cure(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve_vi(**{"F": abs, "x0": [1.0], "project": Box()} | arguments)
