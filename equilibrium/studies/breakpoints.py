"""The breakpoints of a parametric problem: where, between two points of a sweep, an event begins.

Each is the root of an event function, found by Brent's method (Algorithms for Minimization without
Derivatives, 1973). Every solve narrows all the other searches too.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.studies.events import event_at, event_values
from equilibrium.studies.parametric import Parametric, obstacle
from equilibrium.studies.running.checkpoint import Record
from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Segment:
    """From the point `start`, along the setting `axis`, to the value `end`.

    Breakpoints are sought to within `accuracy`, with at most `solves` market solves.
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
    """A solve failed or the allowance ran out. The breakpoints stand, with the brackets found so far."""


def locate(problem: Parametric, segments: Sequence[Segment]) -> list[Record]:
    return [{"marks": _breakpoints(problem, segment)} for segment in segments]  # The key is a saved one.


def _breakpoints(problem: Parametric, segment: Segment) -> list[Record]:
    ends = [float(segment.start[segment.axis]), segment.end]
    blocked = [obstacle(problem.at(segment.at(end))) is not None for end in ends]
    search, found = _RootSearch(problem, segment), []
    if any(blocked):
        possible, impossible = ends if blocked[1] else ends[::-1]
        edge, beyond = _edge(problem, segment, possible, impossible)
        found.append(_breakpoint("impossible", None, edge, beyond, holds_at_second=True))
        search.approach(possible, edge)
    else:
        search.cover(ends)
    search.narrow()
    return [*found, *search.breakpoints()]


def _edge(problem: Parametric, segment: Segment, possible: float, impossible: float) -> tuple[float, float]:
    """Bisect with the test of feasibility alone, which needs no market solve."""
    while abs(impossible - possible) > segment.accuracy:
        middle = (possible + impossible) / 2
        if obstacle(problem.at(segment.at(middle))):
            impossible = middle
        else:
            possible = middle
    return possible, impossible


def _breakpoint(event: str, row: int | None, first: float, second: float, *, holds_at_second: bool) -> Record:
    holds = "above" if (second > first) == holds_at_second else "below"
    within = abs(second - first) / 2
    return {"event": event, "row": row, "value": (first + second) / 2, "holds": holds, "within": within}


class _RootSearch:
    def __init__(self, problem: Parametric, segment: Segment) -> None:
        self._problem, self._segment = problem, segment
        self._events: dict[float, Array] = {}
        self._last: Outcome | None = None
        self._solves = 0

    def cover(self, values: list[float]) -> None:
        for value in values:
            self._last = None  # So that the ends come out exactly as they did on the grid.
            with suppress(SearchEnded):
                self._event(value, 0)

    def approach(self, known: float, edge: float) -> None:
        """Solve as near the impossible edge as the solver will go."""
        self.cover([known])
        for short in (0.0, 1e-4, 1e-2, 0.1, 0.5):
            with suppress(SearchEnded):
                self._event(edge + short * (known - edge), 0)
                return

    def narrow(self) -> None:
        from scipy.optimize import brentq  # A slow import, which the workers of other studies are spared.

        tried: set[tuple[int, float, float]] = set()
        while wide := [
            crossing for crossing in self._crossings(self._segment.accuracy) if crossing not in tried
        ]:
            if self._solves >= self._segment.solves:
                return
            index, low, high = min(wide)  # The surplus first, in case the allowance runs out.
            tried.add((index, low, high))
            with suppress(SearchEnded):
                brentq(self._event, low, high, (index,), xtol=self._segment.accuracy / 2, disp=False)

    def breakpoints(self) -> Iterator[Record]:
        instruments = len(self._problem.model.targets.bounds)
        for index, low, high in self._crossings(0.0):
            event, row = event_at(index, instruments, self._segment.each_target)
            yield _breakpoint(event, row, low, high, holds_at_second=bool(self._events[high][index] > 0))

    def _crossings(self, wider_than: float) -> Iterator[tuple[int, float, float]]:
        for low, high in pairwise(sorted(self._events)):
            if high - low > wider_than:
                first, second = self._events[low], self._events[high]
                crossed = ((first > 0) & (second <= 0)) | ((first <= 0) & (second > 0))
                yield from ((int(index), low, high) for index in np.flatnonzero(crossed))

    def _event(self, value: float, index: int) -> float:
        if value not in self._events:
            if self._solves >= self._segment.solves:
                raise SearchEnded
            self._solves += 1
            model = self._problem.at(self._segment.at(value))
            solved = self._problem.solve(model, self._last)
            self._last = solved.outcome
            if self._last is None:
                raise SearchEnded
            self._events[value] = event_values(self._problem, model, solved, self._segment.each_target)
        if np.isnan(figure := float(self._events[value][index])):
            raise SearchEnded
        return figure
