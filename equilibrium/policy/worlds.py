"""Practice worlds: a scenario plays a real market, which is seen through noise and may move by itself."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from solvers.arrays import Array

BREAK_ROUND = 6


@dataclass(frozen=True)
class World:
    """All are shares. To stretch a curve is to multiply its quantity at every price.

    Supply and demand stretch by their trends each round, and each source afresh by `harvest`, which is a
    standard deviation. The largest source loses `loss` from `BREAK_ROUND`. Quantities and prices stay `lag`
    of the way short of each new equilibrium. `noise` is the standard error of every figure reported.
    """

    noise: float = 0.0
    supply_trend: float = 0.0
    demand_trend: float = 0.0
    harvest: float = 0.0
    loss: float = 0.0
    lag: float = 0.0

    @property
    def moving(self) -> bool:
        return self != World(self.noise)


WORLDS = {
    "still": World(),
    "noisy": World(noise=0.01),
    "drift": World(noise=0.01, supply_trend=0.01, demand_trend=0.02),
    "harvest": World(noise=0.01, harvest=0.05),
    "break": World(loss=0.3),
    "lag": World(lag=0.4),
}


class Season(NamedTuple):
    """Each source's and then market's quantity and price as reported, and its true normal-year quantity.

    `actual` has the true quantities and prices, in two rows.
    """

    quantity: Array
    price: Array
    normal: Array
    actual: Array


class Simulation:
    """One history of a world. The same seed brings the same weather and errors, whatever the policies."""

    def __init__(self, economy: Economy, targets: Targets, world: World, seed: int = 0) -> None:
        self.economy, self.targets, self.world, self._seed = economy, targets, world, seed
        self.seasons: list[Season] = []
        self._outcome: Outcome | None = None
        self.baseline = self._settled(economy, targets.base_tax, targets.base_subsidy)
        self._largest = int(self.baseline[0, : len(economy.supply)].argmax())

    def economy_in(self, number: int, weather: Array | float = 1.0) -> Economy:
        """The curves in a round, counted from 1."""
        world, economy = self.world, self.economy
        supply = np.full(len(economy.supply), (1 + world.supply_trend) ** (number - 1)) * weather
        supply[self._largest] *= 1 - world.loss * (number >= BREAK_ROUND)
        demand = (1 + world.demand_trend) ** (number - 1)
        return replace(
            economy, supply=_stretched(economy.supply, supply), demand=_stretched(economy.demand, demand)
        )

    def play(self, tax: Array, subsidy: Array) -> Season:
        world, number = self.world, len(self.seasons) + 1
        random = np.random.default_rng([self._seed, number])
        weather = np.exp(random.normal(0.0, world.harvest, len(tax)))
        normal = actual = self._settled(self.economy_in(number), tax, subsidy)
        if world.harvest:
            actual = self._settled(self.economy_in(number, weather), tax, subsidy)
        before = self.seasons[-1].actual if self.seasons else self.baseline
        behind = world.lag * (before - actual) if world.lag else 0.0
        quantity, price = (actual + behind) * (1 + random.normal(0.0, world.noise, actual.shape))
        self.seasons.append(Season(quantity, price, (normal + behind)[0], actual + behind))
        return self.seasons[-1]

    def miss(self, instruments: Array, season: Season) -> float:
        """The worst true miss of any target in a round, as a share of it."""
        sources = len(self.economy.supply)
        supply, demand = np.split(season.normal, [sources])
        return float(self.targets.misses(instruments, supply, demand, season.actual[1, sources:]).max())

    def _settled(self, economy: Economy, tax: Array, subsidy: Array) -> Array:
        outcome = clear(economy, tax, subsidy, self._outcome)
        if not outcome.converged:
            raise InputError(f"The market does not settle under this policy. {outcome.reason}")
        self._outcome = outcome
        sides = (outcome.supply, outcome.demand), (outcome.supply_price, outcome.demand_price)
        return np.array([np.concatenate(pair) for pair in sides])


def integral_control(targets: Targets, instruments: Array, seen: Season, price: Array | float) -> Array:
    """The plain rule to beat:  u ← max(0, u + price × signed relative miss)."""
    sources = len(targets.max_supply)
    margins = targets.margins(seen.quantity[:sources], seen.quantity[sources:], seen.price[sources:])
    moves = price * np.where(targets.has_target, -np.maximum(margins, -1.0), 0.0)
    return np.clip(instruments + moves, targets.lower, targets.ceilings)


def rough(scenario: Scenario, seed: int) -> Scenario:
    """A ministry's guess: log-normal errors of 0.5 on elasticities, 0.2 on freight and 0.05 on quantities."""
    random = np.random.default_rng([seed, 1])

    def blurred(table: pd.DataFrame, **errors: float) -> pd.DataFrame:
        given = [name for name in errors if table[name].notna().any()]
        return table.assign(
            **{name: table[name] * random.lognormal(0, errors[name], len(table)) for name in given}
        )

    tables = {
        name: blurred(scenario.table(name), elasticity=0.5, base_quantity=0.05, slope=0.5)
        for name in ("sources", "markets")
    }
    if "routes" in scenario.tables:
        tables["routes"] = blurred(scenario.routes, cost=0.2)
    return scenario.replace(**tables)


def _stretched(curves: Curves, factor: Array | float) -> Curves:
    return replace(curves, slope=curves.slope / factor, base_quantity=curves.base_quantity * factor)
