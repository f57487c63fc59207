"""Solutions of every kind that a report must cope with."""

from functools import cache

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import evaluate, solve

HOSTILE = [
    "=1+1", "<b>x</b>", "**x**", "$x$", "001", "2020", "NA", "北京", "a&amp;b", "%{x}",
    "</script><i>", '"a", b;c', "<r>x</r>", "{=A1}", "<!--<script>",
]  # fmt: skip
ABOUT = {"title": "Timber", "quantity_unit": "t", "currency": "USD", "source": "Made up."}


def pair(source=None, market=None, cost=0.0, about=ABOUT):
    """Supply 10 + s meets demand 100 − d: 45 t at 55. A cap of 20 takes a tax of 50, and costs 625."""
    return Scenario.from_tables(
        pd.DataFrame([{"name": "Forest", "intercept": 10, "slope": 1} | (source or {})]),
        pd.DataFrame([{"name": "Town", "intercept": 100, "slope": 1} | (market or {})]),
        pd.DataFrame([{"source": "Forest", "market": "Town", "cost": cost}]),
        about,
    )


def world(names, lon, lat, about=ABOUT, money=1.0, volume=1.0):
    """Even regions are cheap to cut and capped. Odd ones are dear, and have a floor."""
    even = np.arange(len(names)) % 2 == 0
    place = {"name": names, "lon": lon, "lat": lat, "base_quantity": 100 * volume, "elasticity": 0.8}
    sources = {
        "base_price": np.where(even, 40, 90) * money,
        "max_supply": np.where(even, 110 * volume, np.nan),
    }
    markets = {
        "base_price": np.where(even, 80, 60) * money,
        "min_demand": np.where(even, np.nan, 99 * volume),
    }
    routes = [
        {"source": source, "market": market, "cost": money * abs(i - j) ** 0.5}
        for i, source in enumerate(names)
        for j, market in enumerate(names)
    ]
    return Scenario.from_tables(
        pd.DataFrame(place | sources), pd.DataFrame(place | markets), pd.DataFrame(routes), about
    )


def hostile():
    about = {"title": "<b>x</b>", "description": "</title><i>y</i>", "source": "=2+2"}
    about |= {"quantity_unit": "<i>t</i>", "currency": "$%{y}$"}
    spots = np.arange(len(HOSTILE))
    scenario = world(HOSTILE, -170 + 23.0 * spots, 50 * np.sin(spots), about)
    own = {"<u>note</u>": HOSTILE[::-1], "price_gap": "text", "tax": 3.0}
    return scenario.replace(sources=scenario.sources.assign(**own))


def pacific(**units):
    return world(
        ["Fiji", "Samoa", "New Zealand", "Tonga"], [178, -172, 174, -175], [-18, -14, -41, -21], **units
    )


def crowded(size):
    """A sparse network with every region on the map."""
    random = np.random.default_rng(0)
    names = np.array([f"Region {number}" for number in range(size)])
    place = {"name": names, "lon": random.uniform(-180, 180, size), "lat": random.uniform(-50, 60, size)}
    place |= {"base_quantity": random.lognormal(4, 1, size), "elasticity": 0.7}
    sources = place | {
        "base_price": random.uniform(30, 90, size),
        "max_supply": 1.05 * place["base_quantity"],
    }
    markets = place | {"base_price": random.uniform(30, 90, size), "min_demand": 0.9 * place["base_quantity"]}
    source = np.repeat(np.arange(size), 5)
    market = (source + np.tile([0, 1, 7, 19, 53], size)) % size
    routes = {
        "source": names[source],
        "market": names[market],
        "cost": random.uniform(1, 5, 5 * size),
        "slope": 0.1,
    }
    return Scenario.from_tables(pd.DataFrame(sources), pd.DataFrame(markets), pd.DataFrame(routes), ABOUT)


def isoelastic():
    curve = {"base_price": 50, "base_quantity": 40, "elasticity": 0.5, "curve": "isoelastic"}
    scenario = pair({"max_supply": 20})
    return scenario.replace(markets=pd.DataFrame([{"name": "Town", **curve}, {"name": "Island", **curve}]))


