"""Seeded families of markets on which policy rounds are counted."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from equilibrium.market.clearing import clear_directly
from equilibrium.market.traders import Traders
from equilibrium.model.scenario import Scenario
from equilibrium.tables.lecture import lecture_market
from solvers.arrays import Array

Range = tuple[float, float]
ELASTIC, INELASTIC = (0.2, 1.2), (0.07, 0.13)
BINDING = 0.4  # The share of targets that the market misses when left alone.


def lecture(seed: int, times: int = 1) -> Scenario:
    """Lecture 10's ranges, 20 × 50: regions much alike, and every route with a slope."""
    return lecture_market(20 * times, 50 * times, seed)


def uneven(seed: int, times: int = 1, curve: str = "linear", elasticity: Range = ELASTIC) -> Scenario:
    """20 × 50, sizes log-normal with σ 1.5, elasticities 0.2 to 1.2, freight up to 44% of the price."""
    random = np.random.default_rng(seed)
    supply, demand = (100 * random.lognormal(0, 1.5, count * times) for count in (20, 50))
    supply *= demand.sum() / supply.sum()
    distance = _distances(random.random((len(supply), 2)), random.random((len(demand), 2)))
    sources = _regions(random, "S", supply, random.uniform(90, 110, len(supply)), curve, elasticity)
    markets = _regions(random, "M", demand, random.uniform(100, 120, len(demand)), curve, elasticity)
    return _with_targets(random, sources, markets, 2 + 30 * distance)


def segmented(seed: int, times: int = 1, curve: str = "linear", elasticity: Range = ELASTIC) -> Scenario:
    """30 regions that each make and use the good, with freight that averages 90% of the price."""
    random = np.random.default_rng(seed)
    demand = 100 * random.lognormal(0, 1.5, 30 * times)
    supply = demand * random.lognormal(0, 0.3, len(demand))
    places, price = random.random((len(demand), 2)), random.uniform(80, 120, len(demand))
    distance = _distances(places, places)
    sources, markets = (_regions(random, "R", size, price, curve, elasticity) for size in (supply, demand))
    return _with_targets(random, sources, markets, np.where(distance > 0, 10 + 150 * distance, 0.0))


FAMILIES: dict[str, Callable[..., Scenario]] = {
    "lecture": lecture,
    "uneven": uneven,
    "isoelastic": partial(uneven, curve="isoelastic"),
    "segmented": segmented,
}


def _distances(start: Array, end: Array) -> Array:
    return np.linalg.norm(start[:, None] - end, axis=2)


def _regions(
    random: np.random.Generator, prefix: str, size: Array, price: Array, curve: str, limits: Range
) -> pd.DataFrame:
    names = [f"{prefix}{number}" for number in range(1, len(size) + 1)]
    elasticity = random.uniform(*limits, len(size))
    return pd.DataFrame(
        {"name": names, "base_quantity": size, "base_price": price, "elasticity": elasticity, "curve": curve}
    )


def _with_targets(
    random: np.random.Generator, sources: pd.DataFrame, markets: pd.DataFrame, cost: Array
) -> Scenario:
    """Binding caps lie 5 to 30% below what the market does, and binding floors 5 to 20% above."""
    routes = pd.merge(sources["name"].rename("source"), markets["name"].rename("market"), how="cross")
    free = Scenario.from_tables(sources, markets, routes.assign(cost=cost.ravel()))
    supply, demand = Traders(free.economy)(np.zeros(len(sources)), np.zeros(len(markets)))

    def around(quantity: Array, binding: tuple[float, float], slack: tuple[float, float]) -> Array:
        factors = (random.uniform(*limits, len(quantity)) for limits in (binding, slack))
        return quantity * np.where(random.random(len(quantity)) < BINDING, *factors)

    while True:  # Every route is open, so the targets can be met if their totals allow.
        caps, floors = around(supply, (0.7, 0.95), (1.2, 1.6)), around(demand, (1.05, 1.2), (0.5, 0.8))
        if caps.sum() > 1.03 * floors.sum():
            return free.replace(
                sources=sources.assign(max_supply=caps), markets=markets.assign(min_demand=floors)
            )


