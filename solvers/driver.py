"""The one loop that runs every method.

A method is a generator of iterates that starts with its starting point and never changes an iterate that
it has yielded. The driver owns stopping, counting, history, progress and failure.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from solvers.arrays import Array
from solvers.result import Record, Result, Status

State = TypeVar("State")
Progress = Callable[[Record], None]


class Halt(Exception):
    """Raised by a method, an oracle or a residual to end the run with a status and a reason."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status
        self.reason = reason


@dataclass(frozen=True)
class Stopping:
    """Converge at a residual of `tol`; stall after `patience` iterations with no better one."""

    tol: float
    max_iterations: int = 10_000
    patience: int | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.tol < math.inf:
            raise ValueError(f"The tolerance is {self.tol}. Give a small positive number, such as 1e-6.")
        if self.max_iterations < 0:
            raise ValueError(f"The iteration limit is {self.max_iterations}. Give 0 or more.")


@dataclass(frozen=True)
class Run(Generic[State]):
    """A finished run. `best` is the iterate with the least residual, or None if there was no iterate."""

    best: State | None
    residual: float
    status: Status
    reason: str
    calls: int
    history: tuple[Record, ...]

    @property
    def iterations(self) -> int:
        return self.history[-1].iteration if self.history else 0

    def result(self, x: Array, method: str, **details: Any) -> Result:
        """The public form of this run, with `x` as its answer."""
        return Result(
            x, self.status, self.reason, method, self.iterations, self.calls, self.residual, self.history,
            details,
        )  # fmt: skip


def drive(
    iterates: Iterable[State],
    residual: Callable[[State], float],
    stopping: Stopping,
    *,
    calls: Callable[[], int] = lambda: 0,
    progress: Progress | None = None,
) -> Run[State]:
    """Draw iterates until `residual` meets the tolerance or something else ends the run."""
    history: list[Record] = []
    best: State | None = None
    least, least_at = math.inf, 0
    began = time.perf_counter()

    def end(status: Status, reason: str) -> Run[State]:
        return Run(best, least, status, reason, calls(), tuple(history))

    try:
        for iteration, state in enumerate(iterates):
            error = float(residual(state))
            history.append(Record(iteration, calls(), error, time.perf_counter() - began))
            if progress:
                progress(history[-1])
            if math.isnan(error):
                return end(Status.NON_FINITE, f"Iteration {iteration} gave a value that is not a number.")
            # Infinity is a fair residual: a duality gap is infinite until the iterate is feasible.
            if error < least or math.isinf(least):
                best, least, least_at = state, error, iteration
            if error <= stopping.tol:
                return end(Status.CONVERGED, f"The residual {error:.2g} is within {stopping.tol:.2g}.")
            if iteration >= stopping.max_iterations:
                reason = f"The residual was still {least:.2g} at the limit of {iteration:,} iterations."
                return end(Status.ITERATION_LIMIT, reason)
            if stopping.patience is not None and iteration - least_at >= stopping.patience:
                reason = f"The residual stayed at {least:.2g} or more for {stopping.patience:,} iterations."
                return end(Status.STALLED, reason)
    except Halt as halt:
        return end(halt.status, halt.reason)
    return end(Status.STALLED, f"The method can move no further, and the residual is still {least:.2g}.")
