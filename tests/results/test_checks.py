"""Each check fails on an answer that breaks its condition."""

from dataclasses import replace

import numpy as np
import pytest

from equilibrium import solve
from equilibrium.results import checks
from equilibrium.results.checks import MARKET_CONDITIONS
from equilibrium.results.provenance import Rationing
from tests.reports.cases import CASES, pair, solved


def failing(solution):
    found = solution.checks
    return set(found["condition"][~(found["residual"] <= found["tolerance"])])


def spoilt(case, **factors):
    solution = solved(case)
    figures = {name: np.multiply(factor, getattr(solution.outcome, name)) for name, factor in factors.items()}
    return replace(solution, outcome=replace(solution.outcome, **figures))


@pytest.mark.parametrize(
    "case", [case for case in CASES if case not in ("impossible", "stopped", "no figures")]
)
def test_a_converged_answer_passes_every_check(case):
    assert solved(case).converged and not failing(solved(case))


@pytest.mark.parametrize(
    ("case", "factors", "condition"),
    [
        ("capped", {"node_price": [1, 1.01]}, MARKET_CONDITIONS["routes"]),
        ("capped", {"flow": 1.01}, MARKET_CONDITIONS["routes"]),
        ("capped", {"tax": 1.01}, MARKET_CONDITIONS["routes"]),
        ("quota", {"quota_rent": 1.01}, MARKET_CONDITIONS["routes"]),
        ("quota", {"flow": [1.1, 0.96]}, MARKET_CONDITIONS["quotas"]),
        ("crush", {"node_price": 1.01}, MARKET_CONDITIONS["processes"]),
        ("crush", {"level": 1.01}, MARKET_CONDITIONS["balance"]),
        ("crush", {"demand_price": 1.01}, MARKET_CONDITIONS["curves"]),
        ("crush", {"tax": 1.01}, checks.MONEY),
        ("capped", {"supply": 1.01}, checks.TARGETS_MET),
        ("capped", {"supply": 0.99}, checks.NO_SLACK),
        ("group", {"supply": 1.01}, checks.TARGETS_MET),
        ("group", {"supply": 0.99}, checks.NO_SLACK),
        ("price ceiling", {"subsidy": 0.9}, checks.TARGETS_MET),
        ("budget", {"subsidy": 1.01}, checks.WITHIN_BUDGET),
    ],
)
def test_a_spoilt_answer_fails_the_check_that_it_breaks(case, factors, condition):
    assert condition in failing(spoilt(case, **factors))


def test_a_deficit_over_its_limit_fails_the_check_of_the_budget():
    solution = solve(pair(market={"min_demand": 60}, about={"max_deficit": 500}), "direct")
    dearer = replace(solution.outcome, subsidy=1.01 * solution.outcome.subsidy)
    assert not failing(solution) and checks.WITHIN_BUDGET in failing(replace(solution, outcome=dearer))


def test_a_budget_that_binds_at_all_means_that_targets_are_not_met():
    assert not replace(solved("capped"), rationing=Rationing(1 - 1e-9, 1.0, 1.0)).targets_met


def test_the_residual_counts_a_missed_target():
    assert spoilt("capped", supply=1.01).residual == pytest.approx(0.01)


def test_an_answer_with_no_figures_passes_no_check_of_the_market():
    assert MARKET_CONDITIONS["routes"] in failing(solved("no figures"))
