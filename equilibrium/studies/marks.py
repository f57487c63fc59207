"""Where, between two points of a sweep, a target binds, the budget breaks even or the targets conflict.

Each event is the root of a signal: a figure that is positive where the event holds and runs continuously
through 0 where it begins. Brent's method finds the root, and every solve narrows all the other searches too.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.results.welfare import account
from equilibrium.studies.changes import World
from equilibrium.studies.checkpoint import Record
from equilibrium.studies.experiment import Experiment, spare
from solvers.arrays import Array

ROUNDING = 1e-8  # Above the market solver's own error, so that this never sets off a signal.


@dataclass(frozen=True, eq=False)
class Stretch:
    """From the point `start`, along the setting `axis`, to the value `end`.

    Marks are sought to within `accuracy`, with at most `solves` market solves.
    """

    start: Array
    axis: int
    end: float
    accuracy: float
    solves: int
    each_target: bool

    def at(self, value: float) -> Array:
        point = self.start.copy()
        point[self.axis] = value
        return point


class SearchEnded(Exception):
    """A solve failed or the allowance ran out. The marks stand, with the wider brackets found so far."""


def signals(world: World, outcome: Outcome, each_target: bool) -> Array:
    """The budget's signal, then each target's for binding, then each instrument's for its ceiling.

    Without `each_target`, one signal tells whether any target binds. The budget's is NaN where no money
    moves, since a balance of nothing is no break-even.
    """
    money = account(world.economy, outcome).totals()
    turnover = money["tax_revenue"] + money["subsidy_cost"] + abs(money["tariff_revenue"])
    prices = np.abs(np.concatenate([outcome.supply_price, outcome.demand_price]))
    price = float(np.median(np.nan_to_num(prices, posinf=0.0))) or 1.0
    policy = outcome.policy
    moves = turnover > ROUNDING * price * outcome.supply.sum()
    budget = money["net_budget"] + ROUNDING * turnover if moves else np.nan
    room = np.minimum(spare(world, outcome), 1.0)
    binds = policy / price - room - ROUNDING
    if not each_target:
        return np.array([budget, binds.max()])
    headroom = np.minimum((world.targets.ceilings - policy) / price, 1.0)
    return np.concatenate([[budget], binds, -headroom - room - ROUNDING])


def signs(values: Array) -> str:
    """A short form of the signals. Neighbours whose forms differ may have a mark between them."""
    return "".join(np.where(np.isnan(values), "?", np.where(values > 0, "+", "-")))


def locate(experiment: Experiment, stretch: Stretch) -> Record:
    ends = [float(stretch.start[stretch.axis]), stretch.end]
    conflicts = [experiment.conflict(experiment.world_at(stretch.at(end))) for end in ends]
    search = _Search(experiment, stretch)
    if any(conflicts):
        possible, impossible = ends if conflicts[1] else ends[::-1]
        edge, beyond = _edge(experiment, stretch, possible, impossible)
        marks = [_mark("impossible", edge, beyond, holds_at_second=True)]
        search.approach(possible, edge)
    else:
        marks = []
        search.cover(ends)
    search.narrow()
    return {"marks": [*marks, *search.marks()]}


def _edge(
    experiment: Experiment, stretch: Stretch, possible: float, impossible: float
) -> tuple[float, float]:
    """Bisect with the maximum flow alone, which needs no market solve."""
    while abs(impossible - possible) > stretch.accuracy:
        middle = (possible + impossible) / 2
        if experiment.conflict(experiment.world_at(stretch.at(middle))):
            impossible = middle
        else:
            possible = middle
    return possible, impossible


def _mark(
    event: str, first: float, second: float, *, holds_at_second: bool, row: int | None = None
) -> Record:
    holds = "above" if (second > first) == holds_at_second else "below"
    within = abs(second - first) / 2
    return {"event": event, "row": row, "value": (first + second) / 2, "holds": holds, "within": within}


class _Search:
    def __init__(self, experiment: Experiment, stretch: Stretch) -> None:
        self._experiment, self._stretch = experiment, stretch
        self._signals: dict[float, Array] = {}
        self._last: Outcome | None = None
        self._solves = 0

    def cover(self, values: list[float]) -> None:
        for value in values:
            self._last = None  # So that the ends come out exactly as they did on the grid.
            with suppress(SearchEnded):
                self._signal(value, 0)

    def approach(self, known: float, edge: float) -> None:
        """Solve as near the impossible edge as the solver will go."""
        self.cover([known])
        for short in (0.0, 1e-4, 1e-2, 0.1, 0.5):
            with suppress(SearchEnded):
                self._signal(edge + short * (known - edge), 0)
                return

    def narrow(self) -> None:
        from scipy.optimize import brentq  # A slow import, which the workers of other studies are spared.

        tried: set[tuple[int, float, float]] = set()
        while wide := [
            crossing for crossing in self._crossings(self._stretch.accuracy) if crossing not in tried
        ]:
            if self._solves >= self._stretch.solves:
                return
            index, low, high = min(wide)  # The budget's first, in case the allowance runs out.
            tried.add((index, low, high))
            with suppress(SearchEnded):
                brentq(self._signal, low, high, (index,), xtol=self._stretch.accuracy / 2, disp=False)

    def marks(self) -> Iterator[dict[str, Any]]:
        regions = len(self._experiment.world.pivot)
        for index, low, high in self._crossings(0.0):
            event = "surplus" if index == 0 else "binds" if index <= regions else "at_ceiling"
            row = (index - 1) % regions if index and self._stretch.each_target else None
            yield _mark(event, low, high, holds_at_second=bool(self._signals[high][index] > 0), row=row)

    def _crossings(self, wider_than: float) -> Iterator[tuple[int, float, float]]:
        for low, high in pairwise(sorted(self._signals)):
            if high - low > wider_than:
                first, second = self._signals[low], self._signals[high]
                crossed = ((first > 0) & (second <= 0)) | ((first <= 0) & (second > 0))
                yield from ((int(index), low, high) for index in np.flatnonzero(crossed))

    def _signal(self, value: float, index: int) -> float:
        if value not in self._signals:
            if self._solves >= self._stretch.solves:
                raise SearchEnded
            self._solves += 1
            world = self._experiment.world_at(self._stretch.at(value))
            self._last = self._experiment.solve(world, self._last).outcome
            if self._last is None:
                raise SearchEnded
            self._signals[value] = signals(world, self._last, self._stretch.each_target)
        if np.isnan(signal := float(self._signals[value][index])):
            raise SearchEnded
        return signal