def crush(cap=20):
    """Beans cost 10 + s, and a tonne gives 200 l of oil and 0.8 t of meal, at a cost of 5.

    At the cap of 20 t, oil fetches 0.3 and meal 84, so beans are worth 122.2, and the tax is 92.2.
    """
    return Scenario.from_tables(
        pd.DataFrame([{"name": "Mill", "good": "beans", "intercept": 10, "slope": 1, "max_supply": cap}]),
        pd.DataFrame(
            {
                "name": "Town",
                "good": ["oil", "meal"],
                "intercept": [0.5, 100],
                "slope": [5e-5, 1],
                "lat": 5,
                "lon": 9,
            }
        ),
        pd.DataFrame([{"source": "Mill", "market": "Town", "cost": 0}]),
        {"title": "Soya", "currency": "USD"},
        goods=pd.DataFrame({"name": ["beans", "oil", "meal"], "unit": ["t", "l", "t"]}),
        hubs=pd.DataFrame([{"name": "Mill", "lat": 0, "lon": 0}]),
        processes=pd.DataFrame([{"name": "crush", "hub": "Mill", "cost": 5}]),
        recipes=pd.DataFrame(
            {"process": "crush", "good": ["beans", "oil", "meal"], "amount": [-1, 200, 0.8]}
        ),
    )


def tariff_rate_quota(holder="importer"):
    """10 t come in free, and 25 t more pay 20, so the quota earns 20 on each tonne."""
    routes = {"source": "Forest", "market": "Town", "cost": 0, "via": ["in", "over"], "tariff": [0, 20]}
    return pair().replace(
        routes=pd.DataFrame(routes | {"quota": ["Low duty", None]}),
        quotas=pd.DataFrame([{"name": "Low duty", "quantity": 10, "holder": holder}]),
    )


def carbon():
    """Each tonne emits 2, so a cap of 40 is the cap of 20 t, and its tax of 50 a carbon price of 25."""
    return pair().replace(
        groups=pd.DataFrame([{"name": "Carbon", "max_supply": 40}]),
        members=pd.DataFrame([{"group": "Carbon", "name": "Forest", "weight": 2}]),
    )


FLAT = {"slope": 0, "max_supply": 20}
CASES = {
    "capped": lambda: solve(pair({"max_supply": 20}), "direct"),
    "rounds": lambda: solve(pair(market={"min_demand": 60}), "projected-gradient"),
    "no targets": lambda: solve(pair(about=None)),
    "slack": lambda: solve(pair({"max_supply": 50})),
    "ceiling": lambda: solve(pair({"max_supply": 20, "max_tax": 10}), "direct"),
    "impossible": lambda: solve(pair({"max_supply": 20}, {"min_demand": 30})),
    "stopped": lambda: solve(pair({"max_supply": 20}), "extragradient", max_calls=3),
    "by hand": lambda: evaluate(pair({"max_supply": 20}), np.array([20.0]), np.array([0.0])),
    "no baseline": lambda: solve(pair(FLAT, {"slope": 0})),
    "no figures": lambda: solve(pair(FLAT, {"slope": 0, "min_demand": 30})),
    "no trade": lambda: solve(pair(cost=500)),
    "banned": lambda: solve(pair({"max_supply": 0}), "direct"),
    "isoelastic": lambda: solve(isoelastic(), "direct"),
    "crush": lambda: solve(crush(), "direct"),
    "quota": lambda: solve(tariff_rate_quota(), "direct"),
    "group": lambda: solve(carbon(), "direct"),
    "in force": lambda: solve(pair({"max_supply": 20, "base_tax": 10}), "direct"),
    "price ceiling": lambda: solve(pair(market={"max_price": 40, "max_subsidy": 10}), "direct"),
    "budget": lambda: solve(
        pair(market={"min_demand": 60}, about=ABOUT | {"max_subsidy_cost": 500}), "direct"
    ),
    "hostile": lambda: solve(hostile(), "direct"),
    "pacific": lambda: solve(pacific(), "direct"),
    "tiny": lambda: solve(pacific(money=1e-7, volume=1e-7), "direct"),
    "huge": lambda: solve(pacific(money=1e2, volume=1e9), "direct"),
    "crowded": lambda: solve(crowded(300), "direct"),
}


@cache
def solved(name):
    return CASES[name]()
