"""The next policy, from the rounds so far and nothing else."""

from dataclasses import dataclass, replace

import numpy as np

from equilibrium.policy.learning.anderson import last_round, mixed
from equilibrium.policy.learning.blocs import split_blocs
from equilibrium.policy.learning.caution import backoff, cautious_aim, cautious_box
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit, fit_market
from equilibrium.policy.learning.plan import Cleared, Plan
from equilibrium.policy.learning.position import locate
from equilibrium.policy.learning.probe import probe, too_wild
from equilibrium.policy.learning.trade_thresholds import between_blocs, between_prices
from equilibrium.policy.learning.trust_region import allowed_box, trusted_box
from solvers.arrays import Array

REPRODUCED = 6  # Times the noise and unrest, for the prices that a network gives back.


@dataclass(frozen=True, eq=False)
class Proposal:
    """The policy to try, and the fitted market that chose it. A probe has none.

    `present` is the best estimate of the true quantities in the last round, and `doubt` its standard error.
    """

    policy: Array
    present: Array
    doubt: Array
    plan: Plan | None = None


def propose(evidence: Evidence) -> Proposal:
    believed = evidence.assumed.prior is not None and len(evidence) == 1
    if not believed and (policy := probe(evidence)) is not None:
        return Proposal(np.clip(policy, *allowed_box(evidence)), *_average(evidence))
    evidence, fit = _fitted(_without_wild_probes(evidence))
    aim = cautious_aim(evidence, fit)
    positions = locate(evidence, fit, aim)
    box = cautious_box(evidence, fit, *trusted_box(evidence, evidence.per_instrument(fit.price)))
    start = last_round(evidence, fit, positions)
    plan = Plan(evidence, fit, positions, between_blocs(evidence, fit, positions), start, aim, *box)
    plan = replace(plan, backoff=backoff(plan))
    network = between_prices(evidence, fit, positions)
    revealed = network is not None and _reproduces(replace(plan, network=network))
    if network and revealed:
        plan = replace(plan, network=network)
    cleared = plan.clear()
    if len(evidence) > 2 and evidence.assumed.exact and not revealed:
        plan = replace(plan, start=mixed(evidence, fit, positions, cleared.policy, cleared.push))
        cleared = plan.clear()
    return Proposal(cleared.policy, *_present(plan), plan)


def under(plan: Plan, policy: Array) -> Cleared:
    """The fitted market under a given policy."""
    return replace(plan, low=policy, high=policy).clear()


def _reproduces(plan: Plan) -> bool:
    """Whether the network explains the last round. It cannot if freight varies with load or price."""
    evidence = plan.evidence
    shift = np.abs(under(plan, evidence.policy[-1]).shift) / plan.fit.price
    blur = evidence.noise + plan.fit.unrest
    return bool(
        shift.max() < 1e-6 or (not evidence.assumed.exact and np.quantile(shift, 0.9) < REPRODUCED * blur)
    )


def _fitted(evidence: Evidence) -> tuple[Evidence, Fit]:
    """Fit, and fit again if the price moves that the fit implies give away more blocs."""
    fit = fit_market(evidence)
    if evidence.noise or len(evidence) == 1:
        return evidence, fit
    moves = np.nan_to_num(evidence.steps(evidence.applied - fit.response.push(fit.level)))
    blocs = evidence.blocs.copy()
    for row in reversed(range(max(len(evidence) - 8, 0), len(evidence))):
        steps = np.flatnonzero((evidence.parents == row) | (np.arange(1, len(evidence)) == row))
        hints = np.vstack([moves[steps[:2]], blocs[row + 1 : row + 2], blocs[row - 1 : row]])
        blocs[row] = split_blocs(evidence.sign * evidence.quantity[row], blocs[row], hints)
    if np.array_equal(blocs, evidence.blocs):
        return evidence, fit
    evidence = replace(evidence, found_blocs=tuple(blocs))
    return evidence, fit if np.isfinite(evidence.node_price).all() else fit_market(evidence)


def _without_wild_probes(evidence: Evidence) -> Evidence:
    """Drop opening probes that were far longer than the one that the market answered."""
    opening = np.logical_and.accumulate(too_wild(evidence)[1:])
    if not opening.any() or opening[-1]:
        return evidence
    kept = evidence.take(np.flatnonzero(~np.concatenate([[False], opening])))
    return kept if probe(kept) is None else evidence


def _present(plan: Plan) -> tuple[Array, Array]:
    evidence, fit = plan.evidence, plan.fit
    seen, scale = evidence.quantity[-1], evidence.size * evidence.stretch[-1]
    level = last_round(evidence, fit, plan.positions).level
    if len(evidence) > 1:
        level = level - fit.lag * np.nan_to_num(level - evidence.level[-2])
    present = np.where(np.isnan(evidence.quantity).all(axis=0), np.nan, level * scale)
    return np.where(evidence.assumed.exact & ~np.isnan(seen), seen, present), fit.doubt * scale


def _average(evidence: Evidence) -> tuple[Array, Array]:
    """With no model yet, only rounds under the very policy in force say anything about it."""
    same = (evidence.policy == evidence.policy[-1]).all(axis=1)
    repeats = np.ma.masked_invalid(
        evidence.quantity[-1:] if evidence.assumed.moving else evidence.quantity[same]
    )
    mean = repeats.mean(axis=0).filled(np.nan)
    return mean, evidence.noise * np.abs(mean) / np.sqrt(np.maximum(repeats.count(axis=0), 1))
