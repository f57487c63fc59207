"""Totals and average prices for each good. Quantities of different goods are never added."""

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import Columns
from solvers.arrays import Array, Indices


def by_good(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> Columns:
    """`totals` under the policy, and with `baseline_` before each name in the baseline.

    `policy_money` is what the new taxes and subsidies on the good move, all counted as positive.
    """
    economy = scenario.economy
    moved = np.abs(outcome.policy - scenario.targets.lower[: len(economy.curves)])
    quantity = np.fmax(*(np.concatenate([one.supply, one.demand]) for one in (baseline, outcome)))
    count = len(scenario.good_names)
    columns = {
        "good": np.array(scenario.good_names, object),
        "unit": np.array(scenario.good_units, object),
        **totals(economy, outcome, count),
    }
    columns |= {f"baseline_{name}": sums for name, sums in totals(economy, baseline, count).items()}
    money = np.bincount(economy.nodes.good[economy.curve_node], moved * quantity, count)
    return columns | {"policy_money": money}


def totals(economy: Economy, outcome: Outcome, count: int) -> dict[str, np.ndarray]:
    """Quantities for each of `count` goods, and prices weighted by them.

    `produced` is what sources and processes give, and `producer_price` what they keep of each unit, a
    capacity's rent included. `value` is the two multiplied, and `demand` is what markets take.
    """
    good, parts = economy.nodes.good, economy.processes.recipes.tocoo()
    outputs = np.maximum(parts.data, 0.0) * outcome.level[parts.row]
    makers = good[np.concatenate([economy.source_node, parts.col])]
    made = np.concatenate([outcome.supply, outputs])
    kept = np.concatenate([outcome.supply_price + outcome.source_rent, outcome.node_price[parts.col]])
    produced, producer_price = _weighted(makers, made, kept, count)
    demand, consumer_price = _weighted(good[economy.market_node], outcome.demand, outcome.demand_price, count)
    return {
        "produced": produced,
        "producer_price": producer_price,
        "demand": demand,
        "consumer_price": consumer_price,
        "value": np.abs(produced * np.nan_to_num(producer_price)),
    }


def _weighted(good: Indices, quantity: Array, price: Array, count: int) -> tuple[np.ndarray, Array]:
    total = np.bincount(good, quantity, count)
    value = np.bincount(good, quantity * np.where(quantity > 0, price, 0.0), count)
    return total, np.divide(value, total, out=np.full(count, np.nan), where=total > 0)
