"""What every solver returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from solvers.arrays import Array


class Status(StrEnum):
    """Why a run ended. Only `CONVERGED` vouches for the answer."""

    CONVERGED = "converged"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    CALL_LIMIT = "call_limit"
    ITERATION_LIMIT = "iteration_limit"
    STALLED = "stalled"
    NON_FINITE = "non_finite"
    ORACLE_ERROR = "oracle_error"


class Record(NamedTuple):
    """One line of a run's history. Iteration 0 is the starting point."""

    iteration: int
    calls: int
    residual: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Result:
    """The answer `x`, or the best point seen when `status` is not converged.

    `reason` says in a sentence why the run ended, `calls` counts the calls of an oracle where there is
    one, and `details` holds the figures that only this problem has.
    """

    x: Array = field(repr=False)
    status: Status
    reason: str
    method: str
    iterations: int
    calls: int
    residual: float
    history: tuple[Record, ...] = field(repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED
