"""Deblurring at 256 × 256 beside PyProximal's primal-dual method, on the same objective.

PyProximal gets a blur by one cached transform, the best of a grid of steps and of weights between its two
operators, and the fewest iterations that reach the accuracy, with no test for stopping. Ours is timed
with the same knowledge, and also when it stops by itself and so sets the accuracy.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count, product
from typing import Any

import numpy as np
import pylops
import pyproximal
from pyproximal.optimization.primaldual import PrimalDual
from scipy import fft
from scipy.signal import fftconvolve

from benchmarks.matched import cheapest
from benchmarks.timing import print_table, timed
from solvers import deblur
from solvers.arrays import Array
from solvers.problems.deblurring.example import gaussian_kernel, motion_kernel, photograph

SIDE, NOISE, WEIGHT = 256, 0.01, 1e-3
ACCURACIES = (1e-3, 1e-4)
BALANCES, STEPS = (0.35, 0.2), (3.0, 1.5, 6.0, 12.0)
CHECK_EVERY, MOST_ITERATIONS = 10, 3000


@dataclass(frozen=True)
class Case:
    image: Array
    kernel: Array

    def objective(self, scene: Array) -> float:
        down, across = np.diff(scene, axis=0, append=scene[-1:]), np.diff(scene, axis=1, append=scene[:, -1:])
        misfit = fftconvolve(scene, self.kernel, "valid") - self.image
        return float(np.sum(misfit**2) / 2 + WEIGHT * np.hypot(down, across).sum())

    def blur(self, shape: tuple[int, ...]) -> pylops.LinearOperator:
        fast, margin = [fft.next_fast_len(side, real=True) for side in shape], len(self.kernel) - 1
        response, seen = fft.rfft2(self.kernel, fast), np.s_[margin : shape[0], margin : shape[1]]

        def forward(x: Array) -> Array:
            return fft.irfft2(response * fft.rfft2(x.reshape(shape), fast), fast)[seen].ravel()

        def adjoint(y: Array) -> Array:
            whole = np.zeros(fast)
            whole[seen] = y.reshape(self.image.shape)
            return fft.irfft2(response.conj() * fft.rfft2(whole), fast)[: shape[0], : shape[1]].ravel()

        return pylops.FunctionOperator(forward, adjoint, self.image.size, math.prod(shape))

    def by_pyproximal(
        self, balance: float, step: float, iterations: int, watch: Callable[[Array], None] | None = None
    ) -> None:
        start = np.pad(self.image, len(self.kernel) // 2, "edge")
        both = pylops.VStack([self.blur(start.shape), balance * pylops.Gradient(start.shape, kind="forward")])
        terms = [pyproximal.L2(b=self.image.ravel()), pyproximal.L21(2, WEIGHT / balance)]
        PrimalDual(
            pyproximal.Box(), pyproximal.VStack(terms, nn=[self.image.size, 2 * start.size]), both,
            start.ravel(), step, 0.99 / step / max(1, 8 * balance**2), niter=iterations,
            callback=watch and (lambda x: watch(x.reshape(start.shape))),
        )  # fmt: skip


class Arrived(Exception):
    """Ends a trial run."""


def trial(case: Case, setting: tuple[float, float], goal: float, most: int) -> Array:
    """PyProximal's objective after every CHECK_EVERY iterations, until it reaches `goal`."""
    objectives, done = [], count(1)

    def watch(scene: Array) -> None:
        if next(done) % CHECK_EVERY == 0:
            objectives.append(case.objective(scene))
            if objectives[-1] <= goal:
                raise Arrived

    with suppress(Arrived):
        case.by_pyproximal(*setting, most, watch)
    return np.array(objectives)


def arrival(objectives: Array, goal: float) -> int:
    reached = np.flatnonzero(objectives <= goal)
    return CHECK_EVERY * (int(reached[0]) + 1) if len(reached) else MOST_ITERATIONS


def rows(name: str, kernel: Array) -> Iterator[list[object]]:
    from skimage.data import camera

    scene = camera().reshape(SIDE, 2, SIDE, 2).mean(axis=(1, 3)) / 255
    case = Case(photograph(np.pad(scene, len(kernel) // 2, "reflect"), kernel, NOISE)[0], kernel)
    solve = partial(deblur, case.image, kernel, WEIGHT)

    def reached(**settings: Any) -> float:
        return case.objective(solve(**settings).details["scene"])

    least, unaided = reached(tol=0, max_iterations=1500), reached()
    contests: list[tuple[str, dict[str, Any], float]] = []
    for accuracy in ACCURACIES:
        goal = least * (1 + accuracy)
        enough = cheapest(count(CHECK_EVERY, CHECK_EVERY), lambda most: reached(max_iterations=most) <= goal)  # noqa: B023
        contests.append(("told when", {"max_iterations": enough}, goal))
    contests.append(("by its gap", {}, unaided))
    trials, most = {}, MOST_ITERATIONS
    for setting in product(BALANCES, STEPS):
        trials[setting] = trial(case, setting, unaided, most)
        most = min(most, arrival(trials[setting], unaided))
    for stop, settings, goal in contests:
        ours, seconds = timed(partial(solve, **settings), repeats=5)
        iterations, (balance, step) = min((arrival(run, goal), setting) for setting, run in trials.items())
        theirs = timed(partial(case.by_pyproximal, balance, step, iterations), repeats=5)[1]
        peer = f"{iterations} (balance {balance:g}, step {step:g})"
        yield [name, stop, goal / least - 1, ours.iterations, seconds, peer, theirs / seconds]


def main() -> None:
    blurs = {"Gaussian, σ = 2": gaussian_kernel(2), "motion, 15 pixels": motion_kernel(15, 30)}
    print_table(
        "Deblurring scikit-image's cameraman at 256 × 256",
        ["blur", "ours stops", "above the least", "iterations", "seconds", "PyProximal's", "its time / ours"],
        (line for name, kernel in blurs.items() for line in rows(name, kernel)),
    )


if __name__ == "__main__":
    main()
