from dataclasses import replace

import clarabel
import numpy as np
import pytest
from scipy import sparse

from equilibrium.market import clearing, newton_system
from equilibrium.market.clearing import clear, clear_directly
from equilibrium.market.conditions import residuals
from equilibrium.market.traders import Traders
from equilibrium.policy.infeasibility.diagnosis import find_infeasibility
from equilibrium.tables.lecture import lecture_market
from solvers import Status
from solvers.driver import Halt, Stopping
from tests.market.audit import curve_price, faults
from tests.market.random_markets import random_market


def no_policy(economy):
    return np.zeros(len(economy.supply)), np.zeros(len(economy.demand))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seeds", "largest"), [(range(n, n + 50), 8) for n in range(0, 200, 50)] + [(range(12), 70)]
)
def test_random_markets_meet_the_conditions(seeds, largest):
    solved = 0
    for seed in seeds:
        economy, targets = random_market(seed, largest=largest)
        baseline = clear(economy, *no_policy(economy))
        if baseline.status is Status.UNBOUNDED:
            continue
        assert baseline.converged, seed
        assert not list(faults(economy, baseline)), seed
        if not find_infeasibility(economy, targets):
            outcome = clear_directly(economy, targets, baseline if seed % 2 else None)
            assert outcome.converged, seed
            assert not list(faults(economy, outcome, targets)), seed
            solved += 1
    assert solved > len(seeds) / 2


def by_clarabel(economy):
    """The flows that solve Samuelson's program, and its objective as a function of any flows."""
    routes, sides = economy.routes, (economy.supply, economy.demand)
    count = len(routes)
    sums = [
        sparse.csc_array((np.ones(count), (ends, np.arange(count))), (len(side), count))
        for side, ends in zip(sides, (routes.origin, routes.destination - len(economy.supply)), strict=True)
    ]
    hessian, cost = sparse.diags_array(routes.slope), routes.cost + routes.tariff
    for side, total in zip(sides, sums, strict=True):
        start = np.array([curve_price(side, k, 0.0) for k in range(len(side))])
        slope = np.where(side.calibrated, side.base_price / side.base_quantity / side.elasticity, side.slope)
        hessian, cost = (
            hessian + total.T @ sparse.diags_array(slope) @ total,
            cost + side.sign * total.T @ start,
        )
    unit = 1 / np.sqrt(hessian.diagonal())
    unit *= np.abs(cost * unit).max()
    hessian, cost = sparse.diags_array(unit) @ hessian @ sparse.diags_array(unit), cost * unit
    capped = np.isfinite(routes.capacity)
    rows = sparse.vstack([-sparse.eye(count), sparse.eye(count, format="csr")[capped]], format="csc")
    right = np.concatenate([np.zeros(count), (routes.capacity / unit)[capped]])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-14
    cones, size = [clarabel.NonnegativeConeT(len(right))], hessian.diagonal().max()
    solver = clarabel.DefaultSolver(
        sparse.triu(hessian / size, format="csc"), cost / size, rows, right, cones, settings
    )
    best = np.clip(solver.solve().x * unit, 0, routes.capacity)
    return best, lambda flow: (hessian @ (flow / unit) / 2 + cost) @ (flow / unit)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_linear_markets_agree_with_clarabel(seed):
    economy, _ = random_market(seed, curved=False, flat=False, rates=False, dear=False)
    outcome = clear(economy, *no_policy(economy))
    assert not list(faults(economy, outcome))
    if len(outcome.used):
        best, objective = by_clarabel(economy)
        assert objective(outcome.flow_on_all(len(best))) <= objective(best) + 1e-10 * abs(objective(best))
        supply = np.bincount(economy.routes.origin, best, len(outcome.supply))
        np.testing.assert_allclose(outcome.supply, supply, atol=1e-3 * supply.sum())


@pytest.mark.slow
@pytest.mark.parametrize("route_slopes", [True, False])
@pytest.mark.parametrize("shape", [(60, 400), (400, 60)])
def test_a_market_large_enough_for_a_working_set(shape, route_slopes):
    scenario = lecture_market(*shape, route_slopes=route_slopes)
    outcome = clear_directly(scenario.economy, scenario.targets)
    assert outcome.converged
    assert not list(faults(scenario.economy, outcome, scenario.targets))
    assert outcome.steps <= (30 if route_slopes else 120)


def test_the_sparse_and_iterative_solves_give_the_dense_answer(monkeypatch):
    economy = lecture_market(30, 40).economy
    economy = replace(economy, routes=replace(economy.routes, tariff_rate=economy.routes.slope * 10))
    dense = clear(economy, *no_policy(economy))
    monkeypatch.setattr(newton_system, "DENSE_SIDE", 1)
    monkeypatch.setattr(newton_system, "LARGE", 1)
    other = clear(economy, *no_policy(economy))
    assert dense.converged and other.converged
    np.testing.assert_allclose(other.supply, dense.supply, rtol=1e-7)


@pytest.mark.parametrize("route_slopes", [True, False])
def test_the_last_policy_is_a_better_start(route_slopes):
    economy = lecture_market(route_slopes=route_slopes).economy
    tax, subsidy = no_policy(economy)
    tax += np.linspace(0, 1, len(tax))
    cold, warm = clear(economy, tax, subsidy), clear(economy, tax, subsidy, clear(economy, 0 * tax, subsidy))
    assert warm.steps <= cold.steps / 2
    np.testing.assert_allclose(warm.supply, cold.supply, rtol=1e-7)


def test_the_residual_sees_a_wrong_flow_and_a_wrong_tax():
    economy = lecture_market().economy
    outcome = clear(economy, *no_policy(economy))
    assert max(residuals(economy, outcome)) <= 1e-9
    for factor in (0.999, 1.001):
        found = residuals(economy, replace(outcome, flow=outcome.flow * factor))
        assert found.routes > 1e-7 and found.balance > 1e-4
    assert (
        residuals(economy, replace(outcome, tax=outcome.tax + np.eye(20)[outcome.supply.argmax()])).curves
        > 1e-4
    )


def test_a_market_that_was_not_solved_is_never_observed(monkeypatch):
    monkeypatch.setattr(clearing, "STOPPING", Stopping(1e-9, max_iterations=0))
    economy = lecture_market(route_slopes=False).economy
    assert clear(economy, *no_policy(economy)).status is Status.ITERATION_LIMIT
    with pytest.raises(Halt, match="equilibrium was not found"):
        Traders(economy)(*no_policy(economy))


@pytest.mark.parametrize("seed", [1042, 1532])
def test_a_famine_price_in_one_market_does_not_loosen_the_tolerance_in_another(seed):
    economy, _ = random_market(seed)
    outcome = clear(economy, *no_policy(economy))
    assert outcome.converged and not list(faults(economy, outcome))


@pytest.mark.slow
def test_a_start_may_use_routes_that_are_now_closed():
    economy = lecture_market(60, 400).economy
    start = clear(economy, *no_policy(economy))
    capacity = economy.routes.capacity.copy()
    capacity[start.used] = 0
    closed = replace(economy, routes=replace(economy.routes, capacity=capacity))
    outcome = clear(closed, *no_policy(economy), start)
    assert outcome.converged and not list(faults(closed, outcome))
