from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario, compare, load, sweep
from equilibrium.studies import parametric
from equilibrium.studies import sweep as sweeping
from equilibrium.tables.lecture import lecture_market
from solvers.result import Status
from tests.studies.markets import BREAK_EVEN, crush, mine, payoff


def marks_of(study, setting):
    return {(mark["event"], mark["name"], mark["holds"]): mark[setting] for _, mark in study.marks.iterrows()}


def test_points_match_the_paper_answer():
    caps = np.array([35.0, 42.0, 50.0])
    study = sweep(mine(), {"max_supply": caps[::-1]})
    assert study.points["max_supply"].tolist() == caps.tolist()
    assert study.tax["Mine"].to_numpy() == pytest.approx(110 - 2 * caps)
    assert study.subsidy["North"].to_numpy() == pytest.approx(60 - caps)
    assert study.points["net_budget"].to_numpy() == pytest.approx(-2 * caps**2 + 140 * caps - 1800)
    assert study.points["net_cost"].to_numpy() == pytest.approx(
        payoff(80 / 3, 80 / 3) - payoff(30, caps - 30)
    )


def test_net_cost_is_measured_from_each_points_own_baseline():
    study = sweep(mine(cap=40), {"freight": [0.5, 1.5]})
    # Freight of 10 or 30 moves the payoff by 10 for each unit sold.
    expected = [
        payoff(30, 30) + 600 - payoff(30, 10) - 400,
        payoff(70 / 3, 70 / 3) - 1400 / 3 - payoff(30, 10) + 400,
    ]
    assert study.points["net_cost"].tolist() == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("values", [[20, 70], np.linspace(20, 70, 11), [29.9, 30, BREAK_EVEN, 55, 60]])
def test_marks_are_exact_however_the_grid_falls(values):
    expected = {
        ("impossible", "", "below"): 30,
        ("surplus", "", "below"): BREAK_EVEN,
        ("binds", "Mine", "below"): 55,
    }
    study = sweep(mine(), {"max_supply": values})
    assert marks_of(study, "max_supply") == pytest.approx(expected, abs=1e-4)
    assert len(study.marks) == 3


def test_a_ceiling_is_marked_and_turns_impossible_targets_into_missed_ones():
    study = sweep(mine(max_tax=20), {"max_supply": [20, 40, 60]})
    assert marks_of(study, "max_supply")["at_ceiling", "Mine", "below"] == pytest.approx(45, abs=1e-4)
    assert study.points["targets_missed"].tolist() == [1, 1, 0]


def test_a_budget_of_nothing_is_no_break_even():
    study = sweep(mine(cap=None), {"min_demand in North": [0, 10, 40]})
    assert marks_of(study, "min_demand in North") == pytest.approx(
        {("binds", "North", "above"): 80 / 3}, abs=1e-4
    )


def test_an_impossible_point_is_a_row_with_its_reason():
    study = sweep(mine(), {"caps": [0.2, 0.5, 1]})
    assert study.counts == {"solved": 1, "impossible": 2, "failed": 0}
    assert "North" in study.points["reason"][0]
    assert study.tax["Mine"].isna().tolist() == [True, True, False]


@pytest.mark.slow
def test_a_lost_harvest_and_a_closed_route_are_impossible_only_at_the_end():
    study = sweep(mine(), {"supply": [0, 0.5, 1]})
    assert study.points["status"].tolist() == ["infeasible", "converged", "converged"]
    narrowed = sweep(mine(), {"capacity to North": [0, 50]})
    assert marks_of(narrowed, "capacity to North")["impossible", "", "below"] == pytest.approx(30, abs=1e-4)


def test_a_route_in_use_can_be_closed():
    study = sweep(mine(), {"capacity to South": [0, 10]})
    assert study.demand["South"].tolist() == pytest.approx([0, 10])


