"""Market clearing, under a given policy or together with the policy that meets the targets."""

from dataclasses import replace

import numpy as np

from equilibrium.market.arbitrage import find_arbitrage
from equilibrium.market.conditions import residuals
from equilibrium.market.conversion import iterate_of, outcome_of
from equilibrium.market.instruments import InstrumentBounds
from equilibrium.market.least_policy import with_least_policy
from equilibrium.market.outcome import Outcome
from equilibrium.market.proximal import proximal_iterates
from equilibrium.market.standard_form import StandardForm
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.result import Status

TOLERANCE = 1e-9
STOPPING = Stopping(TOLERANCE, max_iterations=100, patience=25)


def clear(
    economy: Economy,
    tax: Array,
    subsidy: Array,
    start: Outcome | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """What the traders do under a policy. `start` is an earlier outcome on the same network."""
    return _clear(StandardForm(economy, InstrumentBounds.fixed(tax, subsidy)), None, start, progress)


def clear_directly(
    economy: Economy, targets: Targets, start: Outcome | None = None, progress: Progress | None = None
) -> Outcome:
    """The least policy that meets the targets as far as its ceilings allow, and the trade under it."""
    form = StandardForm(economy, InstrumentBounds.for_targets(economy, targets))
    outcome = _clear(form, targets, start, progress)
    return _least(form, targets, outcome, TOLERANCE) if outcome.converged else outcome


def least_policy(economy: Economy, targets: Targets, outcome: Outcome, rtol: float) -> Outcome:
    """The same trade under the least policy that brings it about. `rtol` is the miss that counts as none."""
    return _least(
        StandardForm(economy, InstrumentBounds.for_targets(economy, targets)), targets, outcome, rtol
    )


def policy_residual(targets: Targets, outcome: Outcome) -> float:
    """How far the worst instrument is from right, as a share of its target."""
    instruments = targets.instruments(outcome.tax, outcome.subsidy, outcome.group_policy)
    return float(targets.misses(instruments, outcome.supply, outcome.demand, outcome.demand_price).max())


def _least(form: StandardForm, targets: Targets, outcome: Outcome, rtol: float) -> Outcome:
    with np.errstate(invalid="ignore"):  # A market that gets none of an isoelastic good has no finite price.
        least = with_least_policy(form, targets, outcome, rtol)
    if least is outcome:
        return outcome
    error = max(residuals(form.economy, least))
    proved = error <= TOLERANCE and policy_residual(targets, least) <= rtol
    return replace(least, residual=max(error, outcome.residual)) if proved else outcome


def _clear(
    form: StandardForm, targets: Targets | None, start: Outcome | None, progress: Progress | None = None
) -> Outcome:
    economy, sources = form.economy, len(form.economy.supply)
    if find_arbitrage(economy, form.bounds.highest[:sources], form.bounds.low[sources:]):
        reason = "A chain of routes or processes pays however much goes through it, so trade has no limit."
        return Outcome.missing(economy, Status.UNBOUNDED, reason)
    warm = start is not None and start.converged and (len(start.used) > 0 or len(form.shared) > 0)
    iterates = proximal_iterates(form, iterate_of(form, start) if start and warm else None)
    outcomes = (_measured(economy, targets, outcome_of(form, iterate)) for iterate in iterates)
    # An absurd policy can overflow the prices. The residual then says so, and NumPy need not.
    with np.errstate(all="ignore"):
        run = drive(outcomes, lambda outcome: outcome.residual, STOPPING, progress=progress)
    if run.best is None:
        return Outcome.missing(economy, run.status, run.reason)
    return replace(run.best, status=run.status, reason=run.reason)


def _measured(economy: Economy, targets: Targets | None, outcome: Outcome) -> Outcome:
    error = policy_residual(targets, outcome) if targets else 0.0
    return replace(
        outcome, residual=max(error, *residuals(economy, outcome, TOLERANCE if error <= TOLERANCE else -1.0))
    )
