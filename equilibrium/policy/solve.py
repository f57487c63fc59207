"""From a scenario to its solution."""

from dataclasses import replace

import numpy as np

from equilibrium.market.clearing import TOLERANCE, clear, clear_directly
from equilibrium.market.conditions import unlimited_route
from equilibrium.market.levers import Levers
from equilibrium.market.outcome import Outcome
from equilibrium.market.smallest import with_smallest_policy
from equilibrium.market.traders import Traders
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.infeasibility.diagnosis import find_infeasibility
from equilibrium.policy.search import BLACK_BOX_METHODS, Settings, search
from equilibrium.results.solution import GIVEN, Solution
from equilibrium.wording import listed
from solvers.arrays import Array
from solvers.driver import Progress
from solvers.names import unknown
from solvers.result import Status

METHOD_NAMES = ("auto", *BLACK_BOX_METHODS, "direct")


def solve(
    scenario: Scenario,
    method: str = "auto",
    *,
    rtol: float = 1e-6,
    scaled: bool = False,
    max_step: float | None = None,
    first_step: float | None = None,
    max_calls: int = 5000,
    progress: Progress | None = None,
) -> Solution:
    """Find the smallest taxes and subsidies that meet the scenario's targets, as far as ceilings allow.

    `direct` uses the curves and needs no policy rounds. Every other method only observes the market, and
    takes the options of `find_policy`. Impossible targets are a status, explained in `reason`.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"solve takes a Scenario, not a {type(scenario).__name__}. Open a file with load().")
    method = _applicable(scenario, method)
    settings = Settings(
        "auto" if method == "direct" else method, rtol, scaled,
        max_step=max_step, max_calls=max_calls, first_step=first_step, feasible=True,
    )  # fmt: skip
    economy, targets = scenario.economy, scenario.targets
    _refuse_unlimited_trade(scenario, Levers.aimed_at(targets))
    baseline = _baseline(scenario)
    rtol = max(rtol, TOLERANCE)
    if found := find_infeasibility(economy, targets):
        return Solution(scenario, method, Status.INFEASIBLE, "", 0, rtol, baseline, baseline, (), found)
    if method == "direct":
        outcome = clear_directly(economy, targets, baseline, progress)
        return Solution(scenario, method, *_verdict(outcome, baseline), 0, rtol, outcome, baseline)
    return _by_observation(scenario, replace(settings, rtol=rtol), baseline, progress)


def evaluate(scenario: Scenario, tax: Array, subsidy: Array) -> Solution:
    """The market under a policy that is given, whether or not it meets the targets."""
    _refuse_unlimited_trade(scenario, Levers.fixed(tax, subsidy))
    baseline = _baseline(scenario)
    outcome = clear(scenario.economy, tax, subsidy, baseline)
    return Solution(scenario, GIVEN, *_verdict(outcome, baseline), 0, Settings.rtol, outcome, baseline)


def _by_observation(
    scenario: Scenario, settings: Settings, baseline: Outcome, progress: Progress | None
) -> Solution:
    economy, targets = scenario.economy, scenario.targets
    traders = Traders(economy, baseline)
    found = search(traders, targets, settings, progress)
    outcome = clear(economy, found.tax, found.subsidy, traders.outcome)
    status, reason = _verdict(outcome, baseline)
    if found.status is not Status.CONVERGED:
        status, reason = found.status, f"{found.reason} The direct method needs no rounds, and may get there."
    elif status is Status.CONVERGED:
        outcome, reason = with_smallest_policy(economy, targets, outcome, settings.rtol), found.reason
    return Solution(
        scenario,
        found.method,
        status,
        reason,
        found.oracle_calls,
        settings.rtol,
        outcome,
        baseline,
        found.rounds,
    )


def _applicable(scenario: Scenario, method: str) -> str:
    if method not in METHOD_NAMES:
        raise InputError(unknown("method", method, METHOD_NAMES))
    flat = np.flatnonzero(scenario.economy.curves.flat)
    if len(flat) and method not in ("auto", "direct"):
        regions = listed(scenario.source_names + scenario.market_names, flat)
        raise InputError(
            f"The method {method} cannot be used here. The curve is flat in {regions}, so one policy can "
            "lead to many quantities. Use the direct method, or give those curves a slope."
        )
    return "direct" if len(flat) else method


def _refuse_unlimited_trade(scenario: Scenario, levers: Levers) -> None:
    route = unlimited_route(scenario.economy, levers)
    if route is not None:
        routes = scenario.economy.routes
        source, market = (
            scenario.source_names[routes.origin[route]],
            scenario.market_names[routes.destination[route] - len(scenario.source_names)],
        )
        raise InputError(
            f"The route from {source} to {market} pays however much is shipped, so there is no equilibrium. "
            f"Give the route a capacity or a slope, or give {source} a slope, or a cap with no tax ceiling."
        )


def _baseline(scenario: Scenario) -> Outcome:
    return clear(scenario.economy, np.zeros(len(scenario.source_names)), np.zeros(len(scenario.market_names)))


def _verdict(outcome: Outcome, baseline: Outcome) -> tuple[Status, str]:
    """Welfare is measured from the baseline, so a solution is no surer than its baseline is."""
    if outcome.converged and baseline.status not in (Status.CONVERGED, Status.UNBOUNDED):
        return baseline.status, f"The market without a policy was not solved. {baseline.reason}"
    return outcome.status, outcome.reason
