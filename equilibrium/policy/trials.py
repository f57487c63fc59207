"""The government's view of a market: it sets a policy, and sees the quantities that follow."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from equilibrium.model.targets import Targets
from solvers.arrays import Array
from solvers.driver import Halt
from solvers.oracle import Oracle, Point
from solvers.result import Status

Observe = Callable[[Array, Array], Sequence[ArrayLike]]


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


class Observation(NamedTuple):
    """A round as the methods use it. What was not observed is NaN.

    `policy` is each instrument's rise above the one in force at the start. The quantity and the curve's price
    are each source's and then each market's, as is `stretch`: the factor by which the curve is known to have
    shifted since the first round. `time` counts seasons.
    """

    policy: Array
    quantity: Array
    price: Array
    time: float = 0.0
    stretch: Array | float = 1.0


class Schedule(NamedTuple):
    """What is known beforehand of each round, counted from 0: its targets, and the shifts of the curves.

    A shift is a share of the quantity, since the round before. The last targets hold from then on.
    """

    by_round: tuple[Targets, ...]
    shifts: Array = np.empty((0, 1))

    def targets(self, number: int) -> Targets:
        return self.by_round[min(number, len(self.by_round) - 1)]

    @property
    def changes(self) -> bool:
        return len(self.by_round) > 1 or bool(self.shifts.any())

    def stretch(self, number: int) -> Array:
        return np.prod(1 + self.shifts[1 : number + 1], axis=0)


class Trials(Oracle):
    """The oracle F(x), where x is the rise of each instrument that may move above the one in force.

    Every call leaves a `Round` in `rounds` and an `Observation` in `seen`.
    A point more than `max_step` away is reached through rounds on the way there, which count like any other.
    """

    def __init__(self, observe: Observe, schedule: Schedule, max_calls: int, max_step: float | None) -> None:
        super().__init__(self._slack, max_calls)
        self._observe = observe
        self._max_step = max_step or np.inf
        self.schedule, self.targets = schedule, schedule.targets(0)
        self.free = np.any([targets.room > 0 for targets in schedule.by_round], axis=0)
        self.rounds: list[Round] = []
        self.seen: list[Observation] = []
        self._by_round: dict[int, Observation] = {}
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

    def afresh(self, x: Array) -> Point:
        """Call the market even if `x` has been tried: it may have moved since."""
        self._seen.pop((x + 0.0).tobytes(), None)
        return self(x)

    @property
    def best(self) -> Round:
        return self.best_since(0)

    def best_since(self, count: int) -> Round:
        """The best of the rounds after the first `count`, or the last round if there is none."""
        return min(self.rounds[count:] or self.rounds[-1:], key=lambda tried: tried.residual)

    def seen_in(self, tried: Round) -> Observation:
        return self._by_round[id(tried.supply)]

    def instruments(self, tried: Round | None) -> Array:
        """Every own and joint instrument in a round, or those in force if there was none."""
        return self.targets.raised(self.seen_in(tried).policy) if tried else self.targets.lower

    @property
    def sizes(self) -> Array:
        """Each cap or floor. A price ceiling with no floor is weighed by its market's first quantity."""
        first = self.targets.quantities(self.rounds[0].supply, self.rounds[0].demand)
        return np.where(self.targets.has_bound, self.targets.bounds, np.where(first > 0, first, first.mean()))

    def tried(self, x: Array) -> bool:
        return (x + 0.0).tobytes() in self._seen

    def _distance(self, x: Array) -> float:
        return float(np.abs(x - self._in_force).max(initial=0.0))

    def _toward(self, x: Array, share: float) -> Array:
        return self._in_force + share * (x - self._in_force)

    def _slack(self, x: Array) -> Array:
        number, self._in_force = len(self.rounds), x
        self.targets = targets = self.schedule.targets(number)
        rise = np.zeros(len(self.free))
        rise[self.free] = x
        instruments = targets.raised(rise)
        tax, subsidy = targets.applied(instruments)
        supply, demand, *prices = self._checked(self._observe(tax.copy(), subsidy.copy()))
        misses = targets.misses(instruments, supply, demand, prices[1])
        self.rounds.append(Round(tax, subsidy, supply, demand, float(misses.max()) + 0.0))
        self.seen.append(
            Observation(
                rise, self.rounds[-1].quantity, np.concatenate(prices), number, self.schedule.stretch(number)
            )
        )
        self._by_round[id(supply)] = self.seen[-1]
        slack = targets.slack(supply, demand)
        if np.isfinite(targets.max_price).any():
            by_price = targets.margins(supply, demand, prices[1]) * np.where(self.free, self.sizes, 1.0)
            slack = np.where(np.isfinite(targets.price_limits), by_price, slack)
        return slack[self.free]

    def _checked(self, answer: Sequence[ArrayLike]) -> list[Array]:
        """Supply, demand and their prices. A price that was not given is NaN."""
        shapes = [self.targets.max_supply.shape, self.targets.min_demand.shape] * 2
        try:
            parts: list[ArrayLike | None] = list(answer)
            parts += [None, None] * (len(parts) == 2)
            sides = [
                np.full(shape, np.nan) if part is None and at > 1 else np.array(part, dtype=float, ndmin=1)
                for at, (part, shape) in enumerate(zip(parts, shapes, strict=True))
            ]
            fits = [side.shape for side in sides] == shapes
        except (TypeError, ValueError):
            fits = False
        if not fits:
            raise Halt(
                Status.ORACLE_ERROR,
                f"Call {self.calls} did not return (supply, demand). Return two lists of numbers, of lengths "
                f"{shapes[0][0]} and {shapes[1][0]}, in the order of max_supply and min_demand. Two more "
                "like them may give the prices.",
            )
        for name, side in zip(("supply", "demand"), sides, strict=False):
            for at in np.flatnonzero(~np.isfinite(side))[:1]:
                raise Halt(Status.NON_FINITE, f"Call {self.calls} returned {side[at]} for {name}[{at}].")
        sides[2:] = [np.where(np.isfinite(side), side, np.nan) for side in sides[2:]]
        for at in np.flatnonzero(np.isfinite(self.targets.max_price) & np.isnan(sides[3]))[:1]:
            raise Halt(
                Status.ORACLE_ERROR,
                f"Call {self.calls} gave no demand_price[{at}], which has a ceiling in max_price. "
                "Return (supply, demand, supply_price, demand_price).",
            )
        return sides
