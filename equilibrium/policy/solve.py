"""From a scenario to its solution."""

from dataclasses import dataclass, field, replace

import numpy as np

from equilibrium.market.arbitrage import find_arbitrage
from equilibrium.market.clearing import TOLERANCE, clear, clear_directly, least_policy, policy_residual
from equilibrium.market.instruments import InstrumentBounds
from equilibrium.market.outcome import Outcome
from equilibrium.market.traders import Traders
from equilibrium.model.economy import Economy
from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quietly
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.policy.budget import ration
from equilibrium.policy.infeasibility.diagnosis import (
    Infeasibility,
    find_infeasibility,
    find_physical_infeasibility,
    without_closed_routes,
)
from equilibrium.policy.infeasibility.no_equilibrium import stop_reason
from equilibrium.policy.infeasibility.unlimited_trade import refusal
from equilibrium.policy.search import BLACK_BOX_METHODS, Settings, search
from equilibrium.policy.trials import Round
from equilibrium.results.provenance import Fallback, Rationing
from equilibrium.results.solution import GIVEN, Solution
from equilibrium.wording import listed
from solvers.arrays import Array
from solvers.driver import Halt, Progress
from solvers.names import unknown
from solvers.result import Record, Status

METHOD_NAMES = ("auto", *BLACK_BOX_METHODS, "direct")
MAX_CALLS = 5000
ALLOWANCE = 200  # The rounds that `auto` spends before it turns to the curves.
SUSPECT = 6  # A solve that is still far off after so many measured iterates may have no answer.


