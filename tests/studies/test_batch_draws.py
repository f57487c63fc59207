"""Draws solved together, against the general solver on each."""

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario, load
from equilibrium.studies.batch_draws import batch_size, records_together
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.shocks.shock import read_shock
from equilibrium.studies.tasks import solve_draw
from equilibrium.tables.lecture import lecture_market
from tests.studies.markets import crush, mine, payoff

SETTINGS = (
    "each supply",
    "each demand_response",
    "freight",
    "caps",
    "floors",
    "tariffs",
    "relative base_tax",
)


def random_market(seed):
    random = np.random.default_rng(seed)
    sources, markets = random.integers(2, 6, 2)

    def side(count, prefix, price, share):
        quantity = random.uniform(50, 150, count) * 4 / count
        columns = {"name": [f"{prefix}{at}" for at in range(count)], "base_quantity": quantity}
        columns |= {
            "base_price": price * random.uniform(0.9, 1.1, count),
            "elasticity": random.uniform(0.3, 1.5, count),
        }
        target = np.where(np.arange(count) % 2, np.nan, share * quantity)
        return pd.DataFrame(columns).assign(curve=random.choice(["linear", "isoelastic"], count)), target

    (supply, caps), (demand, floors) = side(sources, "S", 100, 0.9), side(markets, "D", 125, 1.05)
    routes = pd.MultiIndex.from_product(
        [supply["name"], demand["name"]], names=["source", "market"]
    ).to_frame(False)
    for name, most in {
        "cost": 15,
        "slope": 0.2,
        "tariff": 3,
        "tariff_rate": 0.1,
        "loss": 0.05,
        "min_flow": 2,
    }.items():
        routes[name] = random.uniform(0, most, len(routes)) * (random.random(len(routes)) < 0.8)
    routes["capacity"] = np.where(random.random(len(routes)) < 0.2, 30, np.nan)
    return Scenario.from_tables(
        supply.assign(max_supply=caps, base_tax=2, max_tax=random.choice([8, 500], sources)),
        demand.assign(min_demand=floors, base_subsidy=-1, max_subsidy=random.choice([5, 500], markets)),
        routes,
    )


def problem_and_draws(scenario, settings, count):
    shocks = [read_shock(scenario, text) for text in settings]
    values = np.random.default_rng(0).uniform(0.85, 1.15, (count, sum(shock.width for shock in shocks)))
    return Parametric.of(scenario, shocks), values


def assert_agree(problem, values):
    records = records_together(problem, values)
    for record, draw in zip(records, values, strict=True):
        if record:
            alone = solve_draw(problem, draw)
            assert record.keys() == alone.keys()
            for name, figures in alone.items():
                scale = 0 if name in ("status", "reason") else np.abs(figures).max()
                if name in CHANGES:  # A difference is no more exact than the sums that it comes from.
                    scale = np.nanmax(np.abs([*figures, *alone["totals"]]))
                assert record[name] == pytest.approx(figures, abs=1e-6 * scale, nan_ok=name in CHANGES), name
    return sum(record is not None for record in records)


@pytest.mark.parametrize("seed", range(8))
def test_random_markets_agree_with_the_general_solver(seed):
    assert assert_agree(*problem_and_draws(random_market(seed), SETTINGS, 4)) >= 3


@pytest.mark.parametrize("scenario", [lecture_market(), lecture_market(7, 3), load("maize")], ids=str)
def test_so_do_the_examples(scenario):
    assert assert_agree(*problem_and_draws(scenario, ("each supply_response", "freight"), 3)) == 3


@pytest.mark.parametrize(
    "settings", [("each freight", "each demand"), ("demand_response",), ("supply_response", "tariffs")]
)
def test_changes_agree_whether_or_not_elasticities_are_drawn(settings):
    assert assert_agree(*problem_and_draws(random_market(3), settings, 3)) == 3


@pytest.mark.slow
def test_a_calibrated_market_agrees_with_the_general_solver():
    scenario = load("wheat-trade")
    assert scenario.economy.routes.attachment.any()
    assert assert_agree(*problem_and_draws(scenario, ("relative trade_elasticity", "freight"), 2)) == 2


def test_a_margin_is_a_cost_in_the_net_cost():
    # A margin of 5 on top of freight of 15 is the mine's usual market, in which sales fall from 160/3 to 50.
    scenario = mine()
    scenario = scenario.replace(routes=scenario.routes.assign(cost=15, margin=5))
    problem = Parametric.of(scenario, [read_shock(scenario, "max_supply")])
    (record,) = records_together(problem, np.array([[50.0]]))
    assert record["totals"][0] == pytest.approx(payoff(80 / 3, 80 / 3) - payoff(30, 20))


def test_no_bit_depends_on_the_rest_of_the_batch():
    problem, values = problem_and_draws(random_market(1), SETTINGS, 9)
    apart = [records_together(problem, values[at : at + 1])[0] for at in range(9)]
    assert records_together(problem, values) == apart


def test_a_policy_that_is_not_unique_or_not_possible_is_left_to_the_general_solver():
    scenario = mine()
    scenario = scenario.replace(
        markets=scenario.markets.assign(min_demand=[30, 20]), sources=scenario.sources.assign(max_supply=52)
    )
    problem = Parametric.of(scenario, [read_shock(scenario, "max_supply")])
    solved = [record is not None for record in records_together(problem, np.array([[53.0], [50.0], [45.0]]))]
    assert solved == [True, False, False]


@pytest.mark.parametrize(
    ("scenario", "text"), [(crush(), "supply"), (mine(), "max_price"), (mine(), "max_deficit")]
)
def test_other_conditions_are_never_batched(scenario, text):
    assert batch_size(Parametric.of(scenario, [read_shock(scenario, text)])) == 1


def test_so_is_a_draw_in_which_every_target_binds_or_a_ceiling_is_under_the_tax_in_force():
    scenario = mine()
    tight = scenario.replace(markets=scenario.markets.assign(min_demand=[30, 20]))
    problem = Parametric.of(tight, [read_shock(tight, "demand")])
    assert records_together(problem, np.array([[0.9], [1.1]])) == [None, None]
    problem = Parametric.of(mine(max_tax=20), [read_shock(scenario, "base_tax")])
    assert [bool(record) for record in records_together(problem, np.array([[15.0], [25.0]]))] == [True, False]
