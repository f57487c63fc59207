"""Market clearing, under a given policy or together with the policy that meets the targets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from equilibrium.market.arbitrage import find_arbitrage
from equilibrium.market.breakdown import BrokeDown, locate_breakdown
from equilibrium.market.conditions import residuals
from equilibrium.market.conversion import iterate_of, outcome_of
from equilibrium.market.diagonalisation import diagonalised_outcomes
from equilibrium.market.instruments import InstrumentBounds
from equilibrium.market.least_policy import with_least_policy
from equilibrium.market.outcome import Outcome
from equilibrium.market.proximal import Limits, proximal_iterates
from equilibrium.market.standard_form import StandardForm
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.result import Status

TOLERANCE = 1e-9
STOPPING = Stopping(TOLERANCE, max_iterations=100, patience=25)
DIAGONAL_STOPPING = Stopping(TOLERANCE, max_iterations=60, patience=25)
# The first try has diagonalisation to fall back on, so it waits for neither a cycle nor a crawl.
FIRST_STOPPING = Stopping(TOLERANCE, max_iterations=40, patience=8)
FIRST_TRY, LAST_TRY = Limits(unsettled=2, least_price=1e-3), Limits(unsettled=8)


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
    if not proved:
        return replace(outcome, maybe_not_least=least.maybe_not_least or _is_lower(least, outcome))
    return replace(least, residual=max(error, outcome.residual))


def _is_lower(least: Outcome, outcome: Outcome) -> bool:
    """Whether some tax or subsidy is lower by more than rounding."""
    return bool((outcome.policy - least.policy > 1e-6 * np.abs(outcome.policy)).any())


def _clear(
    form: StandardForm, targets: Targets | None, start: Outcome | None, progress: Progress | None = None
) -> Outcome:
    economy, sources = form.economy, len(form.economy.supply)
    if find_arbitrage(economy, form.bounds.highest[:sources], form.bounds.low[sources:]):
        reason = "A chain of routes or processes pays however much goes through it, so trade has no limit."
        return Outcome.missing(economy, Status.UNBOUNDED, reason)
    system = economy.curves.system
    # An absurd policy can overflow the prices. The residual then says so, and NumPy need not.
    with np.errstate(all="ignore"):
        # A linked price ceiling's bound lags the other prices, and so can lead Newton's method astray too.
        if not (system and (system.isoelastic.any() or form.bounds.max_price is not None)):
            return _by_newton(form, targets, start, progress, Limits(), STOPPING)
        outcome = _by_newton(form, targets, start, progress, FIRST_TRY, FIRST_STOPPING)
        if _is_final(outcome):
            return outcome
        outcome = _by_diagonalisation(form, targets, start, progress)
        if _is_final(outcome) or outcome.breakdown:
            return outcome
        # Cross effects that outweigh the curves' own defeat diagonalisation, but not Newton's method.
        return _by_newton(form, targets, start, progress, LAST_TRY, STOPPING)


def _is_final(outcome: Outcome) -> bool:
    """Whether it is an answer, or the caller stopped the solve with a proof that there is none."""
    return outcome.status in (Status.CONVERGED, Status.INFEASIBLE)


def _by_newton(
    form: StandardForm,
    targets: Targets | None,
    start: Outcome | None,
    progress: Progress | None,
    limits: Limits,
    stopping: Stopping,
) -> Outcome:
    warm = start is not None and start.converged and (len(start.used) > 0 or len(form.shared) > 0)
    last = None

    def outcomes() -> Iterator[Outcome]:
        nonlocal last
        for last in proximal_iterates(form, iterate_of(form, start) if start and warm else None, limits):
            yield outcome_of(form, last)

    outcome = _driven(form.economy, targets, outcomes(), stopping, progress)
    if _is_final(outcome) or outcome.breakdown or last is None:
        return outcome
    return replace(outcome, breakdown=locate_breakdown(form, last))


def _by_diagonalisation(
    form: StandardForm, targets: Targets | None, start: Outcome | None, progress: Progress | None
) -> Outcome:
    def clear_independent(economy: Economy, earlier: Outcome | None) -> Outcome:
        return _by_newton(StandardForm(economy, form.bounds), targets, earlier, progress, LAST_TRY, STOPPING)

    outcomes = diagonalised_outcomes(form.economy, clear_independent, start)
    return _driven(form.economy, targets, outcomes, DIAGONAL_STOPPING, None)


def _driven(
    economy: Economy,
    targets: Targets | None,
    outcomes: Iterator[Outcome],
    stopping: Stopping,
    progress: Progress | None,
) -> Outcome:
    """The best of the outcomes, each measured by the conditions alone, with the status of the run."""
    breakdown = None

    def measured() -> Iterator[Outcome]:
        nonlocal breakdown
        try:
            yield from (_measured(economy, targets, outcome) for outcome in outcomes)
        except BrokeDown as halt:
            breakdown = halt.breakdown
            raise

    run = drive(measured(), lambda outcome: outcome.residual, stopping, progress=progress)
    best = run.best or Outcome.missing(economy, run.status, run.reason)
    return replace(best, status=run.status, reason=run.reason, breakdown=breakdown)


def _measured(economy: Economy, targets: Targets | None, outcome: Outcome) -> Outcome:
    error = policy_residual(targets, outcome) if targets else 0.0
    return replace(
        outcome, residual=max(error, *residuals(economy, outcome, TOLERANCE if error <= TOLERANCE else -1.0))
    )
