"""A scenario made ready to be solved at many values of its settings."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from equilibrium.market.clearing import clear, clear_directly
from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.policy.infeasibility.diagnosis import find_infeasibility
from equilibrium.results.welfare import account, change
from equilibrium.studies.changes import World
from equilibrium.studies.checkpoint import Record
from equilibrium.studies.settings import Setting
from solvers.arrays import Array
from solvers.result import Status

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario

MISSED = 1e-6  # A target counts as missed beyond this share of its size.
MONEY = ("net_budget", "tax_revenue", "subsidy_cost", "tariff_revenue")
TOTALS = ("net_cost", *MONEY)


class Trial(NamedTuple):
    """One attempt to clear a market. It has an `outcome` only if it converged."""

    status: Status
    reason: str
    outcome: Outcome | None = None


@dataclass(frozen=True, eq=False)
class Experiment:
    """`today` meets the unchanged scenario's targets, and `baseline` is its market without policy.

    Every point starts from these two, so no answer depends on which points were solved before it.
    """

    world: World
    settings: tuple[Setting, ...]
    source_names: tuple[str, ...]
    market_names: tuple[str, ...]
    unit: str
    today: Trial
    baseline: Trial

    @classmethod
    def of(cls, scenario: "Scenario", settings: Sequence[Setting]) -> Self:
        economy = scenario.economy
        world = World(economy, scenario.targets, np.zeros(len(economy.curves)))
        unsolved = Trial(Status.STALLED, "")
        names = scenario.source_names, scenario.market_names, scenario.quantity_unit
        cold = cls(world, tuple(settings), *names, unsolved, _without_policy(economy, None))
        today = cold.solve(world, cold.baseline.outcome)
        if known := cold.baseline.outcome or today.outcome:
            world = replace(world, pivot=np.concatenate([known.supply, known.demand]))
        return replace(cold, world=world, today=today)

    def world_at(self, values: Array) -> World:
        """`values` holds each setting's values in turn."""
        ends = np.cumsum([setting.width for setting in self.settings])
        return self.world.changed(zip(self.settings, np.split(values, ends[:-1]), strict=True))

    def conflict(self, world: World) -> str:
        """Why no policy can meet the targets, or nothing if one can."""
        found = find_infeasibility(world.economy, world.targets)
        return "No policy can meet these targets." if found else ""

    def solve(self, world: World, start: Outcome | None = None) -> Trial:
        if reason := self.conflict(world):
            return Trial(Status.INFEASIBLE, reason)
        start = start or self.today.outcome or self.baseline.outcome
        return attempt(clear_directly, world.economy, world.targets, start=start)

    def record(self, world: World, trial: Trial) -> Record:
        """What a study keeps of a point: figures for each region, and none for routes."""
        record: Record = {"status": str(trial.status), "reason": trial.reason}
        if outcome := trial.outcome:
            money = account(world.economy, outcome).totals()
            record["totals"] = [self._net_cost(world.economy, outcome), *(money[name] for name in MONEY)]
            record["policy"] = outcome.policy.tolist()
            record["targets_missed"] = int((shortfalls(world, outcome) > 0).sum())
        return record

    def digest(self, *design: object) -> str:
        """Stands for all that decides the results: the figures, the names, the settings and `design`."""
        economy = self.world.economy
        words = [self.source_names, self.market_names, economy.curves.shape.tolist()]
        digest = hashlib.sha256(json.dumps([*words, list(map(str, self.settings))]).encode())
        curves, routes, targets = economy.curves, economy.routes, self.world.targets
        columns = [
            curves.sign, curves.intercept, curves.slope, curves.base_price, curves.base_quantity,
            curves.elasticity, routes.origin, routes.destination - len(economy.supply), routes.cost,
            routes.slope, routes.capacity, routes.tariff, routes.tariff_rate, targets.max_supply,
            targets.min_demand, targets.max_tax, targets.max_subsidy,
        ]  # fmt: skip
        for values in (*columns, *design):
            digest.update(np.nan_to_num(np.asarray(values, float), nan=-1.0).astype("<f8").tobytes() + b"|")
        return digest.hexdigest()

    def _net_cost(self, economy: Economy, outcome: Outcome) -> float:
        if not outcome.policy.any():
            return 0.0
        baseline = self.baseline.outcome
        if economy is not self.world.economy:
            baseline = _without_policy(economy, baseline).outcome
        return -change(economy, baseline, outcome).totals()["net_social_payoff"] if baseline else np.nan


def attempt(solver: Callable[..., Outcome], economy: Economy, *given: object, start: Outcome | None) -> Trial:
    """Solve from `start`, and afresh if that fails. One bad point must not end a study by raising."""
    try:
        outcome = solver(economy, *given, start)
    except (ArithmeticError, LookupError, RuntimeError, ValueError) as error:
        trial = Trial(Status.NON_FINITE, f"The solver broke down: {error}")
    else:
        if outcome.converged:
            return Trial(outcome.status, "", outcome)
        trial = Trial(outcome.status, outcome.reason)
    return attempt(solver, economy, *given, start=None) if start else trial


def spare(world: World, outcome: Outcome) -> Array:
    """By what share of its size each target is met. It is infinite where there is no target."""
    targets = world.targets
    shares = targets.margins(outcome.supply, outcome.demand)
    no_floor = np.concatenate([np.zeros(len(outcome.supply), bool), targets.min_demand == 0])
    return np.where(no_floor, np.inf, shares)


def shortfalls(world: World, outcome: Outcome) -> Array:
    """By what quantity each target is missed."""
    return np.where(
        spare(world, outcome) < -MISSED, -world.targets.slack(outcome.supply, outcome.demand), 0.0
    )


def _without_policy(economy: Economy, start: Outcome | None) -> Trial:
    return attempt(clear, economy, np.zeros(len(economy.supply)), np.zeros(len(economy.demand)), start=start)
