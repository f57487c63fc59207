"""The government's view of a market: it sets a policy, and sees the quantities that follow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from equilibrium.model.targets import Targets
from solvers.arrays import Array, Mask
from solvers.driver import Halt
from solvers.oracle import Oracle, Point
from solvers.result import Status

Observe = Callable[[Array, Array], tuple[ArrayLike, ArrayLike]]


class Round(NamedTuple):
    """One policy, the quantities observed under it, and its worst miss as a share of the target."""

    tax: Array
    subsidy: Array
    supply: Array
    demand: Array
    residual: float

    @property
    def policy(self) -> Array:
        return np.concatenate([self.tax, self.subsidy])

    @property
    def quantity(self) -> Array:
        return np.concatenate([self.supply, self.demand])


def has_target(targets: Targets) -> Mask:
    return np.concatenate([np.isfinite(targets.max_supply), targets.min_demand > 0])


def instruments(targets: Targets) -> Mask:
    """The taxes and subsidies that may move: those with a target to serve and a ceiling above zero."""
    return has_target(targets) & (targets.ceilings > 0)


class Trials(Oracle):
    """The oracle F(u), whose u holds only the instruments that may move, with a `Round` for every call.

    A point more than `max_step` away is reached through rounds on the way there, which count like any other.
    """

    def __init__(self, observe: Observe, targets: Targets, max_calls: int, max_step: float | None) -> None:
        super().__init__(self._slack, max_calls)
        self._observe = observe
        self._max_step = max_step or np.inf
        self.targets = targets
        self.free = instruments(targets)
        self.rounds: list[Round] = []
        self._in_force = np.zeros(self.free.sum())

    def __call__(self, x: Array) -> Point:
        while not self.tried(x) and self._max_step < (distance := self._distance(x)) < np.inf:
            share = self._max_step / distance
            # A policy tried before is not called again, so it would not bring us any nearer.
            while self.tried(stop := self._toward(x, share)) or self._distance(stop) > self._max_step:
                share *= 0.999
                if share * distance < self._max_step / 2:
                    raise Halt(Status.STALLED, "max_step is too small to change the policy. Raise it.")
            super().__call__(stop)
        return super().__call__(x)

    @property
    def best(self) -> Round:
        return self.best_since(0)

    def best_since(self, count: int) -> Round:
        """The best of the rounds after the first `count`, or the last round if there is none."""
        return min(self.rounds[count:] or self.rounds[-1:], key=lambda tried: tried.residual)

    def policy(self, x: Array) -> tuple[Array, Array]:
        """The tax and subsidy of every region at the point `x`."""
        policy = np.zeros(len(self.free))
        policy[self.free] = x
        sources = len(self.targets.max_supply)
        return policy[:sources], policy[sources:]

    def tried(self, x: Array) -> bool:
        return (x + 0.0).tobytes() in self._seen

    def _distance(self, x: Array) -> float:
        return float(np.abs(x - self._in_force).max(initial=0.0))

    def _toward(self, x: Array, share: float) -> Array:
        return self._in_force + share * (x - self._in_force)

    def _slack(self, x: Array) -> Array:
        self._in_force = x
        tax, subsidy = self.policy(x)
        supply, demand = self._checked(self._observe(tax.copy(), subsidy.copy()))
        misses = self.targets.misses(np.concatenate([tax, subsidy]), supply, demand)
        self.rounds.append(Round(tax, subsidy, supply, demand, float(misses.max()) + 0.0))
        return self.targets.slack(supply, demand)[self.free]

    def _checked(self, answer: tuple[ArrayLike, ArrayLike]) -> tuple[Array, Array]:
        shapes = self.targets.max_supply.shape, self.targets.min_demand.shape
        try:
            supply, demand = (np.array(side, dtype=float, ndmin=1) for side in answer)
            fits = (supply.shape, demand.shape) == shapes
        except (TypeError, ValueError):
            fits = False
        if not fits:
            raise Halt(
                Status.ORACLE_ERROR,
                f"Call {self.calls} did not return (supply, demand). Return two lists of numbers, of lengths "
                f"{shapes[0][0]} and {shapes[1][0]}, in the order of max_supply and min_demand.",
            )
        for name, side in (("supply", supply), ("demand", demand)):
            for at in np.flatnonzero(~np.isfinite(side))[:1]:
                raise Halt(Status.NON_FINITE, f"Call {self.calls} returned {side[at]} for {name}[{at}].")
        return supply, demand
