"""A market whose every answer can be worked out on paper.

The mine's price is 10 + s, each town's is 110 − d, and freight is 20. Without policy the mine's price is
190/3. North has a floor of 30. With that alone, the mine sells 55 and North's subsidy is 5. Under a cap c
from 30 to 55, the tax is 110 − 2c and the subsidy is 60 − c.
"""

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


def assert_identical(first, second):
    tables = [name for name, value in vars(first).items() if isinstance(value, pd.DataFrame)]
    assert len(tables) >= 6
    for name in tables:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True, obj=name)
