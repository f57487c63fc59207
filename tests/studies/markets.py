"""A market whose every answer can be worked out on paper.

The mine's price is 10 + s, each town's is 110 − d, and freight is 20. Without policy the mine's price is
190/3. North has a floor of 30. With that alone, the mine sells 55 and North's subsidy is 5. Under a cap c
from 30 to 55, the tax is 110 − 2c and the subsidy is 60 − c.
"""

import numpy as np
import pandas as pd

from equilibrium import Scenario

BREAK_EVEN = 35 + 325**0.5  # The root of c(110 − 2c) − 30(60 − c).


def mine(cap=50.0, floor=30.0, max_tax=None, names=("Mine", "North", "South")):
    source, *towns = names
    return Scenario.from_tables(
        pd.DataFrame({"name": [source], "intercept": 10, "slope": 1, "max_supply": cap, "max_tax": max_tax}),
        pd.DataFrame({"name": towns, "intercept": 110, "slope": 1, "min_demand": [floor, None]}),
        pd.DataFrame({"source": source, "market": towns, "cost": 20}),
        {"title": "A mine and two towns", "quantity_unit": "t", "currency": "USD"},
    )


def payoff(north, south):
    """Samuelson's net social payoff, from the areas under the curves."""
    supply = north + south
    return sum(110 * d - d**2 / 2 for d in (north, south)) - (10 * supply + supply**2 / 2) - 20 * supply


def isoelastic(towns=("North", "South"), elasticity=0.5):
    """Consumer surplus is infinite here."""
    curve = {"base_price": 100, "elasticity": elasticity, "curve": "isoelastic"}
    return Scenario.from_tables(
        pd.DataFrame({"name": ["Farm"], "intercept": 100, "slope": 0}),
        pd.DataFrame({"name": towns, "base_quantity": 50, **curve}),
        pd.DataFrame({"source": "Farm", "market": towns, "cost": 0}),
    )


def crush(**tables):
    """Beans cost 100 + s, and 10 more to crush into 0.2 of oil and 0.8 of meal.

    Oil sells at home for 900 − 10d, and meal in China for 400 − d/2, less freight of 25. So a crush of a
    earns 370 − 1.72a on its last unit.
    """
    given = {
        "sources": {"name": ["Brazil"], "good": "beans", "intercept": 100, "slope": 1},
        "markets": {
            "name": ["Brazil", "China"],
            "good": ["oil", "meal"],
            "intercept": [900, 400],
            "slope": [10, 0.5],
        },
        "routes": {"source": ["Brazil"], "market": "China", "good": "meal", "cost": 25, "quota": "licences"},
        "goods": {"name": ["beans", "oil", "meal"], "unit": ["t", "hl", "t"]},
        "hubs": {"name": ["Brazil"]},
        "processes": {"name": ["crush"], "hub": "Brazil", "cost": 10},
        "recipes": {"process": "crush", "good": ["beans", "oil", "meal"], "amount": [-1, 0.2, 0.8]},
        "quotas": {"name": ["licences"], "quantity": 1000},
    }
    frames = {name: pd.DataFrame(columns) for name, columns in (given | tables).items()}
    return Scenario.from_tables(**frames, about={"title": "Soya", "currency": "USD"})


def observed(**about):
    """Two regions that trade two goods both ways, with all that a study can shock. It is not calibrated."""
    keys = {"name": ["A", "A", "B", "B"], "good": ["rice", "wheat"] * 2}
    ends = {"source": [*"AABB"] * 2, "market": [*"ABAB"] * 2, "good": ["rice"] * 4 + ["wheat"] * 4}
    abroad = np.array([0, 1, 1, 0] * 2)
    tables = {
        "sources": keys | {
            "base_price": [100, 80, 110, 85], "base_quantity": [100, 60, 50, 90], "elasticity": 0.5,
            "max_supply": [95, None, None, None], "max_tax": 90, "base_tax": [2, 0, 0, 0],
        },
        "markets": keys | {
            "base_price": [106, 86, 115, 88], "base_quantity": [80, 70, 70, 80], "elasticity": 0.4,
            "min_demand": [None, None, 72, None], "max_subsidy": 90,
        },
        "routes": ends | {
            "cost": 2 + 6 * abroad, "tariff": abroad, "base_flow": [70, 30, 10, 40, 50, 10, 20, 70],
            "quota": [None, "rice for B", *[None] * 6],
        },
        "quotas": {"name": ["rice for B"], "quantity": 60},
        "groups": {"name": ["water"], "max_supply": 145},
        "members": {"group": "water", "name": ["A", "B"], "good": "wheat"},
        "cross_elasticities": {
            "side": ["market"], "name": "A", "good": "rice", "price_of": "wheat", "elasticity": 0.1,
        },
    }  # fmt: skip
    frames = {name: pd.DataFrame(columns) for name, columns in tables.items()}
    return Scenario.from_tables(**frames, about={"quantity_unit": "t", "currency": "USD", **about})


def assert_identical(first, second):
    tables = [name for name, value in vars(first).items() if isinstance(value, pd.DataFrame)]
    assert len(tables) >= 6
    for name in tables:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True, obj=name)
