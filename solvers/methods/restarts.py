"""Restarting a method from its last iterate, so that the problem can be restated in better units."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

State = TypeVar("State")


def restarted(
    resume: Callable[[State], Iterator[State]], first: Iterator[State], length: int = 40, growth: float = 1.5
) -> Iterator[State]:
    """Stages grow without limit, so whatever the method would reach in one run it reaches in one of them."""
    stage = first
    while True:
        for state in islice(stage, length):
            yield state
        stage, length = islice(resume(state), 1, None), round(growth * length)
