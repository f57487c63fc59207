"""What cannot be met, or has no limit, on a network with processing."""

import pandas as pd
import pytest

from equilibrium import InputError, Scenario, Status, solve


def mill(beans=(), oil=(), process=(), recipes=(), processes=()):
    """A tonne of beans gives 0.2 of oil and 0.8 of meal."""
    line = {"name": "Port", "intercept": 100, "slope": 1}
    crush = [("crush", "beans", -1), ("crush", "oil", 0.2), ("crush", "meal", 0.8)]
    return Scenario.from_tables(
        pd.DataFrame([{"name": "Farm", "good": "beans", "intercept": 10, "slope": 1, **dict(beans)}]),
        pd.DataFrame([{**line, "good": "oil", **dict(oil)}, {**line, "good": "meal"}]),
        pd.DataFrame([{"source": "Farm", "market": "Port", "good": "beans", "cost": 5}]),
        hubs=pd.DataFrame({"name": ["Port"]}),
        processes=pd.DataFrame([{"name": "crush", "hub": "Port", "cost": 1, **dict(process)}, *processes]),
        recipes=pd.DataFrame([*crush, *recipes], columns=["process", "good", "amount"]),
    )


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_floor_beyond_the_capped_input_is_explained_by_good_and_amount(method):
    solution = solve(mill({"max_supply": 50}, {"min_demand": 12}), method)
    assert (solution.status, solution.oracle_calls) == (Status.INFEASIBLE, 0)
    for fact in ("Port", "oil", "12", "Farm", "beans", "50", "2 "):
        assert fact in solution.reason


def test_a_floor_just_within_reach_is_met():
    solution = solve(mill({"max_supply": 50}, {"min_demand": 9.999}), "direct")
    assert solution.converged and solution.targets_met


def test_a_process_capacity_is_named_as_the_limit():
    assert "capacity of crush at Port is 40" in solve(mill((), {"min_demand": 12}, {"capacity": 40})).reason


def test_fixed_demand_that_cannot_be_served_is_bad_input():
    fixed = {"curve": "fixed", "base_quantity": 12, "intercept": None, "slope": None}
    with pytest.raises(InputError, match=r"no equilibrium.*fixed demand of Port.*give it a curve"):
        solve(mill({"capacity": 50}, fixed))


def test_a_loop_that_pays_without_limit_names_its_members():
    back = {"name": "rebuild", "hub": "Port", "cost": -5}
    recipe = [("rebuild", "beans", 1), ("rebuild", "oil", -0.2), ("rebuild", "meal", -0.8)]
    with pytest.raises(InputError, match=r"crush.*rebuild|rebuild.*crush"):
        solve(mill(recipes=recipe, processes=[back]))


def test_a_loop_that_makes_goods_from_nothing_names_its_members():
    recipe = [("rebuild", "beans", 2), ("rebuild", "oil", -0.2), ("rebuild", "meal", -0.8)]
    with pytest.raises(InputError, match=r"crush.*rebuild|rebuild.*crush"):
        solve(mill(recipes=recipe, processes=[{"name": "rebuild", "hub": "Port", "cost": 0}]))
