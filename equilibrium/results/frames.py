"""A solution's tables. Only a scenario that has goods or parallel routes gets columns for them."""

from typing import Any

import numpy as np
import pandas as pd

from equilibrium.market.outcome import Outcome
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import Columns
from equilibrium.results.checks import group_policy
from equilibrium.results.welfare import Account, Shipments, process_rents, quota_use
from solvers.arrays import Array, Indices

Accounts = tuple[Account, Account, Account]  # The baseline's, the policy's and the change.


def sources(scenario: Scenario, baseline: Outcome, outcome: Outcome, accounts: Accounts) -> Columns:
    targets, at = scenario.targets, scenario.economy.source_node
    before, after, change = accounts
    columns = {
        "supply": outcome.supply,
        "price": outcome.supply_price,
        "tax": outcome.tax,
        "surplus": after.producer_surplus[at],
        "max_supply": _given(targets.max_supply),
        "max_tax": _given(targets.max_tax),
        "tax_revenue": after.tax_revenue[at],
        "route_rents": after.route_rents[at],
        "baseline_supply": baseline.supply,
        "baseline_price": baseline.supply_price,
        "baseline_surplus": before.producer_surplus[at],
        "surplus_change": change.producer_surplus[at],
        "base_tax": targets.base_tax,
        "tax_change": outcome.tax - targets.base_tax,
        "capacity": _given(scenario.economy.capacity),
        "rent": outcome.source_rent,
        "baseline_rent": baseline.source_rent,
    }
    return names_at(scenario, at) | columns


def markets(scenario: Scenario, baseline: Outcome, outcome: Outcome, accounts: Accounts) -> Columns:
    targets, at = scenario.targets, scenario.economy.market_node
    before, after, change = accounts
    columns = {
        "demand": outcome.demand,
        "price": outcome.demand_price,
        "subsidy": outcome.subsidy,
        "surplus": after.consumer_surplus[at],
        "min_demand": _given(targets.min_demand, 0.0),
        "max_subsidy": _given(targets.max_subsidy),
        "subsidy_cost": after.subsidy_cost[at],
        "tariff_revenue": after.tariff_revenue[at],
        "baseline_demand": baseline.demand,
        "baseline_price": baseline.demand_price,
        "baseline_surplus": before.consumer_surplus[at],
        "surplus_change": change.consumer_surplus[at],
        "base_subsidy": targets.base_subsidy,
        "subsidy_change": outcome.subsidy - targets.base_subsidy,
        "max_price": _given(targets.max_price),
    }
    return names_at(scenario, at) | columns


def flows(scenario: Scenario, outcome: Outcome) -> pd.DataFrame:
    _, flow, cost, duty, rent, quota_rent = Shipments.of(scenario.economy, outcome)
    columns = {"flow": flow, "cost": cost, "duty": duty, "rent": rent + quota_rent}
    return pd.DataFrame(route_names(scenario, outcome.used) | columns)