@pytest.mark.slow
def test_two_settings_are_marked_along_both():
    study = sweep(mine(), {"max_supply": [22, 40, 70], "min_demand in North": [28, 35, 45]})
    edge = study.marks[study.marks["event"] == "impossible"]
    assert set(edge["along"]) == {"max_supply", "min_demand in North"}
    assert edge["max_supply"].to_numpy() == pytest.approx(edge["min_demand in North"].to_numpy(), abs=1e-4)
    cap = study.marks.query("event == 'binds' and name == 'Mine'")
    assert len(cap) == 3
    assert cap["max_supply"].to_numpy() == pytest.approx(
        40 + cap["min_demand in North"].to_numpy() / 2, abs=1e-4
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_every_mark_is_borne_out_by_solving_on_both_sides(seed):
    scenario = lecture_market(4, 7, seed, route_slopes=bool(seed))
    marks = sweep(scenario, {"caps": np.linspace(0.5, 2.5, 5)}).marks
    assert len(marks) >= 5
    for mark in marks.itertuples():
        step = 1e-5 if mark.holds == "above" else -1e-5
        inside, outside = (
            compare(scenario, changes={"caps": mark.caps + move}).second for move in (step, -step)
        )
        assert (holds(mark, inside), holds(mark, outside)) == (True, False), mark


def holds(mark, solution):
    if mark.event == "impossible":
        return solution.status == "infeasible"
    if mark.event == "surplus":
        return bool(solution.welfare.loc["net_budget", "policy"] > 0)
    table, column = (solution.sources, "tax") if mark.side == "source" else (solution.markets, "subsidy")
    return bool(table.set_index("name")[column][mark.name] > 1e-7)


def test_marks_do_not_depend_on_the_units():
    scenario = mine()
    tiny = scenario.replace(
        sources=scenario.sources.assign(intercept=1e-5, slope=1e-15, max_supply=50e9),
        markets=scenario.markets.assign(intercept=11e-5, slope=1e-15, min_demand=[30e9, None]),
        routes=scenario.routes.assign(cost=2e-5),
    )
    assert sweep(tiny, {"caps": [0.4, 1.4]}).marks["caps"].tolist() == pytest.approx(
        [0.6, BREAK_EVEN / 50, 1.1], abs=1e-5
    )


def test_a_mark_that_ran_out_of_solves_says_how_rough_it_is(monkeypatch):
    monkeypatch.setattr(sweeping, "BREAKPOINT_EFFORT", 0)
    monkeypatch.setattr(sweeping, "LEAST_SOLVES", 3)
    mark = sweep(mine(), {"max_supply": [40, 70]}).marks.query("event == 'binds'").iloc[0]
    assert 1 < abs(mark["max_supply"] - 55) <= mark["within"]


def test_a_failed_point_is_counted_and_stepped_over(monkeypatch):
    real = parametric.clear_directly

    def fragile(economy, targets, start):
        if targets.max_supply[0] == 54:
            raise np.linalg.LinAlgError("singular")
        outcome = real(economy, targets, start)
        return (
            replace(outcome, status=Status.STALLED, reason="Stuck.")
            if targets.max_supply[0] == 56
            else outcome
        )

    monkeypatch.setattr(parametric, "clear_directly", fragile)
    study = sweep(mine(), {"max_supply": [50, 54, 56, 61]}, workers=1)
    assert study.counts == {"solved": 2, "impossible": 0, "failed": 2}
    assert study.points["reason"].tolist() == ["", "The solver broke down: singular", "Stuck.", ""]
    assert study.points["net_budget"].isna().tolist() == [False, True, True, False]
    assert study.marks["max_supply"].tolist() == pytest.approx([BREAK_EVEN, 55], abs=1e-4)


def test_flat_curves_have_a_policy_but_no_net_cost():
    scenario = Scenario.from_tables(
        pd.DataFrame({"name": ["A"], "intercept": 1, "slope": 0, "max_supply": 10}),
        pd.DataFrame({"name": ["B"], "intercept": 5, "slope": 0}),
        pd.DataFrame({"source": ["A"], "market": "B", "cost": 1}),
    )
    study = sweep(scenario, {"freight": [1, 2]})
    assert study.tax["A"].tolist() == pytest.approx([3, 2])
    assert study.points["net_cost"].isna().all()


def test_the_scenario_is_left_untouched():
    scenario = load("maize")
    costs = scenario.economy.routes.cost.copy()
    sweep(scenario, {"freight": [0, 2]})
    assert (scenario.economy.routes.cost == costs).all()


@pytest.mark.slow
def test_a_sweep_of_the_budget_gives_floors_against_money():
    # Without a cap, a floor f in North takes a subsidy of 1.5f − 40, at a cost of f(1.5f − 40).
    study = sweep(mine(cap=None, floor=40), {"max_subsidy_cost": [0, 150, 600, 1000]})
    reached = 40 * study.points["floor_share"].to_numpy()
    assert reached == pytest.approx([80 / 3, 30, (40 + 5200**0.5) / 3, 40], abs=1e-4)
    assert study.points["spending"].tolist() == pytest.approx([0, 150, 600, 800], abs=1e-3)
    assert study.points["deficit"].tolist() == pytest.approx([0, 150, 600, 800], abs=1e-3)
    assert study.points["targets_missed"].tolist() == [1, 1, 1, 0]
    assert marks_of(study, "max_subsidy_cost")["rationed", "", "below"] == pytest.approx(800, abs=0.01)
    (curve,) = study.plot("floors").data
    assert (list(curve.x), list(curve.y)) == (
        study.points["spending"].tolist(),
        study.points["floor_share"].tolist(),
    )


@pytest.mark.slow
def test_caps_that_overrun_the_budget_by_themselves_are_warned_of():
    scenario = mine(cap=40, floor=None)
    scenario = scenario.replace(
        routes=scenario.routes.assign(tariff=40), sources=scenario.sources.assign(max_supply=2)
    )
    study = sweep(scenario, {"max_deficit": [0, 2000]})
    # The duty falls from 40 · 80/3 to 80, and a tax of 37 on 2 units makes up a little.
    assert study.points["overrun"].tolist() == pytest.approx([3200 / 3 - 80 - 74, 0])
    assert "At 1 of 2 points no share of the floors fits" in " ".join(study.warnings)


def test_a_tax_in_force_is_part_of_the_baseline_and_of_the_whole():
    study = sweep(mine(floor=None), {"base_tax": [-5, 0, 20]})
    assert study.tax["Mine"].tolist() == pytest.approx([5, 5, 20])
    # A subsidy of 5 in force sells 170/3, so the cap cuts a loss as well as trade.
    expected = [payoff(85 / 3, 85 / 3) - payoff(25, 25), payoff(80 / 3, 80 / 3) - payoff(25, 25), 0]
    assert study.points["net_cost"].tolist() == pytest.approx(expected, abs=1e-6)
    assert marks_of(study, "base_tax")["binds", "Mine", "below"] == pytest.approx(5, abs=1e-4)


def test_a_tax_in_force_over_its_ceiling_is_impossible():
    points = sweep(mine(max_tax=20), {"base_tax": [0, 30]}).points
    assert "ceiling in Mine lies under" in points["reason"][1]


def test_a_price_ceiling_is_held_by_a_subsidy():
    study = sweep(mine(cap=None, floor=None), {"max_price in North": [70, 90]})
    assert study.demand_price["North"].tolist() == pytest.approx([70, 250 / 3])
    assert study.subsidy["North"].tolist() == pytest.approx([20, 0])
    assert marks_of(study, "max_price in North")["binds", "North", "below"] == pytest.approx(
        250 / 3, abs=1e-4
    )


def test_a_joint_cap_gives_a_carbon_price():
    scenario = crush(
        groups={"name": ["CO2"], "max_supply": 300},
        members={"group": ["CO2"], "name": "Brazil", "good": "beans", "weight": 2},
    )
    study = sweep(scenario, {"group_target of CO2": [200, 500]})
    assert study.group_policy["CO2"].tolist() == pytest.approx([99, 0])
    assert study.tax["Brazil (beans)"].tolist() == pytest.approx([198, 0])
    assert marks_of(study, "group_target of CO2")["binds", "CO2", "below"] == pytest.approx(
        740 / 1.72, abs=1e-3
    )


@pytest.mark.slow
def test_only_a_clean_sweep_has_no_warning():
    assert sweep(mine(), {"caps": [0.9, 1.1]}).warnings == ()
    (impossible,) = sweep(mine(), {"caps": [0.2, 1]}).warnings
    assert "At 1 of 2 points the targets are impossible" in impossible and "10 t" in impossible
    (negative,) = sweep(mine(cap=None), {"min_demand in North": [30, 115]}).warnings
    assert "At 1 of 2 points a price is negative, as in North" in negative
    scenario = mine()
    unread = scenario.replace(sources=scenario.sources.assign(export_levy=3.0))
    assert sweep(unread, {"caps": [0.9, 1.1]}).warnings == unread.warnings != ()
