"""Every visitor's work, held in the server's memory within bounds on its size and age."""

import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd


class Bounds(NamedTuple):
    seconds: float = 7 * 24 * 3600
    visitors: int = 500
    windows: int = 10  # For each visitor.
    visitor_bytes: int = 500 * 2**20
    total_bytes: int = 2 * 2**30


# Weighing all the work takes too long to do at every redraw.
SECONDS_BETWEEN_SWEEPS = 10


@dataclass(eq=False)
class Window:
    """The work of one browser window. Its name goes into the address, and opens nothing without the key."""

    name: str
    work: dict[str, Any]
    used: float
    too_large: bool = False


@dataclass
class Visitor:
    """`windows` run from the least recently used. `common` is the work that all of them share."""

    windows: dict[str, Window] = field(default_factory=dict)
    common: dict[str, Any] = field(default_factory=dict)


class Store:
    """Work by visitor's key and window. Past a bound, the least recently used goes first."""

    def __init__(self, bounds: Bounds = Bounds(), clock: Callable[[], float] = time.time) -> None:  # noqa: B008
        self._bounds, self._clock = bounds, clock
        self._visitors: dict[str, Visitor] = {}
        self._swept = clock()
        self._lock = threading.Lock()

    def open(self, key: str, name: str | None) -> tuple[Window, dict[str, Any]]:
        """A window with a copy of the named one's work, or else of the latest one's; and the common work."""
        with self._lock:
            self._sweep()
            visitor = self._visitors.setdefault(key, Visitor())
            if name in visitor.windows:
                work = visitor.windows[name].work
            else:
                name, work = _new_name(), next((w.work for w in reversed(visitor.windows.values())), {})
            window = visitor.windows[name] = Window(name, copied(work), self._clock())
            return window, visitor.common

    def save(self, key: str, window: Window, work: dict[str, Any], common: dict[str, Any]) -> None:
        """A window whose name was taken, by a copy opened at its address, gets a new one."""
        with self._lock:
            visitor = self._visitors[key] = self._visitors.pop(key, Visitor(common=common))
            if visitor.windows.get(window.name, window) is not window:
                window.name = _new_name()
            visitor.windows.pop(window.name, None)
            window.work, window.used = work, self._clock()
            visitor.windows[window.name] = window
            if window.too_large or window.used - self._swept >= SECONDS_BETWEEN_SWEEPS:
                window.too_large = False
                self._sweep()

    def _sweep(self) -> None:
        self._swept = self._clock()
        visitors, space = 0, self._bounds.total_bytes
        for key, visitor in reversed(list(self._visitors.items())):
            space -= self._trim(visitor)
            visitors += bool(visitor.windows)
            if not visitor.windows or space < 0 or visitors > self._bounds.visitors:
                del self._visitors[key]

    def _trim(self, visitor: Visitor) -> int:
        """Drop the visitor's windows that are past a bound, and return the bytes of what is left."""
        counted: set[int] = set()
        size, left = weight(visitor.common, counted), self._bounds.windows
        for window in reversed(list(visitor.windows.values())):
            with_it = set(counted)
            more = weight(window.work, with_it)
            window.too_large = size + more > self._bounds.visitor_bytes
            if window.too_large or not left or self._swept - window.used > self._bounds.seconds:
                del visitor.windows[window.name]
            else:
                size, left, counted = size + more, left - 1, with_it
        return size if visitor.windows else 0


def copied(value: Any) -> Any:
    """A copy of the containers and the dataclasses that can change. All else is shared."""
    if type(value) is dict:
        return {key: copied(part) for key, part in value.copy().items()}
    if type(value) in (list, set):
        return type(value)(map(copied, value.copy()))
    if is_dataclass(value) and not value.__dataclass_params__.frozen:  # type: ignore[union-attr]
        value = copy(value)
        for part in fields(value):
            setattr(value, part.name, copied(getattr(value, part.name)))
    return value


def weight(value: object, counted: set[int]) -> int:
    """About how many bytes `value` holds, without the objects in `counted`, to which its own are added."""
    if id(value) in counted:
        return 0
    counted.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes * (8 if value.dtype == object else 1)
    size = sys.getsizeof(value)
    if isinstance(value, pd.DataFrame | pd.Series):
        return size
    return size + sum(weight(part, counted) for part in _parts(value))


def _parts(value: object) -> Iterator[object]:
    if isinstance(value, Mapping):
        yield from list(value.values())
    elif isinstance(value, list | tuple | set | frozenset):
        yield from list(value)
    elif not callable(value):
        yield from list(getattr(value, "__dict__", {}).values())


def _new_name() -> str:
    return secrets.token_hex(4)
