"""Seeded scenarios with every feature: each report is written, with no raw warning and no false verdict."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario, solve
from equilibrium.reports import export, facts, summary
from equilibrium.reports.charts.kinds import KINDS

PLACES, GOODS = ["North", "South", "East"], ["beans", "oil", "meal"]


def random_scenario(seed):
    rng = np.random.default_rng(seed)

    def some(size, low, high):
        return np.where(rng.random(size) < rng.choice([0, 0.4]), rng.uniform(low, high, size), np.nan)

    def curves(names, goods, price):
        size = len(names)
        shapes = rng.choice(["linear", "isoelastic"], size)
        figures = {"base_price": price, "base_quantity": 100, "elasticity": rng.uniform(0.3, 1.5, size)}
        return pd.DataFrame({"name": names, "good": goods, "curve": shapes, **figures})

    sources = curves(PLACES, "beans", 40).assign(
        max_supply=some(3, 50, 100),
        base_tax=some(3, -5, 5),
        capacity=some(3, 60, 120),
        max_tax=some(3, 5, 20),
    )
    markets = curves(PLACES * 2, np.repeat(GOODS[1:], 3), 50).assign(
        min_demand=some(6, 60, 130),
        base_subsidy=some(6, -5, 5),
        max_price=some(6, 35, 60),
        max_subsidy=some(6, 5, 30),
    )
    ends = [(start, end, good) for start in PLACES for end in PLACES if start != end for good in GOODS]
    routes = pd.DataFrame(ends, columns=["source", "market", "good"]).assign(
        cost=rng.uniform(1, 8, 18), tariff_rate=some(18, 0, 0.2), loss=some(18, 0, 0.1)
    )
    routes["quota"] = np.where((routes["good"] == "beans") & (routes["market"] == "North"), "Imports", None)
    return Scenario.from_tables(
        sources,
        markets,
        routes,
        {"currency": "USD"} | ({"max_subsidy_cost": rng.uniform(0, 2000)} if seed % 3 == 0 else {}),
        goods=pd.DataFrame({"name": GOODS, "unit": ["t", rng.choice(["t", "l"]), "t"]}),
        hubs=pd.DataFrame({"name": PLACES, "lat": [10, 0, 5], "lon": [0, 0, 9]}),
        processes=pd.DataFrame({"name": "crush", "hub": PLACES[:2], "cost": 45, "slope": some(2, 0, 0.1)}),
        recipes=pd.DataFrame({"process": "crush", "good": GOODS, "amount": [-1, 1, 1]}),
        quotas=pd.DataFrame([{"name": "Imports", "quantity": rng.choice([0, 10, 500])}]),
        groups=pd.DataFrame([{"name": "Land", "max_supply": rng.uniform(250, 450)}]),
        members=pd.DataFrame({"group": "Land", "name": PLACES[:2], "weight": 2}),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 39])
def test_every_report_of_any_network(seed):
    solution = solve(random_scenario(seed), "direct")
    assert solution.status in ("converged", "infeasible")
    assert not solution.converged or (solution.checks["residual"] <= solution.checks["tolerance"]).all()
    assert (summary.headline(solution).tone == "good") == (not solution.warnings)
    assert not re.search(r"\b(nan|None)\b", solution.summary())
    reports = {kind: export.render(solution, kind) for kind in (*export.FORMATS, "brief")}
    assert json.loads(reports["json"])["warnings"] == list(solution.warnings)
    assert all(solution.plot(kind, good=facts.goods(solution)[seed % 3]).layout.title.text for kind in KINDS)
