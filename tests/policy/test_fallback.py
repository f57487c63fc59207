"""`auto` gives an answer, and a method that is chosen or limited is never replaced."""

import numpy as np
import pytest

from equilibrium import Status, solve
from equilibrium.policy import solve as solving
from equilibrium.tables.lecture import lecture_market
from tests.market.audit import faults
from tests.market.random_markets import random_market, random_scenario
from tests.policy.worked import scenario


def test_auto_finishes_with_direct_and_says_what_it_spent(monkeypatch):
    monkeypatch.setattr(solving, "ALLOWANCE", 2)
    solution = solve(lecture_market())
    assert (solution.converged, solution.method, solution.oracle_calls) == (True, "direct", 2)
    assert any("2 " in note and "direct" in note for note in (*solution.notes, *solution.warnings))
    np.testing.assert_allclose(solution.sources.tax, solve(lecture_market(), "direct").sources.tax)


@pytest.mark.parametrize(("method", "max_calls"), [("auto", 2), ("learning", 2), ("learning", None)])
def test_a_named_method_or_a_limit_never_falls_back(monkeypatch, method, max_calls):
    monkeypatch.setattr(solving, "MAX_CALLS", 2)
    solution = solve(lecture_market(), method, max_calls=max_calls)
    assert (solution.status, solution.method) == (Status.CALL_LIMIT, "learning")


def test_a_floor_that_needs_a_closed_route_names_it(monkeypatch):
    monkeypatch.setattr(solving, "ALLOWANCE", 5)
    case = scenario({"max_supply": [20, None]}, {"min_demand": [50, None]}, {"cost": [2, 6, 1e9, 3]})
    searched, solved = solve(case, max_calls=5), solve(case)
    assert searched.status is Status.INFEASIBLE
    assert "from South to Port charge up to 1,000,000,000" in searched.reason
    assert solved.converged and any("from South to Port" in warning for warning in solved.warnings)


def harsh_verdict(seed):
    if not len(random_market(seed, flat=False)[0].routes):
        return "empty"
    case = random_scenario(seed, flat=False)
    solution = solve(case)
    if solution.converged and faults(case.economy, solution.outcome, case.targets, 2e-6):
        return "wrong"
    return f"{solution.status} by {solution.method}" if solution.converged else str(solution.status)


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 15])
def test_harsh_markets_are_all_answered(first):
    found = {harsh_verdict(seed) for seed in range(first, first + 15)}
    assert found <= {"converged by learning", "converged by direct", "infeasible", "empty"}
    assert "converged by learning" in found
