"""A method's path in the plane, with every point that it tries on the way."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from equilibrium.dashboard.tabs.methods.stepping.planes import MOST_CALLS, Plane
from solvers.arrays import Array
from solvers.driver import Halt
from solvers.methods.variational import METHODS
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Oracle, Point
from solvers.result import Status
from solvers.sets import Box

MOST_STEPS = 80
ARRIVED = 1e-3  # A share of the box's diagonal.
SETTLED = 1e-4  # A natural residual of this share of that distance counts as none.
HAVE_GAMMA = ("contraction-d1", "contraction-d2")


class Tuning(NamedTuple):
    """`beta` is a multiple of 1/L. For the learning method it is the first probe, as a share of the box."""

    beta: float
    adaptive: bool = False
    gamma: float = 1.8


class Step(NamedTuple):
    """From `start` to `end`, which is the projection of `aim`.

    `predictor` is the accepted trial or the extrapolated point, if the method has one. `rejected` are the
    trials that a self-adaptive β turned down. `calls` counts those of F so far.
    """

    start: Array
    predictor: Array | None
    rejected: list[Array]
    aim: Array
    end: Array
    beta: float
    calls: int


class Path(NamedTuple):
    """`distances` are from the answer, at the start and after each step. A path has `settled` if it
    ends on any solution, and `arrived` if it ends near that one.
    """

    steps: list[Step]
    distances: Array
    arrived: bool
    settled: bool


@dataclass(frozen=True, eq=False)
class _Watched(Inequality):
    """Notes each projected step that a method tries, and each point before its projection."""

    trials: list[tuple[Array, float, Array]] = field(default_factory=list)
    aims: list[Array] = field(default_factory=list)

    def at(self, u: Array) -> Point:
        self.aims.append(u)
        return super().at(u)

    def step(self, u: Point, beta: float) -> Point:
        trial = super().step(u, beta)
        self.trials.append((u.x, beta, trial.x))
        return trial


def trace(plane: Plane, method: str, tuning: Tuning, start: Array) -> Path:
    """The library's own method, watched from outside. It stops on arrival, or after `MOST_STEPS`."""
    near = ARRIVED * float(np.linalg.norm(plane.upper))
    if method == "learning":
        assert plane.learn
        tried = plane.learn(tuning.beta * plane.upper.max(), MOST_STEPS + 1)
        start = tried[0]
        steps = [Step(u, None, [], v, v, np.nan, calls) for calls, (u, v) in enumerate(pairwise(tried), 2)]
    else:
        steps = _lecture_steps(plane, method, tuning, start, near)
    distances = np.linalg.norm(np.array([start, *(step.end for step in steps)]) - plane.answer, axis=1)
    last = int(np.argmax(distances <= near)) if (distances <= near).any() else len(steps)
    end = steps[last - 1].end if last else start
    residual = np.linalg.norm(end - np.clip(end - plane.oracle()(end) / plane.lipschitz, 0.0, plane.upper))
    return Path(
        steps[:last], distances[: last + 1], bool(distances[last] <= near), bool(residual <= SETTLED * near)
    )


def _lecture_steps(plane: Plane, method: str, tuning: Tuning, start: Array, near: float) -> list[Step]:
    vi = _Watched(Oracle(plane.oracle(), MOST_CALLS), Box(0.0, plane.upper), plane.lipschitz)
    options = tuning._asdict() if method in HAVE_GAMMA else {"beta": tuning.beta, "adaptive": tuning.adaptive}
    run: Any = METHODS[method]
    iterates, steps = run(vi, start, **options), list[Step]()
    try:
        u = next(iterates).x
        while len(steps) < MOST_STEPS and np.linalg.norm(u - plane.answer) > near:
            vi.trials.clear()
            end = next(iterates).x
            *rejected, (base, beta, trial) = vi.trials
            predictor = {"projected-gradient": None, "accelerated": base}.get(method, trial)
            steps.append(
                Step(u, predictor, [point for *_, point in rejected], vi.aims[-1], end, beta, vi.oracle.calls)
            )
            u = end
    except Halt as halt:
        if halt.status is not Status.STALLED:
            raise
    return steps
