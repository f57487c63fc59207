"""Markets for the policy search to observe, and a recorder that checks its manners."""

import numpy as np
import pandas as pd

from equilibrium import Scenario, find_policy
from equilibrium.market.traders import Traders


def one_source(tax, subsidy):
    """Supply price 20 + s; demand prices 200 − d and 140 − d; no freight.

    Left alone it sells 100, of which 80 and 20. Under a cap of 90 and a floor of 30 on the second market,
    the first buys 60 at 140, so the tax is 140 − 110 = 30 and the subsidy 140 − 110 = 30.
    """
    bids = np.array([200.0, 140.0]) + subsidy - tax[0] - 20
    ranked = np.sort(bids)[::-1]
    supply = max(0.0, ranked[0] / 2, ranked.sum() / 3)
    return np.array([supply]), np.maximum(bids - supply, 0.0)


ONE_SOURCE = [90], [None, 30]


class Recorder:
    def __init__(self, observe, noise=0.0, seed=0):
        self.observe, self.noise, self.random = observe, noise, np.random.default_rng(seed)
        self.policies, self.truths = [], []

    def __call__(self, tax, subsidy):
        self.policies.append(np.concatenate([tax, subsidy]))
        self.truths.append(self.observe(tax, subsidy))
        return [side * (1 + self.random.normal(0, self.noise, len(side))) for side in self.truths[-1]]

    @property
    def longest_step(self):
        return np.abs(np.diff(self.policies, axis=0)).max()

    def assert_polite(self, ceilings=np.inf):
        policies = np.array(self.policies)
        assert not policies[0].any()
        assert (policies >= 0).all() and (policies <= ceilings).all()
        assert len(np.unique(policies, axis=0)) == len(policies)


def play(scenario, noise=0.0, **options):
    """Search a scenario as a black box."""
    market, targets = Recorder(Traders(scenario.economy), noise), scenario.targets
    ceilings = {"max_tax": targets.max_tax, "max_subsidy": targets.max_subsidy}
    found = find_policy(market, targets.max_supply, targets.min_demand, **ceilings, noise=noise, **options)
    market.assert_polite(targets.ceilings)
    assert found.oracle_calls == len(market.policies)
    return found, market


def true_miss(scenario, tax, subsidy):
    quantities = Traders(scenario.economy)(tax, subsidy)
    return scenario.targets.misses(np.concatenate([tax, subsidy]), *quantities).max()


def remote_island(freight=None, cap=60):
    """Hills and Island need 80, and only North reaches them, unless a dear route from East is open."""
    sources = pd.DataFrame(
        {"name": ["North", "East"], "intercept": 300, "slope": 1.8, "max_supply": [cap, 300]}
    )
    markets = pd.DataFrame(
        {"name": ["Port", "Hills", "Island"], "intercept": [690, 670, 640], "slope": 1.3, "min_demand": 40}
    )
    routes = [("North", "Port", 15), ("North", "Hills", 12), ("North", "Island", 18), ("East", "Port", 11)]
    routes += [("East", "Hills", freight)] if freight else []
    return Scenario.from_tables(sources, markets, pd.DataFrame(routes, columns=["source", "market", "cost"]))


def monotone_map(seed, size=8, twist=1.0):
    """A monotone map that is nothing like a market, with its caps, floors and its one solution."""
    random = np.random.default_rng(seed)
    root, skew, mix = random.normal(size=(3, size, size)) / np.sqrt(size)
    matrix = 0.3 * root @ root.T + 0.05 * np.eye(size) + twist * (skew - skew.T)
    answer = random.uniform(5, 30, size) * (random.random(size) < 0.7)
    caps, floors = np.full(size // 2, 300.0), np.full(size // 2, 100.0)

    def observe(tax, subsidy):
        away = np.concatenate([tax, subsidy]) - answer
        slack = matrix @ away + 5 * mix.T @ np.tanh(mix @ away / 3) + 4 * (answer == 0)
        return caps - slack[: size // 2], floors + slack[size // 2 :]

    return observe, caps, floors, answer


def provinces():
    """Three sources under one weighted cap, two with a policy in force, and markets with a joint floor."""
    sources = {"name": ["North", "East", "South"], "intercept": [20, 30, 25], "slope": [1, 0.8, 1.5]}
    markets = {"name": ["Town", "Port", "Hills"], "intercept": [200, 180, 140], "slope": [1, 1.2, 1]}
    return Scenario.from_tables(
        pd.DataFrame(sources | {"base_tax": [5, -3, 0], "max_supply": [None, None, 40]}),
        pd.DataFrame(markets),
        pd.DataFrame([[2, 6, 9], [5, 3, 8], [7, 7, 2]], sources["name"], markets["name"]),
        groups=pd.DataFrame(
            {"name": ["Carbon", "Food"], "max_supply": [260, None], "min_demand": [None, 110]}
        ),
        members=pd.DataFrame(
            {
                "group": ["Carbon"] * 3 + ["Food"] * 2,
                "name": ["North", "East", "South", "Port", "Hills"],
                "weight": [2, 1, 0.5, 1, 1],
            }
        ),
    )
