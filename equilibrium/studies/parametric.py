"""A parametric equilibrium problem: one scenario, solved at many values of its shocks by warm starts."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from equilibrium.market.clearing import clear, clear_directly
from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.budget import ration
from equilibrium.policy.infeasibility.diagnosis import Infeasibility, find_infeasibility
from equilibrium.results.plausibility import reference_prices
from equilibrium.results.provenance import Rationing
from equilibrium.studies.shocks.effects import shocked_columns
from equilibrium.studies.shocks.model import Model
from equilibrium.studies.shocks.roles import is_assumption
from equilibrium.studies.shocks.shock import Shock
from solvers.arrays import Array, Indices
from solvers.result import Status

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario


class CrossedBounds(NamedTuple):
    """The instruments whose ceiling lies under what is in force."""

    rows: Indices


class Attempt(NamedTuple):
    """One try at clearing a market. It has an `outcome` only if it converged.

    `reason` is the solver's own word, or else a fact for the reports to put into words.
    """

    status: Status
    reason: str | Infeasibility | CrossedBounds | Exception = ""
    outcome: Outcome | None = None
    rationing: Rationing | None = None

    @property
    def floor_share(self) -> float:
        return self.rationing.floor_share if self.rationing else 1.0


@dataclass(frozen=True, eq=False)
class Parametric:
    """`proposal` meets the unchanged scenario's targets, and `baseline` has only the policy in force.

    Every point starts from these two, so no answer depends on which points were solved before it. `prices`
    has each curve's usual price, and `places` counts the regions.
    """

    model: Model
    shocks: tuple[Shock, ...]
    proposal: Attempt
    baseline: Attempt
    prices: Array
    places: int

    @classmethod
    def of(cls, scenario: "Scenario", shocks: Sequence[Shock]) -> Self:
        model, baseline = at_baseline(shockable(scenario, shocks))
        known = baseline.outcome or Outcome.missing(model.economy, baseline.status, "")
        prices = reference_prices(model.economy, known)
        cold = cls(model, tuple(shocks), Attempt(Status.STALLED), baseline, prices, len(scenario.place_names))
        return replace(cold, proposal=cold.solve(model))

    def at(self, values: Array) -> Model:
        """`values` holds each shock's values in turn."""
        return self.model.with_columns(shocked_columns(self.model, self.shocks, values))

    @property
    def assumptions(self) -> list[Shock]:
        """The shocks that set an elasticity. The unchanged scenario shares them with each point."""
        return [shock for shock in self.shocks if is_assumption(shock.setting)]

    @property
    def only_assumptions(self) -> bool:
        """Whether each point is its own unchanged scenario, since nothing but elasticities vary."""
        return len(self.assumptions) == len(self.shocks)

    def assumed(self, values: Array) -> Array:
        """Return those of a point's `values` that belong to `assumptions`. A leading axis counts draws."""
        chosen = [is_assumption(shock.setting) for shock in self.shocks]
        return values[..., np.repeat(chosen, [shock.width for shock in self.shocks])]

    def unchanged(self, values: Array) -> tuple[Model, Attempt]:
        """Return the unchanged scenario under a point's own elasticities, and its policy."""
        if not self.assumptions:
            return self.model, self.proposal
        model = self.model.with_columns(shocked_columns(self.model, self.assumptions, self.assumed(values)))
        return model, self.solve(model)

    def solve(self, model: Model, start: Outcome | None = None, baseline: Attempt | None = None) -> Attempt:
        """The least policy that meets the targets, as far as ceilings and budgets allow.

        `baseline` is the model's own, where that is already known.
        """
        economy, targets = model.economy, model.targets
        start = start or self.proposal.outcome or self.baseline.outcome
        if not targets.has_budget:
            return _meet(economy, targets, start)
        if found := obstacle(model):
            return Attempt(Status.INFEASIBLE, found)
        baseline = baseline or self.baseline_of(model)
        return _within_budget(economy, targets, baseline.outcome, start) if baseline.outcome else baseline

    def baseline_of(self, model: Model) -> Attempt:
        targets = model.targets
        if model.economy is self.model.economy and np.array_equal(targets.lower, self.model.targets.lower):
            return self.baseline
        return attempt(
            clear, model.economy, targets.base_tax, targets.base_subsidy, start=self.baseline.outcome
        )


def shockable(scenario: "Scenario", shocks: Iterable[Shock]) -> Model:
    """The model holds the scenario's tables only if a shock needs them, since workers must load it."""
    if all(shock.setting.parameter.effect != "recalibration" for shock in shocks):
        return Model.of(scenario)
    from equilibrium.calibration.trade_elasticity import with_trade_elasticity

    return replace(Model.of(scenario), recalibrate=partial(with_trade_elasticity, scenario))


def at_baseline(model: Model) -> tuple[Model, Attempt]:
    """The model with its curves set to turn about the baseline, and that baseline."""
    economy, targets = model.economy, model.targets
    baseline = attempt(clear, economy, targets.base_tax, targets.base_subsidy, start=None)
    if known := baseline.outcome or _meet(economy, targets, None).outcome:  # Only caps may limit flat curves.
        model = replace(model, pivot=np.concatenate([known.supply, known.demand]))
    return model, baseline


def obstacle(model: Model) -> Infeasibility | CrossedBounds | None:
    """Why no policy can meet the targets, if none can. Under a budget the floors give way."""
    targets = model.targets.at_floor_share(0.0) if model.targets.has_budget else model.targets
    return _crossed(targets) or find_infeasibility(model.economy, targets)


def attempt(
    solver: Callable[..., Outcome], economy: Economy, *given: object, start: Outcome | None
) -> Attempt:
    """Solve from `start`, and afresh if that fails.

    A numerical breakdown fails this point alone. Any other exception is a fault in the code, and is raised.
    """
    try:
        outcome = solver(economy, *given, start)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        failed = Attempt(Status.NON_FINITE, error)
    else:
        if outcome.converged:
            return Attempt(outcome.status, "", outcome)
        failed = Attempt(outcome.status, outcome.reason)
    return attempt(solver, economy, *given, start=None) if start else failed


def _crossed(targets: Targets) -> CrossedBounds | None:
    return CrossedBounds(rows) if len(rows := np.flatnonzero(targets.ceilings < targets.lower)) else None


def _meet(economy: Economy, targets: Targets, start: Outcome | None) -> Attempt:
    """A solve that converges proves the targets possible, so a linear programme waits until one fails."""
    if found := _crossed(targets) or find_infeasibility(economy, targets, quick=True):
        return Attempt(Status.INFEASIBLE, found)
    tried = attempt(clear_directly, economy, targets, start=start)
    if not tried.outcome and (found := find_infeasibility(economy, targets)):
        return Attempt(Status.INFEASIBLE, found)
    return tried


def _within_budget(economy: Economy, targets: Targets, baseline: Outcome, start: Outcome | None) -> Attempt:
    tries: list[Attempt] = []

    def solve_at(scaled: Targets) -> Outcome | None:
        nearest = next((tried.outcome for tried in reversed(tries) if tried.outcome), start)
        tries.append(tried := _meet(economy, scaled, nearest))
        if tried.status is Status.INFEASIBLE:
            return None
        return tried.outcome or Outcome.missing(economy, tried.status, "")

    outcome, rationing = ration(economy, targets, baseline, solve_at)
    if not (outcome and rationing and outcome.converged):
        return tries[-1]
    return Attempt(outcome.status, "", outcome, rationing)
