import numpy as np
import pytest

from equilibrium import InputError, solve
from equilibrium.market.clearing import clear
from equilibrium.policy.solve import METHOD_NAMES, evaluate
from equilibrium.tables.lecture import lecture_market
from solvers import Status
from tests.market.audit import faults
from tests.market.random_markets import random_market, random_scenario
from tests.policy.worked import one_route, scenario

BOTH_WAYS = pytest.mark.parametrize("method", ["auto", "direct"])


@pytest.mark.slow
@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_method_finds_the_lectures_policy(method):
    case = lecture_market()
    solution = solve(case, method)
    assert solution.status == "converged" and solution.targets_met
    assert not list(faults(case.economy, solution.outcome, case.targets, 2e-6))
    assert solution.oracle_calls == len(solution.rounds)
    assert (solution.checks.residual <= solution.checks.tolerance).all()


@BOTH_WAYS
def test_a_cap_and_a_floor_on_paper(method):
    taxed, paid = (
        solve(one_route({"max_supply": 30}), method),
        solve(one_route((), {"min_demand": 45}), method),
    )
    assert taxed.sources.loc[0, ["supply", "price", "tax"]].tolist() == pytest.approx([30, 40, 20], rel=1e-5)
    assert paid.markets.loc[0, ["demand", "price", "subsidy"]].tolist() == pytest.approx(
        [45, 55, 10], rel=1e-5
    )


@BOTH_WAYS
def test_a_ceiling_leaves_a_shortfall(method):
    solution = solve(one_route({"max_supply": 30, "max_tax": 8}), method)
    assert solution.status == "converged" and not solution.targets_met
    assert solution.shortfalls.iloc[0].tolist() == ["source", "Mine", 30, pytest.approx(36), pytest.approx(6)]


@BOTH_WAYS
def test_when_every_target_binds_the_smallest_policy_is_reported(method):
    solution = solve(scenario({"max_supply": [20, 20]}, {"min_demand": [25, 15]}), method)
    # North ships 20 to Port, and South 5 to Port and 15 to Hills. Port's price of 75 needs no subsidy.
    assert solution.sources.tax.tolist() == pytest.approx([43, 30], abs=1e-3)
    assert solution.markets.subsidy.tolist() == [0, pytest.approx(8, abs=1e-3)]
    assert "smallest such policy" in " ".join(solution.notes)


@BOTH_WAYS
def test_a_cap_of_zero_gets_the_least_tax_that_shuts_the_source(method):
    solution = solve(one_route({"max_supply": 0}), method)
    assert solution.sources.tax[0] == pytest.approx(80)
    assert solution.sources.supply[0] == pytest.approx(0, abs=1e-8)


@pytest.mark.slow
@BOTH_WAYS
@pytest.mark.parametrize(("money", "weight"), [(1e-6, 1e9), (1e9, 1e-6), (1e-6, 1e-6), (1e9, 1e9)])
def test_units_change_nothing(method, money, weight):
    case = lecture_market(6, 9)
    factors = {
        "intercept": money,
        "cost": money,
        "slope": money / weight,
        "max_supply": weight,
        "min_demand": weight,
    }
    tables = {
        name: table.assign(
            **{column: table[column] * factors[column] for column in factors if column in table}
        )
        for name, table in (("sources", case.sources), ("markets", case.markets), ("routes", case.routes))
    }
    scaled = solve(case.replace(**tables), method)
    assert scaled.status == "converged"
    np.testing.assert_allclose(scaled.outcome.policy / money, solve(case, "direct").outcome.policy, atol=2e-3)


def test_the_direct_policy_brings_about_its_own_trade():
    case = lecture_market(8, 12, route_slopes=False)
    found = solve(case, "direct").outcome
    np.testing.assert_allclose(clear(case.economy, found.tax, found.subsidy).supply, found.supply, rtol=1e-7)


@BOTH_WAYS
def test_impossible_targets_cost_no_round(method):
    solution = solve(one_route({"max_supply": 30}, {"min_demand": 45}), method)
    assert (solution.status, solution.oracle_calls, solution.targets_met) == (Status.INFEASIBLE, 0, False)
    assert "15 short" in solution.reason


def test_flat_curves_go_to_the_direct_method():
    case = one_route({"slope": 0, "max_supply": 30})
    solution = solve(case)
    assert (solution.method, solution.sources.tax[0]) == ("direct", pytest.approx(50))
    with pytest.raises(InputError, match=r"flat in Mine.*direct"):
        solve(case, "extragradient")


def test_trade_without_limit_is_refused_or_has_no_baseline():
    with pytest.raises(InputError, match="from Mine to Town pays however much"):
        solve(one_route({"slope": 0}, {"slope": 0}))
    solution = solve(one_route({"slope": 0, "max_supply": 30}, {"slope": 0}))
    assert (solution.status, solution.sources.tax[0]) == ("converged", pytest.approx(80))
    assert np.isnan(solution.net_cost) and "no baseline" in solution.notes[0]


def test_running_out_of_rounds_is_not_convergence():
    solution = solve(lecture_market(), "extragradient", max_calls=5)
    assert (solution.status, solution.oracle_calls) == (Status.CALL_LIMIT, 5)
    assert solution.residual > 1e-3


def test_doubts_are_put_into_words():
    assert "not a gradient" in solve(one_route(route={"tariff_rate": 0.1}), "projected-gradient").notes[0]
    assert "negative in Town" in solve(one_route((), {"min_demand": 120})).notes[0]
    assert solve(one_route()).notes == ()


def test_a_mistyped_method_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'direct'"):
        solve(one_route(), "drect")


def test_a_given_policy_is_solved_whether_or_not_it_meets_the_targets():
    solution = evaluate(one_route({"max_supply": 30}), np.array([10.0]), np.array([0.0]))
    assert (solution.status, solution.targets_met) == ("converged", False)
    assert solution.sources.supply[0] == pytest.approx(35)


def test_changing_a_table_leaves_the_solution_alone():
    solution = solve(one_route({"max_supply": 30}), "direct")
    table = solution.sources
    table.loc[0, "tax"] = 0
    assert solution.sources.tax[0] == pytest.approx(20)


@pytest.mark.slow
def test_watching_the_market_finds_what_the_curves_give():
    """All features and units. Only taxes of many times the price may outlast the rounds allowed."""
    agreed = 0
    for seed in range(100, 140):
        features = {"flat": False, "dear": False, "largest": 6}
        if not len(random_market(seed, **features)[0].routes):
            continue
        case = random_scenario(seed, **features)
        exact, watched = solve(case, "direct"), solve(case, max_calls=120)
        if exact.status is Status.INFEASIBLE:
            assert watched.status is Status.INFEASIBLE
        elif watched.status is Status.CONVERGED:
            assert not list(faults(case.economy, watched.outcome, case.targets, 2e-6)), seed
            volume = exact.outcome.supply.sum() + 1e-6 * exact.baseline.supply.sum()
            np.testing.assert_allclose(watched.outcome.supply, exact.outcome.supply, atol=1e-4 * volume)
            agreed += 1
        else:
            assert exact.outcome.policy.max() > 10 * np.median(np.abs(exact.baseline.supply_price)), seed
    assert agreed >= 25
