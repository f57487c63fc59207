"""The search for taxes and subsidies in a market that can only be observed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.targets import Targets
from equilibrium.policy.arguments import check_number, read_targets
from equilibrium.policy.infeasibility.observations import total_conflict, watched
from equilibrium.policy.learning.method import learning, learning_under_noise
from equilibrium.policy.learning.probe import FIRST_STEP
from equilibrium.policy.learning.verdict import NOISES
from equilibrium.policy.trials import Observe, Round, Trials
from solvers.arrays import Array
from solvers.driver import Halt, Progress, Stopping, drive
from solvers.methods.variational import METHODS
from solvers.methods.variational.inequality import Inequality
from solvers.names import unknown
from solvers.result import Record, Status
from solvers.sets import Box

BLACK_BOX_METHODS = ("learning", *METHODS)
PATIENCE = 500


@dataclass(frozen=True)
class Settings:
    """How to search: see `find_policy`. `feasible` says that the targets are known to be within reach."""

    method: str = "auto"
    rtol: float = 1e-6
    scaled: bool = False
    noise: float = 0.0
    max_step: float | None = None
    max_calls: int = 1000
    first_step: float | None = None
    feasible: bool = False

    def __post_init__(self) -> None:
        if self.method not in (names := ("auto", *BLACK_BOX_METHODS)):
            raise InputError(unknown("method", self.method, names))
        check_number("rtol", self.rtol, "Give a share of each target, such as 1e-6.", zero=True, below=1)
        check_number(
            "noise", self.noise, "Give a share under 0.5, such as 0.01 for 1%.", zero=True, below=0.5
        )
        for name, step in (("max_step", self.max_step), ("first_step", self.first_step)):
            if step is not None and (name, step) != ("max_step", np.inf):
                check_number(name, step, "Give a positive amount of money per unit, or None.")
        if not isinstance(self.max_calls, Integral) or self.max_calls < 1:
            raise InputError(f"max_calls is {self.max_calls!r}. Give a whole number, 1 or more.")
        if self.noise and self.method in METHODS:
            raise InputError(f"{self.method} needs exact observations. With noise, use the learning method.")


@dataclass(frozen=True, eq=False)
class Search:
    """The policy found, or the best one tried when `status` is not converged.

    `residual` is its worst miss, as a share of the target. `rounds` has every call of the market that gave
    quantities, and `history` a line for each iteration of the method.
    """

    tax: Array
    subsidy: Array
    status: Status
    reason: str
    method: str
    oracle_calls: int
    residual: float
    history: tuple[Record, ...] = field(repr=False)
    rounds: tuple[Round, ...] = field(repr=False)
    group_policy: Array = field(default_factory=lambda: np.empty(0))

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED


def find_policy(
    observe: Observe,
    max_supply: Any,
    min_demand: Any,
    *,
    max_tax: Any = None,
    max_subsidy: Any = None,
    method: str = "auto",
    rtol: float = 1e-6,
    noise: float = 0.0,
    max_step: float | None = None,
    max_calls: int = 1000,
    first_step: float | None = None,
    scaled: bool = False,
    progress: Progress | None = None,
) -> Search:
    """Find the taxes and subsidies that meet the targets, in few calls of `observe`.

    `observe(tax, subsidy)` returns `(supply, demand)`, in the order of `max_supply` and `min_demand`, where
    None marks a region with no target. A ceiling is one number, or one for each region. `rtol` is the miss
    allowed and `noise` the standard error of an observation, both as shares. No tax or subsidy moves more
    than `max_step` in a round, nor more than `first_step` in the first. `scaled` makes the lecture's
    methods weigh each target by its size.
    """
    if not callable(observe):
        raise InputError("observe must be a function that takes (tax, subsidy) and returns (supply, demand).")
    targets = read_targets(max_supply, min_demand, max_tax, max_subsidy)
    settings = Settings(method, rtol, scaled, noise, max_step, max_calls, first_step)
    return search(observe, targets, settings, progress)


def search(
    observe: Observe, targets: Targets, settings: Settings, progress: Progress | None = None
) -> Search:
    """Run one method from the policy in force, on arguments that are already checked."""
    method = "learning" if settings.method == "auto" else settings.method
    trials = Trials(observe, targets, settings.max_calls, settings.max_step)
    run = drive(
        _rounds(method, trials, settings),
        lambda tried: tried.residual,
        Stopping(settings.rtol + NOISES * settings.noise, 10 * settings.max_calls, PATIENCE),
        calls=lambda: trials.calls,
        progress=progress,
    )
    instruments = trials.instruments(run.best)
    tax, subsidy = targets.applied(instruments)
    reason = run.reason
    if settings.noise and run.status is Status.CONVERGED:
        reason = f"Allowing for noise, every target is met to within {run.residual:.2%}."
    return Search(
        tax, subsidy, run.status, reason, method, run.calls, run.residual, run.history, tuple(trials.rounds),
        instruments[len(tax) + len(subsidy) :],
    )  # fmt: skip


def _rounds(method: str, trials: Trials, settings: Settings) -> Iterator[Round]:
    """The method's rounds, under watch for impossible targets unless they are known to be possible."""
    if method != "learning":
        rounds = _lecture_method(method, trials, settings)
    elif len(trials.targets.groups) or np.isfinite(trials.targets.max_price).any():
        rounds = _lecture_method("contraction-d2", trials, replace(settings, scaled=True))
    elif settings.noise:
        rounds = learning_under_noise(trials, settings.noise, settings.first_step, settings.max_step)
    else:
        rounds = learning(trials, settings.first_step, settings.max_step)
    if not settings.feasible:
        if reason := total_conflict(trials.targets):
            raise Halt(Status.INFEASIBLE, reason)
        rounds = watched(
            rounds, trials, settings.first_step or FIRST_STEP, settings.noise, method == "learning"
        )
    yield from rounds


def _lecture_method(method: str, trials: Trials, settings: Settings) -> Iterator[Round]:
    """The best round of each iteration: a prediction is as real a policy as the iterate that follows it."""
    start = trials(np.zeros(trials.free.sum()))
    box = Box(0.0, trials.targets.room[trials.free])
    judged = 0
    for _ in METHODS[method](Inequality(trials, box, _scale(trials, start.value, settings)), start.x):
        yield trials.best_since(judged)
        judged = len(trials.rounds)


def _scale(trials: Trials, slack: Array, settings: Settings) -> Array:
    """What each entry of F is divided by. The first step is that quotient, so this also sizes it."""
    scale = np.ones(len(slack))
    if settings.scaled:
        bounds = trials.sizes[trials.free]
        scale = np.where(bounds > 0, bounds, np.abs(slack))
        scale[scale == 0] = scale.max(initial=0.0) or 1.0
        if settings.method == "accelerated":  # It never lengthens its step, so it must not start short.
            scale /= scale.max(initial=0.0) or 1.0
    step = (-slack / scale).max(initial=0.0)
    wanted = min(settings.first_step or step, settings.max_step or np.inf)
    return scale * (step / wanted) if step > 0 else scale