@quietly
def solve(
    scenario: Scenario,
    method: str = "auto",
    *,
    rtol: float = 1e-6,
    scaled: bool = False,
    max_step: float | None = None,
    first_step: float | None = None,
    max_calls: int | None = None,
    progress: Progress | None = None,
) -> Solution:
    """Find the smallest taxes and subsidies that meet the targets, as far as ceilings and the budget allow.

    Parameters
    ----------
    scenario : Scenario
        The market and its targets.
    method : str, default "auto"
        "direct" uses the curves and needs no policy rounds. "learning" and the lecture's methods only observe
        the market. "auto" is "learning", but turns to "direct" where a curve is flat, where a budget's
        floors are impossible in full, where the search stalls, or after 200 rounds.
    rtol : float, default 1e-6
        The miss allowed, as a share of each target. It is 1e-9 at least.
    scaled : bool, default False
        Whether the lecture's methods weigh each target by its size.
    max_step : float, optional
        The most that a tax or subsidy may move in one round.
    first_step : float, optional
        The largest move of the first probe.
    max_calls : int, optional
        The most policy rounds to try: 5000 for a method chosen by name. A run that sets it never turns to
        "direct" for want of rounds.
    progress : callable, optional
        Called with a record of each iteration.

    Returns
    -------
    Solution
        The policy, and the market under it. Impossible targets are a status, explained in `reason`.

    Raises
    ------
    InputError
        If the market has no equilibrium under any policy, or the method does not apply to it.

    Examples
    --------
    >>> import equilibrium
    >>> solution = equilibrium.solve(equilibrium.load("three-regions"), "direct")
    >>> solution.converged, solution.targets_met
    (True, True)
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"solve takes a Scenario, not a {type(scenario).__name__}. Open a file with load().")
    fallback = _multivalued(scenario, method)
    may_fall_back = method == "auto" and max_calls is None
    if max_calls is None:
        max_calls = ALLOWANCE if may_fall_back else MAX_CALLS
    settings = Settings(
        "auto" if method == "direct" else method, rtol, scaled, max_step=max_step, first_step=first_step,
        max_calls=max_calls, feasible=True,
    )  # fmt: skip
    economy, targets, rtol = scenario.economy, scenario.targets, max(rtol, TOLERANCE)
    _refuse_arbitrage(scenario, InstrumentBounds.for_targets(economy, targets))
    solver = _Solver(economy, targets, _baseline(scenario), replace(settings, rtol=rtol), progress)

    if may_fall_back and _has_failed(solver.baseline):
        method = "direct"  # A search has nowhere to begin.
    elif may_fall_back and not fallback and targets.has_budget and solver.impossible(targets):
        fallback = Fallback("floors", 0, np.empty(0, np.intp))
    method = "direct" if fallback else "learning" if method == "auto" else method
    outcome, rationing = solver.run(method)
    if outcome and not outcome.converged and method != "direct":
        if may_fall_back:
            spent = outcome.status is Status.CALL_LIMIT
            fallback = Fallback("rounds" if spent else "stalled", solver.calls, np.empty(0, np.intp))
            method = "direct"
            outcome, rationing = solver.run(method)
        elif found := without_closed_routes(economy, targets):
            outcome, solver.infeasibility = None, found
        elif not _has_failed(solver.baseline):
            outcome = replace(
                outcome, reason=f"{outcome.reason} The direct method needs no rounds, and may get there."
            )
    baseline, found = solver.baseline, None if outcome else solver.infeasibility
    verdict = _verdict(scenario, outcome, baseline) if outcome else (Status.INFEASIBLE, "")
    return Solution(
        scenario, method, *verdict, solver.calls, rtol, outcome or baseline, baseline, tuple(solver.rounds),
        found, fallback, rationing,
    )  # fmt: skip


@quietly
def evaluate(scenario: Scenario, tax: Array, subsidy: Array) -> Solution:
    """The market under whole taxes and subsidies that are given, whether or not they meet the targets."""
    _refuse_arbitrage(scenario, InstrumentBounds.fixed(tax, subsidy))
    baseline = _baseline(scenario)
    outcome = _without_groups(clear(scenario.economy, tax, subsidy, baseline), scenario.targets)
    verdict = _verdict(scenario, outcome, baseline)
    return Solution(scenario, GIVEN, *verdict, 0, Settings.rtol, outcome, baseline)


@dataclass
class _Solver:
    """Meets a scenario's targets at one floor share after another, and keeps the record of all the rounds."""

    economy: Economy
    targets: Targets
    baseline: Outcome
    settings: Settings
    progress: Progress | None
    calls: int = 0
    rounds: list[Round] = field(default_factory=list)
    infeasibility: Infeasibility | None = None
    diagnoses: dict[bytes, Infeasibility | None] = field(default_factory=dict)
    latest: Outcome | None = None

    def run(self, method: str) -> tuple[Outcome | None, Rationing | None]:
        if _has_failed(self.baseline) and (self.targets.has_budget or method != "direct"):
            # A budget is measured from the baseline, and a search begins there.
            return None if self.impossible(self.targets) else self.baseline, None
        if method == "direct":
            return ration(self.economy, self.targets, self.baseline, self._directly)
        return ration(self.economy, self.targets, self.baseline, self._by_observation, self.settings.rtol)

    def impossible(self, targets: Targets, quick: bool = False) -> bool:
        """Whether the targets are proved impossible. The latest proof is kept in `infeasibility`."""
        floors = targets.bounds.tobytes() + targets.max_price.tobytes()
        if floors not in self.diagnoses:
            found = find_infeasibility(self.economy, targets, quick)
            if quick and not found:
                return False
            self.diagnoses[floors] = found
        self.infeasibility = self.diagnoses[floors] or self.infeasibility
        return self.diagnoses[floors] is not None

    def _directly(self, targets: Targets) -> Outcome | None:
        """An answer is its own proof that there is one, so a linear programme is run only on suspicion."""
        if self.baseline.converged and policy_residual(targets, self.baseline) == 0:
            return self.baseline
        if self.impossible(targets, quick=True):
            return None

        def watch(record: Record) -> None:
            if self.progress:
                self.progress(record)
            if record.iteration == SUSPECT and record.residual > 1e-4 and self.impossible(targets):
                raise Halt(Status.INFEASIBLE, "")

        outcome = clear_directly(self.economy, targets, self.latest or self.baseline, watch)
        if outcome.converged:
            self.latest = outcome
        elif outcome.status is Status.INFEASIBLE or self.impossible(targets):
            return None
        return outcome

    def _by_observation(self, targets: Targets) -> Outcome | None:
        if self.impossible(targets):
            return None
        traders = Traders(self.economy, self.baseline, prices=bool((targets.max_price < np.inf).any()))
        left = self.settings.max_calls - self.calls
        if left < 1:
            reason = f"All {self.calls:,} rounds were spent before the budget was settled."
            return replace(self.latest or self.baseline, status=Status.CALL_LIMIT, reason=reason)
        found = search(traders, targets, replace(self.settings, max_calls=left), self.progress)
        self.calls += found.oracle_calls
        self.rounds += found.rounds
        outcome = clear(self.economy, found.tax, found.subsidy, traders.outcome)
        outcome = replace(outcome, group_policy=found.group_policy)
        if found.status is not Status.CONVERGED:
            return replace(outcome, status=found.status, reason=found.reason, breakdown=traders.breakdown)
        if outcome.converged:
            least = least_policy(self.economy, targets, outcome, self.settings.rtol)
            outcome = self.latest = replace(least, reason=found.reason)
        return outcome


