"""Seeded scenarios at the edge of what has an answer: python -m benchmarks.hard_cases [COUNT]

Each should end within a second, in an answer or in a cause that names its place.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.timing import print_table, timed
from equilibrium import InputError, Scenario, calibrate, solve

GOODS = ("rice", "maize", "beans")
Tables = dict[str, pd.DataFrame]


def ceiling_out_of_reach(seed: int) -> Scenario:
    """Rice is capped far under what is wanted at its price ceiling. Odd seeds have a budget."""
    rng = np.random.default_rng(seed)
    tables = _linked_markets(rng)
    sources, markets = tables["sources"], tables["markets"]
    markets["max_price"] = (markets["base_price"] * rng.uniform(0.7, 0.95)).where(markets["good"] == "rice")
    share = rng.uniform(0.3, 0.7) * _total(markets, "rice") / _total(sources, "rice")
    sources["max_supply"] = (share * sources["base_quantity"]).where(sources["good"] == "rice")
    about = {"max_subsidy_cost": 10 ** rng.uniform(1, 5)} if seed % 2 else None
    return Scenario.from_tables(about=about, **tables)


def linked_isoelastic(seed: int) -> Scenario:
    """A harvest of maize that drives its price near 0, or past it, while isoelastic rice answers to it."""
    rng = np.random.default_rng(seed)
    tables = _linked_markets(rng)
    sources, markets = tables["sources"], tables["markets"]
    markets["curve"] = np.where(markets["good"] == "maize", "linear", "isoelastic")
    maize, buyers = sources["good"] == "maize", markets[markets["good"] == "maize"]
    sated = (buyers["base_quantity"] * (1 + buyers["elasticity"])).sum()
    sources.loc[maize, "base_quantity"] *= rng.uniform(0.75, 1.15) * sated / _total(sources, "maize")
    sources.loc[maize, ["curve", "elasticity"]] = "fixed", np.nan
    sources["max_supply"] = (0.9 * sources["base_quantity"]).where(sources["good"] == "rice")
    return Scenario.from_tables(**tables)


def impossible_floors(seed: int) -> Scenario:
    """Floors above what the caps allow, over routes that lose goods, under a budget that may bind first."""
    rng = np.random.default_rng(seed)
    tables = _linked_markets(rng)
    del tables["cross_elasticities"]
    sources, markets, routes = tables["sources"], tables["markets"], tables["routes"]
    routes["loss"] = rng.uniform(0, 0.1, len(routes))
    sources["max_supply"] = sources["base_quantity"] * rng.uniform(0.8, 1.3, len(sources))
    floors = markets["base_quantity"] * rng.uniform(1.8, 2.5, len(markets))
    markets["min_demand"] = floors.where(markets["good"] != "beans")
    about = {("max_subsidy_cost", "max_deficit")[seed % 2]: 10 ** rng.uniform(2, 5)}
    return Scenario.from_tables(about=about, **tables)


def imports_over_use(seed: int) -> Scenario:
    """The first region supplies the others, which produce too, and report more imports than use."""
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 6)
    names, use = [f"R{number}" for number in range(count)], rng.uniform(40, 120, count)
    flow, made = use[1:] * rng.uniform(1.0, 1.3, count - 1), use * rng.uniform(0.05, 0.5, count)
    made[0] = use[0] + flow.sum() * rng.uniform(0.7, 1.0)
    regions = pd.DataFrame({"name": names, "base_price": [100] + [120] * (count - 1), "elasticity": 0.5})
    routes = pd.DataFrame({"source": names[0], "market": names[1:], "cost": 10, "base_flow": flow})
    return Scenario.from_tables(regions.assign(base_quantity=made), regions.assign(base_quantity=use), routes)


def _total(table: pd.DataFrame, good: str) -> float:
    return float(table.loc[table["good"] == good, "base_quantity"].sum())


def _linked_markets(rng: np.random.Generator) -> Tables:
    """Up to four farms and towns with three goods. Rice is a substitute or a complement of the other two."""
    count = rng.integers(1, 5)
    farms, towns = ([f"{kind} {number}" for number in range(count)] for kind in ("Farm", "Town"))

    def side(names: list[str], price: float) -> pd.DataFrame:
        table = pd.DataFrame([(name, good) for name in names for good in GOODS], columns=["name", "good"])
        return table.assign(
            base_price=price * rng.uniform(0.9, 1.1, len(table)),
            base_quantity=rng.uniform(80, 120, len(table)),
            elasticity=rng.uniform(0.4, 1.0, len(table)),
            curve=rng.choice(["linear", "isoelastic"], len(table)),
        )

    routes = [(farm, town, rng.uniform(2, 10)) for farm in farms for town in towns]
    pairs = ("rice", "maize"), ("rice", "beans"), ("maize", "rice")
    links = [("market", town, *pair, rng.uniform(-0.05, 0.15)) for town in towns for pair in pairs]
    return {
        "sources": side(farms, 95),
        "markets": side(towns, 100),
        "routes": pd.DataFrame(routes, columns=["source", "market", "cost"]),
        "cross_elasticities": pd.DataFrame(links, columns=["side", "name", "good", "price_of", "elasticity"]),
    }


def solved(scenario: Scenario, method: str) -> str:
    solution = solve(scenario, method)
    if solution.converged:
        return "answer"
    # Where a solve merely stopped is named too, but that is no cause.
    return "named cause" if solution.infeasibility or "falls to 0" in solution.reason else "neither"


def calibrated(scenario: Scenario) -> str:
    try:
        return "answer" if calibrate(scenario).reproduces_data else "neither"
    except InputError:
        return "neither"


def rows(count: int) -> Iterator[tuple[object, ...]]:
    kinds: list[tuple[Callable[[int], Scenario], str, Callable[[Scenario], str]]] = [
        (kind, method, partial(solved, method=method))
        for kind in (ceiling_out_of_reach, linked_isoelastic, impossible_floors)
        for method in ("auto", "direct")
    ]
    solved(ceiling_out_of_reach(1), "direct")  # So that no import is timed.
    for kind, method, run in [*kinds, (imports_over_use, "calibrate", calibrated)]:
        ends, seconds = zip(*(timed(partial(run, kind(seed)), 1) for seed in range(count)), strict=True)
        tally, name = Counter(ends), kind.__name__.replace("_", " ")
        yield (
            name,
            method,
            tally["answer"],
            tally["named cause"],
            tally["neither"],
            median(seconds),
            max(seconds),
        )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 20
    header = "kind", "method", "answer", "named cause", "neither", "median s", "longest s"
    print_table(f"Hard cases, {count} of each kind", header, rows(count))
