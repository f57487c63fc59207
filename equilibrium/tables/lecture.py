"""The random market of Bingsheng He's lecture 10, section 3.4, at any size."""

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.tables.checks.routes import check_size

FLOOR = 40.0
CAPS_OVER_FLOORS = 1.5


def lecture_market(
    sources: int = 20, markets: int = 50, seed: int = 0, route_slopes: bool = True
) -> Scenario:
    """One draw. The caps are the lecture's 150 at 20 × 50, and always add up to 1.5 times the floors."""
    if min(sources, markets) < 1 or seed < 0:
        raise InputError(
            "A lecture market needs at least one source and one market, and a seed of 0 or more."
        )
    check_size(f"A market of {sources:,} × {markets:,}", sources * markets)
    draw = np.random.default_rng(seed).uniform
    source_names = pd.Index([f"S{number + 1}" for number in range(sources)])
    market_names = pd.Index([f"D{number + 1}" for number in range(markets)])
    supply = {
        "name": source_names,
        "intercept": draw(300, 400, sources),
        "slope": draw(1, 2, sources),
        "max_supply": CAPS_OVER_FLOORS * FLOOR * markets / sources,
    }
    demand = {
        "name": market_names,
        "intercept": draw(600, 700, markets),
        "slope": draw(1, 2, markets),
        "min_demand": FLOOR,
    }
    source, market = np.indices((sources, markets)).reshape(2, -1)
    routes = {
        "source": source_names[source],
        "market": market_names[market],
        "cost": draw(10, 20, len(source)),
    }
    if route_slopes:
        routes["slope"] = draw(0.002, 0.005, len(source))
    about = {
        "title": f"The lecture's market, {sources} × {markets}",
        "description": (
            f"A made-up market in which every source can ship to every market, drawn with seed {seed}. "
            "Every source has the same cap, and every market the same floor."
        ),
        "question": "Which taxes and subsidies meet every cap and every floor at once?",
        "quantity_unit": "unit",
        "currency": "$",
        "source": (
            "Ranges from Bingsheng He, Contraction Methods for Convex Optimization and Monotone Variational "
            "Inequalities, lecture 10, section 3.4 (Nanjing University)."
        ),
        "assumptions": "Nothing is observed: curves and costs are random draws, and the units are nominal.",
    }
    return Scenario.from_tables(pd.DataFrame(supply), pd.DataFrame(demand), pd.DataFrame(routes), about)
