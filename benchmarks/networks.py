"""Large networks for the market solver's benchmarks."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from equilibrium import Scenario
from equilibrium.tables.lecture import lecture_market


def sparse_network(route_slopes: bool, side: int = 10_000, degree: int = 20, seed: int = 0) -> Scenario:
    """The lecture's curves and costs on a map, where each market is served by its nearest sources."""
    rng = np.random.default_rng(seed)
    nearest = KDTree(rng.random((side, 2))).query(rng.random((side, 2)), degree)[1].ravel()
    sources = lecture_market(side, 1).sources.assign(max_supply=100.0)
    markets = lecture_market(1, side).markets.assign(min_demand=60.0)
    routes = {
        "source": sources["name"].to_numpy()[nearest],
        "market": markets["name"].to_numpy().repeat(degree),
        "cost": rng.uniform(10, 20, len(nearest)),
        "slope": rng.uniform(0.002, 0.005, len(nearest)) * route_slopes,
    }
    return Scenario.from_tables(sources, markets, pd.DataFrame(routes))


def world(route_slopes: bool, hubs: int = 100, goods: int = 12, seed: int = 0) -> Scenario:
    """Hubs on a map, each with a source and a market of every good, four processes and all routes.

    Freight grows with distance. A process turns one of the first third of the goods into two of the others.
    A fifth of the sources are capped under their base quantity, and as many markets have a floor at it.
    """
    rng = np.random.default_rng(seed)
    places, names = np.char.add("hub ", np.arange(hubs).astype(str)), [f"good {k}" for k in range(goods)]
    price, size = 200 * rng.lognormal(0, 0.6, goods), 100 * rng.lognormal(0, 1, goods)
    place, good = np.divmod(np.arange(hubs * goods), goods)

    def side(level: float, target: str, share: float) -> pd.DataFrame:
        quantity = size[good] * rng.lognormal(0, 0.8, len(good))
        columns = {
            "name": places[place],
            "good": np.take(names, good),
            "base_price": price[good] * level * rng.uniform(0.85, 1.15, len(good)),
            "base_quantity": quantity,
            "elasticity": rng.uniform(0.3, 1.2, len(good)),
            target: np.where(rng.random(len(good)) < 0.2, share * quantity, np.nan),
        }
        return pd.DataFrame(columns)

    points = rng.random((hubs, 2))
    start, end = (ends.repeat(goods) for ends in np.nonzero(~np.eye(hubs, dtype=bool)))
    shipped, distance = np.arange(len(start)) % goods, np.hypot(*(points[start] - points[end]).T)
    routes = {
        "source": places[start],
        "market": places[end],
        "good": np.take(names, shipped),
        "cost": price[shipped] * (0.02 + 0.2 * distance) * rng.uniform(0.8, 1.2, len(start)),
        "slope": route_slopes * (price / size)[shipped] * rng.uniform(0.01, 0.05, len(start)),
    }
    return Scenario.from_tables(
        side(0.95, "max_supply", 0.8), side(1.05, "min_demand", 1.0), pd.DataFrame(routes),
        hubs=pd.DataFrame({"name": places}), **_processing(rng, places, names, price, size),
    )  # fmt: skip


def _processing(
    rng: np.random.Generator, places: np.ndarray, names: list[str], price: np.ndarray, size: np.ndarray
) -> dict[str, pd.DataFrame]:
    raw, processes, recipes = len(names) // 3, [], []
    for kind in range(4):
        used, made = kind % raw, raw + rng.choice(len(names) - raw, 2, replace=False)
        recipes.append((f"process {kind}", names[used], -1.0))
        recipes += [(f"process {kind}", names[k], 0.6 * price[used] / price[k]) for k in made]
        for place in places:
            cost, capacity = price[used] * rng.uniform(0.05, 0.25), size[used] * rng.uniform(0.1, 0.6)
            processes.append((f"process {kind}", place, cost, 0.2 * cost / capacity, capacity))
    return {
        "processes": pd.DataFrame(processes, columns=["name", "hub", "cost", "slope", "capacity"]),
        "recipes": pd.DataFrame(recipes, columns=["process", "good", "amount"]),
    }
