"""Continuation: a few steps on each of a row of easier problems, each from where the last one ended.

Hale, Yin and Zhang, SIAM Journal on Optimization 19 (2008).
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from solvers.driver import Halt

State = TypeVar("State")
Stage = TypeVar("Stage")


def continuation(
    method: Callable[[Stage, State], Iterator[State]], stages: Sequence[Stage], start: State, steps: int
) -> Iterator[State]:
    """The last stage is the true problem, and has no limit on its steps."""
    state = start
    yield state
    for stage in stages[:-1]:
        with suppress(Halt):  # A method halts when it cannot move, as on a stage that it has solved.
            iterates = islice(method(stage, state), 1, steps + 1)
            for state in iterates:
                yield state
    yield from islice(method(stages[-1], state), 1, None)
