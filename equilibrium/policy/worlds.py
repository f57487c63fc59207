"""Practice worlds: a scenario plays a real market, which is seen through noise and may move by itself."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from equilibrium.model.errors import InputError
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
    """Each source's and then market's quantity and price as reported, and its true normal-year quantity."""

    quantity: Array
    price: Array
    normal: Array


class Simulation:
    """One history of a world. The same seed brings the same weather and errors, whatever the policies."""

    def __init__(self, economy: Economy, targets: Targets, world: World, seed: int = 0) -> None:
        self.economy, self.targets, self.world = economy, targets, world
        self.seasons: list[Season] = []
        self._random = np.random.default_rng(seed)
        self._outcome: Outcome | None = None
        self._state = self._settled(economy, targets.base_tax, targets.base_subsidy)
        self._largest = int(self._state[0, : len(economy.supply)].argmax())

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
        weather = np.exp(self._random.normal(0.0, world.harvest, len(tax)))
        normal = actual = self._settled(self.economy_in(number), tax, subsidy)
        if world.harvest:
            actual = self._settled(self.economy_in(number, weather), tax, subsidy)
        behind = world.lag * (self._state - actual) if world.lag else 0.0
        self._state = actual + behind
        quantity, price = self._state * (1 + self._random.normal(0.0, world.noise, actual.shape))
        self.seasons.append(Season(quantity, price, (normal + behind)[0]))
        return self.seasons[-1]

    def miss(self, instruments: Array, season: Season) -> float:
        """The worst true miss of a cap or floor in a round, as a share of it."""
        return float(
            self.targets.misses(instruments, *np.split(season.normal, [len(self.economy.supply)])).max()
        )

    def _settled(self, economy: Economy, tax: Array, subsidy: Array) -> Array:
        outcome = clear(economy, tax, subsidy, self._outcome)
        if not outcome.converged:
            raise InputError(f"The market does not settle under this policy. {outcome.reason}")
        self._outcome = outcome
        sides = (outcome.supply, outcome.demand), (outcome.supply_price, outcome.demand_price)
        return np.array([np.concatenate(pair) for pair in sides])


def integral_control(targets: Targets, policy: Array, supply: Array, demand: Array, price: float) -> Array:
    """The plain rule to beat: each instrument moves by the price times its target's relative miss."""
    margins = np.where(targets.has_bound, targets.margins(supply, demand), np.inf)
    return np.clip(policy - price * margins, targets.lower, targets.ceilings)


def _stretched(curves: Curves, factor: Array | float) -> Curves:
    return replace(curves, slope=curves.slope / factor, base_quantity=curves.base_quantity * factor)