def _multivalued(scenario: Scenario, method: str) -> Fallback | None:
    """On a flat curve one policy can lead to many quantities. A search can bear that if it has no target."""
    if method not in METHOD_NAMES:
        raise InputError(unknown("method", method, METHOD_NAMES))
    flat, targets = scenario.economy.curves.flat, scenario.targets
    if method == "auto" and flat.any():
        return Fallback("multivalued", 0, np.flatnonzero(flat))
    if method != "direct" and flat.any():
        in_group = np.ones(len(targets.groups)) @ targets.groups.weights > 0
        if len(aimed := np.flatnonzero(flat & (targets.has_bound[: len(flat)] | in_group))):
            raise InputError(
                f"The method {method} cannot be used here. The curve is flat in "
                f"{listed(scenario.curve_labels, aimed)}, so one policy can lead to many quantities. Use the "
                "direct method, or give those curves a slope."
            )
    return None


def _refuse_arbitrage(scenario: Scenario, bounds: InstrumentBounds) -> None:
    sources = len(scenario.economy.supply)
    if found := find_arbitrage(scenario.economy, bounds.highest[:sources], bounds.low[sources:]):
        raise refusal(scenario, found)


def _baseline(scenario: Scenario) -> Outcome:
    """The market under the taxes and subsidies in force. One that has no equilibrium at all is bad input."""
    economy, targets = scenario.economy, scenario.targets

    def refuse_the_impossible() -> None:
        if found := find_physical_infeasibility(economy):
            blank = Outcome.missing(economy, Status.INFEASIBLE, "")
            raise InputError(
                Solution(scenario, GIVEN, blank.status, "", 0, 0.0, blank, blank, (), found).reason
            )

    def watch(record: Record) -> None:
        if record.iteration == SUSPECT and record.residual > 1e-4:
            refuse_the_impossible()

    baseline = clear(economy, targets.base_tax, targets.base_subsidy, progress=watch)
    if not baseline.converged:
        refuse_the_impossible()
    if baseline.status is Status.UNBOUNDED and targets.has_budget:
        raise InputError(
            "A budget is measured from the baseline, and flat curves leave this market with none. Give them "
            "a slope, give the routes a capacity, or remove max_subsidy_cost and max_deficit from about."
        )
    return _without_groups(baseline, targets)


def _without_groups(outcome: Outcome, targets: Targets) -> Outcome:
    return replace(outcome, group_policy=np.zeros(len(targets.groups)))


def _has_failed(baseline: Outcome) -> bool:
    """Flat curves may leave a market with no baseline, and a policy for it is still an answer."""
    return baseline.status not in (Status.CONVERGED, Status.UNBOUNDED)


def _verdict(scenario: Scenario, outcome: Outcome, baseline: Outcome) -> tuple[Status, str]:
    """Welfare is measured from the baseline, so a solution is no surer than its baseline is."""
    if _has_failed(baseline):
        return (
            baseline.status,
            f"The market without a policy was not solved. {stop_reason(scenario, baseline)}",
        )
    return outcome.status, stop_reason(scenario, outcome)
