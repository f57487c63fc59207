"""What every solver returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from html import escape
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Array

MOST_SHOWN = 12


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


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answer of a solver, and how it was reached.

    Attributes
    ----------
    x : array
        The answer, or the best point seen when `status` is not converged.
    status : Status
    reason : str
        Why the run ended, in a sentence.
    method : str
    iterations, calls : int
        `calls` counts the calls of F, where there is one.
    residual : float
        The error of `x`, in the measure that `tol` bounds.
    history : tuple of Record
        A line for each iteration.
    details : mapping
        The figures that only this problem has.

    Examples
    --------
    >>> from solvers import lasso
    >>> lasso([[1, 0], [0, 1]], [0.5, 0.5], mu=1)
    <Result: converged by auto in 0 iterations, residual 0, x of shape (2,)>
    """

    x: Array
    status: Status
    reason: str
    method: str
    iterations: int
    calls: int
    residual: float
    history: tuple[Record, ...]
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    def __repr__(self) -> str:
        work = f"{self.iterations:,} iteration{'s' * (self.iterations != 1)}"
        answer = f"residual {self.residual:.2g}, x of shape {self.x.shape}"
        return f"<Result: {self.status} by {self.method} in {work}, {answer}>"

    def _repr_html_(self) -> str:
        """A table, for a notebook."""
        calls = {"calls": self.calls} if self.calls else {}
        rows = {"method": self.method, "iterations": self.iterations, **calls, "residual": self.residual}
        cells = "".join(
            f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(_brief(value))}</td></tr>'
            for name, value in {**rows, "x": self.x, **self.details}.items()
        )
        return f"<p><strong>{self.status}</strong>: {escape(self.reason)}</p><table>{cells}</table>"


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        if value.size > MOST_SHOWN:
            return " × ".join(f"{length:,}" for length in value.shape) + " numbers"
        return np.array2string(value, precision=4)
    if isinstance(value, tuple):
        return f"{len(value):,} in all"
    return (
        f"{value:,}"
        if isinstance(value, Integral)
        else f"{value:.6g}"
        if isinstance(value, Real)
        else str(value)
    )
