"""A function whose calls are dear: counted, checked, remembered and limited."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Map
from solvers.driver import Halt
from solvers.result import Status


class Point(NamedTuple):
    """A point and the oracle's value there."""

    x: Array
    value: Array


class Oracle:
    """Calls `function` at most once at any point, and turns its failures into a status."""

    def __init__(self, function: Map, max_calls: int) -> None:
        if max_calls < 1:
            raise ValueError(f"max_calls is {max_calls}. Allow at least 1 call.")
        self._function = function
        self._max_calls = max_calls
        self._seen: dict[bytes, Point] = {}
        self.calls = 0

    @property
    def points(self) -> tuple[Point, ...]:
        """Every call that gave a value, in order, rejected trials included."""
        return tuple(self._seen.values())

    def __call__(self, x: Array) -> Point:
        x = x + 0.0  # A private copy, in which -0.0 and 0.0 are one point.
        key = x.tobytes()
        if key not in self._seen:
            self._seen[key] = Point(x, self._evaluate(x))
        return self._seen[key]

    def _evaluate(self, x: Array) -> Array:
        if not np.isfinite(x).all():
            raise Halt(Status.NON_FINITE, f"The method overflowed after {self.calls:,} calls.")
        if self.calls >= self._max_calls:
            raise Halt(Status.CALL_LIMIT, f"The limit of {self._max_calls:,} calls was reached.")
        self.calls += 1
        try:
            value = np.array(self._function(x.copy()), dtype=float)
        except Halt:
            raise
        except Exception as error:
            reason = f"Call {self.calls} raised {type(error).__name__}: {error}"
            raise Halt(Status.ORACLE_ERROR, reason) from error
        if value.shape != x.shape:
            reason = f"Call {self.calls} returned shape {value.shape} for a point of shape {x.shape}."
            raise Halt(Status.ORACLE_ERROR, reason)
        if not np.isfinite(value).all():
            entry = np.flatnonzero(~np.isfinite(value))[0]
            raise Halt(Status.NON_FINITE, f"Call {self.calls} returned {value.flat[entry]} in entry {entry}.")
        return value
