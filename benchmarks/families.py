"""Seeded families of markets on which policy rounds are counted."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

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


def rough(scenario: Scenario, seed: int) -> Scenario:
    """A ministry's guess: log-normal errors of 0.5 on elasticities, 0.2 on freight and 0.05 on quantities."""
    random = np.random.default_rng([seed, 1])

    def blurred(table: pd.DataFrame, **errors: float) -> pd.DataFrame:
        factors = {name: random.lognormal(0, error, len(table)) for name, error in errors.items()}
        return table.assign(**{name: table[name] * factor for name, factor in factors.items()})

    sides = {
        name: blurred(getattr(scenario, name), elasticity=0.5, base_quantity=0.05)
        for name in ("sources", "markets")
    }
    return scenario.replace(**sides, routes=blurred(scenario.routes, cost=0.2))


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
