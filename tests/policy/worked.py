"""Markets small enough to work out on paper."""

import pandas as pd

from equilibrium import Scenario


def scenario(sources=(), markets=(), routes=()):
    """Two sources and two markets, with these columns added or replaced."""
    ends = {"source": ["North", "North", "South", "South"], "market": ["Port", "Hills", "Port", "Hills"]}
    return Scenario.from_tables(
        pd.DataFrame({"name": ["North", "South"], "intercept": [10, 20], "slope": 1, **dict(sources)}),
        pd.DataFrame({"name": ["Port", "Hills"], "intercept": [100, 80], "slope": 1, **dict(markets)}),
        pd.DataFrame({**ends, "cost": [2, 6, 5, 3], **dict(routes)}),
    )


def one_route(source=(), market=(), route=()):
    """Supply 10 + s, freight 10 and demand 100 − d: 40 is traded, bought at 50 and sold at 60."""
    return Scenario.from_tables(
        pd.DataFrame([{"name": "Mine", "intercept": 10, "slope": 1, **dict(source)}]),
        pd.DataFrame([{"name": "Town", "intercept": 100, "slope": 1, **dict(market)}]),
        pd.DataFrame([{"source": "Mine", "market": "Town", "cost": 10, **dict(route)}]),
    )


def two_goods(sources=(), markets=(), about=None, cross=0.1):
    """A farm sells 40 each of rice and maize to a town at 50. Rice's demand answers to maize's price."""
    goods = {"good": ["rice", "maize"]}
    point = {"base_price": 50, "base_quantity": 40, "elasticity": 0.5}
    link = {"side": "market", "name": ["Town"], "good": "rice", "price_of": "maize", "elasticity": cross}
    return Scenario.from_tables(
        pd.DataFrame({"name": "Farm", **goods, "intercept": 10, "slope": 1, **dict(sources)}),
        pd.DataFrame({"name": "Town", **goods, **point, **dict(markets)}),
        pd.DataFrame({"source": ["Farm"], "market": "Town", "cost": 0}),
        about,
        cross_elasticities=pd.DataFrame(link),
    )