def hubs(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> pd.DataFrame:
    at = np.flatnonzero(scenario.economy.nodes.hub)
    columns = {"price": outcome.node_price[at], "baseline_price": baseline.node_price[at]}
    return pd.DataFrame(names_at(scenario, at) | columns)


def processes(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> pd.DataFrame:
    economy = scenario.economy
    return pd.DataFrame(
        {
            "name": _text(scenario.process_names),
            "hub": _text(scenario.process_hubs),
            "level": outcome.level,
            "capacity": _given(economy.processes.capacity),
            "process_rents": process_rents(economy, outcome),
            "baseline_level": baseline.level,
            "baseline_process_rents": process_rents(economy, baseline),
        }
    )


def quotas(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> pd.DataFrame:
    economy = scenario.economy
    return pd.DataFrame(
        {
            "name": _text(scenario.quota_names),
            "used": quota_use(economy, outcome),
            "rent": outcome.quota_rent,
            "quantity": economy.quotas.quantity,
            "holder": _text(economy.quotas.holder.tolist()),
            "baseline_used": quota_use(economy, baseline),
            "baseline_rent": baseline.quota_rent,
        }
    )


def groups(scenario: Scenario, baseline: Outcome, outcome: Outcome) -> pd.DataFrame:
    joint = scenario.targets.groups
    figures = group_policy(scenario.targets, outcome), joint.bound, _given(joint.ceiling)
    columns = {
        "name": _text(scenario.group_names),
        "quantity": joint.quantity(outcome.supply, outcome.demand),
    }
    for kind, names in (
        (joint.is_cap, ("tax", "max_supply", "max_tax")),
        (~joint.is_cap, ("subsidy", "min_demand", "max_subsidy")),
    ):
        columns |= {name: np.where(kind, values, np.nan) for name, values in zip(names, figures, strict=True)}
    return pd.DataFrame(columns | {"baseline_quantity": joint.quantity(baseline.supply, baseline.demand)})


def shortfalls(scenario: Scenario, outcome: Outcome, missed: Indices, too_dear: Indices) -> pd.DataFrame:
    """`missed` has positions among the instruments, and `too_dear` among the markets."""
    targets = scenario.targets
    rows = np.concatenate([missed, too_dear + len(outcome.supply)])
    kinds = np.where(targets.is_cap[missed], "max_supply", "min_demand").tolist() + ["max_price"] * len(
        too_dear
    )
    target = np.concatenate([targets.bounds[missed], targets.max_price[too_dear]])
    reached = targets.quantities(outcome.supply, outcome.demand)[missed], outcome.demand_price[too_dear]
    quantity = np.concatenate(reached)
    columns = {"target": target, "quantity": quantity, "shortfall": np.abs(target - quantity)}
    table = pd.DataFrame(_target_names(scenario, rows) | columns)
    return table.assign(kind=_text(kinds)) if scenario.format > 1 else table


def calibration(scenario: Scenario, baseline: Outcome) -> pd.DataFrame:
    curves = scenario.economy.curves
    rows = np.flatnonzero(curves.calibrated)
    price = baseline.price[rows]
    quantity = np.concatenate([baseline.supply, baseline.demand])[rows]
    columns = {
        "base_price": curves.base_price[rows],
        "baseline_price": price,
        "price_gap": price / curves.base_price[rows] - 1,
        "base_quantity": curves.base_quantity[rows],
        "baseline_quantity": quantity,
        "quantity_gap": quantity / curves.base_quantity[rows] - 1,
    }
    return pd.DataFrame(_target_names(scenario, rows) | columns)


def names_at(scenario: Scenario, at: Indices) -> dict[str, Any]:
    """The columns that name these nodes."""
    nodes = scenario.economy.nodes
    names = {"name": _text(scenario.place_names)[nodes.place[at]]}
    return names | {"good": _text(scenario.good_names)[nodes.good[at]]} if any(scenario.good_names) else names


def route_names(scenario: Scenario, rows: Indices) -> dict[str, Any]:
    """The columns that name these of the economy's routes."""
    routes = scenario.economy.routes
    start, end = (names_at(scenario, nodes[rows]) for nodes in (routes.origin, routes.destination))
    names = {"source": start.pop("name"), "market": end["name"]} | start
    if scenario.format > 1 and (scenario.route_via != "").any():
        names["via"] = _text([via or None for via in scenario.route_via[rows]])
    return names


def _target_names(scenario: Scenario, rows: Indices) -> dict[str, Any]:
    """The columns that name these positions among the sources, the markets and then the groups."""
    joint = scenario.group_names
    sides = np.repeat(
        ["source", "market", "group"], list(map(len, (scenario.source_names, scenario.market_names, joint)))
    )
    more = {"name": _text(joint), "good": np.full(len(joint), None)}
    names = names_at(scenario, scenario.economy.curve_node)
    return {"side": sides[rows]} | {key: np.concatenate([names[key], more[key]])[rows] for key in names}


def _text(names: Any) -> np.ndarray:
    return np.array(names, object)


def _given(values: Array, absent: float = np.inf) -> Array:
    return np.where(values == absent, np.nan, values)
