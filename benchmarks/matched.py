"""Finding the setting at which a contestant just reaches a given accuracy."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Setting = TypeVar("Setting")

TOLERANCES = [10.0**-digits for digits in range(2, 13)]


def cheapest(settings: Iterable[Setting], accurate: Callable[[Setting], bool]) -> Setting:
    """The first of `settings`, which run from cheap to dear, that is accurate enough."""
    for setting in settings:
        if accurate(setting):
            return setting
    raise RuntimeError("No setting reaches the accuracy.")
