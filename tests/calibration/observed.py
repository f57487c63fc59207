"""Observed markets for the calibration tests: small ones by hand, and seeded ones with every feature."""

from collections import defaultdict

import numpy as np
import pandas as pd

from equilibrium import Scenario


def regions(rows, **columns):
    """From (name, price, quantity)."""
    table = pd.DataFrame(rows, columns=["name", "base_price", "base_quantity"])
    return table.assign(**{"elasticity": 0.5} | columns)


def routes(rows, **columns):
    """From (source, market, cost, flow)."""
    return pd.DataFrame(rows, columns=["source", "market", "cost", "base_flow"]).assign(**columns)


def two_countries(about=None, **tables):
    """They trade both ways, which no market with constant costs would."""
    usual = {
        "sources": regions([("North", 100, 80), ("South", 120, 40)]),
        "markets": regions([("North", 110, 60), ("South", 125, 60)]),
        "routes": routes(
            [("North", "North", 2, 50), ("North", "South", 20, 30), ("South", "North", 20, 10),
             ("South", "South", 2, 30)]
        ),
    }  # fmt: skip
    return Scenario.from_tables(**usual | tables, about=about)


def random_observed(seed, noise=0.0, with_flows=True, plain=False):
    """Flows and levels are drawn first, and the quantities follow, so they balance until `noise` is added.

    Goods differ in unit by up to 1e6, and flows in size by as much. `plain` leaves out bounds and quotas.
    """
    rng = np.random.default_rng(seed)

    def some(share):
        share *= rng.random() < 0.5
        return lambda: rng.random() < share

    def seen(value):
        return value * rng.lognormal(0, noise)

    goods = [f"g{at}" for at in range(rng.integers(1, 4))]
    places = [f"P{at}" for at in range(rng.integers(2, 7))]
    hub_share, spread = rng.choice([0, 0.5, 1]), rng.choice([0.3, 1, 3])
    hubs = [place for place in places if rng.random() < hub_share]
    size = {good: 10.0 ** rng.choice([0, 3, 6]) for good in goods}
    price = {good: 10.0 ** rng.integers(0, 3) * 1e4 / size[good] for good in goods}
    taxed, lossy, rated, bounded, twice, sloped, curved, rigid = map(some, [0.5] * 4 + [0.2, 0.2, 0.6, 0.15])
    net, lines, quotas = defaultdict(float), [], defaultdict(float)

    def node(side, place, good):
        return "hub" if place in hubs else side, place, good

    for good in goods:
        for start in places:
            for end in places:
                for via in ["road", "rail"][: 1 + twice()] * (start != end or start not in hubs):
                    flow = size[good] * rng.lognormal(0, spread) * (start == end or rng.random() < 0.6)
                    row = {"source": start, "market": end, "good": good, "via": via}
                    row |= {"cost": price[good] * rng.uniform(0, 0.3), "base_flow": seen(flow)}
                    row |= {"tariff": price[good] * 0.1 * taxed(), "tariff_rate": 0.3 * rated()}
                    row |= {
                        "loss": 0.1 * rng.random() * lossy(),
                        "slope": price[good] / size[good] * sloped(),
                    }
                    if bounded() and not plain and start != end:
                        full = max(flow, row["base_flow"])
                        if (kind := rng.integers(3)) == 0:
                            row["capacity"] = full * rng.choice([1, 2])
                        elif kind == 1:
                            row["min_flow"] = min(flow, row["base_flow"]) * rng.choice([1, 0.5])
                        else:
                            row["quota"] = f"{good} to {end}"
                            quotas[row["quota"]] += flow
                    lines.append(row)
                    net[node("source", start, good)] -= flow
                    net[node("market", end, good)] += flow * (1 - row["loss"])

    processes, recipes = [], []
    for hub in hubs * (len(goods) > 1):
        level = rng.lognormal(0, 1) * (rng.random() < 0.8)
        processes.append({"name": "mill", "hub": hub, "cost": 1e3 * rng.random(), "base_level": seen(level)})
        for good in goods:
            amount = size[good] * rng.uniform(0.2, 1) * (-1 if good == goods[0] else 1)
            recipes.append({"process": "mill", "hub": hub, "good": good, "amount": amount})
            net["hub", hub, good] += amount * level

    sides = {"source": [], "market": []}
    for good in goods:
        for place in places:
            at_hub, own = price[good] * rng.uniform(0.8, 1.3), size[good] * rng.lognormal(0, spread)
            own *= place == places[0] or rng.random() < 0.6
            for side, sign, wedge in (("source", -1, "base_tax"), ("market", 1, "base_subsidy")):
                quantity = max(sign * net[node(side, place, good)], 0) + own * (place in hubs)
                row = {"name": place, "good": good, wedge: price[good] * rng.uniform(-0.1, 0.2) * taxed()}
                paid = at_hub if place in hubs else price[good] * rng.uniform(0.8, 1.3)
                row |= {"base_price": seen(paid - row[wedge]), "base_quantity": seen(quantity)}
                row |= {"elasticity": rng.uniform(0.2, 2), "curve": "isoelastic" if curved() else "linear"}
                if side == "market" and rigid() and plain:
                    row |= {"elasticity": np.nan, "curve": "fixed"}
                sides[side] += [row] * bool(quantity)

    slack = {name: rng.choice([1, 1.5]) for name in quotas}
    tables = {
        "routes": pd.DataFrame(lines).drop(columns=[] if with_flows else "base_flow"),
        "hubs": pd.DataFrame({"name": hubs}),
        "processes": pd.DataFrame(processes),
        "recipes": pd.DataFrame(recipes),
        "quotas": pd.DataFrame(
            [{"name": name, "quantity": used * slack[name]} for name, used in quotas.items()]
        ),
    }
    return Scenario.from_tables(
        *map(pd.DataFrame, sides.values()),
        about={"trade_elasticity": rng.choice([1, 5, 20])},
        **{name: table for name, table in tables.items() if len(table)},
    )
