"""Seeded markets with every feature of format 1."""

import numpy as np
import pandas as pd

from equilibrium import Scenario
from equilibrium.model.curves import DEMAND, SUPPLY, Curves
from equilibrium.model.economy import Economy
from equilibrium.model.network import Routes
from equilibrium.model.targets import Targets


def random_market(seed, *, curved=True, flat=True, rates=True, dear=True, largest=8):
    """An economy and targets, in units from 1e-6 to 1e9. A third are on whole numbers, and full of ties."""
    rng = np.random.default_rng(seed)
    money, weight = 10.0 ** rng.integers(-6, 10, 2)
    sources, markets = rng.integers(1, largest + 1, 2)
    whole = rng.random() < 1 / 3
    spread = 0 if whole else rng.choice([0.3, 1.5, 2.5])

    def draw(low, high, count):
        values = rng.uniform(low, high, count)
        return np.round(values * 3 / high) * high / 3 if whole else values

    def some(count, share, allowed=True):
        """Half of the markets lack each feature altogether."""
        return rng.random(count) < share * (allowed and rng.random() < 0.5)

    def side(sign, count, level):
        size = weight * 90 * rng.lognormal(0, spread, count)
        price = money * draw(0.6 * level, level, count)
        elasticity = np.ones(count) if whole else 10 ** rng.uniform(rng.choice([-3, -1, -1]), 0.6, count)
        isoelastic = some(count, 0.6, curved)
        elasticity = np.where(isoelastic, np.maximum(elasticity, 0.15), elasticity)
        level_line = some(count, 0.3, flat) & ~isoelastic
        by_line = (some(count, 0.7) & ~isoelastic) | level_line
        slope = np.where(level_line, 0.0, price / size / elasticity)
        line = (np.where(by_line, values, np.nan) for values in (price - sign * slope * size, slope))
        point = (np.where(by_line, np.nan, values) for values in (price, size, elasticity))
        return Curves(sign, np.where(isoelastic, "isoelastic", "linear"), *line, *point), size

    supply, offered = side(SUPPLY, sources, 90)
    demand, wanted = side(DEMAND, markets, 120)
    source, market = np.nonzero(rng.random((sources, markets)) < rng.choice([0.4, 0.8, 1]))
    count = len(source)
    load = np.minimum(offered[source], wanted[market])
    routes = Routes.between(
        source,
        market + sources,
        cost=money * (draw(0, rng.choice([3, 30, 150]), count) + 1e6 * some(count, 0.05, dear)),
        slope=some(count, rng.choice([0.5, 1])) * money / load * 10 ** rng.uniform(-3, 1, count),
        capacity=np.where(some(count, 0.4), load * draw(0, 1, count), np.inf),
        tariff=some(count, 0.4) * money * draw(0, 30, count),
        tariff_rate=some(count, 0.6, rates) * draw(0, rng.choice([0.3, 1.5]), count),
    )

    caps = np.where(rng.random(sources) < 0.7, offered * draw(0.1, 1.5, sources), np.inf)
    caps[some(sources, 0.2)] = 0
    floors = (rng.random(markets) < 0.6) * wanted * draw(0.1, 1.2, markets)
    if rng.random() < 0.25 and floors.any():
        caps = offered * floors.sum() / offered.sum()
    ceilings = (np.where(some(n, 0.6), money * draw(0, 60, n), np.inf) for n in (sources, markets))
    return Economy.one_good(supply, demand, routes), Targets.of(caps, floors, *ceilings)


def random_scenario(seed, **features):
    """The same market as a user's tables."""
    economy, targets = random_market(seed, **features)

    def table(prefix, curves, **bounds):
        figures = {
            name: getattr(curves, name)
            for name in ("intercept", "slope", "base_price", "base_quantity", "elasticity")
        }
        names = [f"{prefix}{k}" for k in range(len(curves))]
        return pd.DataFrame({"name": names, "curve": curves.shape, **figures, **bounds}).replace(
            np.inf, np.nan
        )

    figures = ("cost", "slope", "capacity", "tariff", "tariff_rate")
    ends = {"source": economy.routes.origin, "market": economy.routes.destination - len(economy.supply)}
    routes = pd.DataFrame(ends | {name: getattr(economy.routes, name) for name in figures})
    return Scenario.from_tables(
        table("S", economy.supply, max_supply=targets.max_supply, max_tax=targets.max_tax),
        table("M", economy.demand, min_demand=targets.min_demand, max_subsidy=targets.max_subsidy),
        routes.assign(source="S" + routes.source.astype(str), market="M" + routes.market.astype(str)).replace(
            np.inf, np.nan
        ),
    )
