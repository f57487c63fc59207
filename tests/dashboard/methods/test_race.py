from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from equilibrium import solve
from equilibrium.dashboard.tabs.methods.race.lap import (
    ACCURACIES,
    Lap,
    in_one_unit,
    natural_residual,
    run_lap,
)
from equilibrium.dashboard.tabs.methods.race.replay import round_charts
from equilibrium.dashboard.tabs.methods.race.standings import lecture_table, race_chart
from equilibrium.model.targets import Targets
from equilibrium.policy.search import BLACK_BOX_METHODS, Search
from equilibrium.policy.trials import Round
from equilibrium.tables.lecture import lecture_market
from solvers.result import Record, Status
from tests.studies.markets import mine, observed

MARKET = lecture_market(8, 20)
ONE_EACH = Targets.of(*map(np.array, ([10.0], [5.0], [np.inf], [2.0])))


def tried(tax, subsidy, supply, demand):
    return Round(*(np.array([float(value)]) for value in (tax, subsidy, supply, demand)), residual=1.0)


@pytest.fixture(scope="module")
def laps():
    direct = solve(MARKET, "direct")
    return {name: run_lap(direct, name, scaled=False, max_calls=300) for name in BLACK_BOX_METHODS[:3]}


@pytest.mark.parametrize(
    ("figures", "residual"),
    [
        ((0, 0, 13, 5), 3),
        ((0, 0, 4, 9), 0),
        ((0.5, 0, 4, 9), 0.5),
        ((0, 2, 10, 1), 0),
        ((0, 1.75, 10, 1), 0.25),
    ],
)
def test_the_residual_is_the_lectures_and_respects_a_ceiling(figures, residual):
    assert natural_residual(ONE_EACH, tried(*figures)) == residual


def test_an_accuracy_is_charged_to_the_iteration_that_made_the_call():
    rounds = tuple(tried(0, 0, 10 + miss, 5) for miss in (9, 20, 0.5, 2, 0.05))
    history = (Record(0, 1, 0, 0), Record(1, 3, 0, 0), Record(2, 5, 0, 0))
    lap = Lap(ONE_EACH, Search(None, None, Status.CALL_LIMIT, "", "", 5, 1.0, history, rounds))
    costs = [lap.cost_of(accuracy, "absolute") for accuracy in (10, 1, 0.1, 0.01)]
    assert costs == [(0, 1), (1, 3), (2, 5), None]


@pytest.mark.slow
def test_every_method_fills_the_lectures_table(laps):
    calls = lecture_table(laps, "absolute").data.filter(like="Calls to").to_numpy()
    for lap, row in zip(laps.values(), calls, strict=True):
        residuals = [
            np.abs(np.minimum(np.r_[r.tax, r.subsidy], np.r_[150 - r.supply, r.demand - 40])).max()
            for r in lap.found.rounds
        ]
        for accuracy, call in zip(ACCURACIES["absolute"], row.astype(int), strict=True):
            assert residuals[call - 1] <= accuracy < min(residuals[: call - 1])


@pytest.mark.slow
def test_the_charts_are_valid_and_show_the_round_asked_for(laps):
    lap = next(iter(laps.values()))
    policy, standing = round_charts(MARKET, lap, 2)
    for chart in (race_chart(laps, "relative"), policy, standing):
        go.Figure(chart.spec)
    second = lap.found.rounds[1]
    assert policy.data.iloc[:, 2].tolist() == [*second.tax, *second.subsidy]
    assert standing.data.iloc[:8, 2].tolist() == pytest.approx(1 - second.supply / 150)


@pytest.mark.slow
def test_a_line_stays_visible_under_another_that_runs_the_same_course(laps):
    same = dict.fromkeys(BLACK_BOX_METHODS, next(iter(laps.values())))
    dashes = [trace["line"]["dash"] for trace in race_chart(same, "relative").spec["data"]]
    assert len(set(dashes)) == len(same)
    assert "solid" not in dashes[1:]


def test_the_residual_is_measured_from_the_tax_in_force():
    in_force = replace(ONE_EACH, base_tax=np.array([3.0]))
    assert [natural_residual(in_force, tried(tax, 0, 4, 9)) for tax in (3, 3.5)] == [0, 0.5]


@pytest.mark.slow
def test_a_race_runs_on_goods_groups_and_price_ceilings():
    scenario = observed()
    scenario = scenario.replace(markets=scenario.markets.assign(max_price=[None, 80, None, None]))
    direct = solve(scenario, "direct")
    lap = run_lap(direct, "contraction-d2", scaled=True, max_calls=300)
    assert lap.found.group_policy == pytest.approx(direct.outcome.group_policy, rel=1e-3)
    assert in_one_unit(mine()) and not in_one_unit(scenario)
    for chart in (race_chart({"contraction-d2": lap}, "relative"), *round_charts(scenario, lap, 2)):
        assert go.Figure(chart.spec).data