def several_goods(seed: int, regions: int = 20) -> Scenario:
    """Beans, oil, meal and grain at each hub: beans are crushed, and oil, meal and grain are substitutes."""
    random = np.random.default_rng(seed)
    hubs, price = (
        [f"R{number}" for number in range(1, regions + 1)],
        {"beans": 400, "oil": 900, "meal": 380, "grain": 200},
    )
    sold, bought = (
        {"beans": 1.0, "oil": 0.1, "meal": 0.2, "grain": 2.0},
        {"beans": 0.2, "oil": 0.25, "meal": 0.82, "grain": 2.0},
    )

    def side(shares: dict[str, float]) -> pd.DataFrame:
        tables = []
        for good, share in shares.items():
            size = random.lognormal(0, 1, regions)
            prices = price[good] * random.uniform(0.95, 1.05, regions)
            table = _regions(
                random, "R", 100 * regions * share * size / size.sum(), prices, "linear", (0.3, 1.2)
            )
            tables.append(table.assign(good=good))
        return pd.concat(tables, ignore_index=True)

    sources, markets, places = side(sold), side(bought), random.random((regions, 2))
    pairs = pd.merge(pd.Series(hubs, name="source"), pd.Series(hubs, name="market"), how="cross")
    routes = pairs.assign(cost=3 + 30 * _distances(places, places).ravel()).query("source != market")
    substitutes = [("meal", "grain"), ("grain", "meal"), ("oil", "grain")]
    cross = pd.DataFrame(
        [("market", hub, *pair, random.uniform(0.03, 0.15)) for hub in hubs for pair in substitutes],
        columns=["side", "name", "good", "price_of", "elasticity"],
    )
    mills = pd.DataFrame(
        {"name": "crush", "hub": hubs, "cost": 25, "slope": random.uniform(0.3, 1.5, regions)}
    )
    recipe = pd.DataFrame({"process": "crush", "good": ["beans", "oil", "meal"], "amount": [-1, 0.19, 0.78]})
    tables = {"hubs": pd.DataFrame({"name": hubs}), "processes": mills, "recipes": recipe}
    free = Scenario.from_tables(sources, markets, routes, cross_elasticities=cross, **tables)
    supply, demand = Traders(free.economy)(np.zeros(len(sources)), np.zeros(len(markets)))

    def binding(quantity: Array, limits: Range) -> Array:
        factor = random.uniform(*limits, len(quantity))
        return np.where(random.random(len(quantity)) < BINDING, quantity * factor, np.nan)

    return free.replace(
        sources=sources.assign(max_supply=binding(supply, (0.7, 0.95))),
        markets=markets.assign(min_demand=binding(demand, (1.05, 1.2))),
    )


def grouped(seed: int) -> Scenario:
    """An uneven market with, beside its own targets, a weighted cap on 6 sources and a floor under 15."""
    scenario, random = uneven(seed), np.random.default_rng([seed, 2])
    outcome = clear_directly(scenario.economy, scenario.targets)
    groups, members = [], []
    for name, column, names, quantity, count, factor in (
        ("Cap", "max_supply", scenario.source_names, outcome.supply, 6, 0.95),
        ("Floor", "min_demand", scenario.market_names, outcome.demand, 15, 1.03),
    ):
        chosen, weight = random.choice(len(names), count, replace=False), random.uniform(0.5, 2, count)
        groups.append({"name": name, column: factor * weight @ quantity[chosen]})
        members.append(pd.DataFrame({"group": name, "name": np.array(names)[chosen], "weight": weight}))
    return scenario.replace(groups=pd.DataFrame(groups), members=pd.concat(members))
