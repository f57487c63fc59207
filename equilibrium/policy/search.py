"""The search for taxes and subsidies in a market that can only be observed."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.targets import Targets
from equilibrium.policy.arguments import check_number
from equilibrium.policy.consistency import Rounds
from equilibrium.policy.infeasibility.observations import (
    Watch,
    check_behaviour,
    entries,
    total_conflict,
    watched,
)
from equilibrium.policy.learning.evidence import Assumptions, Prior
from equilibrium.policy.learning.method import learning
from equilibrium.policy.learning.probe import FIRST_STEP
from equilibrium.policy.learning.stopping import NOISES
from equilibrium.policy.trials import Observe, Round, Schedule, Trials
from solvers.arrays import Array
from solvers.driver import Halt, Progress, Run, Stopping, drive
from solvers.methods.variational import METHODS
from solvers.methods.variational.inequality import Inequality
from solvers.names import unknown
from solvers.result import Record, Status
from solvers.sets import Box

BLACK_BOX_METHODS = ("learning", *METHODS)
PRICE_CHECKS = 12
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
    gentle: bool = False
    moving: bool = False
    prior: Prior | None = None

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
        for name in ("gentle", "moving"):
            if getattr(self, name) not in (True, False):
                raise InputError(f"{name} is {getattr(self, name)!r}. Give True or False.")
        for name in ("gentle", "moving", "prior"):
            if getattr(self, name) and self.method in METHODS:
                raise InputError(
                    f"{self.method} cannot use {name}. Use the learning method, or leave it out."
                )

    @property
    def assumptions(self) -> Assumptions:
        gentle = self.gentle or self.moving
        return Assumptions(self.noise, self.first_step, self.max_step, gentle, self.moving, self.prior)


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


def search(
    observe: Observe, targets: Targets | Schedule, settings: Settings, progress: Progress | None = None
) -> Search:
    """Run one method from the policy in force, on arguments that are already checked."""
    method = "learning" if settings.method == "auto" else settings.method
    schedule = targets if isinstance(targets, Schedule) else Schedule((targets,))
    trials = Trials(observe, schedule, settings.max_calls, settings.max_step)
    tolerance = settings.rtol + NOISES * settings.noise
    rounds = _rounds(method, trials, settings)
    if settings.moving:
        run = _tracked(rounds, trials, tolerance, progress)
    else:
        stopping = Stopping(tolerance, 10 * settings.max_calls, PATIENCE)
        run = drive(
            rounds, lambda tried: tried.residual, stopping, calls=lambda: trials.calls, progress=progress
        )
    instruments = trials.instruments(run.best)
    tax, subsidy = trials.targets.applied(instruments)
    reason = run.reason
    if settings.noise and not settings.moving and run.status is Status.CONVERGED:
        reason = f"Allowing for noise, every target is met to within {run.residual:.2%}."
    return Search(
        tax, subsidy, run.status, reason, method, run.calls, run.residual, run.history, tuple(trials.rounds),
        instruments[len(tax) + len(subsidy) :],
    )  # fmt: skip


def _tracked(
    rounds: Iterator[Round], trials: Trials, tolerance: float, progress: Progress | None
) -> Run[Round]:
    """A moving market is never done with: play every round, and judge the last."""
    history: list[Record] = []
    last, began = None, time.perf_counter()
    status, reason = Status.CALL_LIMIT, ""
    try:
        for last in rounds:
            history.append(Record(len(history), trials.calls, last.residual, time.perf_counter() - began))
            if progress:
                progress(history[-1])
    except Halt as halt:
        status, reason = halt.status, halt.reason
    if last and status is Status.CALL_LIMIT:
        status = Status.CONVERGED if last.residual <= tolerance else status
        reason = (
            f"The market moves, so all {trials.calls:,} rounds were played. In the last, the worst miss was "
            f"{'at most ' * (last.residual != trials.rounds[-1].residual)}{last.residual:.2%}."
        )
    return Run(last, last.residual if last else np.inf, status, reason, trials.calls, tuple(history))


def _rounds(method: str, trials: Trials, settings: Settings) -> Iterator[Round]:
    """The method's rounds, under watch for impossible targets unless they are known to be possible."""
    targets, assumed = trials.targets, settings.assumptions
    rounds = learning(trials, assumed) if method == "learning" else _lecture_method(method, trials, settings)
    if settings.feasible:
        yield from rounds
        return
    # With several goods, one may be made from another, and its totals prove nothing.
    if not (trials.schedule.changes or targets.good.any()) and (reason := total_conflict(targets)):
        raise Halt(Status.INFEASIBLE, reason)
    rounds = _with_prices_checked(rounds, trials, settings)
    watch = Watch(targets, settings.first_step or FIRST_STEP, settings.noise)
    if not assumed.gentle:
        yield from watched(rounds, trials, watch, method == "learning")
        return
    for tried in rounds:
        yield tried
        if not trials.schedule.changes:
            check_behaviour(trials, watch)


def _with_prices_checked(rounds: Iterator[Round], trials: Trials, settings: Settings) -> Iterator[Round]:
    """A fault in the prices shows within the first few rounds, and before the next is chosen by them."""
    for tried in rounds:
        if trials.calls <= PRICE_CHECKS:
            record = Rounds(trials.targets, trials.seen, settings.noise, settings.moving)
            if fault := record.price_fault():
                chosen = np.isin(np.arange(len(trials.targets.good)), fault.regions)
                named = entries(("supply_price", "demand_price"), chosen, trials.targets)
                raise Halt(Status.ORACLE_ERROR, fault.explain(named, f"call {fault.at + 1}"))
        yield tried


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
